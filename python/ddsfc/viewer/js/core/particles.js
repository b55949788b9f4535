// Where particles are, with the interface of Grid. A particle is a cell, numbered along the curve, and a
// slice is a slab a little thicker than a particle.
import { npyFile } from "./npy.js";
import { AXIS_NAMES, clamp, formatWithin, vector } from "./numbers.js";

/** @import { Numbers, Pair, ParticleHeader, Plane, Window } from "./types.js" */

const MOST_SLABS = 128;
const DISC_SHARE = 0.85; // Of the radius, which leaves a gap between neighbours.
const LEAST_PIXEL_RADIUS = 0.75;
const NUDGE = 0.03; // In pixels.
const GOLDEN_ANGLE = 2.39996;

export class Particles {
  unit = "particle";
  selectionName = "indices";
  #header;
  #ndim;
  #indices;

  /** @param {ParticleHeader} header @param {number} ndim @param {Numbers} positions @param {Numbers} indices */
  constructor(header, ndim, positions, indices) {
    this.#header = header;
    this.#ndim = ndim;
    this.#indices = indices;
    this.radius = header.radius;
    /** (x, y, z) of each particle, a radius clear of the box. */
    this.positions = Float32Array.from(positions, (value) => value + header.radius);
    this.size = vector((axis) => {
      let farthest = 0;
      for (let i = axis; i < positions.length; i += 3) farthest = Math.max(farthest, positions[i]);
      return farthest + 2 * header.radius;
    });
    this.cellSize = vector(() => 2 * header.radius);
    this.slices = vector((axis) => clamp(Math.floor(this.size[axis] / (2.5 * header.radius)), 1, MOST_SLABS));
  }

  /** @param {number} cell @param {number} axis */
  sliceOf(cell, axis) {
    const slices = this.slices[axis];
    return Math.min(Math.floor((this.positions[3 * cell + axis] / this.size[axis]) * slices), slices - 1);
  }

  /** @param {number} cell */
  center(cell) {
    return vector((axis) => this.positions[3 * cell + axis]);
  }

  /** @param {number} axis @param {number} index */
  describeSlice(axis, index) {
    return this.#coordinate(axis, ((index + 0.5) / this.slices[axis]) * this.size[axis], 3);
  }

  /** @param {number} cell */
  describe(cell) {
    const place = this.center(cell).map((world, axis) => this.#coordinate(axis, world, 4));
    return `particle ${this.#indices[cell * this.#header.stride]} at ${place.slice(0, this.#ndim).join(", ")}`;
  }

  /** @param {number} axis @param {number} world @param {number} digits */
  #coordinate(axis, world, digits) {
    const { corner, scale, radius } = this.#header;
    const value = corner[axis] + (world - radius) * scale;
    return `${AXIS_NAMES[axis]} ${formatWithin(value, [corner[axis], corner[axis] + scale], digits)}`;
  }

  /**
   * The nearest particle of the slab on each pixel within its radius, or -1.
   * @param {Plane} plane @param {number} index @param {Window} window
   */
  rasterize({ across, down, normal }, index, { width, height, start, step }) {
    const { positions } = this;
    const radius = Math.max(LEAST_PIXEL_RADIUS, (DISC_SHARE * this.radius) / step[0]);
    const cells = new Int32Array(width * height).fill(-1);
    const nearest = new Float32Array(width * height).fill(radius * radius);
    for (let cell = 0; cell < positions.length / 3; cell++) {
      if (this.sliceOf(cell, normal) !== index) continue;
      // Each is nudged its own way, so that particles in one place share their disc as slices of a pie.
      const angle = GOLDEN_ANGLE * cell;
      const u = (positions[3 * cell + across] - start[0]) / step[0] - 0.5 + NUDGE * Math.cos(angle);
      const v = (positions[3 * cell + down] - start[1]) / step[1] - 0.5 + NUDGE * Math.sin(angle);
      const right = Math.min(width - 1, u + radius);
      const bottom = Math.min(height - 1, v + radius);
      for (let y = Math.max(0, Math.ceil(v - radius)); y <= bottom; y++) {
        for (let x = Math.max(0, Math.ceil(u - radius)); x <= right; x++) {
          const distance = (x - u) ** 2 + (y - v) ** 2;
          if (distance >= nearest[y * width + x]) continue;
          nearest[y * width + x] = distance;
          cells[y * width + x] = cell;
        }
      }
    }
    return cells;
  }

  /** The selected particles' sorted indices, with those not shown. @param {Int32Array} _order @param {Pair[]} stretches */
  selectionFile(_order, stretches) {
    const { stride } = this.#header;
    const chosen = stretches.flatMap(([start, stop]) => [
      ...this.#indices.subarray(start * stride, stop * stride),
    ]);
    return npyFile("<i4", [chosen.length], [Int32Array.from(chosen).sort()]);
  }
}
