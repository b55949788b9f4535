// The picture of a 2D view: zoom, pan, read-out, clicks, and the curve on top when cells are large.
import { listen } from "../core/gestures.js";
import { Grid } from "../core/grid.js";
import { ALL_COLORS, describeSpot, formatIn, offsetOf, positionOf, spotToKeep } from "../core/layers.js";
import { clamp } from "../core/numbers.js";
import { canvasPen } from "../core/pen.js";
import { drawRing, oncePerFrame, Stage, strokeOutlined } from "../core/stage.js";
import { BoxReader, UNREAD } from "../full/box.js";
import { clickCell } from "../select/features.js";
import { drawFrame, RULERS } from "./frame.js";
import { paintSlice } from "./paint.js";

/** @import { Store } from "../core/store.js" */
/** @import { Pair, Plane, Point, Scene, Spot, Window } from "../core/types.js" */
/** @import { CellBox } from "../full/box.js" */

const PADDING = 10;
const PIXELS_FOR_CURVE = 9;
const LEAST_KEY_STEP = 4;
const MOST_PIXELS_A_CELL = 96;

/** @param {number} normal @returns {Plane} */
export function planeOf(normal) {
  return { normal, across: normal === 0 ? 1 : 0, down: normal === 2 ? 1 : 2 };
}

export class SlicePicture {
  /** @type {{cells: Int32Array, image: ImageData, ratio: number} | null} Null when out of date. */
  #raster = null;
  /** @type {{box: CellBox, cells: Int32Array} | null} The box that Python has sent, and its cell on each pixel. */
  #detail = null;
  #repaint = oncePerFrame(() => this.#paint());
  #redrawMarkers = oncePerFrame(() => this.#drawMarkers());
  #scene;
  #store;
  #layerKey;
  #picture;
  #path;
  #markers;
  #boxes;

