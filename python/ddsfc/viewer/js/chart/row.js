// One curve's chart, with its caption, zoom, pan, read-out and clicks. Subclasses draw the selection on it.
import { themeOf } from "../core/colors.js";
import { button, element } from "../core/dom.js";
import { listen } from "../core/gestures.js";
import { describeSpot, positionOf, spotToKeep } from "../core/layers.js";
import { formatCount } from "../core/numbers.js";
import { box, canvasPen } from "../core/pen.js";
import { oncePerFrame, Stage } from "../core/stage.js";
import { clickCell } from "../select/features.js";
import { Chart } from "./chart.js";
import { Columns } from "./columns.js";
import { weightedKnots } from "./position-axis.js";
import { layerUnder, readOut, spotUnder, stepUnder } from "./read-out.js";

/** @import { Click, Drag } from "../core/gestures.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Point, Scene } from "../core/types.js" */

const KEY_STEP = 5; // In pixels. The read-out reaches two to each side, so it skips no spike.

export class Row {
  redraw = oncePerFrame(() => this.#drawChart());
  redrawMarkers = oncePerFrame(() => this.#drawMarkers());
  #range = element("span", { class: "range" });
  #reset = button("Show all", "Zoom out to the whole curve", () => this.frame(0, this.curve.length));
  #index;
  #canvas;
  #backdrop;
  #markers;

  /** @param {Scene} scene @param {Store} store @param {number} index The index of its curve in the scene. @param {string} label @param {string} [hint] */
  constructor(scene, store, index, label, hint = "") {
    const curve = scene.curves[index];
    this.scene = scene;
    this.store = store;
    this.curve = curve;
    this.#index = index;
    const columns = new Columns(scene, curve, (failure) => {
      if (failure) store.set({ message: failure });
      this.redraw();
    });
    this.chart = new Chart(scene, store.state, columns);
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
          weightedKnots(curve.length, nonlinear ? curve.variation : [1]),
      );
      this.redraw();
    });
    store.on(
      ["mode", "hidden", "spotlight", "layer", "otherLayer", "fit", "change", "colorMap", "limits", "dark"],
      this.redraw,
    );
    store.on(["lit", "active", "hovered", "picked", "hoveredSpot", "pickedSpot"], this.redrawMarkers);
    store.on(["picked", "pickedSpot"], () => {
      const position = positionOf(curve, store.state.picked, store.state.pickedSpot);
      if (position >= 0) this.#move(() => axis.reveal(position));
    });
    listen(this.stage, {
      drag: (from, panning) =>
        panning || from.y > chart.plot.top + chart.plot.height + 3 ? this.#pan() : this.drag(from),
      zoom: (factor, at) => this.#move(() => axis.zoom(factor, at.x)),
      nudge: (right) => this.#move(() => axis.pan(right * 100)),
      reset: () => this.frame(0, curve.length),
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
    const spot = this.#spotAt(at, kind !== "mark");
    const step = spot ? stepUnder(this.scene, this.chart, at) : -1;
    if (step >= 0) this.store.set({ layer: step });
    const layer = step >= 0 ? step : layerUnder(this.scene, this.chart, at, spot);
    return clickCell(this.scene, this.store, spot?.cell ?? -1, layer, kind, spotToKeep(this.curve, spot));
  }

  /** @param {Point | null} at */
  hover(at) {
    const { scene, store, stage } = this;
    const spot = at && this.#spotAt(at, false);
    store.set({ hovered: spot?.cell ?? -1, hoveredSpot: spotToKeep(this.curve, spot) });
    if (!at || !spot) return stage.hideTip();
    const heading = describeSpot(scene, spot);
    stage.showTip(at, { heading, ...readOut(scene, store.state, spot, stepUnder(scene, this.chart, at)) });
  }

  /**
   * @param {Pen} _pen @param {boolean} _above Whether to draw the part above the data, or that behind it.
   * @param {boolean} _saved Whether it is for a figure, which has no handles.
   */
  drawSelection(_pen, _above, _saved) {}

  /** Draw the chart and its selection for a saved figure. @param {Pen} pen */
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
  #spotAt(at, selecting) {
    this.chart.layOut(this.stage); // The next frame may not have been drawn yet.
    return spotUnder(this.scene, this.chart, at, selecting);
  }

  /** @param {Pen} pen @param {() => void} draw */
  #withinAxis(pen, draw) {
    pen.clipped(box(this.axis.left, 0, this.axis.width, this.stage.height), draw);
  }

  #drawChart() {
    const { axis, chart, curve, stage } = this;
    if (!stage.visible) return;
    chart.layOut(stage);
    chart.draw(canvasPen(stage.begin(this.#canvas)));
    const [first, last] = [axis.placeAt(axis.left), axis.placeAt(axis.left + axis.width - 1e-6)];
    const range = `${formatCount(first)} to ${formatCount(last)} of ${formatCount(curve.length)}`;
    this.#range.textContent = axis.zoomed ? [range, chart.columns.remark].filter(Boolean).join(", ") : "";
    if (curve.full.reduced) stage.node.ariaBusy = String(chart.columns.busy);
    this.#reset.hidden = !axis.zoomed;
    this.#drawMarkers();
  }

  #drawMarkers() {
    const { axis, stage } = this;
    if (!stage.visible || this.chart.strips.length === 0) return;
    const [behind, above] = [this.#backdrop, this.#markers].map((canvas) => canvasPen(stage.begin(canvas)));
    const { top, height } = this.chart.plot;
    const { state } = this.store;
    const hovered = positionOf(this.curve, state.hovered, state.hoveredSpot);
    const picked = positionOf(this.curve, state.picked, state.pickedSpot);
    const theme = themeOf(state);
    /** @param {number} position */
    const xOf = (position) => Math.floor(axis.toX(position + 0.5));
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
