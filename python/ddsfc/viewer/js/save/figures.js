// Saving the views as pictures.
import { element } from "../core/dom.js";
import { canvasPen } from "../core/pen.js";
import { download } from "./download.js";
import { svgFile } from "./svg.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Store } from "../core/store.js" */
/** @typedef {{width: number, height: number, draw: (pen: Pen) => void}} Figure */
/** @typedef {{node: HTMLElement, name: string, figure: () => Figure, vector?: boolean}} Panel */

export const PIXEL_RATIO = 2;

/** @param {Store} store @param {Panel} panel */
export function figureExports(store, panel) {
  const { node, name, vector } = panel;
  return (vector ? ["SVG", "PNG"] : ["PNG"]).map((format) => ({
    name: `${name} as ${format}`,
    act: () =>
      download(store, `${name.replace(" ", "-")}.${format}`.toLowerCase(), async () => {
        if (node.hidden) {
          store.set({ maximized: "" }); // A hidden view has no size.
          for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
        }
        const { width, height, draw } = panel.figure();
        return (format === "SVG" ? svgFile : pngFile)(width, height, draw);
      }),
  }));
}

/** @param {number} width @param {number} height @param {(pen: Pen) => void} draw @returns {Promise<Blob>} */
function pngFile(width, height, draw) {
  const canvas = element("canvas", { width: PIXEL_RATIO * width, height: PIXEL_RATIO * height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(PIXEL_RATIO, PIXEL_RATIO);
  draw(canvasPen(context));
  return new Promise((done, fail) => canvas.toBlob((blob) => (blob ? done(blob) : fail("it is too large"))));
}
