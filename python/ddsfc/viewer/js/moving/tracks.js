// The tracks of a series along a moving curve, as _series/tracks.py packs them: their rows, bands and labels.

/** @import { Numbers, Pair, PackedMoving } from "../core/types.js" */
/** @typedef {Record<keyof PackedMoving["arrays"], Numbers>} Arrays */

/** The colours of the main tracks, which are outlined and numbered on the map. */
export const MAIN_COLORS = [
  "#d55e00",
  "#0072b2",
  "#009e73",
  "#e69f00",
  "#cc79a7",
  "#56b4e9",
  "#5b2a86",
  "#c9c227",
  "#8c510a",
  "#e7298a",
  "#1b5e20",
  "#00b8b0",
];

export class Tracks {
  /** @type {Map<number, number[]>} The rows of the table that each track has, in the order of time. */
  #rowsOfTrack = new Map();
  /** @type {Map<number, number[]>} */
  #rowsOfStep = new Map();
  /** The first run of each step's labels at the page's cells, and then the number of runs. */
  #firstRuns = [0];
  #last = { step: -1, labels: new Int32Array() };
  #cellCount;

  /**
   * @param {PackedMoving} packed @param {Arrays} arrays @param {{name: string, values: Numbers}[]} courses
   * @param {number} cellCount The number of the page's cells.
   */
  constructor({ shape, count, background }, arrays, courses, cellCount) {
    this.shape = shape;
    this.count = count;
    this.background = background;
    this.arrays = arrays;
    this.courses = courses;
    this.edges = [...arrays.edges];
    this.#cellCount = cellCount;
    for (let row = 0; row < arrays.track.length; row++) {
      append(this.#rowsOfTrack, arrays.track[row], row);
      append(this.#rowsOfStep, arrays.step[row], row);
    }
    for (let run = 0, cells = 0; run < arrays.lengths.length; run++) {
      cells += arrays.lengths[run];
      if (cells % cellCount === 0) this.#firstRuns.push(run + 1);
    }
  }

  /** @param {number} track */
  rowsOf(track) {
    return this.#rowsOfTrack.get(track) ?? [];
  }

  /** A track's row at a step, if it has a feature then. @param {number} track @param {number} step */
  rowAt(track, step) {
    return this.rowsOf(track).find((row) => this.arrays.step[row] === step);
  }

  /** The track of each of the page's cells at a step, or 0. @param {number} step */
  labelsAt(step) {
    if (this.#last.step === step) return this.#last.labels;
    const labels = new Int32Array(this.#cellCount);
    for (let run = this.#firstRuns[step], cell = 0; run < this.#firstRuns[step + 1]; run++) {
      labels.fill(this.arrays.labels[run], cell, cell + this.arrays.lengths[run]);
      cell += this.arrays.lengths[run];
    }
    this.#last = { step, labels };
    return labels;
  }

  /**
   * The track whose band at a step holds a position, or else the nearest that reaches into `near`, or 0.
   * @param {number} step @param {number} position @param {Pair} near
   */
  bandAt(step, position, near) {
    const { start, stop, track } = this.arrays;
    /** @param {number} row */
    const distance = (row) => Math.max(start[row] - position, position - stop[row], 0);
    const [best] = (this.#rowsOfStep.get(step) ?? [])
      .filter((row) => start[row] <= near[1] && stop[row] >= near[0])
      .sort((a, b) => distance(a) - distance(b) || stop[a] - start[a] - (stop[b] - start[b]));
    return track[best] ?? 0;
  }

  /** The lines of `Tracks.table()` for some tracks, below its heading. @param {number[]} chosen */
  csvFile(chosen) {
    const { csv, track } = this.arrays;
    const lines = new TextDecoder().decode(csv).split("\n").slice(0, -1);
    const headLines = lines.length - track.length;
    const kept = lines.filter((_, line) => line < headLines || chosen.includes(track[line - headLines]));
    return new Blob([`${kept.join("\n")}\n`], { type: "text/csv" });
  }

  /** For each step, the number of the chosen track at every cell of the input, or 0. @param {number[]} chosen */
  fullLabels(chosen) {
    const { fullLabels, fullLengths } = this.arrays;
    const size = this.shape.reduce((product, side) => product * side, 1);
    const steps = [];
    let labels = new Int32Array(size);
    for (let run = 0, cell = 0; run < fullLabels.length; run++) {
      if (chosen.includes(fullLabels[run])) labels.fill(fullLabels[run], cell, cell + fullLengths[run]);
      cell += fullLengths[run];
      if (cell < size) continue;
      steps.push(new Blob([labels])); // The browser may keep a blob on disk.
      [labels, cell] = [labels.fill(0), 0];
    }
    return steps;
  }
}

/** @param {Map<number, number[]>} lists @param {number} key @param {number} value */
function append(lists, key, value) {
  const list = lists.get(key) ?? [];
  list.push(value);
  lists.set(key, list);
}
