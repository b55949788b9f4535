// The horizontal axis of a chart: which positions of the curve are in view, and on which pixels.
// Position p covers [p, p + 1). A "share" is a place on the whole, unzoomed axis, from 0 to 1.
import { clamp, interpolate, ticks } from "../core/numbers.js";

/** @import { Knots, Pair } from "../core/types.js" */

const FEWEST_IN_VIEW = 8;
const LEAST_WEIGHT = 0.04; // Of the mean, so that no stretch of a nonlinear axis vanishes.

export class PositionAxis {
  left = 0;
  width = 1;
  /** @type {Pair} The shares at the left and right end. */
  view = [0, 1];
  #knots;

  /** @param {number} length */
  constructor(length) {
    this.length = length;
    this.#knots = weightedKnots(length, [1]);
  }

  /** Change the room that the stretches get, keeping the view. @param {Knots} knots */
  setKnots(knots) {
    const { positions } = this;
    this.#knots = knots;
    this.positions = positions;
  }

  /** @returns {Pair[]} The pixels between which background is shrunk. */
  get shrunk() {
    const { positions, shrunk = [] } = this.#knots;
    return shrunk.flatMap((is, piece) =>
      is ? [[this.toX(positions[piece]), this.toX(positions[piece + 1])]] : [],
    );
  }

  get zoomed() {
    return this.view[1] - this.view[0] < 1 - 1e-12;
  }

  /** @returns {Pair} The positions at the left and right end. */
  get positions() {
    return [this.#positionOf(this.view[0]), this.#positionOf(this.view[1])];
  }

  set positions([start, stop]) {
    this.view = [this.#shareOf(start), this.#shareOf(stop)];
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
    const few = Math.max(0, (FEWEST_IN_VIEW - stop + start) / 2);
    const [from, to] = [this.#shareOf(start - few), this.#shareOf(stop + few)];
    const margin = few > 0 ? 0 : (to - from) / 10;
    this.#setView(from - margin, to - from + 2 * margin);
  }

  /** Pan to a position that is out of view. @param {number} place */
  reveal(place) {
    const x = this.toX(place + 0.5) - this.left;
    if (x < 0 || x > this.width) this.pan(x - this.width / 2);
  }

  /** Whole positions about a pixel apart. They reach one cell past each end, so that lines run to the frame. */
  columnEdges() {
    const [start, stop] = this.positions;
    const edges = [Math.max(0, Math.floor(start) - 1)];
    /** @param {number} edge */
    const add = (edge) => edge > edges[edges.length - 1] && edges.push(edge);
    add(Math.floor(start));
    for (let column = 1; column < this.width; column++) add(Math.round(this.toPosition(this.left + column)));
    add(Math.ceil(stop));
    add(Math.min(this.length, Math.ceil(stop) + 1));
    return edges;
  }

  /** Round positions to label, at least `gap` pixels apart. @param {number} gap */
  ticks(gap) {
    const [start, stop] = this.positions;
    if (this.#knots.shares.length === 2)
      return ticks([Math.max(0, start - 0.5), stop - 0.5], this.width / gap, 1);
    // On a nonlinear axis each label takes the roundest position near its place.
    const chosen = [];
    for (let x = this.left; x < this.left + this.width; ) {
      const tick = roundest(this.placeAt(x), this.placeAt(x + gap / 2));
      chosen.push(tick);
      x = Math.max(x, this.toX(tick + 0.5)) + 0.8 * gap;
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
    return interpolate(this.#knots.positions, this.#knots.shares, clamp(position, 0, this.length));
  }

  /** @param {number} share */
  #positionOf(share) {
    return interpolate(this.#knots.shares, this.#knots.positions, clamp(share, 0, 1));
  }
}

/** Equal stretches get room in proportion to `weights`. @param {number} length @param {number[]} weights @returns {Knots} */
export function weightedKnots(length, weights) {
  const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length || 1;
  const sums = [0];
  for (const weight of weights) sums.push(sums[sums.length - 1] + weight / mean + LEAST_WEIGHT);
  return {
    positions: sums.map((_, knot) => (knot * length) / weights.length),
    shares: sums.map((sum) => sum / sums[weights.length]),
  };
}

/** The whole number in a range with the most zeros at its end. @param {number} low @param {number} high */
function roundest(low, high) {
  for (let power = 9; ; power--) {
    const found = [10, 5]
      .map((factor) => Math.ceil(low / (factor * 10 ** power)) * factor * 10 ** power)
      .find((value) => value <= high);
    if (found !== undefined || power === 0) return found ?? low;
  }
}
