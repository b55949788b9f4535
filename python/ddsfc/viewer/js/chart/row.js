// One curve's chart, with its caption, zoom, pan, read-out and clicks. Subclasses draw the selection on it.
import { themeOf } from "../core/colors.js";
import { button, element } from "../core/dom.js";
import { listen } from "../core/gestures.js";
import { describeCell } from "../core/layers.js";
import { formatCount } from "../core/numbers.js";
import { box, canvasPen } from "../core/pen.js";
import { oncePerFrame, Stage } from "../core/stage.js";
import { clickCell } from "../select/features.js";
import { Chart } from "./chart.js";
import { weightedKnots } from "./position-axis.js";
import { cellUnder, readOut, stepUnder } from "./read-out.js";

/** @import { Click, Drag } from "../core/gestures.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Point, Scene } from "../core/types.js" */

const KEY_STEP = 5; // In pixels. The read-out reaches two to each side, so it skips no spike.

export class Row {
  redraw = oncePerFrame(() => this.#drawChart());
  redrawMarkers = oncePerFrame(() => this.#drawMarkers());
  #range = element("span", { class: "range" });
  #reset = button("Show all", "Zoom out to the whole curve", () => this.frame(0, this.scene.length));
  #index;
  #canvas;
  #backdrop;
  #markers;

  /** @param {Scene} scene @param {Store} store @param {number} index Of its curve. @param {string} label @param {string} [hint] */
  constructor(scene, store, index, label, hint = "") {
    const curve = scene.curves[index];
    this.scene = scene;
    this.store = store;
    this.curve = curve;
    this.#index = index;
    this.chart = new Chart(scene, store.state, curve);
    this.axis = this.chart.axis;
    this.stage = new Stage(label, this.redraw, store.signal);
    this.#backdrop = this.stage.addCanvas();
    this.#canvas = this.stage.addCanvas();
    this.#markers = this.stage.addCanvas();
    const title = element("h3", { title: curve.name }, curve.name);
    this.caption = element(
      "div",
      { class: "caption" },
      title,
      element("span", { class: "shown" }, hint),
      this.#range,
      this.#reset,
    );
    this.node = element("div", { class: "row" }, this.caption, this.stage.node);

    const { axis, chart } = this;
    axis.positions = store.state.inView[index];
    store.watch(["shrink", "nonlinear"], () => {
      const { shrink, nonlinear } = store.state;
      axis.setKnots(
        (shrink && !nonlinear && curve.background) ||
          weightedKnots(scene.length, nonlinear ? curve.variation : [1]),
      );
      this.redraw();
    });
    store.on(
      ["mode", "hidden", "spotlight", "layer", "otherLayer", "fit", "change", "colorMap", "limits", "dark"],
      this.redraw,
    );
    store.on(["brushes", "active", "hovered", "picked"], this.redrawMarkers);
    store.on(["picked"], () => {
      if (store.state.picked >= 0) this.#move(() => axis.reveal(curve.rank[store.state.picked]));
    });
    listen(this.stage, {
      drag: (from, panning) =>
        panning || from.y > chart.plot.top + chart.plot.height + 3 ? this.#pan() : this.drag(from),
      zoom: (factor, at) => this.#move(() => axis.zoom(factor, at.x)),
      nudge: (right) => this.#move(() => axis.pan(right * 100)),
      reset: () => this.frame(0, scene.length),
      click: (at, kind) => this.click(at, kind),
      hover: (at) => this.hover(at),
      step: () => [Math.max(KEY_STEP, axis.width / (axis.positions[1] - axis.positions[0])), 2 * KEY_STEP],
    });
  }

  /** @param {number} start @param {number} stop */
  frame(start, stop) {
    this.#move(() => this.axis.frame(start, stop));
  }

  /** @param {Point} _from @returns {Drag | null} */
  drag(_from) {
    return null;
  }

  /** @param {Point} at @param {Click} kind @returns {(() => void) | undefined} */
  click(at, kind) {
    const cell = this.#cellAt(at, kind !== "mark");
    const step = cell < 0 ? -1 : stepUnder(this.scene, this.chart, at);
    if (step >= 0) this.store.set({ layer: step });
    return clickCell(this.scene, this.store, cell, kind);
  }

  /** @param {Point | null} at */
  hover(at) {
    const { scene, store, stage } = this;
    const cell = at ? this.#cellAt(at, false) : -1;
    store.set({ hovered: cell });
    if (!at || cell < 0) return stage.hideTip();
    const heading = describeCell(scene, cell, this.curve.rank[cell]);
    stage.showTip(at, { heading, ...readOut(scene, store.state, cell, stepUnder(scene, this.chart, at)) });
  }

  /**
   * @param {Pen} _pen @param {boolean} _above Whether to draw the part above the data, or that behind it.
   * @param {boolean} _saved Whether it is for a figure, which has no handles.
   */
  drawSelection(_pen, _above, _saved) {}

  /** All that a saved figure shows. @param {Pen} pen */
  drawFigure(pen) {
    this.chart.layOut(this.stage);
    this.#withinAxis(pen, () => this.drawSelection(pen, false, true));
    this.chart.draw(pen);
    this.#withinAxis(pen, () => this.drawSelection(pen, true, true));
  }

  /** @returns {Drag} */
  #pan() {
    return { move: (point, previous) => this.#move(() => this.axis.pan(previous.x - point.x)) };
  }

  /** @param {() => void} change */
  #move(change) {
    const { view } = this.axis;
    change();
    if (this.axis.view === view) return;
    const inView = this.store.state.inView.map((ends, index) =>
      index === this.#index ? this.axis.positions : ends,
    );
    this.store.set({ inView });
    this.redraw();
  }

  /** @param {Point} at @param {boolean} selecting */
  #cellAt(at, selecting) {
    this.chart.layOut(this.stage); // The next frame may not have been drawn yet.
    return cellUnder(this.scene, this.chart, at, selecting);
  }

