// The map of a series: a row for each step along that step's own curve, in which each feature is a band.
import { drawPositionAxis, drawStripLabel, MARGIN } from "../chart/axes.js";
import { drawStepLabels, drawStepMarker, paintRows } from "../chart/heat-map.js";
import { PositionAxis, weightedKnots } from "../chart/position-axis.js";
import { BRUSH_COLORS, themeOf } from "../core/colors.js";
import { listen } from "../core/gestures.js";
import { colorLimits, formatIn } from "../core/layers.js";
import { formatCount, lastAtMost } from "../core/numbers.js";
import { box, canvasPen, widthOf } from "../core/pen.js";
import { drawRamp } from "../core/ramp.js";
import { oncePerFrame, Stage } from "../core/stage.js";
import { rowOf, stepAt } from "../core/time.js";
import { clickTrack } from "../select/features.js";
import { MAIN_COLORS } from "./tracks.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Point, Scene } from "../core/types.js" */
/** @import { Tracks } from "./tracks.js" */

const REACH = 4; // A band catches a pointer that is so many pixels away.
const NUMBER_RADIUS = 8; // A track's number catches a pointer that is so many pixels from its middle.

export class TrackMap {
  #redraw = oncePerFrame(() => this.#paint(this.#canvas, (pen) => this.#drawValues(pen)));
  #redrawBands = oncePerFrame(() => this.#paint(this.#bands, (pen) => this.#drawBands(pen)));
  /** @type {(Point & {track: number})[]} Where the tracks' numbers were last drawn, the topmost last. */
  #numbers = [];
  #scene;
  #store;
  #tracks;
  #canvas;
  #bands;

