// Finds which of the many cells in a column the pointer means, and makes the tooltip for it.
import { element, swatch } from "../core/dom.js";
import { formatIn, givenIndex } from "../core/layers.js";
import { formatCount, formatValue, lastAtMost } from "../core/numbers.js";
import { stepAt } from "../core/time.js";
import { visibleMarks } from "./strips.js";

/** @import { Tip } from "../core/stage.js" */
/** @import { State } from "../core/state.js" */
/** @import { Layer, Point, Scene, Spot } from "../core/types.js" */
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

/** The index of the layer that a click means: that of the peak under the pointer, or else the strip's. @param {Scene} scene @param {Chart} chart @param {Point} at @param {Spot | null} spot */
export function layerUnder({ layers }, chart, { y }, spot) {
  const index = spot?.layer ? layers.indexOf(spot.layer) : -1;
  return index >= 0 ? index : Math.max(chart.stripAt(y).layer, 0);
}

/**
 * Above or below the bulk of a column, the pointer means the extreme cell that drew the range there. Within
 * the bulk it means a cell of about its height.
 * @param {Scene} scene @param {Chart} chart @param {Point} at
 * @param {boolean} selecting A click under a plateau, or in the air above it, means the plateau itself.
 * @returns {Spot | null}
 */
export function spotUnder(scene, chart, at, selecting) {
  const { plot, columns } = chart;
  const { x, edges } = columns;
  if (at.x < plot.left || at.x > plot.left + plot.width || at.y < plot.top || at.y > plot.top + plot.height)
    return null;
  const column = Math.min(lastAtMost(x, at.x), x.length - 2);
  const strip = chart.stripAt(at.y);
  const step = stepUnder(scene, chart, at);
  const layer = scene.layers[step < 0 ? strip.layer : step];
  /** @param {number} value */
  const near = (value) => columns.spot(column, columns.cellNear(layer, column, value));
  if (step >= 0) return near(columns.summary(layer).mean[column]);
  const value = strip.toValue(at.y);
  const { low, high } = columns.middle(layer);
  const single = edges[column + 1] - edges[column] === 1;
  if (single || (value >= low[column] && value <= high[column])) return near(value);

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
    return {
      ...columns.spot(best.column, columns.cellWith(best.layer, best.column, best.extreme)),
      layer: best.layer,
    };
  return near(columns.summary(layer).mean[column]);
}

/**
 * The rows of a tooltip. If there are too many marks, those shown in the spatial views come first, and a
 * footnote sums up the rest.
 * @param {Scene} scene @param {State} state @param {Spot} spot @param {number} step
 * @returns {Omit<Tip, "heading">}
 */
export function readOut(
  scene,
  state,
  { cell, stretch, ends: endsOf = ({ values }) => [values[cell], values[cell]] },
  step,
) {
  /** The text of the range from the first layer's least value to the last layer's greatest. @param {Layer[]} layers */
  function span(layers) {
    const [first, last] = [layers[0], layers[layers.length - 1]];
    const [low, high] = [formatIn(scene, first, endsOf(first)[0]), formatIn(scene, last, endsOf(last)[1])];
    return layers.length > 1 || (stretch && low !== high) ? `${low} to ${high}` : low;
  }
  if (step >= 0) {
    const layer = scene.given[step];
    if (!state.change) return { rows: [[layer.name, span([layer])]] };
    /** @param {Layer} other */
    const valueIn = (other) => (stretch ? other.values[cell] : endsOf(other)[0]);
    const present = scene.given.map(valueIn).filter(Number.isFinite);
    const change = valueIn(layer) - present.reduce((sum, value) => sum + value, 0) / present.length;
    const unit = scene.unit && !Number.isNaN(change) ? ` ${scene.unit}` : "";
    const text = `${change > 0 ? "+" : ""}${formatValue(change, 4)}${unit}`;
    return {
      rows: [
        [layer.name, span([layer])],
        ["change from the mean", text],
      ],
    };
  }
  const marks = visibleMarks(scene, state);
  const shown = [state.layer, state.otherLayer].flatMap((index) => [
    scene.layers[index],
    scene.given[givenIndex(scene, index)],
  ]);
  /** @param {Mark} mark */
  const minor = (mark) => Number(!mark.upper && !shown.includes(mark.layer));
  if (marks.length > MOST_ROWS) marks.sort((a, b) => minor(a) - minor(b));
  const rest = marks.splice(MOST_ROWS).map(({ layer }) => layer);
  const present = rest.filter((layer) => !Number.isNaN(endsOf(layer)[0]));
  const [lowest, highest] = [0, 1].map((end) => [...present].sort((a, b) => endsOf(a)[end] - endsOf(b)[end]));
  const ends = scene.ensemble && present.length > 1 ? [lowest[0], highest[highest.length - 1]] : [];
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
