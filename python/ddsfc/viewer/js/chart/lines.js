// Draws a mark. One stray cell would paint a column from its least to its greatest value, so that range is
// faint, the middle 80% of its cells are solid, and their mean is a line.
import { box } from "../core/pen.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Band, Columns } from "./columns.js" */
/** @import { Mark } from "./marks.js" */
/** @typedef {(value: number) => number} ToY */

const PIXELS_FOR_DASHES = 3;
const PIXELS_FOR_DOTS = 10;
const LONE = { reach: 12, height: 0.15 }; // In columns on each side, and as a share of the strip.

/** @param {Pen} pen @param {Columns} columns @param {Mark} mark @param {ToY} toY */
export function drawMark(pen, columns, mark, toY) {
  const { x, edges } = columns;
  const { color, strength = 1 } = mark;
  const pixelsACell = (x[x.length - 1] - x[0]) / (edges[edges.length - 1] - edges[0]);
  const lower = columns.summary(mark.layer);
  const upper = mark.upper ? columns.summary(mark.upper) : lower;
  if (mark.range) {
    // A lone peak needs a strong colour to be seen, but many peaks in that colour would hide the middle band.
    const heights = lower.low
      .map((low, column) => toY(low) - toY(upper.high[column]))
      .filter((height) => height > 0);
    const covered =
      heights.reduce((sum, height) => sum + height, 0) / lower.low.length / (toY(-Infinity) - toY(Infinity));
    const alpha = (mark.range * strength) / (1 + 1.5 * covered);
    pen.path(bars(x, { low: lower.low, high: upper.high }, toY), { fill: color, alpha });
    if (columns.curve.full.reduced) {
      const peaks = [...lonePeaks(x, upper, upper.high, toY), ...lonePeaks(x, lower, lower.low, toY)];
      pen.path(peaks, { stroke: color, alpha: 0.8 * strength, width: 1.5 });
    }
  }
  if (mark.upper) {
    const tops = lines(x, upper.mean, toY);
    const outlines = lines(x, lower.mean, toY).map((bottom, run) => [
      ...bottom,
      ...backwards(tops[run] ?? []),
    ]);
    pen.path(outlines, { fill: mark.fill ?? color, alpha: strength });
    if (!mark.fill) return;
  } else if (mark.middle)
    pen.path(bars(x, columns.middle(mark.layer), toY), { fill: color, alpha: mark.middle * strength });

  const wide = pixelsACell > PIXELS_FOR_DASHES;
  const paint = {
    stroke: color,
    alpha: strength,
    width: wide ? 1.5 : 1,
    dashed: wide && mark.shape === "dashes",
  };
  for (const { mean } of new Set([lower, upper])) pen.path(lines(x, mean, toY), paint);
  if (mark.upper || pixelsACell < PIXELS_FOR_DOTS) return;
  for (const [column, mean] of lower.mean.entries()) {
    if (!Number.isNaN(mean) && edges[column + 1] - edges[column] === 1)
      pen.rect(box((x[column] + x[column + 1]) / 2 - 2, toY(mean) - 2, 4, 4), color, strength);
  }
}

/**
 * A line to each extreme that lies far beyond those around it. A few cells among millions move no mean.
 * @param {number[]} x @param {{mean: Float64Array}} summary @param {Float64Array} extremes @param {ToY} toY
 */
function lonePeaks(x, { mean }, extremes, toY) {
  const least = LONE.height * (toY(-Infinity) - toY(Infinity));
  const ys = extremes.map((value) => (Number.isFinite(value) ? toY(value) : Number.NaN));
  return [...ys].flatMap((y, column) => {
    const foot = toY(mean[column]);
    if (!(Math.abs(y - foot) > least) || x[column + 1] - x[column] > PIXELS_FOR_DASHES) return [];
    const around = ys.subarray(Math.max(0, column - LONE.reach), column + LONE.reach + 1);
    const rivals = around.filter((other) => Math.sign(foot - y) * (other - y) < least);
    const middle = (x[column] + x[column + 1]) / 2;
    return rivals.length > 2 ? [] : [[middle, foot, middle, y]];
  });
}

/** Lines through the columns' middles. @param {number[]} x @param {Float64Array} values @param {ToY} toY */
function lines(x, values, toY) {
  return presentRuns(values).map(([start, stop]) => {
    const points = [];
    for (let column = start; column < stop; column++)
      points.push((x[column] + x[column + 1]) / 2, toY(values[column]));
    // A value between two gaps must still be seen.
    return stop - start > 1 ? points : [points[0] - 1.5, points[1], points[0] + 1.5, points[1]];
  });
}

/** The outlines of a bar for each column. @param {number[]} x @param {Band} band @param {ToY} toY */
function bars(x, { low, high }, toY) {
  return presentRuns(low).map(([start, stop]) => {
    const points = [];
    for (let column = start; column < stop; column++)
      points.push(x[column], toY(high[column]), x[column + 1], toY(high[column]));
    for (let column = stop - 1; column >= start; column--)
      points.push(x[column + 1], toY(low[column]), x[column], toY(low[column]));
    return points;
  });
}

/** @param {number[]} points */
function backwards(points) {
  return points.map((_, index) => points[(points.length - 1 - index) ^ 1]);
}

/** The runs of columns that have values. @param {Float64Array} values */
function presentRuns(values) {
  const runs = [];
  for (let start = 0, stop = 0; stop <= values.length; stop++) {
    if (Number.isFinite(values[stop])) continue;
    if (stop > start) runs.push([start, stop]);
    start = stop + 1;
  }
  return runs;
}
