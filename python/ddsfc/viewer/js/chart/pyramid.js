// Levels of detail: the exact least and greatest value of any stretch of a curve, in logarithmic time.

/** @import { Numbers } from "../core/types.js" */

const FAN = 8;

export class Pyramid {
  /** @type {{low: Numbers, high: Numbers}[]} Entry i of a level sums up FAN entries of the one below. */
  #levels = [];
  #values;
  #order;

  /** @param {Numbers} values One a cell. NaN is left out. @param {Int32Array} order */
  constructor(values, order) {
    this.#values = values;
    this.#order = order;
    const Type =
      values instanceof Float64Array || values instanceof Int32Array || values instanceof Uint32Array
        ? Float64Array
        : Float32Array;
    const found = new Float64Array(2);
    for (let count = Math.floor(order.length / FAN); count > 0; count = Math.floor(count / FAN)) {
      const level = { low: new Type(count), high: new Type(count) };
      for (let index = 0; index < count; index++) {
        found[0] = Infinity;
        found[1] = -Infinity;
        this.#scan(this.#levels.length, index * FAN, (index + 1) * FAN, found);
        level.low[index] = found[0];
        level.high[index] = found[1];
      }
      this.#levels.push(level);
    }
  }

  /**
   * The extremes between each edge and the next. Low exceeds high where all is missing.
   * @param {number[]} edges Ascending positions.
   */
  extremes(edges) {
    const low = new Float64Array(edges.length - 1);
    const high = new Float64Array(edges.length - 1);
    const found = new Float64Array(2);
    for (let bin = 0; bin < low.length; bin++) {
      found[0] = Infinity;
      found[1] = -Infinity;
      for (let depth = 0, start = edges[bin], stop = edges[bin + 1]; start < stop; depth++) {
        const wholeStart = Math.ceil(start / FAN);
        const wholeStop = Math.floor(stop / FAN);
        if (wholeStart >= wholeStop) {
          this.#scan(depth, start, stop, found);
          break;
        }
        this.#scan(depth, start, wholeStart * FAN, found);
        this.#scan(depth, wholeStop * FAN, stop, found);
        start = wholeStart;
        stop = wholeStop;
      }
      low[bin] = found[0];
      high[bin] = found[1];
    }
    return { low, high };
  }

  /** @param {number} depth 0 is the cells. @param {number} start @param {number} stop @param {Float64Array} found */
  #scan(depth, start, stop, found) {
    let least = found[0];
    let most = found[1];
    if (depth === 0) {
      const values = this.#values;
      const order = this.#order;
      for (let i = start; i < stop; i++) {
        const value = values[order[i]];
        if (value < least) least = value;
        if (value > most) most = value;
      }
    } else {
      const { low, high } = this.#levels[depth - 1];
      for (let i = start; i < stop; i++) {
        if (low[i] < least) least = low[i];
        if (high[i] > most) most = high[i];
      }
    }
    found[0] = least;
    found[1] = most;
  }
}
