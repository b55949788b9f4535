// The horizontal axis of a chart: which positions of the curve are in view, and on which pixels.
// Position p covers [p, p + 1). A "share" is a place on the whole, unzoomed axis, from 0 to 1.
import { clamp, ticks } from "../core/numbers.js";

/** @import { Pair } from "../core/types.js" */
/** @typedef {{edges: number[], x: number[]}} Bins Whole positions, about one bin a pixel, and their middles. */

const FEWEST_IN_VIEW = 8;
const LEAST_WEIGHT = 0.04; // Of the mean, so that no stretch of a nonlinear axis vanishes.

export class PositionAxis {
  left = 0;
  width = 1;
  /** @type {Pair} The shares at the left and right end. */
  view = [0, 1];
  /** The shares at equally spaced positions; between them the axis is linear. */
  #knots = [0, 1];

  /** @param {number} length */
  constructor(length) {
    this.length = length;
  }

  /** Give equal stretches room in proportion to `weights`, keeping the view. @param {number[]} weights */
  setWeights(weights) {
    const [start, stop] = this.positions;
    const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length || 1;
    const sums = [0];
    for (const weight of weights) sums.push(sums[sums.length - 1] + weight / mean + LEAST_WEIGHT);
    this.#knots = sums.map((sum) => sum / sums[weights.length]);
    this.view = [this.#shareOf(start), this.#shareOf(stop)];
  }

  get zoomed() {
    return this.view[1] - this.view[0] < 1 - 1e-12;
  }

  /** @returns {Pair} The positions at the left and right end. */
  get positions() {
    return [this.#positionOf(this.view[0]), this.#positionOf(this.view[1])];
  }

  /** @param {number} position */
  toX(position) {
    const [from, to] = this.view;
    return this.left + ((this.#shareOf(position) - from) / (to - from)) * this.width;
  }

  /** @param {number} x */
  toPosition(x) {
    return this.#positionOf(this.#shareAt(x));
  }

  /** The whole position under a pixel. @param {number} x */
  placeAt(x) {
    return Math.min(Math.floor(this.toPosition(x)), this.length - 1);
  }

  /** @param {number} factor @param {number} x This pixel stays where it is. */
  zoom(factor, x) {
    const [start, stop] = this.positions;
    const allowed = Math.min(factor, Math.max(1, (stop - start) / FEWEST_IN_VIEW));
    const fixed = this.#shareAt(clamp(x, this.left, this.left + this.width));
    this.#setView(fixed - (fixed - this.view[0]) / allowed, (this.view[1] - this.view[0]) / allowed);
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.#setView(this.#shareAt(this.left + pixels), this.view[1] - this.view[0]);
  }

  /** Show a stretch, with a margin. @param {number} start @param {number} stop */
  frame(start, stop) {
    const margin = Math.max((stop - start) / 10, (FEWEST_IN_VIEW - stop + start) / 2);
    const from = this.#shareOf(start - margin);
    this.#setView(from, this.#shareOf(stop + margin) - from);
  }

  /** Pan to a position that is out of view, and say whether that was needed. @param {number} place */
  reveal(place) {
    const x = this.toX(place + 0.5) - this.left;
    if (x >= 0 && x <= this.width) return false;
    this.pan(x - this.width / 2);
    return true;
  }

  /** @returns {Bins} They reach one cell past each end, so that lines run to the frame. */
  bins() {
    const [start, stop] = this.positions;
    const edges = [Math.max(0, Math.floor(start) - 1)];
    /** @param {number} edge */
    const add = (edge) => edge > edges[edges.length - 1] && edges.push(edge);
    add(Math.floor(start));
    for (let column = 1; column < this.width; column++) add(Math.round(this.toPosition(this.left + column)));
    add(Math.ceil(stop));
    add(Math.min(this.length, Math.ceil(stop) + 1));
    const x = edges.slice(1).map((edge, bin) => (this.toX(edges[bin]) + this.toX(edge)) / 2);
    return { edges, x };
  }

  /** Round positions to label, at least `gap` pixels apart. @param {number} gap */
  ticks(gap) {
    const [start, stop] = this.positions;
    /** @type {Pair} */
    const range = [Math.max(0, start - 0.5), stop - 0.5];
    /** @type {number[]} */
    const chosen = [];
    // A nonlinear axis has room for finer steps in its wide stretches.
    for (const density of this.#knots.length > 2 ? [0.5, 1, 5] : [1]) {
      for (const tick of ticks(range, (density * this.width) / gap, 1)) {
        if (chosen.every((other) => Math.abs(this.toX(other) - this.toX(tick)) >= 0.8 * gap))
          chosen.push(tick);
      }
    }
    return chosen;
  }

  /** @param {number} from @param {number} span */
  #setView(from, span) {
    const shown = Math.min(span, 1);
    const start = clamp(from, 0, 1 - shown);
    this.view = [start, start + shown];
  }

  /** @param {number} x */
  #shareAt(x) {
    return this.view[0] + ((x - this.left) / this.width) * (this.view[1] - this.view[0]);
  }

  /** @param {number} position */
  #shareOf(position) {
    const knots = this.#knots;
    const scaled = clamp(position / this.length, 0, 1) * (knots.length - 1);
    const knot = Math.min(Math.floor(scaled), knots.length - 2);
    return knots[knot] + (scaled - knot) * (knots[knot + 1] - knots[knot]);
  }

  /** @param {number} share */
  #positionOf(share) {
    const knots = this.#knots;
    let low = 0;
    for (let high = knots.length - 1; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (knots[middle] <= share) low = middle;
      else high = middle;
    }
    const scaled = low + (share - knots[low]) / (knots[low + 1] - knots[low]);
    return clamp(scaled / (knots.length - 1), 0, 1) * this.length;
  }
}
