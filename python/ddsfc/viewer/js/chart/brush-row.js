// The chart along the data's own curve, on which brushes are drawn, moved and resized.
import { freeId, putBrush, removeBrush } from "../core/brushes.js";
import { BRUSH_COLORS, INK } from "../core/colors.js";
import { clamp } from "../core/numbers.js";
import { Row } from "./row.js";

/** @import { Drag, Point } from "../core/stage.js" */
/** @import { Brush } from "../core/types.js" */

const GRIP = 5; // Pixels on each side of an edge that resize the brush.
const TAB = { top: 5, height: 17, leastWidth: 34 };
const CURSORS = { close: "pointer", start: "ew-resize", stop: "ew-resize", body: "grab" };

export class BrushRow extends Row {
  /** @override @param {Point} from @returns {Drag | null} */
  drag(from) {
    const { store } = this;
    const shape = this.#shapeOfDrag(from);
    if (!shape) return null;
    store.set({ brushing: true });
    const { left, width } = this.axis;
    return {
      move: (point) => putBrush(store, shape(clamp(point.x, left, left + width))),
      end: () => store.set({ brushing: false }),
    };
  }

  /** @override @param {Point} at */
  click(at) {
    const hit = this.#hit(at);
    if (hit?.part === "close") return removeBrush(this.store, hit.brush.id);
    if (hit) this.store.set({ active: hit.brush.id });
    super.click(at);
  }

  /** @override @param {Point | null} at */
  hover(at) {
    const hit = at && this.#hit(at);
    const onAxis = at && at.y > this.plot.top + this.plot.height;
    if (at) this.stage.node.style.cursor = onAxis ? "grab" : hit ? CURSORS[hit.part] : "crosshair";
    super.hover(at);
  }

  /** @override */
  remove() {
    removeBrush(this.store, this.store.state.active);
  }

  /** @override @param {CanvasRenderingContext2D} behind @param {CanvasRenderingContext2D} above */
  drawSelection(behind, above) {
    const { top, height } = this.plot;
    for (const brush of this.#frontToBack().reverse()) {
      const box = this.#box(brush);
      if (!box) continue;
      const edge = brush.id === this.store.state.active ? 2 : 1;
      behind.fillStyle = above.fillStyle = BRUSH_COLORS[brush.id];
      behind.globalAlpha = 0.16;
      behind.fillRect(box.left, top, box.right - box.left, height);
      above.globalAlpha = 0.12;
      above.fillRect(box.left, top, box.right - box.left, height);
      above.globalAlpha = 1;
      for (const x of [box.left, box.right - edge]) above.fillRect(x, top - 2, edge, height + 2);
      above.beginPath();
      above.roundRect(box.tabLeft, TAB.top, box.tabRight - box.tabLeft, TAB.height, 3);
      above.fill();
      Object.assign(above, {
        fillStyle: brush.id >= 5 ? "#fff" : INK,
        textAlign: "center",
        textBaseline: "middle",
      });
      above.fillText(String(brush.id + 1), box.tabLeft + 9, TAB.top + 9);
      above.fillText("✕", box.tabRight - 9, TAB.top + 9);
    }
  }

  /** The brush that a drag makes at each pixel, or null. @param {Point} from @returns {((x: number) => Brush) | null} */
  #shapeOfDrag(from) {
    const { axis } = this;
    const hit = this.#hit(from);
    if (hit?.part === "body" || hit?.part === "close") {
      const { start, stop, id } = hit.brush;
      const grabbed = axis.toPosition(from.x);
      return (x) => {
        const shift = clamp(Math.round(axis.toPosition(x) - grabbed), -start, axis.length - stop);
        return { id, start: start + shift, stop: stop + shift };
      };
    }
    const id = hit ? hit.brush.id : freeId(this.store);
    if (id < 0) return null;
    let anchor = axis.placeAt(Math.max(from.x, axis.left));
    if (hit) anchor = hit.part === "start" ? hit.brush.stop - 1 : hit.brush.start;
    return (x) => ({
      id,
      start: Math.min(anchor, axis.placeAt(x)),
      stop: Math.max(anchor, axis.placeAt(x)) + 1,
    });
  }

  #frontToBack() {
    const { brushes, active } = this.store.state;
    return [...brushes].sort((a, b) => Number(b.id === active) - Number(a.id === active));
  }

  /** A brush's edges and its tab in pixels, or null if it is out of view. @param {Brush} brush */
  #box({ start, stop }) {
    const { axis } = this;
    const [first, last] = [axis.left, axis.left + axis.width];
    const [from, to] = [axis.toX(start), axis.toX(stop)];
    if (to < first || from > last) return null;
    const left = Math.round(Math.max(from, first - 3 * GRIP));
    const right = Math.max(Math.round(Math.min(to, last + 3 * GRIP)), left + 2);
    const [shownLeft, shownRight] = [Math.max(left, first), Math.min(right, last)];
    const width = Math.max(shownRight - shownLeft, TAB.leastWidth);
    const tabLeft = clamp((shownLeft + shownRight - width) / 2, first, last - width);
    return { left, right, tabLeft, tabRight: tabLeft + width };
  }

  /** @param {Point} at @returns {{brush: Brush, part: keyof typeof CURSORS} | null} */
  #hit({ x, y }) {
    for (const brush of this.#frontToBack()) {
      const box = this.#box(brush);
      if (!box) continue;
      if (y < this.plot.top) {
        if (x >= box.tabLeft && x <= box.tabRight)
          return { brush, part: x > box.tabRight - 17 ? "close" : "body" };
      } else if (x >= box.left - GRIP && x <= box.right + GRIP) {
        const inner = Math.min(GRIP, (box.right - box.left) / 3);
        return { brush, part: x < box.left + inner ? "start" : x > box.right - inner ? "stop" : "body" };
      }
    }
    return null;
  }
}
