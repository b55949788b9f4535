// The columns of a chart along the full curve. They are whole bins of the summary, and so exact, and where
// Python can be asked, they get as fine as single cells.
import { Columns } from "../chart/columns.js";
import { formatCount } from "../core/numbers.js";
import { latestOnly } from "./ask.js";
import { Detail } from "./detail.js";

/** @import { PositionAxis } from "../chart/position-axis.js" */
/** @import { Curve, Layer, Pair, Spot } from "../core/types.js" */
/** @import { Ask } from "./ask.js" */
/** @import { FullCurve } from "./curve.js" */

const ROUNDING = 1e-4; // Of a layer's range. The page may have the cells shown to 16 bits only.

export class FullColumns extends Columns {
  /** @type {Detail | null} The last that was read. */
  #detail = null;
  /** @type {Detail | null} That of the columns in view. */
  #inUse = null;
  #keys = { wanted: "", answered: "" };
  #inTurn = latestOnly();
  #full;
  #answered;

  /** @param {Curve} curve @param {FullCurve} full @param {(failure: string) => void} answered */
  constructor(curve, full, answered) {
    super(curve);
    this.#full = full;
    this.#answered = answered;
  }

  /** @override @param {PositionAxis} axis @param {Layer[]} layers */
  follow(axis, layers) {
    const full = this.#full;
    const { edges } = axis.bins();
    /** @param {number} column */
    const isFine = (column) => edges[column + 1] - edges[column] < Math.max(full.binWidth, 2);
    // The outer columns lie beyond the frame, and those next to them are cut by it.
    const zoomed = edges.length < axis.width || edges.slice(2, -3).some((_, column) => isFine(column + 2));
    if (zoomed && full.ask) {
      const mixed = edges.map((edge, index) =>
        isFine(index - 1) || isFine(index) ? edge : full.snapped(edge),
      );
      this.#want(full.ask, [...new Set(mixed)], layers);
    } else this.#keys.wanted = "";

    // Until the answer comes, the last one serves if it covers most of the view.
    const [first, last] = [edges[0], edges[edges.length - 1]];
    const known = this.#keys.wanted ? (this.#detail?.edges ?? []) : [];
    const covered = Math.min(last, known[known.length - 1]) - Math.max(first, known[0]);
    const detail = covered > (last - first) / 2 ? this.#detail : null;
    if (detail !== this.#inUse) this.forget();
    this.#inUse = detail;
    const used = detail?.edges ?? this.#wholeBins(edges);
    this.bins = { edges: used, x: used.map((edge) => axis.toX(edge)) };
    this.busy = this.#keys.wanted !== "" && this.#keys.wanted !== this.#keys.answered;
    const coarse = zoomed && !detail && !this.busy && full.binWidth > 1;
    this.remark = coarse ? `in steps of ${formatCount(full.binWidth)} cells` : "";
  }

  /** @override @param {Layer} layer */
  summarize(layer) {
    const found = this.#full.summarize(layer, this.bins.edges);
    this.#inUse?.correct(found.low, layer, "low", Infinity);
    this.#inUse?.correct(found.high, layer, "high", -Infinity);
    this.#inUse?.correct(found.mean, layer, "mean");
    return found;
  }

  /** @override @param {Layer} layer */
  findMiddle(layer) {
    const band = super.findMiddle(layer);
    this.#inUse?.correct(band.low, layer, "lower");
    this.#inUse?.correct(band.high, layer, "upper");
    return band;
  }

  /** @override @param {Layer} layer @param {number} column @param {number} value */
  cellWith({ values, range }, column, value) {
    const near = ROUNDING * (range[1] - range[0]);
    return this.cells(column).find((cell) => Math.abs(values[cell] - value) <= near) ?? -1;
  }

  /** The one cell of a column that was read, or else a cell shown, unless the column is a wide step. @override @param {number} column @param {number} cell @returns {Spot} */
  spot(column, cell) {
    const [start, stop] = this.bins.edges.slice(column, column + 2);
    const only = stop - start === 1 && this.#inUse?.firstCell(column);
    /** @param {Layer} layer @returns {Pair} */
    const ends = (layer) => {
      const { low, high } = this.summary(layer);
      return low[column] <= high[column] ? [low[column], high[column]] : [Number.NaN, Number.NaN];
    };
    if (only) return { cell: only[0], offset: only[1], position: start, ends };
    if (cell >= 0)
      return { ...super.spot(column, cell), ...(this.remark && { stretch: [start, stop], ends }) };
    const { order } = this.curve;
    const position = Math.floor((start + stop) / 2);
    const nearby = order[Math.min(this.#full.shownBefore(position), order.length - 1)];
    return { cell: nearby, position, stretch: [start, stop], ends };
  }

  /** @override @param {number} column */
  cells(column) {
    const [start, stop] = this.bins.edges
      .slice(column, column + 2)
      .map((edge) => this.#full.shownBefore(edge));
    return this.curve.order.subarray(start, stop);
  }

  /** With a bin past each end, so that lines run to the frame. @param {number[]} edges */
  #wholeBins(edges) {
    const full = this.#full;
    const [first, last] = [
      full.snapped(edges[0], Math.floor),
      full.snapped(edges[edges.length - 1], Math.ceil),
    ];
    const all = [first - full.binWidth, first, ...edges, last, last + full.binWidth];
    return [...new Set(all.map((edge) => full.snapped(edge)))];
  }

  /** @param {Ask} ask @param {number[]} edges @param {Layer[]} drawn */
  #want(ask, edges, drawn) {
    const full = this.#full;
    const layers = [...new Set(drawn)].sort((a, b) => full.numberOf(a) - full.numberOf(b));
    const key = JSON.stringify([edges, layers.map((layer) => full.numberOf(layer))]);
    if (key === this.#keys.wanted) return;
    this.#keys.wanted = key;
    this.#inTurn(async () => {
      let failure = "";
      this.#detail = await Detail.read(full, ask, edges, layers).catch((error) => {
        failure = `The chart has no more detail: ${error.message}.`;
        return null;
      });
      this.#keys.answered = key;
      this.#answered(failure);
    });
  }
}