  /** @param {Scene} scene @param {Store} store @param {Tracks} tracks */
  constructor(scene, store, tracks) {
    this.#scene = scene;
    this.#store = store;
    this.#tracks = tracks;
    const axis = new PositionAxis(scene.length);
    this.axis = axis;
    this.stage = new Stage("Map of the tracks", () => this.#refresh(), store.signal);
    this.stage.node.classList.add("pickable");
    this.#canvas = this.stage.addCanvas();
    this.#bands = this.stage.addCanvas();
    axis.positions = store.state.inView[0];
    store.watch(["shrink"], () =>
      axis.setKnots((store.state.shrink && tracks.background) || weightedKnots(scene.length, [1])),
    );
    store.on(["shrink", "inView", "colorMap", "limits", "dark"], () => this.#refresh());
    store.on(["brushes", "layer"], this.#redrawBands);
    listen(this.stage, {
      drag: () => ({ move: (point, previous) => this.#move(() => axis.pan(previous.x - point.x)) }),
      zoom: (factor, at) => this.#move(() => axis.zoom(factor, at.x)),
      nudge: (right) => this.#move(() => axis.pan(right * 100)),
      reset: () => this.frame(0, scene.length),
      click: (at, kind) => {
        const under = this.#under(at);
        if (!under) return undefined;
        const { layer } = store.state;
        store.set({ layer: under.step });
        const undo = clickTrack(scene, store, under.track, kind);
        return () => {
          store.set({ layer });
          undo();
        };
      },
      hover: (at) => this.#hover(at),
      step: () => [2 * REACH, Math.max(1, this.#area.height / scene.givenCount)],
    });
  }

  /** Zoom to a stretch of the curves. @param {number} start @param {number} stop */
  frame(start, stop) {
    this.#move(() => this.axis.frame(start, stop));
  }

  /** Draw the whole map, for a saved figure. @param {Pen} pen */
  draw(pen) {
    this.#drawValues(pen);
    this.#drawBands(pen);
  }

  get #area() {
    const { width, height } = this.stage;
    const [across, down] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
    return box(MARGIN.left, MARGIN.top, Math.max(1, across), Math.max(1, down));
  }

  #refresh() {
    const { left, width } = this.#area;
    Object.assign(this.axis, { left, width });
    this.#redraw();
    this.#redrawBands();
  }

  /** @param {() => void} change */
  #move(change) {
    change();
    this.#store.set({ inView: [this.axis.positions, ...this.#store.state.inView.slice(1)] });
  }

  /** @param {HTMLCanvasElement} canvas @param {(pen: Pen) => void} draw */
  #paint(canvas, draw) {
    if (this.stage.visible) draw(canvasPen(this.stage.begin(canvas)));
  }

  /** The step, the column and the track under a point, or null beside the map. @param {Point} at */
  #under({ x, y }) {
    const { axis } = this;
    const area = this.#area;
    if (x < area.left || x > area.left + area.width || y < area.top || y > area.top + area.height)
      return null;
    const step = stepAt(this.#scene, area, y);
    const near = /** @type {[number, number]} */ ([axis.toPosition(x - REACH), axis.toPosition(x + REACH)]);
    const number = this.#numbers.filter((at) => Math.hypot(at.x - x, at.y - y) <= NUMBER_RADIUS).at(-1);
    const track = number?.track ?? this.#tracks.bandAt(step, axis.toPosition(x), near);
    return { step, track, column: lastAtMost(this.#tracks.edges, axis.placeAt(x)) };
  }

  /** @param {Point | null} at */
  #hover(at) {
    const under = at && this.#under(at);
    const { edges, arrays } = this.#tracks;
    const index = under ? under.step * (edges.length - 1) + under.column : -1;
    this.#store.set({ hovered: arrays.cells[index] ?? -1 });
    if (!at || !under) return this.stage.hideTip();
    const [first, last] = [edges[under.column], edges[under.column + 1] - 1].map(formatCount);
    const layer = this.#scene.given[under.step];
    this.stage.showTip(at, {
      heading: [
        ...(under.track ? [`Track ${under.track}`] : []),
        first === last ? `Position ${first}` : `Mean of positions ${first} to ${last}`,
      ],
      rows: [[layer.name, formatIn(this.#scene, layer, arrays.means[index])]],
    });
  }

  /** @param {Pen} pen */
  #drawValues(pen) {
    const [scene, area, { axis }, { state }] = [this.#scene, this.#area, this, this.#store];
    const { edges, arrays } = this.#tracks;
    const theme = themeOf(state);
    const columnAt = Array.from({ length: Math.ceil(area.width) + 1 }, (_, x) =>
      lastAtMost(edges, axis.placeAt(area.left + x)),
    );
    /** The mean of the columns under each pixel. @param {number} step */
    function valuesOf(step) {
      const means = arrays.means.subarray(step * (edges.length - 1));
      return columnAt.slice(0, -1).map((first, x) => {
        let [sum, count] = [0, 0];
        for (let column = first; column < Math.max(columnAt[x + 1], first + 1); column++) {
          const cells = Number.isNaN(means[column]) ? 0 : edges[column + 1] - edges[column];
          sum += cells && cells * means[column];
          count += cells;
        }
        return sum / count;
      });
    }
    const scale = { colors: scene.colorMaps[state.colorMap], limits: colorLimits(state, scene.given[0]) };
    pen.image(paintRows(scene, area, valuesOf, scale), area);
    drawRamp(pen, area.left + area.width, area.top - 10, scale, theme.muted);
    drawStripLabel(pen, theme, area, "time");
    drawStepLabels(pen, scene, theme, area);
    const bottom = area.top + area.height;
    const remark = axis.shrunk.length > 0 ? " (grey: background shrunk)" : "";
    pen.clipped(box(area.left, bottom, area.width, 5), () => {
      for (const [left, right] of axis.shrunk) pen.rect(box(left, bottom, right - left, 5), theme.muted, 0.4);
    });
    drawPositionAxis(pen, theme, axis, bottom, `position along each step's curve${remark}`);
  }

  /** Outline and number the main tracks. Selected tracks are filled, and then only they have colour. @param {Pen} pen */
  #drawBands(pen) {
    const [area, { state }] = [this.#area, this.#store];
    const selected = new Map(state.brushes.map(({ id, track }) => [track ?? 0, BRUSH_COLORS[id]]));
    const main = MAIN_COLORS.slice(0, this.#tracks.count).map((_, index) => index + 1);
    const bands = [...main.filter((track) => !selected.has(track)).reverse(), ...selected.keys()].map(
      (track) => ({
        track,
        color: selected.get(track) ?? (selected.size > 0 ? "#5b6575" : MAIN_COLORS[track - 1]),
        ...this.#shapeOf(track, selected.has(track)),
      }),
    );
    this.#numbers = bands.flatMap(({ track, middle }) =>
      middle ? [{ track, x: middle.x, y: middle.y }] : [],
    );
    pen.clipped(area, () => {
      for (const { track, color, outlines, leaps } of bands) {
        const isFaint = selected.size > 0 && !selected.has(track);
        if (selected.has(track)) pen.path(outlines, { fill: color, alpha: 0.55 });
        pen.path(outlines, { stroke: "#fff", width: isFaint ? 1 : 3, alpha: isFaint ? 0.5 : 0.8 });
        if (isFaint) continue;
        pen.path(outlines, { stroke: color, width: 1.6 });
        pen.path(leaps, { stroke: color, dashed: true, alpha: 0.8 });
      }
      for (const { track, color, middle } of bands) {
        if (!middle) continue;
        const width = widthOf(String(track)) + 9;
        pen.rect(box(middle.x - width / 2 - 1, middle.y - 8, width + 2, 16), color);
        pen.rect(box(middle.x - width / 2 + 1, middle.y - 6, width - 2, 12), "#fff");
        pen.text(String(track), middle.x, middle.y + 0.5, "#1d2430", { align: "center", bold: true });
      }
    });
    drawStepMarker(pen, this.#scene, themeOf(state), area, state.layer);
  }

  /**
   * A band in pixels: the outlines of its pieces, the leaps between them, and a place for its number.
   * @param {number} track @param {boolean} whole Whether to take all of the feature, or its top, which is steadier.
   */
  #shapeOf(track, whole) {
    const { arrays } = this.#tracks;
    const { step } = arrays;
    const [start, stop] = whole ? [arrays.start, arrays.stop] : [arrays.topStart, arrays.topStop];
    const area = this.#area;
    const rows = this.#tracks.rowsOf(track).map((row) => {
      const [top, bottom] = rowOf(this.#scene, area, step[row]);
      const [left, right] = [this.axis.toX(start[row]), this.axis.toX(stop[row])];
      return { top, bottom, left, right, x: (left + right) / 2, y: (top + bottom) / 2 };
    });
    /** @type {(typeof rows)[]} Within a piece, each row touches the next. */
    const pieces = [];
    const leaps = [];
    for (const [index, row] of rows.entries()) {
      const last = rows[index - 1];
      const touches = last && row.top - last.bottom < 0.01 && row.left < last.right && last.left < row.right;
      if (touches) pieces[pieces.length - 1].push(row);
      else pieces.push([row]);
      if (last && !touches) leaps.push([last.x, last.y, row.x, row.y]);
    }
    const outlines = pieces.map((piece) => [
      ...piece.flatMap(({ left, top, bottom }) => [left, top, left, bottom]),
      ...[...piece].reverse().flatMap(({ right, top, bottom }) => [right, bottom, right, top]),
      ...[piece[0].left, piece[0].top],
    ]);
    const inView = rows.filter(({ x }) => x >= area.left && x <= area.left + area.width);
    // Neighbouring bands are often equally long, so their numbers stand at different heights.
    return { outlines, leaps, middle: inView.at((inView.length * (1 + (track % 3))) >> 2) };
  }
}
