// The chart along Hilbert's curve, which marks wherever the brushed cells fall on it.
import { BRUSH_COLORS, themeOf } from "../core/colors.js";
import { clamp } from "../core/numbers.js";
import { box } from "../core/pen.js";
import { isPartial } from "../select/brushes.js";
import { markColumns, sampledCounts } from "../select/marked-cells.js";
import { Overlap } from "./overlap.js";
import { Row } from "./row.js";

/** @import { Drag } from "../core/gestures.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Lit, Pair, Point, Scene } from "../core/types.js" */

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
      const mark = above ? { top: top - 2 - (index + 1) * rug, height: rug } : null;
      markColumns(pen, x, this.#shares(brush), BRUSH_COLORS[brush.id], { top, height }, mark);
    }
  }

  /** The share of each column's cells that a brush holds. @param {Lit} brush */
  #shares(brush) {
    const { edges } = this.chart.columns;
    const overlap = this.#overlap;
    if (!overlap) return [];
    const known = this.#known.get(brush);
    if (known?.edges === edges) return known.shares;
    const counts = isPartial(brush)
      ? sampledCounts(this.scene, this.curve, brush, edges)
      : edges.slice(1).map((edge, column) => overlap.count(edges[column], edge, brush.start, brush.stop));
    const shares = counts.map((count, column) => count / (edges[column + 1] - edges[column]));
    this.#known.set(brush, { edges, shares });
    return shares;
  }
}
