// Where a brush lies in the chart, how it is drawn, and which part of it is under the pointer.
import { BRUSH_COLORS } from "../core/colors.js";
import { clamp } from "../core/numbers.js";
import { box } from "../core/pen.js";
import { litStretch } from "../select/brushes.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Brush, Point, Scene } from "../core/types.js" */
/** @import { Chart, PlacedStrip } from "./chart.js" */
/** @typedef {"close" | "body" | "start" | "stop" | "low" | "high"} Part */
/**
 * @typedef {object} Shape All in pixels.
 * @property {Brush} brush
 * @property {boolean} scattered Whether it is a feature that is not one stretch. It then has no edges to drag.
 * @property {number} left
 * @property {number} right
 * @property {number} tabLeft
 * @property {number} tabRight
 * @property {{strip: PlacedStrip, low: number, high: number}[]} spans Its bottom and top in each strip.
 */

const GRIP = 5; // Pixels on each side of an edge that move it.
const HANDLE_WIDTH = 18;
const TAB = { top: 5, height: 17, leastWidth: 34 };

/** Null if it is out of view. @param {Scene} scene @param {Chart} chart @param {Brush} brush @returns {Shape | null} */
export function shapeOf(scene, chart, brush) {
  const { axis } = chart;
  const [first, last] = [axis.left, axis.left + axis.width];
  const [from, to] = [axis.toX(brush.start), axis.toX(brush.stop)];
  if (to < first || from > last) return null;
  const left = Math.round(Math.max(from, first - 3 * GRIP));
  const right = Math.max(Math.round(Math.min(to, last + 3 * GRIP)), left + 2);
  const [shownLeft, shownRight] = [Math.max(left, first), Math.min(right, last)];
  const scattered = Boolean(litStretch(scene, brush).within);
  const width = Math.max(scattered ? 0 : shownRight - shownLeft, TAB.leastWidth);
  const clicked = scene.full.positionOf(brush.feature?.rank ?? 0);
  const middle = scattered ? axis.toX(clicked) : (shownLeft + shownRight) / 2;
  const tabLeft = clamp(middle - width / 2, first, last - width);
  const bounded = boundedStrip(scene, chart, brush);
  const spans = chart.strips.map((strip) => {
    const { low = null, high = null } = (strip === bounded && brush.bounds) || {};
    const { top, height } = strip.area;
    return {
      strip,
      low: low === null ? top + height : strip.toY(low),
      high: high === null ? top : strip.toY(high),
    };
  });
  return { brush, scattered, left, right, tabLeft, tabRight: tabLeft + width, spans };
}

/** The strip that shows a brush's bounds: its layer's, or else one on the same scale. @param {Scene} scene @param {Chart} chart @param {Brush} brush */
function boundedStrip({ layers }, { strips }, { bounds }) {
  return (
    bounds &&
    (strips.find(({ layer }) => layer === bounds.layer) ??
      strips.find(({ layer }) => layers[layer]?.scale === layers[bounds.layer].scale))
  );
}

/** @param {Pen} pen @param {Shape} shape @param {boolean} active @param {boolean} above */
export function drawShape(pen, { brush, scattered, left, right, tabLeft, tabRight, spans }, active, above) {
  const color = BRUSH_COLORS[brush.id];
  // A tint would falsify a heat map.
  for (const { low, high } of spans.filter(({ strip }) => strip.layer >= 0 && !scattered))
    pen.rect(box(left, high, right - left, low - high), color, above ? 0.1 : 0.16);
  if (!above) return;
  const edge = active ? 2 : 1;
  const [top, { area }] = [TAB.top + TAB.height, spans[spans.length - 1].strip];
  for (const x of scattered ? [] : [left, right - edge])
    pen.rect(box(x, top, edge, area.top + area.height - top), color);
  for (const { strip, low, high } of spans) {
    for (const y of strip.layer < 0 ? [] : [low, high]) {
      if (y > strip.area.top && y < strip.area.top + strip.area.height)
        pen.rect(box(left, y - 1, right - left, 2), color);
      if (active) pen.rect(box((tabLeft + tabRight - HANDLE_WIDTH) / 2, y - 3, HANDLE_WIDTH, 6), color);
    }
  }
  pen.rect(box(tabLeft, TAB.top, tabRight - tabLeft, TAB.height), color);
  pen.text(String(brush.id + 1), tabLeft + 9, TAB.top + 9, inkOn(brush), { align: "center" });
}

/** A saved figure has no use for it. @param {Pen} pen @param {Shape} shape */
export function drawCloser(pen, { brush, tabRight }) {
  pen.text("✕", tabRight - 9, TAB.top + 9, inkOn(brush), { align: "center" });
}

/** @param {Brush} brush */
function inkOn({ id }) {
  return id >= 5 ? "#fff" : "#1d2430";
}

/** @param {Shape} shape @param {Point} at @returns {{part: Part, strip?: PlacedStrip} | null} */
export function partAt({ scattered, left, right, tabLeft, tabRight, spans }, { x, y }) {
  if (y < TAB.top + TAB.height)
    return x < tabLeft || x > tabRight ? null : { part: x > tabRight - 17 ? "close" : "body" };
  const inner = Math.min(GRIP, (right - left) / 3);
  const onHandle = Math.abs(x - (tabLeft + tabRight) / 2) <= HANDLE_WIDTH / 2;
  if (onHandle || (!scattered && x >= left + inner && x <= right - inner)) {
    const edges = spans.flatMap(({ strip, low, high }) =>
      strip.layer < 0
        ? []
        : [
            { strip, part: /** @type {Part} */ ("low"), away: Math.abs(y - low - 0.1) },
            { strip, part: /** @type {Part} */ ("high"), away: Math.abs(y - high + 0.1) },
          ],
    );
    const [nearest] = edges.sort((a, b) => a.away - b.away);
    if (nearest?.away <= GRIP) return nearest;
  }
  if (scattered || x < left - GRIP || x > right + GRIP) return null;
  return { part: x < left + inner ? "start" : x > right - inner ? "stop" : "body" };
}
