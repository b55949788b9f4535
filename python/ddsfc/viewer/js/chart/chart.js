// Draws the axes and the data of one chart. The work depends on its width, not on the curve's length.
import { INK, MUTED, RULE } from "../core/colors.js";
import { formatCount, formatWithin, ticks } from "../core/numbers.js";
import { Pyramid } from "./pyramid.js";

/** @import { Strip, Mark } from "./marks.js" */
/** @import { Bins, PositionAxis } from "./position-axis.js" */
/** @import { Curve, Layer, Pair } from "../core/types.js" */
/** @typedef {{low: Float64Array, high: Float64Array}} Extremes */
/** @typedef {{top: number, height: number}} Extent */

export const MARGIN = { left: 72, stackedLeft: 138, right: 24, top: 24, bottom: 38 };
const STRIP_GAP = 7;
const PIXELS_FOR_DOTS = 10;
const LABEL_HEIGHT = 13;
const NAME_WIDTH = 84;
const SAMPLES_A_BIN = 64;

export class Chart {
  /** @type {Map<Layer, Pyramid>} */
  #pyramids = new Map();

  /** @param {Curve} curve @param {PositionAxis} axis */
  constructor(curve, axis) {
    this.curve = curve;
    this.axis = axis;
  }

  /**
   * @param {CanvasRenderingContext2D} context @param {Extent} plot @param {Bins} bins @param {Strip[]} strips
   * @param {{fit: boolean, label: string}} options
   */
  draw(context, plot, bins, strips, { fit, label }) {
    const gap = Math.min(STRIP_GAP, plot.height / strips.length / 4);
    const height = (plot.height - gap * (strips.length - 1)) / strips.length;
    for (const [index, strip] of strips.entries()) {
      const extent = { top: plot.top + index * (height + gap), height };
      const range = fit ? this.#rangeInView(strip, bins) : strip.range;
      const pad = Math.min(6, height / 10);
      /** @param {number} value */
      const toY = (value) =>
        extent.top + height - pad - ((value - range[0]) / (range[1] - range[0])) * (height - 2 * pad);
      this.#drawValueAxis(context, extent, range, toY);
      context.save();
      context.beginPath();
      context.rect(this.axis.left, extent.top, this.axis.width, height);
      context.clip();
      this.#drawMarks(context, strip.marks, bins, toY);
      context.restore();
      if (strips.length > 1) drawStripName(context, strip.label, extent);
      else drawUprightLabel(context, strip.label, extent);
    }
    this.#drawPositionAxis(context, plot.top + plot.height, label);
  }

  /** @param {Layer} layer @param {number[]} edges */
  #extremes(layer, edges) {
    const pyramid = this.#pyramids.get(layer) ?? new Pyramid(layer.values, this.curve.order);
    this.#pyramids.set(layer, pyramid);
    return pyramid.extremes(edges);
  }

  /** @param {Strip} strip @param {Bins} bins @returns {Pair} */
  #rangeInView(strip, { edges }) {
    const found = strip.marks
      .flatMap((mark) => (mark.upper ? [mark.layer, mark.upper] : [mark.layer]))
      .map((layer) => this.#extremes(layer, [edges[0], edges[edges.length - 1]]));
    const low = Math.min(...found.map((extremes) => extremes.low[0]));
    const high = Math.max(...found.map((extremes) => extremes.high[0]));
    return low < high ? [low, high] : strip.range;
  }

  /** @param {CanvasRenderingContext2D} context @param {Mark[]} marks @param {Bins} bins @param {(value: number) => number} toY */
  #drawMarks(context, marks, { edges, x }, toY) {
    const pixelsPerCell = this.axis.width / (edges[edges.length - 1] - edges[0]);
    const crowded = pixelsPerCell < 0.25;
    const ordered = crowded ? [...marks].sort((a, b) => Number(!a.behind) - Number(!b.behind)) : marks;
    context.lineJoin = "bevel";
    for (const mark of ordered) {
      const values = this.#extremes(mark.layer, edges);
      const strength = mark.strength ?? 1;
      let lines = [values];
      if (mark.upper) {
        const { high } = this.#extremes(mark.upper, edges);
        Object.assign(context, { globalAlpha: strength, fillStyle: mark.fill ?? mark.color });
        fillBand(context, x, { low: values.low, high }, toY);
        lines = mark.fill ? [values.low, high].map((edge) => ({ low: edge, high: edge })) : [];
      }
      context.globalAlpha = strength * (crowded ? (mark.opacity ?? 1) : 1);
      context.lineWidth = pixelsPerCell > 3 ? 1.5 : 1;
      context.strokeStyle = context.fillStyle = mark.color;
      context.setLineDash(mark.shape === "dashes" && pixelsPerCell > 3 ? [5, 3] : []);
      for (const line of lines) strokeLine(context, x, line, toY);
      if (!mark.upper && pixelsPerCell >= PIXELS_FOR_DOTS) fillDots(context, x, values, toY);
      if (crowded && mark.trend) {
        const means = this.#means(mark.layer, edges);
        context.globalAlpha = strength;
        strokeLine(context, x, { low: means, high: means }, toY);
      }
    }
  }

  /** Each bin's mean, from a bounded number of its cells. @param {Layer} layer @param {number[]} edges */
  #means({ values }, edges) {
    return Float64Array.from({ length: edges.length - 1 }, (_, bin) => {
      const stride = Math.floor((edges[bin + 1] - edges[bin]) / SAMPLES_A_BIN) | 1;
      let [sum, count] = [0, 0];
      for (let position = edges[bin]; position < edges[bin + 1]; position += stride) {
        const value = values[this.curve.order[position]];
        if (Number.isNaN(value)) continue;
        sum += value;
        count++;
      }
      return sum / count;
    });
  }

  /** @param {CanvasRenderingContext2D} context @param {Extent} extent @param {Pair} range @param {(value: number) => number} toY */
  #drawValueAxis(context, extent, range, toY) {
    const { left, width } = this.axis;
    Object.assign(context, { textAlign: "right", textBaseline: "middle" });
    for (const value of valueTicks(range, toY(range[0]) - toY(range[1]))) {
      const y = Math.round(toY(value));
      context.fillStyle = RULE;
      context.fillRect(left, y, width, 1);
      context.fillStyle = MUTED;
      context.fillText(formatWithin(value, range, 4), left - 7, y, MARGIN.left - 24);
    }
    context.fillStyle = "#b9c0cb";
    context.fillRect(left - 1, extent.top, 1, extent.height);
  }

  /** @param {CanvasRenderingContext2D} context @param {number} y @param {string} label */
  #drawPositionAxis(context, y, label) {
    const { axis } = this;
    Object.assign(context, { textAlign: "center", textBaseline: "top", fillStyle: "#b9c0cb" });
    context.fillRect(axis.left - 1, y, axis.width + 1, 1);
    context.fillStyle = MUTED;
    for (const tick of axis.ticks(90)) {
      const x = Math.round(axis.toX(tick + 0.5));
      const text = formatCount(tick);
      const farthest = axis.left + axis.width + MARGIN.right - 4 - context.measureText(text).width / 2;
      context.fillRect(x, y, 1, 4);
      context.fillText(text, Math.min(x, farthest), y + 7);
    }
    context.fillText(label, axis.left + axis.width / 2, y + 22);
  }
}

