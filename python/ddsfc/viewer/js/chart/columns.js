// The columns of a chart: where they lie, and the range, the mean and the middle band of the cells in each.
// The work depends on the number of columns, and not on the number of cells.
//
// A column is a run of whole steps of the curve (see full/curve.js), so its range and mean are exact. Where a
// reduced page is zoomed in beyond its steps, it asks Python for finer columns, down to single cells.
import { positionOf } from "../core/layers.js";
import { formatCount } from "../core/numbers.js";
import { LatestAnswer } from "../full/ask.js";
import { Detail } from "../full/detail.js";

/** @import { Curve, Layer, Pair, Scene, Spot } from "../core/types.js" */
/** @import { PositionAxis } from "./position-axis.js" */
/** @import { Pyramid } from "./pyramid.js" */
/** @typedef {{low: Float64Array, high: Float64Array}} Band */

// The sample and the percentiles are those of `Layer.middle_band` in Python.
const SAMPLES_A_COLUMN = 100;
const TAIL = 0.1; // The share of a column's cells that lies below its middle band, and also above it.
const ROUNDING = 1e-4; // As a share of a layer's range. The page's cells may be rounded, unlike its overview.

const present = new Float64Array(SAMPLES_A_COLUMN); // Room to sort one sample, which all columns share.

export class Columns {
  /** The positions between the columns. It stays the same array for as long as they do not change. */
  edges = [0];
  /** The pixel of each edge. */
  x = [0];
  /** A remark for the caption if the columns are coarser than the zoom asks for, or else "". */
  remark = "";
  /** @type {Map<Layer, Pyramid>} */
  #pyramids = new Map();
  /** @type {Map<Layer, Band & {mean: Float64Array}>} */
  #summaries = new Map();
  /** @type {Map<Layer, Band>} */
  #middles = new Map();
  /** @type {LatestAnswer<Detail>} */
  #asked;
  /** @type {Detail | null} Python's answer for the columns in view, if there is one. */
  #detail = null;
  #scene;

  /**
   * @param {Scene} scene @param {Curve} curve
   * @param {(failure: string) => void} answered Called when Python has answered, with "" or an error message.
   */
  constructor(scene, curve, answered) {
    this.#scene = scene;
    this.curve = curve;
    this.#asked = new LatestAnswer("The chart", answered);
  }

  /** Whether finer columns are on their way from Python. */
  get busy() {
    return this.#asked.busy;
  }

