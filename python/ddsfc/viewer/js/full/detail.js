// Python's answer for the columns of a zoomed chart that are finer than the steps of the page's overview.

/** @import { Layer, Pair } from "../core/types.js" */
/** @import { Ask } from "./ask.js" */
/** @import { FullCurve } from "./curve.js" */
/** @typedef {"low" | "high" | "mean" | "lower" | "upper"} Figure The last two are the ends of the middle band. */

// The answer has an entry for each column in each row. Two rows give the bin and the offset of the column's
// first cell, and then each layer has a row for each of these figures.
const FIGURES = ["low", "high", "mean", "lower", "upper"];
const ROWS_OF_CELLS = 2;

export class Detail {
  /** @type {Map<number, number>} For each column of the chart that was read, its index in a row. */
  #places;
  #layers;
  #rows;

  /** @param {number[]} edges @param {number[]} columns @param {Layer[]} layers @param {Float64Array} rows */
  constructor(edges, columns, layers, rows) {
    this.edges = edges;
    this.#places = new Map(columns.map((column, place) => [column, place]));
    this.#layers = layers;
    this.#rows = rows;
  }

  /**
   * Ask for the columns that are single cells, or that are not made of whole steps.
   * @param {FullCurve} full @param {Ask} ask @param {number[]} edges
   * @param {number[]} numbers The layers to read, as indices into `layers`.
   * @param {Layer[]} layers All layers, and then the boxplot's bands, as Python numbers them.
   */
  static async read(full, ask, edges, numbers, layers) {
    const columns = [...edges.keys()].slice(0, -1).filter((column) => {
      const [start, stop] = [edges[column], edges[column + 1]];
      return stop - start === 1 || full.snapped(start) !== start || full.snapped(stop) !== stop;
    });
    /** @type {number[][]} The edges of each run of neighbouring columns. */
    const runs = [];
    for (const [place, column] of columns.entries()) {
      if (columns[place - 1] !== column - 1) runs.push([edges[column]]);
      runs[runs.length - 1].push(edges[column + 1]);
    }
    if (runs.length === 0) return new Detail(edges, [], [], new Float64Array(0));
    const answer = await ask({ ask: "columns", runs, layers: numbers });
    const read = numbers.map((number) => layers[number]);
    return new Detail(edges, columns, read, new Float64Array(await answer.arrayBuffer()));
  }

  /**
   * Overwrite the figures of the columns that were read.
   * @param {Float64Array} figures One for each column of the chart. @param {Layer} layer @param {Figure} figure
   * @param {number} [missing] What a column without any value gets.
   */
  fillIn(figures, layer, figure, missing = Number.NaN) {
    const index = this.#layers.indexOf(layer);
    if (index < 0) return;
    const first = (ROWS_OF_CELLS + index * FIGURES.length + FIGURES.indexOf(figure)) * this.#places.size;
    for (const [column, place] of this.#places) {
      const value = this.#rows[first + place];
      figures[column] = Number.isNaN(value) ? missing : value;
    }
  }

  /** The bin of a column's first cell and its offset in that bin, if the column was read. @param {number} column @returns {Pair | null} */
  firstCell(column) {
    const place = this.#places.get(column);
    return place === undefined ? null : [this.#rows[place], this.#rows[this.#places.size + place]];
  }
}
