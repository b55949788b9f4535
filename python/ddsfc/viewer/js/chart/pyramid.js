// Levels of detail: the exact least, greatest and mean value of any stretch of a curve, in logarithmic time.

/** @import { Numbers } from "../core/types.js" */

const FAN = 16;
const NOTHING = Float64Array.of(Infinity, -Infinity, 0, 0); // Least, greatest, sum and count.

export class Pyramid {
  /** @type {Float64Array[]} Each four entries of a level sum up FAN such fours of the one below. */
  #levels = [];
  #values;
  #order;

  /** @param {Numbers} values One a cell. NaN is left out. @param {Int32Array} order */
  constructor(values, order) {
    this.#values = values;
    this.#order = order;
    const found = new Float64Array(4);
    for (let count = Math.floor(order.length / FAN); count > 0; count = Math.floor(count / FAN)) {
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
   * The values between each edge and the next. Where all is missing, low exceeds high and the mean is NaN.
   * @param {number[]} edges Ascending positions.
   */
  summarize(edges) {
    const [low, high, mean] = [0, 1, 2].map(() => new Float64Array(edges.length - 1));
    const found = new Float64Array(4);
    for (let bin = 0; bin < low.length; bin++) {
      found.set(NOTHING);
      for (let depth = 0, start = edges[bin], stop = edges[bin + 1]; start < stop; depth++) {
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
      low[bin] = found[0];
      high[bin] = found[1];
      mean[bin] = found[2] / found[3];
    }
    return { low, high, mean };
  }

  /** @param {number} depth 0 is the cells. @param {number} start @param {number} stop @param {Float64Array} found */
  #scan(depth, start, stop, found) {
    let least = found[0];
    let most = found[1];
    let sum = found[2];
    let count = found[3];
    if (depth === 0) {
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
