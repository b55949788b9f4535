// Where particles or a mesh's nodes are, with the interface of Grid. A particle is a cell, numbered along
// the curve, and a slice is a slab a little thicker than a particle.
import { describeAlong } from "./coordinates.js";
import { clamp, dot, vector } from "./numbers.js";
import { rasterizeTriangles } from "./triangles.js";

/** @import { Surface } from "./triangles.js" */
/** @import { Numbers, ParticleHeader, Plane, Vector, Window } from "./types.js" */

const MOST_SLABS = 128;
const DISC_SHARE = 0.85; // A disc has this share of the radius, which leaves a gap between neighbours.
const LEAST_PIXEL_RADIUS = 0.75;
const NUDGE = 0.03; // In pixels.
const GOLDEN_ANGLE = 2.39996;

export class Particles {
  /** @type {Int32Array | null} */
  #inner = null;
  #ndim;
  #sizes;

  /**
   * @param {ParticleHeader} header @param {number} ndim @param {Numbers} positions (x, y, z) of each.
   * @param {Numbers} indices @param {Surface | null} surface @param {Numbers | null} sizes Of a mesh's cells or nodes.
   */
  constructor({ noun, size, coordinates, radius, stride, volume }, ndim, positions, indices, surface, sizes) {
    this.volume = volume;
    this.#sizes = sizes;
    this.#ndim = ndim;
    this.noun = noun;
    this.size = size;
    this.coordinates = coordinates;
    this.radius = radius;
    this.stride = stride;
    this.positions = positions;
    this.indices = indices;
    this.surface = surface;
    this.cellSize = vector(() => 2 * radius);
    this.slices = vector((axis) =>
      axis < ndim ? clamp(Math.floor(size[axis] / (2.5 * radius)), 1, MOST_SLABS) : 1,
    );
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

  /** @param {number} axis @param {Vector} place */
  coordinateAt(axis, place) {
    return this.coordinates[axis].origin + dot(this.coordinates[axis].steps, place);
  }

  /** @param {number} axis @param {number} index */
  describeSlice(axis, index) {
    return describeAlong(
      this,
      axis,
      vector((other) => ((index + 0.5) / this.slices[axis]) * this.size[other]),
    );
  }

  /**
   * The lines of a read-out that give a particle's row and its coordinates.
   * @param {number} cell @param {number} offset Picks a particle of the bin, which is known to lie only near the one shown.
   */
  describe(cell, offset = 0) {
    const place = this.coordinates.map((_, axis) => describeAlong(this, axis, this.center(cell))).join(", ");
    return [
      `${this.noun} ${this.indices[cell * this.stride + offset]}`,
      offset > 0 ? `near ${place}` : place,
    ];
  }

  /** How many particles of the input some of the page's stand for. @param {Int32Array} cells */
  countOf(cells) {
    const last = this.positions.length / 3 - 1;
    const lacking = cells.includes(last) ? (last + 1) * this.stride - this.fullCount : 0;
    return cells.length * this.stride - lacking;
  }

  /** The share of a mesh that each of some cells stands for, or null for particles. @param {Int32Array} cells */
  weightsOf(cells) {
    const sizes = this.#sizes;
    return sizes && Float64Array.from(cells, (cell) => sizes[cell] * this.stride);
  }

  /** The number of particles before any reduction. */
  get fullCount() {
    return this.indices.length;
  }

  /** The cell on each pixel, or -1. @param {Plane} plane @param {number} index @param {Window} window */
  rasterize(plane, index, window) {
    const { across, down, normal } = plane;
    const { surface } = this;
    if (!surface) return this.#rasterizeDiscs(plane, index, window);
    // The mesh is cut open at the slab, and seen from that side.
    const cut = this.#ndim === 2 ? Infinity : ((index + 1) / this.slices[normal]) * this.size[normal];
    const { vertices } = surface;
    const { start, step } = window;
    const cells = rasterizeTriangles(surface, window, (vertex) => {
      const [x, y, z] = [across, down, normal].map((axis) => vertices[3 * vertex + axis]);
      return [(x - start[0]) / step[0], (y - start[1]) / step[1], z > cut ? Number.NaN : -z];
    });
    if (this.inner.length === 0) return cells;
    return this.#rasterizeDiscs(plane, index, window).map((cell, pixel) => (cell < 0 ? cells[pixel] : cell));
  }

  /** The nodes of a mesh that no triangle shows. */
  get inner() {
    if (!this.#inner) {
      const shown = new Uint8Array(this.positions.length / 3);
      for (const cell of this.surface?.cells ?? []) shown[cell] = 1;
      this.#inner = Int32Array.from(shown.keys()).filter((cell) => !shown[cell]);
    }
    return this.#inner;
  }

  /**
   * The nearest particle of the slab on each pixel within its radius, or -1.
   * @param {Plane} plane @param {number} index @param {Window} window
   */
  #rasterizeDiscs({ across, down, normal }, index, { width, height, start, step }) {
    const { positions } = this;
    const radius = Math.max(LEAST_PIXEL_RADIUS, (DISC_SHARE * this.radius) / step[0]);
    const cells = new Int32Array(width * height).fill(-1);
    const nearest = new Float32Array(width * height).fill(radius * radius);
    for (let cell = 0; cell < positions.length / 3; cell++) {
      if (this.sliceOf(cell, normal) !== index) continue;
      // Each disc is nudged in its own direction, so that particles in one place share their disc as slices of a pie.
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
}
