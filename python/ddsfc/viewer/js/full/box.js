// The single cells that a zoomed 2D view of a reduced grid shows. Python reads them as one box of the grid.
import { Grid } from "../core/grid.js";
import { clamp, vector } from "../core/numbers.js";
import { LatestAnswer } from "./ask.js";

/** @import { State } from "../core/state.js" */
/** @import { Brush, Lit, Pair, Plane, Point, Scene, Spot, Vector, Window } from "../core/types.js" */

/** Marks a pixel that shows a cell of the grid which lies outside the box that was read. */
export const UNREAD = -2;

const LEAST_PIXELS_A_CELL = 2;
const MOST_VALUES = 1 << 23; // The same limit as in _full/answers.py.

/** A box of the full grid that is one cell thick. Its cells are numbered in array order. */
export class CellBox {
  #grid;
  #box;
  #steps;

  /**
   * @param {Scene} scene @param {Grid} grid @param {Pair[]} box Its array indices along the page's x, y and z.
   * @param {number[]} layers @param {Float64Array} rows The cells' positions, and then each layer's values.
   */
  constructor(scene, grid, box, layers, rows) {
    const count = rows.length / (layers.length + 1);
    /** @param {number} index */
    const row = (index) => rows.subarray(index * count, (index + 1) * count);
    this.#grid = grid;
    this.#box = box;
    this.#steps = grid.flatSteps(vector((axis) => box[axis][1] - box[axis][0]));
    this.positions = row(0);
    /** The scene's layers with the values of this box. A layer that was not read is empty. */
    this.layers = scene.layers.map(({ name, scale, range }, layer) => ({
      name,
      scale,
      range,
      values: layers.includes(layer) ? row(layers.indexOf(layer) + 1) : rows.subarray(0, 0),
    }));
  }

  /** Whether the box lies in the given slice, and has the given layers. @param {number} normal @param {number} index @param {number[]} layers */
  serves(normal, index, layers) {
    const [start, stop] = this.#box[normal];
    return (
      start === index && stop === index + 1 && layers.every((layer) => this.layers[layer].values.length > 0)
    );
  }

