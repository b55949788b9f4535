// The texture that tells the shaders which cells a brush's bounds leave out. The shaders' own values have
// 8 bits and are of one layer only, so the test is made here, exactly, and a few planes in each frame.
import { BEYOND_UNIT } from "./gl.js";

/** @import { Lit, Numbers, Scene, Vector } from "../core/types.js" */

const CELLS_A_FRAME = 1 << 19;

export class BoundsTexture {
  /** @type {Uint8Array | null} A bit for each brush. Null until the first has bounds. */
  #bits = null;
  /** @type {Map<number, {key: string | Map<number, number>, planesLeft: number}>} By the brush's id. */
  #progress = new Map();
  #plane = 0;
  #gl;
  #scene;
  #sides;

  /** @param {WebGL2RenderingContext} gl @param {Scene} scene @param {Vector} sides */
  constructor(gl, scene, sides) {
    this.#gl = gl;
    this.#scene = scene;
    this.#sides = sides;
  }

  /** Bring a part up to date, and tell whether all now is. @param {Lit[]} brushes */
  update(brushes, cells = CELLS_A_FRAME) {
    const [width, height, depth] = this.#sides;
    const stale = brushes.flatMap(({ id, bounds, cells: listed }) => {
      if (!bounds && !listed) return [];
      const [key, known] = [listed ?? JSON.stringify(bounds), this.#progress.get(id)];
      const progress = known?.key === key ? known : { key, planesLeft: depth };
      this.#progress.set(id, progress);
      return progress.planesLeft > 0 ? [{ id, bounds, listed, progress }] : [];
    });
    if (stale.length === 0) return true;

    const gl = this.#gl;
    gl.activeTexture(gl.TEXTURE0 + BEYOND_UNIT);
    if (!this.#bits) gl.texStorage3D(gl.TEXTURE_3D, 1, gl.R8, width, height, depth);
    this.#bits ??= new Uint8Array(width * height * depth);
    // The planes are taken in a circle, so that all of them follow a bound that keeps moving.
    const first = cells >= this.#bits.length ? 0 : this.#plane;
    const planes = Math.min(depth - first, Math.ceil(cells / (width * height)));
    const [start, stop] = [first * width * height, (first + planes) * width * height];
    const bits = this.#bits.subarray(start, stop);
    for (const { id, bounds, listed, progress } of stale) {
      if (listed) markUnlisted(bits, 1 << id, listed, start);
      else if (bounds) {
        const values = this.#scene.layers[bounds.layer].values.subarray(start, stop);
        markBeyond(bits, 1 << id, values, bounds.low ?? -Infinity, bounds.high ?? Infinity);
      }
      progress.planesLeft -= planes;
    }
    gl.texSubImage3D(gl.TEXTURE_3D, 0, 0, 0, first, width, height, planes, gl.RED, gl.UNSIGNED_BYTE, bits);
    this.#plane = (first + planes) % depth;
    return stale.every(({ progress }) => progress.planesLeft <= 0);
  }
}

/** @param {Uint8Array} bits @param {number} bit @param {Map<number, number>} listed @param {number} start The cell of the first. */
function markUnlisted(bits, bit, listed, start) {
  for (let i = 0; i < bits.length; i++) bits[i] |= bit;
  for (const cell of listed.keys())
    if (cell >= start && cell < start + bits.length) bits[cell - start] &= ~bit;
}

/** @param {Uint8Array} bits @param {number} bit @param {Numbers} values @param {number} low @param {number} high */
function markBeyond(bits, bit, values, low, high) {
  for (let i = 0; i < values.length; i++) {
    bits[i] = values[i] >= low && values[i] <= high ? bits[i] & ~bit : bits[i] | bit;
  }
}
