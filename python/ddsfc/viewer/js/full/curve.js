// The curve through all cells, on which every position of a chart or a brush is counted. A reduced page holds
// only one cell of each bin, so it is told where those cells lie on the curve, and gets an overview of all
// cells in equal steps. In any other page the bins and the steps have one cell each.
import { Pyramid } from "../chart/pyramid.js";

/** @import { Layer, Numbers } from "../core/types.js" */
/**
 * @typedef {object} Reduction What a reduced page knows of the cells that it lacks.
 * @property {Numbers} positions The position of each cell shown, by its rank among those.
 * @property {Numbers} offsets For each of the page's cells, which cell of its bin it is.
 * @property {number} stepWidth The number of cells in a step of the overview.
 * @property {Map<Layer, import("../chart/pyramid.js").Steps>} overview
 */

export class FullCurve {
  #order;
  #reduction;

  /** @param {Int32Array} order The page's cells along the curve. @param {number} length @param {Reduction | null} reduction */
  constructor(order, length, reduction) {
    this.#order = order;
    this.#reduction = reduction;
    this.length = length;
    /** Whether the page lacks some of the curve's cells. */
    this.reduced = reduction !== null;
    this.stepWidth = reduction?.stepWidth ?? 1;
  }

  /** The position of the cell shown that has a given rank. A rank of -1 gives -1. @param {number} rank */
  positionOf(rank) {
    return this.#reduction?.positions[rank] ?? rank;
  }

  /** Which cell of its bin one of the page's cells is. @param {number} cell */
  offsetOf(cell) {
    return this.#reduction?.offsets[cell] ?? 0;
  }

  /** How many of the cells shown lie before a position. @param {number} position */
  shownBefore(position) {
    const positions = this.#reduction?.positions;
    if (!positions) return position;
    let low = 0;
    for (let high = positions.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (positions[middle] < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The edge of a step that is nearest to a position, or the one that `round` picks. @param {number} position */
  snapped(position, round = Math.round) {
    if (position >= this.length) return this.length;
    return Math.min(Math.max(round(position / this.stepWidth), 0) * this.stepWidth, this.length);
  }

  /** Build the structure that summarizes any run of whole steps of a layer. @param {Layer} layer */
  pyramidOf(layer) {
    return new Pyramid(this.#reduction?.overview.get(layer) ?? layer.values, this.#order, this.stepWidth);
  }
}
