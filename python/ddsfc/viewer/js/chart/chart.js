// One curve's chart: where its strips lie, and drawing them.
import { themeOf } from "../core/colors.js";
import { clamp, formatValue } from "../core/numbers.js";
import { box, widthOf } from "../core/pen.js";
import { drawRamp } from "../core/ramp.js";
import { drawPositionAxis, drawStripLabel, drawValueAxis, MARGIN } from "./axes.js";
import { HeatMap } from "./heat-map.js";
import { drawMark } from "./lines.js";
import { PositionAxis } from "./position-axis.js";
import { stripsOf } from "./strips.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { State } from "../core/state.js" */
/** @import { Box, Pair, Scene } from "../core/types.js" */
/** @import { Columns } from "./columns.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Strip } from "./strips.js" */
/** @typedef {Strip & {area: Box, toY: (value: number) => number, toValue: (y: number) => number}} PlacedStrip */

const STRIP_GAP = 7;
const HEAT_GAP = 18; // Room for the heat map's colour bar.

export class Chart {
  /** @type {PlacedStrip[]} */
  strips = [];
  /** Where the data is drawn. */
  plot = box(0, 0, 1, 1);
  #heatMap = new HeatMap();
  #scene;
  #state;

  /** @param {Scene} scene @param {State} state @param {Columns} columns */
  constructor(scene, state, columns) {
    this.#scene = scene;
    this.#state = state;
    this.axis = new PositionAxis(columns.curve.length);
    this.columns = columns;
  }

  /** @param {{width: number, height: number}} size */
  layOut({ width, height }) {
    const { axis } = this;
    const { mode, fit } = this.#state;
    const strips = stripsOf(this.#scene, this.#state);
    axis.left = mode === "stacked" && strips.length > 1 ? MARGIN.stackedLeft : MARGIN.left;
    axis.width = Math.max(1, width - axis.left - MARGIN.right);
    const drawn = strips.flatMap(({ layer, marks }) => [
      ...(layer < 0 ? this.#scene.given : [this.#scene.layers[layer]]),
      ...marks.flatMap((mark) => [mark.layer, mark.upper ?? mark.layer]),
    ]);
    this.columns.follow(axis, drawn);
    this.plot = box(axis.left, MARGIN.top, axis.width, Math.max(1, height - MARGIN.top - MARGIN.bottom));
    const gap = Math.min(mode === "heat" ? HEAT_GAP : STRIP_GAP, this.plot.height / strips.length / 3);
    const unit =
      (this.plot.height - gap * (strips.length - 1)) / strips.reduce((sum, { weight }) => sum + weight, 0);
    let top = MARGIN.top;
    this.strips = strips.map((strip) => {
      const area = box(axis.left, top, axis.width, unit * strip.weight);
      top += area.height + gap;
      const marks = strip.ownScales ? strip.marks.slice(-1) : strip.marks;
      const range = fit ? this.#rangeInView(marks, strip.range) : strip.range;
      return { ...strip, area, range, ...scaleOf(area, range) };
    });
  }

  /** The strip at a height, or the nearest. @param {number} y */
  stripAt(y) {
    return (
      this.strips.find(({ area }) => y < area.top + area.height + STRIP_GAP / 2) ??
      this.strips[this.strips.length - 1]
    );
  }

  /** @param {Pen} pen */
  draw(pen) {
    const { axis, plot, columns } = this;
    const state = this.#state;
    const theme = themeOf(state);
    const { shrunk } = axis;
    pen.clipped(plot, () => {
      const bands = shrunk.map(([left, right]) => [left, 0, right, 0, right, 1e4, left, 1e4]);
      pen.path(bands, { fill: theme.muted, alpha: 0.13 });
    });
    for (const strip of this.strips) {
      drawStripLabel(pen, theme, strip.area, strip.label);
      if (strip.layer < 0) {
        this.#drawHeatMap(pen, strip.area);
        continue;
      }
      drawValueAxis(pen, theme, strip);
      pen.clipped(strip.area, () => {
        for (const mark of strip.marks) drawMark(pen, columns, mark, this.#scaleFor(strip, mark).toY);
      });
      this.#noteCutOff(pen, strip);
    }
    const remark = state.nonlinear
      ? " (nonlinear axis)"
      : shrunk.length > 0
        ? " (grey: background shrunk)"
        : "";
    drawPositionAxis(pen, theme, axis, plot.top + plot.height, `position along the curve${remark}`);
  }

  /** The scales of the spread and of the differences omit their largest values, and this says how large. @param {Pen} pen @param {PlacedStrip} strip */
  #noteCutOff(pen, { layer, marks, range, area }) {
    const [low, high] = this.#rangeInView(marks, range);
    if (layer < this.#scene.givenCount || (low >= range[0] && high <= range[1])) return;
    const ends = [...(low < range[0] ? [low] : []), ...(high > range[1] ? [high] : [])];
    const text = `values reach ${ends.map((end) => formatValue(end, 3)).join(" and ")}, beyond this axis`;
    const [right, width] = [area.left + area.width, widthOf(text) + 8];
    const theme = themeOf(this.#state);
    pen.rect(box(right - width, area.top, width, 16), theme.paper, 0.85);
    pen.text(text, right - 4, area.top + 8, theme.ink, { align: "right" });
  }

  /** @param {Pen} pen @param {Box} area */
  #drawHeatMap(pen, area) {
    const { muted } = themeOf(this.#state);
    this.#heatMap.draw(pen, this.#scene, this.#state, this.columns, area);
    const y = area.top - 8;
    if (this.#heatMap.scale) drawRamp(pen, area.left + area.width, y, this.#heatMap.scale, muted);
    if (this.#state.change && area.width > 380)
      pen.text("change from the mean over time", area.left + 4, y, muted);
  }

  /** @param {PlacedStrip} strip @param {Mark} mark */
  #scaleFor(strip, mark) {
    if (!strip.ownScales) return strip;
    return scaleOf(
      strip.area,
      this.#state.fit ? this.#rangeInView([mark], mark.layer.range) : mark.layer.range,
    );
  }

  /** @param {Mark[]} marks @param {Pair} otherwise @returns {Pair} */
  #rangeInView(marks, otherwise) {
    const found = marks
      .flatMap(({ layer, upper }) => [layer, upper ?? layer])
      .map((layer) => this.columns.summary(layer));
    const low = Math.min(...found.map(({ low }) => Math.min(...low)));
    const high = Math.max(...found.map(({ high }) => Math.max(...high)));
    return low < high ? [low, high] : otherwise;
  }
}

/** Values beyond the range go to the strip's edge. @param {Box} area @param {Pair} range */
function scaleOf({ top, height }, [low, high]) {
  const pad = Math.min(6, height / 10);
  const [bottom, pixels] = [top + height - pad, height - 2 * pad];
  return {
    /** @param {number} value */
    toY: (value) => clamp(bottom - ((value - low) / (high - low)) * pixels, top + 0.5, top + height - 0.5),
    /** @param {number} y */
    toValue: (y) => low + ((bottom - y) / pixels) * (high - low),
  };
}