/**
 * At least two values, since one gives no scale, unless there is no room for two labels.
 * @param {Pair} range @param {number} height In pixels.
 */
function valueTicks(range, height) {
  if (height < LABEL_HEIGHT) return [range[0]];
  const choices = [1, 1.5, 2.5, 5]
    .map((more) => ticks(range, more * Math.max(2, height / 28)))
    .filter((values) => values.length > 1)
    .flatMap((values) => [values, [values[0], values[values.length - 1]]]);
  const leastStep = ((range[1] - range[0]) * LABEL_HEIGHT) / height;
  return choices.find(([first, second]) => second - first >= leastStep) ?? range;
}

/** @param {CanvasRenderingContext2D} context @param {number[]} x @param {Extremes} line @param {(value: number) => number} toY */
function strokeLine(context, x, { low, high }, toY) {
  context.beginPath();
  for (const [start, stop] of presentRuns(low, high)) {
    const overhang = stop - start === 1 ? 1.5 : 0.5; // A value between two gaps must still be seen.
    let last = low[start];
    context.moveTo(x[start] - overhang, toY(last));
    for (let bin = start; bin < stop; bin++) {
      const rising = Math.abs(last - low[bin]) <= Math.abs(last - high[bin]);
      context.lineTo(x[bin], toY(rising ? low[bin] : high[bin]));
      last = rising ? high[bin] : low[bin];
      if (low[bin] < high[bin]) context.lineTo(x[bin], toY(last));
    }
    context.lineTo(x[stop - 1] + overhang, toY(last));
  }
  context.stroke();
}

/** @param {CanvasRenderingContext2D} context @param {number[]} x @param {Extremes} band @param {(value: number) => number} toY */
function fillBand(context, x, { low, high }, toY) {
  context.beginPath();
  for (const [start, stop] of presentRuns(low, high)) {
    context.moveTo(x[start], toY(low[start]));
    for (let bin = start; bin < stop; bin++) context.lineTo(x[bin], toY(high[bin]));
    for (let bin = stop - 1; bin > start; bin--) context.lineTo(x[bin], toY(low[bin]));
  }
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {number[]} x @param {Extremes} line @param {(value: number) => number} toY */
function fillDots(context, x, { low }, toY) {
  context.beginPath();
  for (const [bin, middle] of x.entries()) {
    context.moveTo(middle, toY(low[bin]));
    context.arc(middle, toY(low[bin]), 2.5, 0, 2 * Math.PI);
  }
  context.fill();
}

/** The stretches of bins that have values. @param {Float64Array} low @param {Float64Array} high */
function* presentRuns(low, high) {
  for (let start = 0, stop = 0; stop <= low.length; stop++) {
    if (Number.isFinite(low[stop]) && Number.isFinite(high[stop])) continue;
    if (stop > start) yield [start, stop];
    start = stop + 1;
  }
}

/** A long name loses its middle. @param {CanvasRenderingContext2D} context @param {string} name @param {Extent} extent */
function drawStripName(context, name, extent) {
  let text = name;
  const tooLong = () => context.measureText(text).width > NAME_WIDTH;
  for (let kept = Math.min(name.length >> 1, 12); kept > 1 && tooLong(); kept--) {
    text = `${name.slice(0, kept)}…${name.slice(-kept)}`;
  }
  Object.assign(context, { textAlign: "left", textBaseline: "middle", fillStyle: INK });
  context.fillText(text, 10, extent.top + extent.height / 2);
}

/** @param {CanvasRenderingContext2D} context @param {string} text @param {Extent} extent */
function drawUprightLabel(context, text, extent) {
  context.save();
  context.translate(13, extent.top + extent.height / 2);
  context.rotate(-Math.PI / 2);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", fillStyle: MUTED });
  context.fillText(text, 0, 0, extent.height);
  context.restore();
}