  /** @param {Scene} scene @param {Store} store @param {"layer" | "otherLayer"} layerKey @param {string} label */
  constructor(scene, store, layerKey, label) {
    this.#scene = scene;
    this.#store = store;
    this.#layerKey = layerKey;
    this.#boxes = new BoxReader(scene, (failure) => {
      if (failure) store.set({ message: failure });
      this.#repaint();
    });
    this.stage = new Stage(label, () => this.#refresh(), store.signal);
    this.stage.node.classList.add("night", "pickable");
    this.#picture = this.stage.addCanvas();
    this.#path = this.stage.addCanvas();
    this.#markers = this.stage.addCanvas();
    store.watch(["slice", "sliceCamera", "showCurve"], () => this.#refresh());
    store.watch(["lit", "colorMap", "limits", layerKey], this.#repaint);
    store.watch(["hovered", "picked", "hoveredSpot", "pickedSpot"], this.#redrawMarkers);
    store.on(["picked"], () => this.#reveal(store.state.picked));
    listen(this.stage, {
      drag: () => ({ move: (point, previous) => this.#pan(previous.x - point.x, previous.y - point.y) }),
      zoom: (factor, at) => this.#zoom(factor, at),
      nudge: (right, down) => this.#pan(40 * right, 40 * down),
      reset: () => store.set({ sliceCamera: { ...store.state.sliceCamera, zoom: 1, center: [0.5, 0.5] } }),
      click: (at, kind) => {
        const { spot } = this.#under(at);
        return clickCell(
          scene,
          store,
          spot?.cell ?? -1,
          store.state[layerKey],
          kind,
          spotToKeep(scene.curves[0], spot),
        );
      },
      step: () => {
        const [across, down] = [this.#plane.across, this.#plane.down].map(
          (axis) => this.#cellSize[axis] / this.#window().step[0],
        );
        return [Math.max(across, LEAST_KEY_STEP), Math.max(down, LEAST_KEY_STEP)];
      },
      hover: (at) => this.#hover(at),
    });
  }

  #refresh() {
    this.#raster = null;
    this.stage.hideTip(); // Another cell lies under the pointer now.
    this.#repaint();
  }

  get #plane() {
    return planeOf(this.#store.state.slice.axis);
  }

  get #rulers() {
    return this.#scene.space.coordinates ? RULERS : { left: 0, bottom: 0 };
  }

  /** @returns {Pair} The slice's sides. */
  get #sides() {
    const { size } = this.#scene.space;
    return [size[this.#plane.across], size[this.#plane.down]];
  }

  /** @param {number} ratio The window's pixels for each CSS pixel. @returns {Window} */
  #window(ratio = 1) {
    const { zoom, center, yUp } = this.#store.state.sliceCamera;
    const { width, height } = this.stage;
    const sides = this.#sides;
    const { left, bottom } = this.#rulers;
    const room = [width - left, height - bottom].map((pixels) => Math.max(1, pixels - 2 * PADDING));
    const across = Math.max(sides[0] / room[0], sides[1] / room[1]) / zoom;
    const down = yUp ? -across : across;
    return {
      width: Math.round(width * ratio),
      height: Math.round(height * ratio),
      start: [
        center[0] * sides[0] - (across * (width + left)) / 2,
        center[1] * sides[1] - (down * (height - bottom)) / 2,
      ],
      step: [across / ratio, down / ratio],
    };
  }

  get #cellSize() {
    const { space } = this.#scene;
    return this.#detail && space instanceof Grid ? space.fullCellSize : space.cellSize;
  }

  /** The indices of the layers shown. */
  get #layers() {
    const index = this.#store.state[this.#layerKey];
    return index === ALL_COLORS ? [...this.#scene.layers.keys()] : [index];
  }

  /** The shorter side of a cell in CSS pixels. */
  get #cellPixels() {
    const cellSize = this.#cellSize;
    return Math.min(cellSize[this.#plane.across], cellSize[this.#plane.down]) / this.#window().step[0];
  }

  /** @param {number} right @param {number} down In pixels. @param {number} [factor] */
  #pan(right, down, factor = 1) {
    const camera = this.#store.state.sliceCamera;
    const { step } = this.#window();
    const zoom = camera.zoom * factor;
    const edge = Math.min(0.5, 0.25 / (zoom - 0.5)); // Zooming out brings the picture back to the middle.
    /** @param {number} side @param {number} pixels */
    const moved = (side, pixels) =>
      clamp(camera.center[side] + (pixels * step[side]) / this.#sides[side], edge, 1 - edge);
    this.#store.set({ sliceCamera: { ...camera, zoom, center: [moved(0, right), moved(1, down)] } });
  }

  /** Pan to a cell that is out of view. @param {number} cell */
  #reveal(cell) {
    if (cell < 0 || !this.stage.visible) return;
    const { width, height } = this.stage;
    const { x, y } = this.#projector()(cell, this.#offsetOf(cell, this.#store.state.pickedSpot));
    if (x < 0 || x > width || y < 0 || y > height) this.#pan(x - width / 2, y - height / 2);
  }

  /** @param {number} wanted @param {Point} at */
  #zoom(wanted, at) {
    const most = Math.max(1, MOST_PIXELS_A_CELL / this.#cellPixels);
    const factor = clamp(wanted, 1 / this.#store.state.sliceCamera.zoom, most);
    const pull = 1 - 1 / factor;
    const { left, bottom } = this.#rulers;
    this.#pan(
      (at.x - (this.stage.width + left) / 2) * pull,
      (at.y - (this.stage.height - bottom) / 2) * pull,
      factor,
    );
  }

  /** The spot under a point, or null off the curve. Its values are at `index` in `layers`. @param {Point} at */
  #under({ x, y }) {
    const { cells, image, ratio } = this.#rasterize();
    const pixel = Math.floor(y * ratio) * image.width + Math.floor(x * ratio);
    if (this.#detail && this.#detail.cells[pixel] !== UNREAD) {
      const { box, cells } = this.#detail;
      return { spot: box.spot(cells[pixel]), layers: box.layers, index: cells[pixel] };
    }
    const { curves, layers } = this.#scene;
    const [cell, position] = [cells[pixel], positionOf(curves[0], cells[pixel])];
    return { spot: position < 0 ? null : { cell, position }, layers, index: cell };
  }

  /** @param {Point | null} at */
  #hover(at) {
    const scene = this.#scene;
    const under = at && this.#under(at);
    this.#store.set({
      hovered: under?.spot?.cell ?? -1,
      hoveredSpot: spotToKeep(scene.curves[0], under?.spot ?? null),
    });
    if (!at || !under?.spot) return this.stage.hideTip();
    const shown = this.#layers.map((index) => under.layers[index]);
    this.stage.showTip(at, {
      heading: describeSpot(scene, under.spot),
      rows: shown.map((layer) => [layer.name, formatIn(scene, layer, layer.values[under.index])]),
    });
  }

  /** Bring the cells on the pixels up to date, and with them the curve and the markers. */
  #rasterize() {
    const { state } = this.#store;
    const box = this.#boxes.boxFor(state, this.#layers, this.#plane, this.#window());
    if (this.#raster && box === (this.#detail?.box ?? null)) return this.#raster;
    const ratio = Math.min(devicePixelRatio, 2);
    const window = this.#window(ratio);
    const cells = this.#scene.space.rasterize(this.#plane, state.slice.index, window);
    this.#raster = { cells, image: new ImageData(window.width, window.height), ratio };
    this.#detail = box && { box, cells: box.rasterize(this.#plane, window) };
    this.#drawCurve(cells);
    this.#drawMarkers();
    return this.#raster;
  }

  #paint() {
    if (!this.stage.visible) return;
    const { cells, image } = this.#rasterize();
    const { state } = this.#store;
    paintSlice(image, cells, this.#scene, state, state[this.#layerKey]);
    if (this.#detail) {
      const { layers, positions } = this.#detail.box;
      const lit = this.#detail.box.lit(this.#scene, state.brushes);
      const box = { layers, curves: [{ rank: positions }], colorMaps: this.#scene.colorMaps };
      paintSlice(image, this.#detail.cells, box, { ...state, lit }, state[this.#layerKey]);
    }
    this.stage.node.ariaBusy = String(this.#boxes.busy);
    Object.assign(this.#picture, { width: image.width, height: image.height });
    this.#picture.getContext("2d")?.putImageData(image, 0, 0);
  }

  /** Which cell of a bin to mark. It is the first, unless single cells are shown. @param {number} cell @param {Spot | null} spot */
  #offsetOf(cell, spot) {
    return this.#detail ? offsetOf(this.#scene, cell, spot) : 0;
  }

  /** @returns {(cell: number, offset?: number) => Point} A cell's place on the stage, whatever its slice. */
  #projector() {
    const { across, down } = this.#plane;
    const { start, step } = this.#window();
    return (cell, offset) => {
      const center = this.#scene.space.center(cell, offset);
      return { x: (center[across] - start[0]) / step[0], y: (center[down] - start[1]) / step[1] };
    };
  }

  /** @returns {(cell: number, offset?: number) => Point | null} A cell's place on the stage, or null in another slice. */
  #locator() {
    const project = this.#projector();
    const { axis, index } = this.#store.state.slice;
    return (cell, offset) =>
      cell >= 0 && this.#scene.space.sliceOf(cell, axis) === index ? project(cell, offset) : null;
  }

  /** @param {Int32Array} cells */
  #drawCurve(cells) {
    const context = this.stage.begin(this.#path);
    const zoomed = this.#store.state.sliceCamera.zoom > 1 || this.#cellPixels > 2 * PIXELS_FOR_CURVE;
    if (!this.#store.state.showCurve || !zoomed || this.#cellPixels < PIXELS_FOR_CURVE) return;
    const project = this.#projector();
    if (this.#detail)
      this.#detail.box.trace(context, this.#plane, ({ cell, offset }) => project(cell, offset));
    else this.#trace(context, cells);
    Object.assign(context, { lineCap: "round", globalAlpha: 1 });
    strokeOutlined(context, 1.5);
  }

  /** Draw the curve: a line for each step within the slice, and a dot where it leaves the slice. @param {CanvasRenderingContext2D} context @param {Int32Array} cells */
  #trace(context, cells) {
    const { order, rank } = this.#scene.curves[0];
    const locate = this.#locator();
    const visible = new Set(cells.filter((cell, pixel) => cell >= 0 && cell !== cells[pixel - 1]));
    for (const cell of visible) {
      const from = locate(cell);
      if (!from || rank[cell] < 0) continue;
      for (const direction of [-1, 1]) {
        const neighbor = order[rank[cell] + direction] ?? -1;
        const to = locate(neighbor);
        if (to && direction < 0 && visible.has(neighbor)) continue;
        context.moveTo(from.x + (to ? 0 : 1), from.y);
        if (to) context.lineTo(to.x, to.y);
        else context.arc(from.x, from.y, 1, 0, 2 * Math.PI);
      }
    }
  }

  #drawMarkers() {
    if (!this.stage.visible) return;
    const context = this.stage.begin(this.#markers);
    const { hovered, picked, hoveredSpot, pickedSpot, slice } = this.#store.state;
    const locate = this.#locator();
    const radius = Math.max(5, 0.75 * this.#cellPixels);
    const [pointed, marked] = [
      locate(hovered, this.#offsetOf(hovered, hoveredSpot)),
      locate(picked, this.#offsetOf(picked, pickedSpot)),
    ];
    if (pointed && (pointed.x !== marked?.x || pointed.y !== marked.y)) drawRing(context, pointed, radius);
    if (marked) drawRing(context, marked, radius + 2);
    drawFrame(canvasPen(context), this.#scene, this.#plane, slice.index, this.#window());
  }
}
