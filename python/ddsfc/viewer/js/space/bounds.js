// The texture that tells the shaders which cells a brush leaves out of its stretch, by its bounds, feature or list.
// The shaders' own values have 8 bits and are of one layer only, so the test is made here, exactly, for a few
// planes in each frame.
import { holder, isPartial } from "../select/brushes.js";
import { BEYOND_UNIT } from "./gl.js";

/** @import { Lit, Scene, Vector } from "../core/types.js" */

const CELLS_A_FRAME = 1 << 19;

export class BoundsTexture {
  /** @type {Uint8Array | null} For each cell, a bit for each brush. Null until a brush needs one. */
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

  /** Update about `cells` cells of the texture, and tell whether all of it is now up to date. @param {Lit[]} brushes */
  update(brushes, cells = CELLS_A_FRAME) {
    const [width, height, depth] = this.#sides;
    const stale = brushes.flatMap((brush) => {
      const { id, bounds, feature, track, step, cells: listed } = brush;
      if (!isPartial(brush)) return [];
      const [key, known] = [listed ?? JSON.stringify([bounds, feature, track, step]), this.#progress.get(id)];
      const progress = known?.key === key ? known : { key, planesLeft: depth };
      this.#progress.set(id, progress);
      return progress.planesLeft > 0 ? [{ brush, progress }] : [];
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
    for (const { brush, progress } of stale) {
      // The shaders test the stretch themselves, so that moving a brush with bounds changes no texture.
      const holds = holder(
        this.#scene,
        brush.cells ? brush : { ...brush, start: 0, stop: this.#bits.length },
      );
      markLeftOut(bits, 1 << brush.id, holds, start);
      progress.planesLeft -= planes;
    }
    gl.texSubImage3D(gl.TEXTURE_3D, 0, 0, 0, first, width, height, planes, gl.RED, gl.UNSIGNED_BYTE, bits);
    this.#plane = (first + planes) % depth;
    return stale.every(({ progress }) => progress.planesLeft <= 0);
  }
}

/**
 * Set a bit for the cells that a brush does not hold, and clear it for the others.
 * @param {Uint8Array} bits @param {number} bit @param {(cell: number) => boolean} holds
 * @param {number} start The cell to which `bits[0]` belongs.
 */
function markLeftOut(bits, bit, holds, start) {
  for (let i = 0; i < bits.length; i++) bits[i] = holds(start + i) ? bits[i] & ~bit : bits[i] | bit;
}
