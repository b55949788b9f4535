// Where a grid's cells are. A "place" lies in a box from 0 to `size`, whose longest side is 1. Python has
// already turned the grid the way it is shown, so the page's x, y and z need not be the array's.
import { describeAlong, formatSigned } from "./coordinates.js";
import { AXIS_NAMES, clamp, dot, vector } from "./numbers.js";

/** @import { State } from "./state.js" */
/** @import { GridHeader, Numbers, Plane, Vector, Window } from "./types.js" */

const FLAT = { arrayAxis: -1, flipped: false, stride: 1, spacing: 1 };

export class Grid {
  noun = "cell";
  /** @type {Float64Array[] | null} For each axis, the cells that each slice stands for. Null unless the page is reduced. */
  #counts = null;
  #factors;
  #maps;
  #binSteps;

  /** @param {GridHeader} header @param {Numbers[]} maps @param {Numbers[]} factors Those of the header's volume. */
  constructor(header, maps, factors) {
    this.#factors = factors;
    this.#maps = maps;
    this.header = header;
    this.coordinates = header.coordinates;
    this.volume = header.volume;
    this.axes = [0, 1, 2].map((axis) => header.axes[axis] ?? FLAT);
    const { axes } = this;
    const full = vector((axis) => header.shape[axes[axis].arrayAxis] ?? 1);
    /** The grid's sides before any reduction. */
    this.fullSides = full;
    /** The number of slices along each axis. */
    this.slices = vector((axis) => Math.ceil(full[axis] / axes[axis].stride));
    const longest = Math.max(...header.axes.map(({ spacing }, axis) => this.slices[axis] * spacing));
    this.cellSize = vector((axis) => axes[axis].spacing / longest);
    this.fullCellSize = vector((axis) => this.cellSize[axis] / axes[axis].stride);
    this.size = vector((axis) => this.slices[axis] * this.cellSize[axis]);
    /** @type {Vector} */
    this.steps = [1, this.slices[0], this.slices[0] * this.slices[1]];
    this.#binSteps = this.flatSteps(vector((axis) => axes[axis].stride));
    if (axes.every(({ stride }) => stride === 1)) return;
    this.#counts = axes.map(({ stride }, axis) =>
      Float64Array.from({ length: this.slices[axis] }, (_, slice) =>
        Math.min(stride, full[axis] - this.#arrayIndex(axis, slice)),
      ),
    );
  }

  /** @param {number} cell @param {number} axis */
  sliceOf(cell, axis) {
    return Math.floor(cell / this.steps[axis]) % this.slices[axis];
  }

  /**
   * Make a function that visits the cells which share a face with a cell.
   * @param {number[]} periodic The array's axes that wrap.
   * @returns {(cell: number, visit: (neighbor: number) => void) => void}
   */
  neighborVisitor(periodic) {
    const { steps, slices } = this;
    const wraps = this.axes.map(({ arrayAxis }) => periodic.includes(arrayAxis));
    return (cell, visit) => {
      for (let axis = 0; axis < 3; axis++) {
        const step = steps[axis];
        const last = slices[axis] - 1;
        const slice = ((cell / step) | 0) % slices[axis];
        if (slice > 0 || wraps[axis]) visit(slice > 0 ? cell - step : cell + last * step);
        if (slice < last || wraps[axis]) visit(slice < last ? cell + step : cell - last * step);
      }
    };
  }

