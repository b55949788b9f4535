// One curve's chart, with zoom, pan, read-out and picking. Subclasses draw the selection on it.

import { INK, MUTED } from "../core/colors.js";
import { button, element, swatch } from "../core/dom.js";
import { formatCount } from "../core/numbers.js";
import { oncePerFrame, Stage } from "../core/stage.js";
import { Chart, MARGIN } from "./chart.js";
import { readOut, visibleStrips } from "./marks.js";
import { PositionAxis } from "./position-axis.js";

/** @import { Bins } from "./position-axis.js" */
/** @import { Drag, Point } from "../core/stage.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Curve, Scene } from "../core/types.js" */

export class Row {
  /** @type {Bins} */
  bins = { edges: [0], x: [] };

  redraw = oncePerFrame(() => this.#drawChart());
  redrawMarkers = oncePerFrame(() => this.#drawMarkers());
  #range = element("span", { class: "range" });
  #reset = button("Show all", "Zoom out to the whole curve", () => this.#showAll());
  #chart;
  #canvas;
  #backdrop;
  #markers;

  /** @param {Scene} scene @param {Store} store @param {Curve} curve @param {string} label @param {string} [hint] */
  constructor(scene, store, curve, label, hint = "") {
    this.scene = scene;
    this.store = store;
    this.curve = curve;
    this.axis = new PositionAxis(scene.length);
    this.#chart = new Chart(curve, this.axis);
    this.stage = new Stage(label, this.redraw, store.signal);
    this.#backdrop = this.stage.addCanvas();
    this.#canvas = this.stage.addCanvas();
    this.#markers = this.stage.addCanvas();
    const caption = element(
      "div",
      { class: "caption" },
      element("h3", {}, curve.name),
      element("span", { class: "shown" }, hint),
      this.#range,
      this.#reset,
    );
    this.node = element("div", { class: "row" }, caption, this.stage.node);

    store.watch(["shrink"], () => this.axis.setWeights(store.state.shrink ? curve.variation : [1]));
    store.watch(["mode", "hidden", "spotlight", "layer", "otherLayer", "shrink", "fit"], this.redraw);
    store.watch(["brushes", "active", "hovered", "picked"], this.redrawMarkers);
    store.watch(["picked"], () => {
      if (store.state.picked >= 0 && this.axis.reveal(curve.rank[store.state.picked])) this.redraw();
    });
    this.stage.listen({
      drag: (from, panning) =>
        panning || from.y > this.plot.top + this.plot.height
          ? { move: (point, previous) => this.#move(() => this.axis.pan(previous.x - point.x)) }
          : this.drag(from),
      zoom: (factor, at) => this.#move(() => this.axis.zoom(factor, at.x)),
      nudge: (right) => this.#move(() => this.axis.pan(right * 100)),
      reset: () => this.#showAll(),
      click: (at) => this.click(at),
      hover: (at) => this.hover(at),
      remove: () => this.remove(),
    });
  }

  /** Where the data is drawn, vertically. */
  get plot() {
    return { top: MARGIN.top, height: Math.max(1, this.stage.height - MARGIN.top - MARGIN.bottom) };
  }

  /** @param {Point} _from @returns {Drag | null} */
  drag(_from) {
    return null;
  }

  /** @param {Point} at */
  click(at) {
    const cell = this.#cellAt(at);
    this.store.set({ picked: cell === this.store.state.picked ? -1 : cell });
  }

  /** @param {Point | null} at */
  hover(at) {
    const cell = at ? this.#cellAt(at) : -1;
    this.store.set({ hovered: cell });
    if (!at || cell < 0) return this.stage.hideTip();
    const heading = `Position ${formatCount(this.curve.rank[cell])} · ${this.scene.space.describe(cell)}`;
    /** @type {[Node, string][]} */
    const rows = readOut(this.scene, this.store.state, cell).map(({ mark, text }) => [
      element("span", {}, swatch(mark.color, mark.shape), mark.name),
      text,
    ]);
    this.stage.showTip(at, heading, rows);
  }

  remove() {}

  /** @param {CanvasRenderingContext2D} _behind @param {CanvasRenderingContext2D} _above The data lies between. */
  drawSelection(_behind, _above) {}

  #showAll() {
    this.#move(() => this.axis.frame(0, this.scene.length));
  }

  /** @param {() => void} change */
  #move(change) {
    change();
    this.redraw();
  }

  /** @param {Point} at */
  #cellAt({ x, y }) {
    const { axis, plot } = this;
    const inside =
      x >= axis.left && x <= axis.left + axis.width && y >= plot.top && y <= plot.top + plot.height;
    return inside ? this.curve.order[axis.placeAt(x)] : -1;
  }

  #drawChart() {
    const { axis, scene, stage } = this;
    const { state } = this.store;
    if (!stage.visible) return;
    const strips = visibleStrips(scene, state);
    axis.left = strips.length > 1 ? MARGIN.stackedLeft : MARGIN.left;
    axis.width = Math.max(1, stage.width - axis.left - MARGIN.right);
    this.bins = axis.bins();
    const label = `position along the curve${state.shrink ? " (nonlinear axis)" : ""}`;
    this.#chart.draw(stage.begin(this.#canvas), this.plot, this.bins, strips, { fit: state.fit, label });
    const [first, last] = [axis.placeAt(axis.left), axis.placeAt(axis.left + axis.width - 1e-6)];
    this.#range.textContent = axis.zoomed
      ? `${formatCount(first)} to ${formatCount(last)} of ${formatCount(scene.length)}`
      : "";
    this.#reset.hidden = !axis.zoomed;
    this.#drawMarkers();
  }

  #drawMarkers() {
    const { axis, plot, stage } = this;
    if (!stage.visible) return;
    const [behind, above] = [this.#backdrop, this.#markers].map((canvas) => {
      const context = stage.begin(canvas);
      context.rect(axis.left, 0, axis.width, stage.height);
      context.clip();
      return context;
    });
    this.drawSelection(behind, above);
    const { hovered, picked } = this.store.state;
    /** @param {number} cell */
    const xOf = (cell) => Math.floor(axis.toX(this.curve.rank[cell] + 0.5));
    if (hovered >= 0) {
      Object.assign(above, { globalAlpha: 0.7, fillStyle: MUTED });
      above.fillRect(xOf(hovered), plot.top, 1, plot.height);
    }
    if (picked >= 0) {
      const [x, bottom] = [xOf(picked) + 0.5, plot.top + plot.height];
      Object.assign(above, { globalAlpha: 1, fillStyle: "#fff" }).fillRect(x - 1.5, plot.top, 3, plot.height);
      Object.assign(above, { fillStyle: INK }).fillRect(x - 0.5, plot.top, 1, plot.height);
      above.fill(new Path2D(`M${x} ${bottom - 2}l5 8h-10z M${x} ${plot.top + 4}l5 -8h-10z`));
    }
  }
}
