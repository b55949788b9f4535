// Where a grid's cells are. World coordinates run from 0 to `size`, whose longest side is 1.
import { npyFile } from "./npy.js";
import { AXIS_NAMES, vector } from "./numbers.js";

/** @import { GridHeader, Pair, Plane, Vector, Window } from "./types.js" */

export class Grid {
  unit = "cell";
  selectionName = "mask";
  #header;
  #ndim;

  /** @param {GridHeader} header @param {number} ndim */
  constructor(header, ndim) {
    this.#header = header;
    this.#ndim = ndim;
    const { sides, spacing } = header;
    const longest = Math.max(...sides.slice(0, ndim).map((side, axis) => side * spacing[axis]));
    /** The number of slices along each axis. */
    this.slices = sides;
    this.cellSize = vector((axis) => spacing[axis] / longest);
    this.size = vector((axis) => sides[axis] * this.cellSize[axis]);
    /** @type {Vector} */
    this.steps = [1, sides[0], sides[0] * sides[1]];
  }

  /** @param {number} cell @param {number} axis */
  sliceOf(cell, axis) {
    return Math.floor(cell / this.steps[axis]) % this.slices[axis];
  }

  /** @param {number} cell */
  center(cell) {
    return vector((axis) => (this.sliceOf(cell, axis) + 0.5) * this.cellSize[axis]);
  }

  /** @param {number} axis @param {number} index */
  describeSlice(axis, index) {
    return `${AXIS_NAMES[axis]} ${index * this.#header.strides[axis]}`;
  }

  /** @param {number} cell */
  describe(cell) {
    const axes = [0, 1, 2].slice(0, this.#ndim);
    return axes.map((axis) => this.describeSlice(axis, this.sliceOf(cell, axis))).join(", ");
  }

  /**
   * The cell on each pixel, or -1.
   * @param {Plane} plane @param {number} index @param {Window} window
   */
  rasterize({ across, down, normal }, index, { width, height, start, step }) {
    /** @param {number} axis @param {number} side @param {number} length */
    const offsets = (axis, side, length) =>
      Int32Array.from({ length }, (_, pixel) => {
        const slice = Math.floor((start[side] + (pixel + 0.5) * step[side]) / this.cellSize[axis]);
        return slice >= 0 && slice < this.slices[axis] ? slice * this.steps[axis] : -1;
      });
    const [columns, rows] = [offsets(across, 0, width), offsets(down, 1, height)];
    const cells = new Int32Array(width * height).fill(-1);
    for (let y = 0; y < height; y++) {
      const first = index * this.steps[normal] + rows[y];
      for (let x = 0; x < width && rows[y] >= 0; x++) {
        if (columns[x] >= 0) cells[y * width + x] = first + columns[x];
      }
    }
    return cells;
  }

  /** The selection as a mask of the grid before any reduction. @param {Int32Array} order @param {Pair[]} stretches */
  selectionFile(order, stretches) {
    const { fullSides, strides, shape } = this.#header;
    const mask = new Uint8Array(this.steps[2] * this.slices[2]);
    for (const [start, stop] of stretches) {
      for (let position = start; position < stop; position++) mask[order[position]] = 1;
    }
    const [columns, rows, layers] = fullSides.map((length, axis) =>
      Array.from({ length }, (_, index) => Math.floor(index / strides[axis]) * this.steps[axis]),
    );
    const planes = layers.map((layer) => {
      const plane = new Uint8Array(rows.length * columns.length);
      for (const [y, row] of rows.entries()) {
        for (let x = 0; x < columns.length; x++)
          plane[y * columns.length + x] = mask[layer + row + columns[x]];
      }
      return plane;
    });
    return npyFile("|b1", shape, planes);
  }
}
