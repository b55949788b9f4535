// The columns of a zoomed chart that are finer than the page's summary, read from the full grid.

/** @import { Layer, Pair } from "../core/types.js" */
/** @import { Ask } from "./ask.js" */
/** @import { FullCurve } from "./curve.js" */
/** @typedef {"low" | "high" | "mean" | "lower" | "upper"} Figure The last two are the ends of the middle. */

const FIGURES = ["low", "high", "mean", "lower", "upper"];
const ROWS_OF_CELLS = 2;

export class Detail {
  /** @type {Map<number, number>} The chart's columns that were read, and their places in a row. */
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

  /** Read the columns that are not whole bins. @param {FullCurve} full @param {Ask} ask @param {number[]} edges @param {Layer[]} layers */
  static async read(full, ask, edges, layers) {
    const columns = [...edges.keys()].slice(0, -1).filter((column) => {
      const [start, stop] = [edges[column], edges[column + 1]];
      return stop - start === 1 || full.snapped(start) !== start || full.snapped(stop) !== stop;
    });
    /** @type {number[][]} */
    const runs = [];
    for (const [place, column] of columns.entries()) {
      if (columns[place - 1] !== column - 1) runs.push([edges[column]]);
      runs[runs.length - 1].push(edges[column + 1]);
    }
    if (runs.length === 0) return new Detail(edges, [], [], new Float64Array(0));
    const answer = await ask({ ask: "columns", runs, layers: layers.map((layer) => full.numberOf(layer)) });
    return new Detail(edges, columns, layers, new Float64Array(await answer.arrayBuffer()));
  }

  /** Put in what was read. @param {Float64Array} figures One a column. @param {Layer} layer @param {Figure} figure @param {number} [missing] */
  correct(figures, layer, figure, missing = Number.NaN) {
    const index = this.#layers.indexOf(layer);
    if (index < 0) return;
    const first = (ROWS_OF_CELLS + index * FIGURES.length + FIGURES.indexOf(figure)) * this.#places.size;
    for (const [column, place] of this.#places) {
      const value = this.#rows[first + place];
      figures[column] = Number.isNaN(value) ? missing : value;
    }
  }

  /** The block of a column's first cell, and its offset in it. @param {number} column @returns {Pair | null} */
  firstCell(column) {
    const place = this.#places.get(column);
    return place === undefined ? null : [this.#rows[place], this.#rows[this.#places.size + place]];
  }
}
