// The heat map: a row for each time step, coloured by the mean of each column's cells.
import { level, themeOf } from "../core/colors.js";
import { element } from "../core/dom.js";
import { colorLimits, DIVERGING, stepShown } from "../core/layers.js";
import { lastAtMost } from "../core/numbers.js";
import { box, fitted } from "../core/pen.js";
import { rowOf, stepsOnLines } from "../core/time.js";
import { MARGIN } from "./axes.js";

/** @import { Theme } from "../core/colors.js" */
/** @import { Pen } from "../core/pen.js" */
/** @import { State } from "../core/state.js" */
/** @import { Box, Pair, Scene } from "../core/types.js" */
/** @import { Columns } from "./columns.js" */

const LABEL_GAP = 18;
const TYPICAL_CHANGE = 0.99; // This share of the changes lies within the colours' range.

export class HeatMap {
  /** @type {{key: string, picture: HTMLCanvasElement, limits: Pair, colors: number[]} | null} */
  #painted = null;

  /** The colour map and its limits, or null before the heat map is first drawn. */
  get scale() {
    return this.#painted;
  }

  /** @param {Pen} pen @param {Scene} scene @param {State} state @param {Columns} columns @param {Box} area */
  draw(pen, scene, state, columns, area) {
    const theme = themeOf(state);
    const key = JSON.stringify([columns.edges, columns.x, area, state.change, state.colorMap, state.limits]);
    if (this.#painted?.key !== key) this.#painted = { key, ...paint(scene, state, columns, area) };
    pen.image(this.#painted.picture, area);
    drawStepLabels(pen, scene, theme, area);
    drawStepMarker(pen, scene, theme, area, stepShown(scene, state));
  }
}

/** Write the times beside their rows, as many as have room. @param {Pen} pen @param {Scene} scene @param {Theme} theme @param {Box} area */
export function drawStepLabels(pen, scene, theme, area) {
  for (let step = 0, free = -Infinity; step < scene.givenCount; step++) {
    const [top, bottom] = rowOf(scene, area, step);
    const y = (top + bottom) / 2;
    if (y < free) continue;
    const name = fitted(scene.times[step] ?? String(step), MARGIN.left - 24);
    pen.text(name, area.left - 7, y, theme.muted, { align: "right" });
    free = y + LABEL_GAP;
  }
}

/** Mark the row of a step. @param {Pen} pen @param {Scene} scene @param {Theme} theme @param {Box} area @param {number} step */
export function drawStepMarker(pen, scene, theme, area, step) {
  const { left, width } = area;
  const edges = rowOf(scene, area, step);
  const y = (edges[0] + edges[1]) / 2;
  pen.path(
    [
      [left - 5, y - 4, left + 1, y, left - 5, y + 4],
      [left + width + 7, y - 4, left + width, y, left + width + 7, y + 4],
    ],
    { fill: theme.ink },
  );
  for (const edge of edges) pen.rect(box(left, edge - 0.5, width, 1), theme.ink, 0.5);
}

/**
 * A picture with each step's row at its time. Gaps in time and missing values stay clear.
 * @param {Scene} scene @param {Box} area @param {(step: number) => number[]} valuesOf A value for each pixel of a row.
 * @param {{colors: number[], limits: Pair}} scale
 */
export function paintRows(scene, area, valuesOf, { colors, limits }) {
  const lines = stepsOnLines(scene, area);
  const image = new ImageData(Math.ceil(area.width), lines.length);
  const bytes = 4 * image.width;
  for (const [y, step] of lines.entries()) {
    if (step < 0) continue;
    if (step === lines[y - 1]) {
      image.data.copyWithin(y * bytes, (y - 1) * bytes, y * bytes);
      continue;
    }
    for (const [x, value] of valuesOf(step).entries()) {
      const entry = 3 * Math.round(level(value, limits));
      if (entry >= 0)
        image.data.set([colors[entry], colors[entry + 1], colors[entry + 2], 255], y * bytes + 4 * x);
    }
  }
  const picture = element("canvas", { width: image.width, height: image.height });
  picture.getContext("2d")?.putImageData(image, 0, 0);
  return picture;
}

/** @param {Scene} scene @param {State} state @param {Columns} columns @param {Box} area */
function paint(scene, state, columns, area) {
  const steps = [...new Set(stepsOnLines(scene, area))].filter((step) => step >= 0);
  let rows = steps.map((step) => columns.summary(scene.given[step]).mean);
  let limits = colorLimits(state, scene.given[0]);
  if (state.change) {
    const means = rows[0].map((_, column) => {
      const present = rows.map((row) => row[column]).filter(Number.isFinite);
      return present.reduce((sum, value) => sum + value, 0) / present.length;
    });
    rows = rows.map((row) => row.map((value, column) => value - means[column]));
    const sizes = Float64Array.from(
      rows.flatMap((row) => [...row]),
      Math.abs,
    )
      .filter((size) => size > 0)
      .sort();
    const reach = Number((sizes[Math.floor(TYPICAL_CHANGE * sizes.length)] ?? 1).toPrecision(2));
    limits = [-reach, reach];
  }
  const colors = scene.colorMaps[state.change ? DIVERGING : state.colorMap];
  const columnAt = Array.from({ length: Math.ceil(area.width) }, (_, x) =>
    lastAtMost(columns.x, area.left + x + 0.5),
  );
  /** @param {number} step */
  function valuesOf(step) {
    const row = rows[steps.indexOf(step)];
    return columnAt.map((column) => row[column]);
  }
  return { picture: paintRows(scene, area, valuesOf, { colors, limits }), limits, colors };
}
