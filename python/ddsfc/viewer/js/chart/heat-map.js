// The heat map: a row for each time step, coloured by the mean of each column's cells.
import { level, themeOf } from "../core/colors.js";
import { element } from "../core/dom.js";
import { colorLimits, DIVERGING, givenIndex } from "../core/layers.js";
import { clamp, lastAtMost } from "../core/numbers.js";
import { box, fitted } from "../core/pen.js";
import { MARGIN } from "./axes.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { State } from "../core/state.js" */
/** @import { Box, Pair, Scene } from "../core/types.js" */
/** @import { Columns } from "./columns.js" */

const LABEL_GAP = 18;
const TYPICAL_CHANGE = 0.99; // This share of the changes lies within the colours' range.

/** The step at a height. Time runs downwards. @param {Scene} scene @param {Box} area @param {number} y */
export function stepAt({ givenCount }, { top, height }, y) {
  return clamp(Math.floor(((y - top) / height) * givenCount), 0, givenCount - 1);
}

export class HeatMap {
  /** @type {{key: string, picture: HTMLCanvasElement, limits: Pair, colors: number[]} | null} */
  #painted = null;

  /** The colour map and its limits, or null before the heat map is first drawn. */
  get scale() {
    return this.#painted;
  }

  /** @param {Pen} pen @param {Scene} scene @param {State} state @param {Columns} columns @param {Box} area */
  draw(pen, scene, state, columns, area) {
    const { left, top, width, height } = area;
    const theme = themeOf(state);
    const key = JSON.stringify([columns.edges, columns.x, area, state.change, state.colorMap, state.limits]);
    if (this.#painted?.key !== key) this.#painted = { key, ...paint(scene, state, columns, area) };
    pen.image(this.#painted.picture, area);

    const rowHeight = height / scene.givenCount;
    for (let step = 0; step < scene.givenCount; step += Math.ceil(LABEL_GAP / rowHeight)) {
      const name = fitted(scene.times[step], MARGIN.left - 28);
      pen.text(name, left - 7, top + (step + 0.5) * rowHeight, theme.muted, { align: "right" });
    }
    const y = top + (givenIndex(scene, state.layer) + 0.5) * rowHeight;
    pen.path(
      [
        [left - 5, y - 4, left + 1, y, left - 5, y + 4],
        [left + width + 7, y - 4, left + width, y, left + width + 7, y + 4],
      ],
      { fill: theme.ink },
    );
    for (const side of [-0.5, 0.5]) pen.rect(box(left, y + side * rowHeight - 0.5, width, 1), theme.ink, 0.5);
  }
}

/** @param {Scene} scene @param {State} state @param {Columns} columns @param {Box} area */
function paint(scene, state, columns, area) {
  const count = Math.min(scene.givenCount, Math.ceil(area.height));
  let rows = Array.from(
    { length: count },
    (_, row) => columns.summary(scene.given[Math.floor(((row + 0.5) / count) * scene.givenCount)]).mean,
  );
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
  const image = new ImageData(Math.ceil(area.width), count);
  for (let x = 0; x < image.width; x++) {
    const column = lastAtMost(columns.x, area.left + x + 0.5);
    for (const [y, row] of rows.entries()) {
      const entry = 3 * Math.round(level(row[column], limits));
      if (entry >= 0)
        image.data.set([colors[entry], colors[entry + 1], colors[entry + 2], 255], 4 * (y * image.width + x));
    }
  }
  const picture = element("canvas", { width: image.width, height: count });
  picture.getContext("2d")?.putImageData(image, 0, 0);
  return { picture, limits, colors };
}
