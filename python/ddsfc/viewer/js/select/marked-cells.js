// Marks the columns of a chart that hold cells of a brush which is not one stretch of that chart's curve.
import { lastAtMost } from "../core/numbers.js";
import { box } from "../core/pen.js";
import { cellsOf, holder, strideFor } from "./brushes.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Curve, Lit, Scene } from "../core/types.js" */

const MOST_SAMPLED = 1 << 15;
const SHADES = 4;

/**
 * About how many cells of each column a brush holds. It tests every cell in view if those are few, and else a
 * sample of the brush's cells.
 * @param {Scene} scene @param {Curve} curve @param {Lit} brush @param {number[]} edges As ranks among the page's cells.
 */
export function sampledCounts(scene, { order, rank }, brush, edges) {
  const inView = order.subarray(edges[0], edges[edges.length - 1]);
  const few = inView.length <= MOST_SAMPLED;
  const stride = few || brush.cells ? 1 : strideFor(brush.size ?? brush.stop - brush.start, MOST_SAMPLED);
  const counts = edges.slice(1).fill(0);
  for (const cell of few ? inView.filter(holder(scene, brush)) : cellsOf(scene, brush, stride)) {
    const column = lastAtMost(edges, rank[cell]);
    if (rank[cell] >= edges[0] && column < counts.length) counts[column] += stride;
  }
  return counts;
}

/**
 * Tint each column by the share of its cells that a brush holds, and mark it in a rug above the chart.
 * @param {Pen} pen @param {ArrayLike<number>} x The columns' edges in pixels. @param {number[]} shares @param {string} color
 * @param {{top: number, height: number}} area @param {{top: number, height: number} | null} rug Null behind the data.
 */
export function markColumns(pen, x, shares, color, area, rug) {
  const shades = shares.map((share) => Math.ceil(Math.min(share, 1) * SHADES) / SHADES);
  for (let start = 0, stop = 1; start < shades.length; stop++) {
    if (shades[stop] === shades[start]) continue;
    const [shade, left] = [shades[start], Math.round(x[start])];
    const width = Math.max(1, Math.round(x[stop]) - left);
    if (shade > 0)
      pen.rect(
        box(left, area.top, width, area.height),
        color,
        rug ? 0.03 + 0.12 * shade : 0.07 + 0.2 * shade,
      );
    if (shade > 0 && rug) pen.rect(box(left, rug.top, width, rug.height), color);
    start = stop;
  }
}
