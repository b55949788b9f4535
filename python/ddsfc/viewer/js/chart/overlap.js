// How many cells does a stretch of one curve share with a stretch of another? This marks a brush on
// Hilbert's curve without visiting its cells. It is a wavelet matrix (Claude, Navarro and Ordóñez 2015)
// of the cells' ranks: a query takes one step for each bit of a rank.

/** @typedef {{bit: number, zeros: number, words: Int32Array, onesBefore: Int32Array}} Level */

const WORK_BETWEEN_PAUSES = 1 << 21;

export class Overlap {
  #levels;

  /** @param {Level[]} levels */
  constructor(levels) {
    this.#levels = levels;
  }

  /**
   * Build it in steps, between which the page stays responsive.
   * @param {Int32Array} order The cells along one curve.
   * @param {Int32Array} rank Their positions on another curve through the same cells.
   */
  static async build(order, rank) {
    let ranks = order.map((cell) => rank[cell]);
    let spare = new Int32Array(ranks.length);
    const levels = [];
    for (let bit = 31 - Math.clz32(ranks.length), work = 0; bit >= 0; bit--) {
      work += ranks.length;
      if (work > WORK_BETWEEN_PAUSES) {
        await new Promise((resume) => setTimeout(resume));
        work = 0;
      }
      levels.push(partition(ranks, bit, spare));
      [ranks, spare] = [spare, ranks];
    }
    return new Overlap(levels);
  }

  /**
   * The cells at [start, stop) of the first curve that lie at [low, high) of the other.
   * @param {number} start @param {number} stop @param {number} low @param {number} high
   */
  count(start, stop, low, high) {
    return this.#countBelow(start, stop, high) - this.#countBelow(start, stop, low);
  }

  /** @param {number} start @param {number} stop @param {number} limit */
  #countBelow(start, stop, limit) {
    let count = 0;
    let from = start;
    let to = stop;
    for (const level of this.#levels) {
      const onesFrom = onesUpTo(level, from);
      const onesTo = onesUpTo(level, to);
      if ((limit >> level.bit) & 1) {
        count += to - from - (onesTo - onesFrom);
        from = level.zeros + onesFrom;
        to = level.zeros + onesTo;
      } else {
        from -= onesFrom;
        to -= onesTo;
      }
    }
    return count;
  }
}

/**
 * Record one bit of each rank, and sort the ranks stably by it into `sorted`.
 * @param {Int32Array} ranks A permutation, so its count of zero bits is known beforehand.
 * @param {number} bit @param {Int32Array} sorted @returns {Level}
 */
function partition(ranks, bit, sorted) {
  const half = 1 << bit;
  const zeros = (ranks.length >> (bit + 1)) * half + Math.min(ranks.length % (2 * half), half);
  const words = new Int32Array((ranks.length >> 5) + 1);
  const onesBefore = new Int32Array(words.length);
  for (let word = 0, ones = 0; word < words.length; word++) {
    onesBefore[word] = ones;
    let bits = 0;
    for (let i = word << 5, stop = Math.min(i + 32, ranks.length); i < stop; i++) {
      const one = (ranks[i] >> bit) & 1;
      sorted[one ? zeros + ones : i - ones] = ranks[i];
      bits |= one << (i & 31);
      ones += one;
    }
    words[word] = bits;
  }
  return { bit, zeros, words, onesBefore };
}

/** @param {Level} level @param {number} index */
function onesUpTo(level, index) {
  return level.onesBefore[index >> 5] + countOnes(level.words[index >> 5] & ~(-1 << (index & 31)));
}

/** @param {number} word */
function countOnes(word) {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
