// The chart along the data's own curve, on which brushes are drawn, moved, resized and bounded.
import { BRUSH_COLORS } from "../core/colors.js";
import { clamp } from "../core/numbers.js";
import {
  beginDrag,
  boundsOn,
  freeId,
  litStretch,
  putBrush,
  removeBrush,
  withEnd,
} from "../select/brushes.js";
import { markColumns, sampledCounts } from "../select/marked-cells.js";
import { drawCloser, drawShape, partAt, shapeOf } from "./brush-shapes.js";
import { Row } from "./row.js";

/** @import { Click, Drag } from "../core/gestures.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Brush, Point } from "../core/types.js" */
/** @import { PlacedStrip } from "./chart.js" */

const CURSORS = {
  close: "pointer",
  body: "grab",
  start: "ew-resize",
  stop: "ew-resize",
  low: "ns-resize",
  high: "ns-resize",
};

const RUG_HEIGHT = 4;

export class BrushRow extends Row {
  /** @type {WeakMap<Brush, {edges: number[], shares: number[]}>} */
  #known = new WeakMap();

  /** @override @param {Point} from @returns {Drag | null} */
  drag(from) {
    const { store } = this;
    const brushAt = this.#dragged(from);
    if (!brushAt) return null;
    beginDrag(store);
    const { left, width } = this.axis;
    const hit = this.#hit(from);
    const message = hit?.strip ? boundsOn(this.scene, hit.brush, hit.strip.layer).message : "";
    return {
      move: ({ x, y }) => putBrush(store, brushAt({ x: clamp(x, left, left + width), y }), { message }),
      end: () => store.set({ brushing: false }),
    };
  }

  /** A click in a brush that was drawn or changed only makes it the active one. @override @param {Point} at @param {Click} kind */
  click(at, kind) {
    const { store } = this;
    const hit = this.#hit(at);
    if (hit?.part === "close") return void removeBrush(store, hit.brush.id);
    const keeps =
      hit && kind === "select" && (hit.brush.id !== store.state.clicked || at.y < this.chart.plot.top);
    if (keeps) store.set({ active: hit.brush.id });
    return super.click(at, keeps ? "mark" : kind);
  }

  /** @override @param {Point | null} at */
  hover(at) {
    super.hover(at);
    if (!at) return;
    const hit = this.#hit(at);
    const onAxis = at.y > this.chart.plot.top + this.chart.plot.height + 3;
    this.stage.node.style.cursor = onAxis ? "grab" : hit ? CURSORS[hit.part] : "crosshair";
  }

  /** @override @param {Pen} pen @param {boolean} above @param {boolean} saved */
  drawSelection(pen, above, saved) {
    for (const shape of this.#frontToBack().reverse()) {
      if (shape.scattered) this.#markCells(pen, shape.brush, above);
      drawShape(pen, shape, !saved && shape.brush.id === this.store.state.active, above);
      if (above && !saved) drawCloser(pen, shape);
    }
  }

  /** Mark the columns that hold a feature's cells. @param {Pen} pen @param {Brush} brush @param {boolean} above */
  #markCells(pen, brush, above) {
    const { scene, chart } = this;
    const { edges, x } = chart.columns;
    let known = this.#known.get(brush);
    if (known?.edges !== edges) {
      const ranks = edges.map((edge) => scene.full.shownBefore(edge));
      const counts = sampledCounts(scene, this.curve, litStretch(scene, brush), ranks);
      known = {
        edges,
        shares: counts.map((count, column) => count && count / (ranks[column + 1] - ranks[column])),
      };
      this.#known.set(brush, known);
    }
    const area = this.store.state.mode === "heat" ? chart.strips[0].area : chart.plot;
    const rug = above ? { top: area.top - 2, height: RUG_HEIGHT } : null;
    markColumns(pen, x, known.shares, BRUSH_COLORS[brush.id], area, rug);
  }

  /** The brush that a drag makes at each point, or null. @param {Point} from @returns {((at: Point) => Brush) | null} */
  #dragged(from) {
    const { axis } = this;
    const hit = this.#hit(from);
    if (hit?.strip && (hit.part === "low" || hit.part === "high"))
      return this.#bounding(hit.brush, hit.strip, hit.part);
    if (hit?.part === "body" || hit?.part === "close") {
      if (litStretch(this.scene, hit.brush).within) return null;
      const { start, stop } = hit.brush;
      const grabbed = axis.toPosition(from.x);
      return ({ x }) => {
        const shift = clamp(Math.round(axis.toPosition(x) - grabbed), -start, axis.length - stop);
        return { ...hit.brush, feature: undefined, start: start + shift, stop: stop + shift };
      };
    }
    const brush = hit?.brush ?? { id: freeId(this.store) };
    if (brush.id < 0) return null;
    let anchor = axis.placeAt(Math.max(from.x, axis.left));
    if (hit) anchor = hit.part === "start" ? hit.brush.stop - 1 : hit.brush.start;
    return ({ x }) => ({
      ...brush,
      feature: undefined,
      start: Math.min(anchor, axis.placeAt(x)),
      stop: Math.max(anchor, axis.placeAt(x)) + 1,
    });
  }

  /**
   * A bound is a round number, no finer than a pixel. At the strip's edge there is none.
   * @param {Brush} brush @param {PlacedStrip} strip @param {"low" | "high"} end @returns {(at: Point) => Brush}
   */
  #bounding(brush, strip, end) {
    const { bounds } = boundsOn(this.scene, brush, strip.layer);
    const power = Math.floor(Math.log10(2 * (strip.toValue(0) - strip.toValue(1))));
    return ({ y }) => {
      const value = Number(`${Math.round(clamp(strip.toValue(y), ...strip.range) / 10 ** power)}e${power}`);
      const open = end === "low" ? strip.toValue(y) < strip.range[0] : strip.toValue(y) > strip.range[1];
      return { ...brush, bounds: withEnd(bounds, end, open ? null : value) };
    };
  }

  #frontToBack() {
    const { brushes, active } = this.store.state;
    const sorted = [...brushes].sort((a, b) => Number(b.id === active) - Number(a.id === active));
    return sorted.flatMap((brush) => shapeOf(this.scene, this.chart, brush) ?? []);
  }

  /** @param {Point} at */
  #hit(at) {
    for (const shape of this.#frontToBack()) {
      const found = partAt(shape, at);
      if (found) return { brush: shape.brush, ...found };
    }
    return null;
  }
}
