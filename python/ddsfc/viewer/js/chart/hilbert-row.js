// The chart along Hilbert's curve, which marks wherever the brushed cells fall on it.
import { BRUSH_COLORS, themeOf } from "../core/colors.js";
import { clamp, lastAtMost } from "../core/numbers.js";
import { box } from "../core/pen.js";
import { cellsOf, holder, strideFor } from "../select/brushes.js";
import { Overlap } from "./overlap.js";
import { Row } from "./row.js";

/** @import { Drag } from "../core/gestures.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Lit, Pair, Point, Scene } from "../core/types.js" */

const MOST_SAMPLED = 1 << 15;
const SHADES = 4;
const RUG_HEIGHT = 12;
const LEAST_DRAG = 4;

export class HilbertRow extends Row {
  /** @type {Overlap | null} */
  #overlap = null;
  /** @type {Pair | null} The pixels between which a drag will zoom. */
  #dragged = null;
  /** @type {WeakMap<Lit, {edges: number[], shares: number[]}>} */
  #known = new WeakMap();

  /** @param {Scene} scene @param {Store} store */
  constructor(scene, store) {
    const [own, hilbert] = scene.curves;
    super(scene, store, 1, "Chart along Hilbert's curve", "for comparison; drag to zoom");
    this.stage.node.style.cursor = "crosshair";
    this.stage.node.ariaBusy = "true";
    Overlap.build(hilbert.order, own.rank).then((overlap) => {
      this.#overlap = overlap;
      this.stage.node.ariaBusy = "false";
      this.redrawMarkers();
    });
  }

  /** Brushes are stretches of the other curve, so a drag zooms here. @override @param {Point} from @returns {Drag} */
  drag(from) {
    const { axis } = this;
    /** @param {Point} point */
    const xOf = ({ x }) => clamp(x, axis.left, axis.left + axis.width);
    return {
      move: (point) => {
        this.#dragged = [Math.min(xOf(from), xOf(point)), Math.max(xOf(from), xOf(point))];
        this.redrawMarkers();
      },
      end: () => {
        const [left, right] = this.#dragged ?? [0, 0];
        if (right - left >= LEAST_DRAG) this.frame(axis.placeAt(left), axis.placeAt(right) + 1);
        this.#dragged = null;
        this.redraw();
      },
    };
  }

  /** @override @param {Pen} pen @param {boolean} above */
  drawSelection(pen, above) {
    const { top, height } = this.store.state.mode === "heat" ? this.chart.strips[0].area : this.chart.plot;
    const { x } = this.chart.columns;
    const brushes = this.store.state.lit;
    if (this.#dragged && above) {
      const [left, right] = this.#dragged;
      pen.rect(box(left, top, right - left, height), themeOf(this.store.state).muted, 0.2);
    }
    const rug = Math.max(2, Math.floor(RUG_HEIGHT / brushes.length));
    for (const [index, brush] of brushes.entries()) {
      const color = BRUSH_COLORS[brush.id];
      const shades = this.#shares(brush).map((share) => Math.ceil(Math.min(share, 1) * SHADES) / SHADES);
      for (let start = 0, stop = 1; start < shades.length; stop++) {
        if (shades[stop] === shades[start]) continue;
        const [shade, left] = [shades[start], Math.round(x[start])];
        const width = Math.max(1, Math.round(x[stop]) - left);
        if (shade > 0)
          pen.rect(box(left, top, width, height), color, above ? 0.03 + 0.12 * shade : 0.07 + 0.2 * shade);
        if (shade > 0 && above) pen.rect(box(left, top - 2 - (index + 1) * rug, width, rug), color);
        start = stop;
      }
    }
  }

  /** The share of each column's cells that a brush holds. @param {Lit} brush */
  #shares(brush) {
    const { edges } = this.chart.columns;
    const overlap = this.#overlap;
    if (!overlap) return [];
    const known = this.#known.get(brush);
    if (known?.edges === edges) return known.shares;
    const counts =
      brush.bounds || brush.cells
        ? this.#sampledCounts(brush, edges)
        : edges.slice(1).map((edge, column) => overlap.count(edges[column], edge, brush.start, brush.stop));
    const shares = counts.map((count, column) => count / (edges[column + 1] - edges[column]));
    this.#known.set(brush, { edges, shares });
    return shares;
  }

  /**
   * How many cells of each column a brush holds that is not a whole stretch. It tests every cell in view if
   * those are few, and else a sample of the brush's cells.
   * @param {Lit} brush @param {number[]} edges
   */
  #sampledCounts(brush, edges) {
    const { order, rank } = this.curve;
    const inView = order.subarray(edges[0], edges[edges.length - 1]);
    const few = inView.length <= MOST_SAMPLED;
    const stride = few || brush.cells ? 1 : strideFor(brush.stop - brush.start, MOST_SAMPLED);
    const holds = holder(this.scene, brush);
    const counts = edges.slice(1).fill(0);
    for (const cell of few ? inView.filter(holds) : cellsOf(this.scene, brush, stride)) {
      const column = lastAtMost(edges, rank[cell]);
      if (rank[cell] >= edges[0] && column < counts.length) counts[column] += stride;
    }
    return counts;
  }
}
