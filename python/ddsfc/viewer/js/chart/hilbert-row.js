// The chart along Hilbert's curve, which marks wherever the brushed cells fall on it.
import { BRUSH_COLORS, MUTED } from "../core/colors.js";
import { clamp } from "../core/numbers.js";
import { Overlap } from "./overlap.js";
import { Row } from "./row.js";

/** @import { Drag, Point } from "../core/stage.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Pair, Scene } from "../core/types.js" */

const RUG_HEIGHT = 12;
const LEAST_DRAG = 4;

export class HilbertRow extends Row {
  /** @type {Overlap | null} */
  #overlap = null;
  /** @type {Pair | null} The pixels between which a drag will zoom. */
  #dragged = null;

  /** @param {Scene} scene @param {Store} store */
  constructor(scene, store) {
    const [own, hilbert] = scene.curves;
    super(scene, store, hilbert, "Chart along Hilbert's curve", "for comparison; drag to zoom");
    this.stage.node.style.cursor = "crosshair";
    this.stage.node.ariaBusy = "true";
    Overlap.build(hilbert.order, own.rank).then((overlap) => {
      this.#overlap = overlap;
      this.stage.node.ariaBusy = "false";
      this.redrawMarkers();
    });
  }

  /** Brushes are stretches of the other curve, so a drag zooms here. @override @param {Point} from @returns {Drag} */
  drag(from) {
    const { axis } = this;
    /** @param {Point} point */
    const xOf = ({ x }) => clamp(x, axis.left, axis.left + axis.width);
    return {
      move: (point) => {
        this.#dragged = [Math.min(xOf(from), xOf(point)), Math.max(xOf(from), xOf(point))];
        this.redrawMarkers();
      },
      end: () => {
        const [left, right] = this.#dragged ?? [0, 0];
        if (right - left >= LEAST_DRAG) axis.frame(axis.placeAt(left), axis.placeAt(right) + 1);
        this.#dragged = null;
        this.redraw();
      },
    };
  }

  /** @override @param {CanvasRenderingContext2D} behind @param {CanvasRenderingContext2D} above */
  drawSelection(behind, above) {
    const { axis, plot } = this;
    const { brushes } = this.store.state;
    const { edges } = this.bins;
    if (this.#dragged) {
      const [left, right] = this.#dragged;
      Object.assign(above, { globalAlpha: 0.2, fillStyle: MUTED });
      above.fillRect(left, plot.top, right - left, plot.height);
    }
    if (!this.#overlap) return;
    const rug = Math.max(2, Math.floor(RUG_HEIGHT / brushes.length));
    for (const [index, { start, stop, id }] of brushes.entries()) {
      behind.fillStyle = above.fillStyle = BRUSH_COLORS[id];
      for (let bin = 0; bin + 1 < edges.length; bin++) {
        const share =
          this.#overlap.count(edges[bin], edges[bin + 1], start, stop) / (edges[bin + 1] - edges[bin]);
        if (share === 0) continue;
        const left = Math.round(axis.toX(edges[bin]));
        const width = Math.max(1, Math.round(axis.toX(edges[bin + 1])) - left);
        behind.globalAlpha = 0.12 + 0.2 * share;
        behind.fillRect(left, plot.top, width, plot.height);
        above.globalAlpha = 0.06 + 0.14 * share;
        above.fillRect(left, plot.top, width, plot.height);
        above.globalAlpha = 1;
        above.fillRect(left, plot.top - 2 - (index + 1) * rug, width, rug);
      }
    }
  }
}