  /** The box's cell on each pixel, -1 outside the grid, or UNREAD. @param {Plane} plane @param {Window} window */
  rasterize({ across, down }, { width, height, start, step }) {
    /** @param {number} axis @param {number} side @param {number} length */
    const offsets = (axis, side, length) =>
      Int32Array.from({ length }, (_, pixel) => {
        const index = this.#grid.indexAt(axis, start[side] + (pixel + 0.5) * step[side]);
        const [first, stop] = this.#box[axis];
        if (index < 0 || index >= this.#grid.fullSides[axis]) return -1;
        return index >= first && index < stop ? (index - first) * this.#steps[axis] : UNREAD;
      });
    const [columns, rows] = [offsets(across, 0, width), offsets(down, 1, height)];
    const cells = new Int32Array(width * height);
    for (const [y, row] of rows.entries()) {
      for (let x = 0; x < width; x++)
        cells[y * width + x] = row < 0 || columns[x] < 0 ? Math.min(row, columns[x]) : row + columns[x];
    }
    return cells;
  }

  /** The brushes in terms of the box's cells. A feature is drawn in whole bins. @param {Scene} scene @param {Brush[]} brushes @returns {Lit[]} */
  lit({ islands }, brushes) {
    return brushes.map((brush) => {
      const holds = brush.feature && islands.holder(brush.feature);
      return holds
        ? { ...brush, within: (cell) => holds(this.#grid.binOf(this.#indices(cell)).cell) }
        : brush;
    });
  }

  /** Where one of the box's cells lies in the page and on the curve, or null if it is off the curve. @param {number} cell @returns {Spot | null} */
  spot(cell) {
    const position = this.positions[cell];
    return position >= 0 ? { ...this.#grid.binOf(this.#indices(cell)), position } : null;
  }

  /**
   * Draw the curve: a line for each step within the box, and a dot where the curve leaves the box.
   * @param {CanvasRenderingContext2D} context @param {Plane} plane @param {(spot: Spot) => Point} project
   */
  trace(context, { across, down }, project) {
    const { positions } = this;
    for (let cell = 0; cell < positions.length; cell++) {
      const spot = this.spot(cell);
      if (!spot) continue;
      const from = project(spot);
      const neighbors = [across, down].flatMap((axis) => [
        cell - this.#steps[axis],
        cell + this.#steps[axis],
      ]);
      const [before, after] = [-1, 1].map((move) =>
        neighbors.find((other) => positions[other] === spot.position + move),
      );
      const next = after !== undefined && this.spot(after);
      if (next) {
        context.moveTo(from.x, from.y);
        context.lineTo(project(next).x, project(next).y);
      }
      if (next && before !== undefined) continue;
      context.moveTo(from.x + 1, from.y);
      context.arc(from.x, from.y, 1, 0, 2 * Math.PI);
    }
  }

  /** A cell's indices in the full grid, along the page's x, y and z. @param {number} cell @returns {Vector} */
  #indices(cell) {
    return vector((axis) => {
      const [start, stop] = this.#box[axis];
      return start + (Math.floor(cell / this.#steps[axis]) % (stop - start));
    });
  }
}

/** Asks Python for the box that a 2D view needs. */
export class BoxReader {
  /** @type {LatestAnswer<CellBox>} */
  #asked;
  #scene;

  /** @param {Scene} scene @param {(failure: string) => void} answered Called with "" or an error message. */
  constructor(scene, answered) {
    this.#scene = scene;
    this.#asked = new LatestAnswer("The 2D view", answered);
  }

  /** Whether a box is on its way. */
  get busy() {
    return this.#asked.busy;
  }

  /**
   * Ask for the box in view, and return the last one read if it lies in the same slice. Otherwise return
   * null, as also when the cells would be too small to see, or the page has them all or cannot ask.
   * @param {State} state @param {number[]} shown The layers. @param {Plane} plane @param {Window} window In CSS pixels.
   */
  boxFor({ slice, brushes }, shown, { across, down, normal }, { width, height, start, step }) {
    const grid = gridWithSingleCells(this.#scene);
    const { ask } = this.#scene;
    if (!grid || !ask) return null;
    const bounded = brushes.flatMap(({ bounds }) => bounds?.layer ?? []);
    const layers = [...new Set([...shown, ...bounded])].sort((a, b) => a - b);
    const index = grid.fullIndex(slice);
    /** @type {Pair[]} */
    const box = [];
    box[normal] = [index, index + 1];
    for (const [side, axis] of [across, down].entries()) {
      const ends = [0, [width, height][side]].map((pixel) =>
        clamp(grid.indexAt(axis, start[side] + pixel * step[side]), 0, grid.fullSides[axis] - 1),
      );
      box[axis] = [Math.min(...ends), Math.max(...ends) + 1];
    }
    const values = box.reduce((count, [first, stop]) => count * (stop - first), layers.length + 1);
    const pixels = Math.min(...[across, down].map((axis) => grid.fullCellSize[axis])) / step[0];
    if (pixels < LEAST_PIXELS_A_CELL || values > MOST_VALUES) {
      this.#asked.wantNothing();
      return null;
    }
    this.#asked.want([box, layers], async () => {
      /** @type {Pair[]} */
      const inArrayOrder = [];
      for (const [axis, { arrayAxis }] of grid.header.axes.entries()) inArrayOrder[arrayAxis] = box[axis];
      const answer = await ask({ ask: "box", box: inArrayOrder, layers });
      return new CellBox(this.#scene, grid, box, layers, new Float64Array(await answer.arrayBuffer()));
    });
    const { answer } = this.#asked;
    return answer?.serves(normal, index, layers) ? answer : null;
  }
}

/** The scene's grid, if it is reduced and Python can be asked for its single cells. @param {Scene} scene */
export function gridWithSingleCells({ space, full, ask }) {
  return full.reduced && ask && space instanceof Grid ? space : null;
}
