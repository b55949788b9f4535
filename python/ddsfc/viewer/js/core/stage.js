// A box of stacked canvases that follows its size, with a read-out and pointer gestures.
import { FONT } from "./colors.js";
import { element } from "./dom.js";
import { clamp } from "./numbers.js";

/** @typedef {{x: number, y: number}} Point In CSS pixels from the stage's corner. */
/** @typedef {{move: (point: Point, previous: Point) => void, end?: () => void}} Drag */
/**
 * @typedef {object} Gestures
 * @property {(from: Point, panning: boolean) => Drag | null} drag `panning`: Shift, or another button.
 * @property {(factor: number, at: Point) => void} zoom A factor above 1 magnifies.
 * @property {(right: number, down: number) => void} nudge Arrow keys, and sideways scrolling.
 * @property {() => void} reset
 * @property {(at: Point) => void} [click]
 * @property {(at: Point | null) => void} [hover]
 * @property {() => void} [remove]
 */

const DRAG_THRESHOLD = 3;

/** Run `task` once in the next frame, however often it is asked for until then. @param {() => void} task */
export function oncePerFrame(task) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      task();
    });
  };
}

export class Stage {
  width = 0;
  height = 0;
  #tip = element("div", { class: "tip", role: "tooltip", hidden: "" });

  /** @param {string} label @param {() => void} resized @param {AbortSignal} signal */
  constructor(label, resized, signal) {
    this.node = element("div", { class: "stage", tabindex: 0, role: "application", "aria-label": label });
    this.node.append(this.#tip);
    const observer = new ResizeObserver(() => {
      this.width = this.node.clientWidth;
      this.height = this.node.clientHeight;
      for (const canvas of this.node.querySelectorAll("canvas")) {
        // Whole pixels, as a canvas that is stretched by a fraction of one is blurred.
        Object.assign(canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
      }
      resized();
    });
    observer.observe(this.node);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  get visible() {
    return this.width > 0 && this.height > 0;
  }

  /** A new canvas above the others. */
  addCanvas() {
    return this.node.insertBefore(element("canvas"), this.#tip);
  }

  /** Clear a canvas, and return its context in CSS pixels. @param {HTMLCanvasElement} canvas */
  begin(canvas) {
    const width = Math.round(this.width * devicePixelRatio);
    const height = Math.round(this.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.reset();
    context.scale(width / this.width, height / this.height);
    context.font = FONT;
    return context;
  }

  /** @param {Point} at @param {string} heading @param {[Node | string, string][]} rows */
  showTip(at, heading, rows) {
    const tip = this.#tip;
    const cells = rows.flatMap(([name, value]) => [element("span", {}, name), element("b", {}, value)]);
    tip.replaceChildren(element("div", {}, heading), ...cells);
    tip.hidden = false;
    const left = at.x + 16 + tip.offsetWidth < this.width ? at.x + 16 : at.x - 16 - tip.offsetWidth;
    const top = clamp(at.y + 16, 0, this.height - tip.offsetHeight);
    tip.style.translate = `${Math.max(0, left)}px ${top}px`;
  }

  hideTip() {
    this.#tip.hidden = true;
  }

  /** @param {Gestures} gestures */
  listen(gestures) {
    const { node } = this;
    this.#listenToPointer(gestures);
    node.addEventListener("dblclick", gestures.reset);
    node.addEventListener("contextmenu", (event) => {
      event.preventDefault(); // The right button pans.
      event.stopPropagation();
    });
    node.addEventListener("wheel", (event) => this.#wheel(event, gestures), { passive: false });
    node.addEventListener("keydown", (event) => this.#key(event, gestures));
  }

  /** @param {Gestures} gestures */
  #listenToPointer(gestures) {
    const { node } = this;
    /** @type {{last: Point, panning: boolean, drag?: Drag | null} | null} */
    let press = null;
    node.addEventListener("pointerdown", (event) => {
      if (!event.isPrimary) return;
      press = { last: this.#point(event), panning: event.shiftKey || event.button !== 0 };
      node.setPointerCapture(event.pointerId);
    });
    node.addEventListener("pointermove", (event) => {
      if (!event.isPrimary) return;
      const point = this.#point(event);
      if (!press) return gestures.hover?.(point);
      if (press.drag === undefined) {
        if (Math.hypot(point.x - press.last.x, point.y - press.last.y) < DRAG_THRESHOLD) return;
        gestures.hover?.(null);
        press.drag = gestures.drag(press.last, press.panning);
      }
      press.drag?.move(point, press.last);
      press.last = point;
    });
    node.addEventListener("pointerup", () => {
      if (press && press.drag === undefined && !press.panning) gestures.click?.(press.last);
    });
    node.addEventListener("lostpointercapture", () => {
      press?.drag?.end?.();
      press = null;
    });
    node.addEventListener("pointerleave", () => gestures.hover?.(null));
  }

  /** @param {WheelEvent} event @param {Gestures} gestures */
  #wheel(event, gestures) {
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33;
    const speed = event.ctrlKey ? 0.01 : 0.003; // A pinch on a touchpad arrives as small Ctrl+wheel steps.
    gestures.hover?.(null);
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) gestures.nudge((event.deltaX * unit) / 100, 0);
    else gestures.zoom(Math.exp(clamp(-event.deltaY * unit * speed, -1.5, 1.5)), this.#point(event));
  }

  /** @param {KeyboardEvent} event @param {Gestures} gestures */
  #key(event, gestures) {
    const middle = { x: this.width / 2, y: this.height / 2 };
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      "+": () => gestures.zoom(1.5, middle),
      "=": () => gestures.zoom(1.5, middle),
      "-": () => gestures.zoom(1 / 1.5, middle),
      0: gestures.reset,
      ArrowLeft: () => gestures.nudge(-1, 0),
      ArrowRight: () => gestures.nudge(1, 0),
      ArrowUp: () => gestures.nudge(0, -1),
      ArrowDown: () => gestures.nudge(0, 1),
      Delete: gestures.remove,
      Backspace: gestures.remove,
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  /** @param {MouseEvent} event @returns {Point} */
  #point(event) {
    const box = this.node.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }
}

/**
 * A ring that shows on any background.
 * @param {CanvasRenderingContext2D} context @param {Point} at @param {number} radius
 */
export function drawRing(context, at, radius) {
  context.beginPath();
  context.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  strokeOutlined(context, 1.5);
}

/** Stroke the current path in white with a dark edge. @param {CanvasRenderingContext2D} context @param {number} width */
export function strokeOutlined(context, width) {
  Object.assign(context, { strokeStyle: "#0008", lineWidth: width + 1.5 }).stroke();
  Object.assign(context, { strokeStyle: "#fff", lineWidth: width }).stroke();
}