  /** The place of a cell's centre. @param {number} cell @param {number} offset Picks a cell of the full grid within the bin. */
  center(cell, offset = 0) {
    return vector(
      (axis) =>
        (this.sliceOf(cell, axis) + this.#shift(axis, this.depthOf(offset, axis)) + 0.5) *
        this.cellSize[axis],
    );
  }

  /** The steps along x, y and z in a box whose cells are numbered in array order. @param {Vector} sides */
  flatSteps(sides) {
    const { axes } = this;
    return vector((axis) =>
      axes.reduce(
        (step, { arrayAxis }, other) => step * (arrayAxis > axes[axis].arrayAxis ? sides[other] : 1),
        1,
      ),
    );
  }

  /** How many of the full grid's slices a cell lies past the first of its bin. @param {number} offset @param {number} axis */
  depthOf(offset, axis) {
    return Math.floor(offset / this.#binSteps[axis]) % this.axes[axis].stride;
  }

  /** The full grid's index at a place along an axis. It may lie outside. @param {number} axis @param {number} place */
  indexAt(axis, place) {
    return Math.round(this.#arrayIndex(axis, place / this.cellSize[axis] - 0.5));
  }

  /** The full grid's index of a slice. @param {State["slice"]} slice */
  fullIndex({ axis, index, depth = 0 }) {
    return Math.min(this.#arrayIndex(axis, index) + depth, this.fullSides[axis] - 1);
  }

  /** The page's slice that holds a slice of the full grid. @param {number} axis @param {number} fullIndex */
  sliceAt(axis, fullIndex) {
    const { stride, flipped } = this.axes[axis];
    const bin = Math.floor(fullIndex / stride);
    return { axis, index: flipped ? this.slices[axis] - 1 - bin : bin, depth: fullIndex % stride };
  }

  /** The bin of a cell of the full grid, and its offset in that bin. @param {Vector} indices */
  binOf(indices) {
    const slices = indices.map((index, axis) => this.sliceAt(axis, index));
    const [bins, depths] = [vector((axis) => slices[axis].index), vector((axis) => slices[axis].depth)];
    return { cell: dot(bins, this.steps), offset: dot(depths, this.#binSteps) };
  }

  /** The cell at a place, or -1. @param {Vector} place */
  cellAt(place) {
    const slices = vector((axis) => Math.floor(place[axis] / this.cellSize[axis]));
    return slices.every((slice, axis) => slice >= 0 && slice < this.slices[axis])
      ? dot(slices, this.steps)
      : -1;
  }

  /** The world coordinate along an axis; without any, the index. @param {number} axis @param {Vector} place */
  coordinateAt(axis, place) {
    const at = vector((other) => place[other] / this.cellSize[other] - 0.5);
    const coordinate = this.coordinates?.[axis];
    if (!coordinate) return this.#arrayIndex(axis, at[axis]);
    const { values, origin, steps } = coordinate;
    if (!values) return origin + dot(steps, at);
    const before = clamp(Math.floor(at[axis]), 0, values.length - 2);
    return values[before] + (at[axis] - before) * (values[before + 1] - values[before]);
  }

  /** @param {number} axis @param {number} index @param {number} depth */
  describeSlice(axis, index, depth = 0) {
    const place = vector((other) =>
      other === axis ? (index + this.#shift(axis, depth) + 0.5) * this.cellSize[axis] : this.size[other] / 2,
    );
    return this.coordinates
      ? describeAlong(this, axis, place)
      : `${AXIS_NAMES[axis]} ${this.fullIndex({ axis, index, depth })}`;
  }

  /** The lines of a read-out that give a cell's index and its world coordinates. @param {number} cell @param {number} offset Within its bin. */
  describe(cell, offset = 0) {
    const onGlobe = this.header.maps.map(({ signs, sides }, map) =>
      formatSigned({ unit: "°", signs }, this.#reader(sides, this.#maps[map])(cell), [0, 9]),
    );
    onGlobe.sort((a, b) => Number(/[NS]/.test(b)) - Number(/[NS]/.test(a)));
    return [...this.#describeInGrid(cell, offset), ...(onGlobe.length > 0 ? [onGlobe.join(", ")] : [])];
  }

  /** @param {number} cell @param {number} offset */
  #describeInGrid(cell, offset) {
    const axes = [...this.header.axes.keys()];
    const place = this.center(cell, offset);
    /** @param {number} axis */
    const indexAlong = (axis) => this.indexAt(axis, place[axis]);
    if (!this.coordinates) return [axes.map((axis) => `${AXIS_NAMES[axis]} ${indexAlong(axis)}`).join(", ")];
    const index = [];
    for (const axis of axes) index[this.axes[axis].arrayAxis] = indexAlong(axis);
    if (this.coordinates[1].signs?.[1] === "N") axes.splice(0, 2, 1, 0); // Latitude is said first.
    const name = `cell [${index.join(", ")}] as ${index.length === 3 ? "z, y, x" : "y, x"}`;
    return [name, axes.map((axis) => describeAlong(this, axis, place)).join(", ")];
  }

  /** A depth as a share of the page's slices. @param {number} axis @param {number} depth */
  #shift(axis, depth) {
    const { stride, flipped } = this.axes[axis];
    return (flipped ? -depth : depth) / stride;
  }

  /** How many cells of the full grid some cells stand for. @param {Int32Array} cells */
  countOf(cells) {
    return this.#counts ? this.#times(cells, []).reduce((a, b) => a + b, 0) : cells.length;
  }

  /** The sizes of some cells' bins in units of `volume.ofCell`, or null if the grid's cells are all alike. @param {Int32Array} cells */
  weightsOf(cells) {
    const readers = (this.volume?.factors ?? []).map(({ sides }, index) =>
      this.#reader(sides, this.#factors[index]),
    );
    return readers.length > 0 ? this.#times(cells, readers) : null;
  }

  /** For each cell, the number of cells in its bin times some factors. @param {Int32Array} cells @param {((cell: number) => number)[]} factors */
  #times(cells, factors) {
    const products = new Float64Array(cells.length).fill(1);
    const alongAxes = (this.#counts ?? []).map((counts, axis) =>
      this.#reader(
        vector((other) => (other === axis ? counts.length : 1)),
        counts,
      ),
    );
    for (const factor of [...alongAxes, ...factors])
      for (let i = 0; i < cells.length; i++) products[i] *= factor(cells[i]);
    return products;
  }

  /** Make a function that reads a cell's number from a `Varying`. @param {number[]} sides @param {Numbers} values */
  #reader([width, height, depth = 1], values) {
    const [, row, plane] = this.steps;
    const [alongX, alongY, alongZ] = [
      Number(width > 1),
      height > 1 ? width : 0,
      depth > 1 ? width * height : 0,
    ];
    return (/** @type {number} */ cell) => {
      const z = (cell / plane) | 0;
      const y = ((cell - z * plane) / row) | 0;
      return values[(cell - z * plane - y * row) * alongX + y * alongY + z * alongZ];
    };
  }

  /** The number of cells before any reduction. */
  get fullCount() {
    return this.header.shape.reduce((product, side) => product * side);
  }

  /**
   * For each index along an axis of the full array, what it adds to the number of the cell shown.
   * @param {number} arrayAxis
   */
  offsets(arrayAxis) {
    const axis = this.axes.findIndex((about) => about.arrayAxis === arrayAxis);
    const { stride, flipped } = this.axes[axis];
    return Int32Array.from({ length: this.header.shape[arrayAxis] }, (_, index) => {
      const shown = Math.floor(index / stride);
      return (flipped ? this.slices[axis] - 1 - shown : shown) * this.steps[axis];
    });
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

  /** @param {number} axis @param {number} slice */
  #arrayIndex(axis, slice) {
    const { flipped, stride } = this.axes[axis];
    return (flipped ? this.slices[axis] - 1 - slice : slice) * stride;
  }
}