  /** Lay the columns out along an axis. @param {PositionAxis} axis @param {Layer[]} layers Those that will be drawn. */
  follow(axis, layers) {
    const { full } = this.curve;
    const wanted = axis.columnEdges();
    /** @param {number} column */
    const isFine = (column) => wanted[column + 1] - wanted[column] < Math.max(full.stepWidth, 2);
    // The outermost columns lie beyond the frame, and their neighbours are clipped by it, so neither counts.
    const beyondSteps =
      full.reduced &&
      (wanted.length < axis.width || wanted.slice(2, -3).some((_, index) => isFine(index + 2)));
    const { ask } = this.#scene;
    if (beyondSteps && ask) {
      const mixed = wanted.map((edge, index) =>
        isFine(index - 1) || isFine(index) ? edge : full.snapped(edge),
      );
      const [edges, all] = [[...new Set(mixed)], [...this.#scene.layers, ...this.#scene.bands]];
      const numbers = [...all.keys()].filter((number) => layers.includes(all[number]));
      this.#asked.want([edges, numbers], () => Detail.read(full, ask, edges, numbers, all));
    } else this.#asked.wantNothing();

    // Until the new answer comes, the last one serves if it covers most of the view.
    const [first, last] = [wanted[0], wanted[wanted.length - 1]];
    const known = (beyondSteps && this.#asked.answer?.edges) || [];
    const covered = Math.min(last, known[known.length - 1]) - Math.max(first, known[0]);
    const detail = covered > (last - first) / 2 ? this.#asked.answer : null;
    const edges = detail?.edges ?? this.#wholeSteps(wanted, axis.positions);
    const same =
      edges.length === this.edges.length && edges.every((edge, index) => edge === this.edges[index]);
    if (!same || detail !== this.#detail) for (const cache of [this.#summaries, this.#middles]) cache.clear();
    if (!same) this.edges = edges;
    this.#detail = detail;
    this.x = edges.map((edge) => axis.toX(edge));
    const coarse = beyondSteps && !detail && !this.busy && full.stepWidth > 1;
    this.remark = coarse ? `in steps of ${formatCount(full.stepWidth)} ${this.#scene.space.noun}s` : "";
  }

  /** Each column's least, greatest and mean value. @param {Layer} layer */
  summary(layer) {
    return cached(this.#summaries, layer, () => {
      const pyramid = cached(this.#pyramids, layer, () => this.curve.full.pyramidOf(layer));
      const found = pyramid.summarize(this.edges);
      this.#detail?.fillIn(found.low, layer, "low", Infinity);
      this.#detail?.fillIn(found.high, layer, "high", -Infinity);
      this.#detail?.fillIn(found.mean, layer, "mean");
      return found;
    });
  }

  /** The band in which the middle 80% of each column's cells lie, from a sample of them. @param {Layer} layer */
  middle(layer) {
    return cached(this.#middles, layer, () => {
      const { low, high, mean } = this.summary(layer);
      const band = { low: low.slice(), high: high.slice() };
      for (let column = 0; column < low.length; column++) {
        if (!(low[column] < high[column])) continue;
        const ends = middleBand(layer.values, this.#cells(column));
        [band.low[column], band.high[column]] = ends ?? [mean[column], mean[column]];
      }
      this.#detail?.fillIn(band.low, layer, "lower");
      this.#detail?.fillIn(band.high, layer, "upper");
      return band;
    });
  }

  /** The first of the page's cells in a column that has a value, or -1. @param {Layer} layer @param {number} column @param {number} value */
  cellWith({ values, range }, column, value) {
    const tolerance = this.curve.full.reduced ? ROUNDING * (range[1] - range[0]) : 0;
    return this.#cells(column).find((cell) => Math.abs(values[cell] - value) <= tolerance) ?? -1;
  }

  /** The cell nearest to a value in a column's sample, or -1. @param {Layer} layer @param {number} column @param {number} value */
  cellNear({ values }, column, value) {
    /** @param {number} cell */
    const distance = (cell) => (Number.isNaN(values[cell]) ? Infinity : Math.abs(values[cell] - value));
    const sample = sampleOf(this.#cells(column));
    return sample.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best), sample[0] ?? -1);
  }

  /**
   * What the pointer means in a column: its only cell if Python has sent that, or else `cell`. It means the
   * whole column if the page has no such cell, or if the column is wider than the zoom asks for.
   * @param {number} column @param {number} cell One of the page's cells in the column, or -1. @returns {Spot}
   */
  spot(column, cell) {
    const { curve } = this;
    const [start, stop] = this.edges.slice(column, column + 2);
    /** @param {Layer} layer @returns {Pair} */
    const ends = (layer) => {
      const { low, high } = this.summary(layer);
      return low[column] <= high[column] ? [low[column], high[column]] : [Number.NaN, Number.NaN];
    };
    const only = stop - start === 1 && this.#detail?.firstCell(column);
    if (only) return { cell: only[0], offset: only[1], position: start, ends };
    if (cell >= 0)
      return {
        cell,
        position: positionOf(curve, cell),
        ...(this.remark && { stretch: [start, stop], ends }),
      };
    const position = Math.floor((start + stop) / 2);
    const nearby = curve.order[Math.min(curve.full.shownBefore(position), curve.order.length - 1)];
    return { cell: nearby, position, stretch: [start, stop], ends };
  }

  /** The page's cells in a column. @param {number} column */
  #cells(column) {
    const { order, full } = this.curve;
    return order.subarray(full.shownBefore(this.edges[column]), full.shownBefore(this.edges[column + 1]));
  }

  /**
   * Move edges to the nearest edges of steps, and add a step past each end, so that lines run to the frame.
   * @param {number[]} edges @param {Pair} inView The positions at the left and right end of the frame.
   */
  #wholeSteps(edges, [start, stop]) {
    const { full } = this.curve;
    const [first, last] = [full.snapped(start, Math.floor), full.snapped(stop, Math.ceil)];
    const all = [first - full.stepWidth, first, ...edges, last, last + full.stepWidth];
    return [...new Set(all.map((edge) => full.snapped(edge)))].sort((a, b) => a - b);
  }
}

/**
 * The 10th and the 90th percentile in a sample of a column's cells, or null if all of the sample is missing.
 * @param {Layer["values"]} values @param {Int32Array} cells @returns {Pair | null}
 */
export function middleBand(values, cells) {
  let count = 0;
  for (const cell of sampleOf(cells)) if (!Number.isNaN(values[cell])) present[count++] = values[cell];
  const sorted = present.subarray(0, count).sort();
  const outer = Math.floor(TAIL * count);
  return count > 0 ? [sorted[outer], sorted[count - 1 - outer]] : null;
}

/** All cells of a short column, and else the middle one of each of its equal parts. @param {Int32Array} cells */
function sampleOf(cells) {
  if (cells.length <= SAMPLES_A_COLUMN) return cells;
  const sample = new Int32Array(SAMPLES_A_COLUMN);
  for (let i = 0; i < sample.length; i++)
    sample[i] = cells[Math.floor(((i + 0.5) * cells.length) / sample.length)];
  return sample;
}

/** The value for a key, which is made when it is first needed. @template K, V @param {Map<K, V>} known @param {K} key @param {() => V} make */
function cached(known, key, make) {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
