// What a reduced page knows of the curve through all cells: where the cells shown lie on it, and a summary.

/** @import { Layer, Numbers } from "../core/types.js" */
/** @import { Ask } from "./ask.js" */
/** @typedef {{low: Numbers, high: Numbers, mean: Numbers, count: Numbers}} Bins Of `binWidth` cells each. */

export class FullCurve {
  /** @type {Ask | null} Null in a saved page. */
  ask = null;
  #layers;
  #bins;

  /**
   * @param {{length: number, binWidth: number}} header
   * @param {Numbers} gaps From each cell shown back to the one before it.
   * @param {Numbers} offsets For each of the page's cells, which cell of its block it is.
   * @param {Layer[]} layers With the bands last. @param {Bins[]} bins One for each.
   */
  constructor({ length, binWidth }, gaps, offsets, layers, bins) {
    this.length = length;
    this.binWidth = binWidth;
    this.offsets = offsets;
    /** Of the cells shown, by their rank. */
    this.positions = new (length > 2 ** 32 ? Float64Array : Uint32Array)(gaps.length);
    for (let rank = 0, position = 0; rank < gaps.length; rank++) {
      position += gaps[rank];
      this.positions[rank] = position;
    }
    this.#layers = layers;
    this.#bins = bins;
  }

  /** As Python numbers it. @param {Layer} layer */
  numberOf(layer) {
    return this.#layers.indexOf(layer);
  }

  /** How many of the cells shown lie before a position. @param {number} position */
  shownBefore(position) {
    let low = 0;
    for (let high = this.positions.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.positions[middle] < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The bins' edge that is nearest a position, or that `round` picks. @param {number} position */
  snapped(position, round = Math.round) {
    if (position >= this.length) return this.length;
    return Math.min(Math.max(round(position / this.binWidth), 0) * this.binWidth, this.length);
  }

  /**
   * As `Pyramid.summarize`. It is exact between edges of bins, and else that of all the bins that it touches.
   * @param {Layer} layer @param {number[]} edges
   */
  summarize(layer, edges) {
    const bins = this.#bins[this.numberOf(layer)];
    const [low, high, mean] = [0, 1, 2].map(() => new Float64Array(edges.length - 1));
    for (let column = 0; column < low.length; column++) {
      let [least, most, sum, count] = [Infinity, -Infinity, 0, 0];
      const stop = Math.ceil(edges[column + 1] / this.binWidth);
      for (let bin = Math.floor(edges[column] / this.binWidth); bin < stop; bin++) {
        if (bins.count[bin] === 0) continue;
        least = Math.min(least, bins.low[bin]);
        most = Math.max(most, bins.high[bin]);
        sum += bins.mean[bin] * bins.count[bin];
        count += bins.count[bin];
      }
      [low[column], high[column], mean[column]] = [least, most, sum / count];
    }
    return { low, high, mean };
  }
}