  /** @param {Pen} pen @param {() => void} draw */
  #withinAxis(pen, draw) {
    pen.clipped(box(this.axis.left, 0, this.axis.width, this.stage.height), draw);
  }

  #drawChart() {
    const { axis, chart, scene, stage } = this;
    if (!stage.visible) return;
    chart.layOut(stage);
    chart.draw(canvasPen(stage.begin(this.#canvas)));
    const [first, last] = [axis.placeAt(axis.left), axis.placeAt(axis.left + axis.width - 1e-6)];
    this.#range.textContent = axis.zoomed
      ? `${formatCount(first)} to ${formatCount(last)} of ${formatCount(scene.length)}`
      : "";
    this.#reset.hidden = !axis.zoomed;
    this.#drawMarkers();
  }

  #drawMarkers() {
    const { axis, stage } = this;
    if (!stage.visible || this.chart.strips.length === 0) return;
    const [behind, above] = [this.#backdrop, this.#markers].map((canvas) => canvasPen(stage.begin(canvas)));
    const { top, height } = this.chart.plot;
    const { hovered, picked } = this.store.state;
    const theme = themeOf(this.store.state);
    /** @param {number} cell */
    const xOf = (cell) => Math.floor(axis.toX(this.curve.rank[cell] + 0.5));
    this.#withinAxis(behind, () => this.drawSelection(behind, false, false));
    this.#withinAxis(above, () => {
      this.drawSelection(above, true, false);
      if (hovered >= 0) above.rect(box(xOf(hovered), top, 1, height), theme.muted, 0.7);
      if (picked < 0) return;
      const [x, bottom] = [xOf(picked) + 0.5, top + height];
      above.rect(box(x - 0.5, top, 1, height), theme.ink, 0.6);
      above.path(
        [
          [x, bottom - 2, x + 5, bottom + 6, x - 5, bottom + 6],
          [x, top + 4, x + 5, top - 4, x - 5, top - 4],
        ],
        { fill: theme.ink },
      );
    });
  }
}
