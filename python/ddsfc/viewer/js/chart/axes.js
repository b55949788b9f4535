// Draws a chart's axes and their labels.
import { formatCount, formatWithin, ticks } from "../core/numbers.js";
import { box, fitted, widthOf } from "../core/pen.js";

/** @import { Theme } from "../core/colors.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { Box, Pair } from "../core/types.js" */
/** @import { PlacedStrip } from "./chart.js" */
/** @import { PositionAxis } from "./position-axis.js" */

export const MARGIN = { left: 72, stackedLeft: 138, right: 24, top: 24, bottom: 38 };
const LABEL_HEIGHT = 13;
const NAME_WIDTH = 84;

/** @param {Pen} pen @param {Theme} theme @param {PlacedStrip} strip */
export function drawValueAxis(pen, theme, { area, range, toY }) {
  const values = valueTicks(range, toY(range[0]) - toY(range[1]));
  for (const value of values) {
    const y = Math.round(toY(value));
    const text = formatWithin(value, range, 4);
    const short =
      widthOf(text) > MARGIN.left - 26 && Math.abs(value) >= 1e5 ? Number(text).toExponential() : text;
    pen.rect(box(area.left, y, area.width, 1), theme.rule);
    pen.text(short.length < text.length ? short : text, area.left - 7, y, theme.muted, { align: "right" });
  }
}

/** @param {Pen} pen @param {Theme} theme @param {Box} area @param {string} label */
export function drawStripLabel(pen, theme, { left, top, height }, label) {
  const middle = top + height / 2;
  pen.rect(box(left - 1, top, 1, height), theme.axis);
  if (left === MARGIN.stackedLeft) pen.text(fitted(label, NAME_WIDTH), 10, middle, theme.ink);
  else pen.text(fitted(label, height + 20), 13, middle, theme.muted, { align: "center", upright: true });
}

/** @param {Pen} pen @param {Theme} theme @param {PositionAxis} axis @param {number} y @param {string} label */
export function drawPositionAxis(pen, theme, axis, y, label) {
  pen.rect(box(axis.left - 1, y, axis.width + 1, 1), theme.axis);
  for (const tick of axis.ticks(axis.length > 1e6 ? 110 : 90)) {
    const x = Math.round(axis.toX(tick + 0.5));
    const text = formatCount(tick);
    const farthest = axis.left + axis.width + MARGIN.right - 4 - widthOf(text) / 2;
    pen.rect(box(x, y, 1, 4), theme.muted);
    pen.text(text, Math.min(x, farthest), y + 13, theme.muted, { align: "center" });
  }
  pen.text(fitted(label, axis.width + 40), axis.left + axis.width / 2, y + 28, theme.muted, {
    align: "center",
  });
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
