// Which of the many cells in a column the pointer means, and what is told of it.
import { element, swatch } from "../core/dom.js";
import { formatCell, givenIndex } from "../core/layers.js";
import { formatCount, lastAtMost } from "../core/numbers.js";
import { stepAt } from "./heat-map.js";
import { visibleMarks } from "./strips.js";

/** @import { Tip } from "../core/stage.js" */
/** @import { State } from "../core/state.js" */
/** @import { Layer, Point, Scene } from "../core/types.js" */
/** @import { Chart } from "./chart.js" */
/** @import { Mark } from "./marks.js" */

const REACH = 2; // Columns on each side in which a spike still catches the pointer.
const TIP_PIXELS = 8;
const MOST_ROWS = 10;

/** The time step under the pointer, or -1. @param {Scene} scene @param {Chart} chart @param {Point} at */
export function stepUnder(scene, chart, { y }) {
  const { layer, area } = chart.stripAt(y);
  return layer < 0 ? stepAt(scene, area, y) : -1;
}

/**
 * Above or below the bulk of a column, the pointer means the extreme cell that drew the range there. Within
 * the bulk it means a cell of about its height.
 * @param {Scene} scene @param {Chart} chart @param {Point} at
 * @param {boolean} selecting A click under a plateau, or in the air above it, means the plateau itself.
 * @returns {number} A cell, or -1.
 */
export function cellUnder(scene, chart, at, selecting) {
  const { plot, columns } = chart;
  const { x, edges } = columns.bins;
  if (at.x < plot.left || at.x > plot.left + plot.width || at.y < plot.top || at.y > plot.top + plot.height)
    return -1;
  const column = Math.min(lastAtMost(x, at.x), x.length - 2);
  const strip = chart.stripAt(at.y);
  const step = stepUnder(scene, chart, at);
  const layer = scene.layers[step < 0 ? strip.layer : step];
  if (step >= 0) return columns.cellNear(layer, column, columns.summary(layer).mean[column]);
  const value = strip.toValue(at.y);
  const { low, high } = columns.middle(layer);
  const single = edges[column + 1] - edges[column] === 1;
  if (single || (value >= low[column] && value <= high[column]))
    return columns.cellNear(layer, column, value);

  const side = value < low[column] ? "low" : "high";
  const sign = side === "low" ? -1 : 1;
  const ranged = strip.ownScales
    ? []
    : strip.marks.flatMap((mark) => (mark.range ? [(sign > 0 && mark.upper) || mark.layer] : []));
  /** @type {{layer: Layer, column: number, extreme: number} | null} */
  let best = null;
  for (const offset of [0, -1, 1, -REACH, REACH]) {
    if (best && sign * best.extreme >= sign * value) break; // The nearest column that reaches the pointer.
    for (const candidate of [layer, ...ranged]) {
      const extreme = columns.summary(candidate)[side][column + offset];
      if (Number.isFinite(extreme) && (!best || sign * extreme > sign * best.extreme))
        best = { layer: candidate, column: column + offset, extreme };
    }
  }
  const atTip = best && Math.abs(strip.toY(best.extreme) - at.y) <= TIP_PIXELS;
  if (best && (!selecting || atTip || (sign > 0 && best.extreme >= value)))
    return columns.cellWith(best.layer, best.column, best.extreme);
  return columns.cellNear(layer, column, columns.summary(layer).mean[column]);
}

/**
 * Of too many marks, those in the spatial views come first, and the rest are summed up.
 * @param {Scene} scene @param {State} state @param {number} cell @param {number} step
 * @returns {Omit<Tip, "heading">}
 */
export function readOut(scene, state, cell, step) {
  if (step >= 0) return { rows: [[scene.given[step].name, formatCell(scene, scene.given[step], cell)]] };
  const marks = visibleMarks(scene, state);
  const shown = [state.layer, state.otherLayer].flatMap((index) => [
    scene.layers[index],
    scene.given[givenIndex(scene, index)],
  ]);
  /** @param {Mark} mark */
  const minor = (mark) => Number(!mark.upper && !shown.includes(mark.layer));
  if (marks.length > MOST_ROWS) marks.sort((a, b) => minor(a) - minor(b));
  const rest = marks.splice(MOST_ROWS).map(({ layer }) => layer);
  const present = rest
    .filter(({ values }) => !Number.isNaN(values[cell]))
    .sort((a, b) => a.values[cell] - b.values[cell]);
  const ends = scene.ensemble && present.length > 1 ? [present[0], present[present.length - 1]] : [];
  /** @param {Layer[]} layers */
  const span = (layers) => layers.map((layer) => formatCell(scene, layer, cell)).join(" to ");
  return {
    rows: marks.map(({ color, shape, name, layer, upper }) => [
      element("span", {}, swatch(color, shape), name),
      span(upper ? [layer, upper] : [layer]),
    ]),
    footnote:
      rest.length > 0
        ? `and ${formatCount(rest.length)} more${ends.length > 0 ? `, from ${span(ends)}` : ""}`
        : "",
  };
}
