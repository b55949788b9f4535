// Levels of detail: the exact least, greatest and mean value of any stretch of a curve, in logarithmic time.

/** @import { Numbers } from "../core/types.js" */
/** @typedef {{low: Numbers, high: Numbers, mean: Numbers, count: Numbers}} Steps The figures of equal stretches. */

const FAN = 16;
const NOTHING = Float64Array.of(Infinity, -Infinity, 0, 0); // The least value, the greatest, their sum and their count.

export class Pyramid {
  /** @type {Float64Array[]} A level has those four figures for each FAN entries of the level below. */
  #levels = [];
  /** @type {Numbers} */
  #values = new Float64Array(0);
  /** @type {Steps | null} */
  #steps = null;
  #order;
  #width;

  /**
   * @param {Numbers | Steps} base A value for each cell, of which NaN is left out; or the steps of an overview.
   * @param {Int32Array} order The cells along the curve. @param {number} width The number of cells in a step.
   */
  constructor(base, order, width = 1) {
    if ("count" in base) this.#steps = base;
    else this.#values = base;
    this.#order = order;
    this.#width = width;
    const found = new Float64Array(4);
    const { length } = this.#steps?.count ?? order;
    for (let count = Math.floor(length / FAN); count > 0; count = Math.floor(count / FAN)) {
      const level = new Float64Array(4 * count);
      for (let index = 0; index < count; index++) {
        found.set(NOTHING);
        this.#scan(this.#levels.length, index * FAN, (index + 1) * FAN, found);
        level.set(found, 4 * index);
      }
      this.#levels.push(level);
    }
  }

  /**
   * The figures of each column, which runs from one edge to the next. A column that takes a part of a step
   * gets all of it. Where all values are missing, low exceeds high and the mean is NaN.
   * @param {number[]} edges Ascending positions.
   */
  summarize(edges) {
    const [low, high, mean] = [0, 1, 2].map(() => new Float64Array(edges.length - 1));
    const found = new Float64Array(4);
    for (let column = 0; column < low.length; column++) {
      found.set(NOTHING);
      let [start, stop] = [
        Math.floor(edges[column] / this.#width),
        Math.ceil(edges[column + 1] / this.#width),
      ];
      for (let depth = 0; start < stop; depth++) {
        const wholeStart = Math.ceil(start / FAN);
        const wholeStop = Math.floor(stop / FAN);
        if (wholeStart >= wholeStop) {
          this.#scan(depth, start, stop, found);
          break;
        }
        this.#scan(depth, start, wholeStart * FAN, found);
        this.#scan(depth, wholeStop * FAN, stop, found);
        start = wholeStart;
        stop = wholeStop;
      }
      low[column] = found[0];
      high[column] = found[1];
      mean[column] = found[2] / found[3];
    }
    return { low, high, mean };
  }

  /** Add a run of one level's entries to `found`. @param {number} depth 0 is the base. @param {number} start @param {number} stop @param {Float64Array} found */
  #scan(depth, start, stop, found) {
    let least = found[0];
    let most = found[1];
    let sum = found[2];
    let count = found[3];
    if (depth === 0 && this.#steps) {
      const base = this.#steps;
      for (let i = start; i < stop; i++) {
        if (base.count[i] === 0) continue;
        if (base.low[i] < least) least = base.low[i];
        if (base.high[i] > most) most = base.high[i];
        sum += base.mean[i] * base.count[i];
        count += base.count[i];
      }
    } else if (depth === 0) {
      const values = this.#values;
      const order = this.#order;
      for (let i = start; i < stop; i++) {
        const value = values[order[i]];
        if (Number.isNaN(value)) continue;
        if (value < least) least = value;
        if (value > most) most = value;
        sum += value;
        count++;
      }
    } else {
      const level = this.#levels[depth - 1];
      for (let i = 4 * start; i < 4 * stop; i += 4) {
        if (level[i] < least) least = level[i];
        if (level[i + 1] > most) most = level[i + 1];
        sum += level[i + 2];
        count += level[i + 3];
      }
    }
    found[0] = least;
    found[1] = most;
    found[2] = sum;
    found[3] = count;
  }
}
