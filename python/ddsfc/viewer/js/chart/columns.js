// What the cells in each column of a chart come to. The work depends on the columns, not on the cells.
import { positionOf } from "../core/layers.js";
import { Pyramid } from "./pyramid.js";

/** @import { Curve, Layer, Spot } from "../core/types.js" */
/** @import { Bins, PositionAxis } from "./position-axis.js" */
/** @typedef {{low: Float64Array, high: Float64Array}} Band */

const SAMPLES_A_COLUMN = 100;
const TAIL = 0.1; // The share of a column's cells below its middle band, and above it.

export class Columns {
  /** @type {Bins} */
  #bins = { edges: [0], x: [0] };
  /** @type {Map<Layer, Pyramid>} */
  #pyramids = new Map();
  /** @type {Map<Layer, Band & {mean: Float64Array}>} */
  #summaries = new Map();
  /** @type {Map<Layer, Band>} */
  #middles = new Map();
  /** Whether finer columns are on their way. */
  busy = false;
  /** Tells of columns that are coarser than the zoom asks for. */
  remark = "";

  /** @param {Curve} curve */
  constructor(curve) {
    this.curve = curve;
  }

  /** @param {PositionAxis} axis @param {Layer[]} _layers Those that will be asked for. */
  follow(axis, _layers) {
    this.bins = axis.bins();
  }

  get bins() {
    return this.#bins;
  }

  set bins(bins) {
    const { edges } = this.#bins;
    const same =
      bins.edges.length === edges.length && bins.edges.every((edge, index) => edge === edges[index]);
    if (!same) this.forget();
    this.#bins = same ? { edges, x: bins.x } : bins;
  }

  /** @protected */
  forget() {
    for (const known of [this.#summaries, this.#middles]) known.clear();
  }

  /** Each column's least, greatest and mean value, exactly. @param {Layer} layer */
  summary(layer) {
    return cached(this.#summaries, layer, () => this.summarize(layer));
  }

  /** Where the middle 80% of each column's cells lie, from a sample of them. @param {Layer} layer */
  middle(layer) {
    return cached(this.#middles, layer, () => this.findMiddle(layer));
  }

  /** @protected @param {Layer} layer */
  summarize(layer) {
    const pyramid = cached(this.#pyramids, layer, () => new Pyramid(layer.values, this.curve.order));
    return pyramid.summarize(this.#bins.edges);
  }

  /** @protected @param {Layer} layer @returns {Band} */
  findMiddle(layer) {
    const { values } = layer;
    const { low, high, mean } = this.summary(layer);
    const band = { low: low.slice(), high: high.slice() };
    const room = new Float64Array(SAMPLES_A_COLUMN);
    for (let column = 0; column < low.length; column++) {
      if (!(low[column] < high[column])) continue;
      let count = 0;
      for (const cell of this.#sample(column)) if (!Number.isNaN(values[cell])) room[count++] = values[cell];
      const sorted = room.subarray(0, count).sort();
      band.low[column] = sorted[Math.floor(TAIL * count)] ?? mean[column];
      band.high[column] = sorted[count - 1 - Math.floor(TAIL * count)] ?? mean[column];
    }
    return band;
  }

  /** The first of a column's cells that has a value. @param {Layer} layer @param {number} column @param {number} value */
  cellWith({ values }, column, value) {
    const cells = this.cells(column);
    return cells.find((cell) => values[cell] === value) ?? cells[0];
  }

  /** Of a sample of a column's cells, the one nearest a value, or -1. @param {Layer} layer @param {number} column @param {number} value */
  cellNear({ values }, column, value) {
    /** @param {number} cell */
    const distance = (cell) => (Number.isNaN(values[cell]) ? Infinity : Math.abs(values[cell] - value));
    const sample = this.#sample(column);
    return sample.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best), sample[0] ?? -1);
  }

  /** What the pointer means by a cell that was found in a column. @param {number} _column @param {number} cell @returns {Spot} */
  spot(_column, cell) {
    return { cell, position: positionOf(this.curve, cell) };
  }

  /** Those that the page has. @protected @param {number} column */
  cells(column) {
    return this.curve.order.subarray(this.#bins.edges[column], this.#bins.edges[column + 1]);
  }

  /** @param {number} column */
  #sample(column) {
    const cells = this.cells(column);
    if (cells.length <= SAMPLES_A_COLUMN) return cells;
    const sample = new Int32Array(SAMPLES_A_COLUMN);
    for (let i = 0; i < sample.length; i++)
      sample[i] = cells[Math.floor(((i + 0.5) * cells.length) / sample.length)];
    return sample;
  }
}

/** @template K, V @param {Map<K, V>} known @param {K} key @param {() => V} make */
function cached(known, key, make) {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
