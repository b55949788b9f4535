// The chart along the data's own curve, on which brushes are drawn, moved, resized and bounded.
import { clamp } from "../core/numbers.js";
import { beginDrag, freeId, putBrush, removeBrush, withEnd } from "../select/brushes.js";
import { boundedStrip, drawCloser, drawShape, partAt, shapeOf } from "./brush-shapes.js";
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

export class BrushRow extends Row {
  /** @override @param {Point} from @returns {Drag | null} */
  drag(from) {
    const { store } = this;
    const brushAt = this.#dragged(from);
    if (!brushAt) return null;
    beginDrag(store);
    const { left, width } = this.axis;
    return {
      move: ({ x, y }) => putBrush(store, brushAt({ x: clamp(x, left, left + width), y })),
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
      drawShape(pen, shape, !saved && shape.brush.id === this.store.state.active, above);
      if (above && !saved) drawCloser(pen, shape);
    }
  }

  /** The brush that a drag makes at each point, or null. @param {Point} from @returns {((at: Point) => Brush) | null} */
  #dragged(from) {
    const { axis } = this;
    const hit = this.#hit(from);
    if (hit?.strip && (hit.part === "low" || hit.part === "high"))
      return this.#bounding(hit.brush, hit.strip, hit.part);
    if (hit?.part === "body" || hit?.part === "close") {
      const { start, stop } = hit.brush;
      const grabbed = axis.toPosition(from.x);
      return ({ x }) => {
        const shift = clamp(Math.round(axis.toPosition(x) - grabbed), -start, axis.length - stop);
        return { ...hit.brush, start: start + shift, stop: stop + shift };
      };
    }
    const brush = hit?.brush ?? { id: freeId(this.store) };
    if (brush.id < 0) return null;
    let anchor = axis.placeAt(Math.max(from.x, axis.left));
    if (hit) anchor = hit.part === "start" ? hit.brush.stop - 1 : hit.brush.start;
    return ({ x }) => ({
      ...brush,
      start: Math.min(anchor, axis.placeAt(x)),
      stop: Math.max(anchor, axis.placeAt(x)) + 1,
    });
  }

  /**
   * A bound is a round number, no finer than a pixel. At the strip's edge there is none.
   * @param {Brush} brush @param {PlacedStrip} strip @param {"low" | "high"} end @returns {(at: Point) => Brush}
   */
  #bounding(brush, strip, end) {
    const kept = boundedStrip(this.scene, this.chart, brush) === strip ? brush.bounds : null;
    const bounds = kept ?? { layer: strip.layer, low: null, high: null };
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
