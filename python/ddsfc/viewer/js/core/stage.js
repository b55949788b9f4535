// A box of stacked canvases that follows its size, with a read-out.
import { FONT } from "./colors.js";
import { element } from "./dom.js";
import { clamp } from "./numbers.js";

/** @import { Point } from "./types.js" */
/** @typedef {{heading: string[], rows: [Node | string, string][], footnote?: string}} Tip */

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
  #tip = element("div", { class: "tip", role: "tooltip", "aria-live": "polite", hidden: "" });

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
  begin(canvas, pixelRatio = devicePixelRatio) {
    const width = Math.round(this.width * pixelRatio);
    const height = Math.round(this.height * pixelRatio);
    if (canvas.height !== height) canvas.height = height;
    canvas.width = width; // This clears the canvas and resets its context, also in Safari 16.
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.scale(width / this.width, height / this.height);
    context.font = FONT;
    return context;
  }

  /** @param {Point} at @param {Tip} content */
  showTip(at, { heading, rows, footnote }) {
    const tip = this.#tip;
    const cells = rows.flatMap(([name, value]) => [element("span", {}, name), element("b", {}, value)]);
    /** @param {string} text */
    const line = (text) => element("div", {}, text);
    tip.replaceChildren(...heading.map(line), ...cells, ...(footnote ? [line(footnote)] : []));
    tip.hidden = false;
    const left = at.x + 16 + tip.offsetWidth < this.width ? at.x + 16 : at.x - 16 - tip.offsetWidth;
    const top = clamp(at.y + 16, 0, this.height - tip.offsetHeight);
    tip.style.translate = `${Math.max(0, left)}px ${top}px`;
  }

  hideTip() {
    this.#tip.hidden = true;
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
