// Drawing that can go to a canvas, as here, or to an SVG file (save/svg.js).
import { FONT } from "./colors.js";

/** @import { Box } from "./types.js" */
/** @typedef {{fill?: string, stroke?: string, width?: number, alpha?: number, dashed?: boolean}} Paint */
/** @typedef {{align?: "left" | "center" | "right", upright?: boolean, bold?: boolean}} Lettering */
/**
 * @typedef {object} Pen
 * @property {(box: Box, color: string, alpha?: number) => void} rect
 * @property {(runs: number[][], paint: Paint) => void} path Each run lists x, y, x, y, ...
 * @property {(text: string, x: number, y: number, color: string, style?: Lettering) => void} text y is its middle.
 * @property {(picture: HTMLCanvasElement, box: Box) => void} image
 * @property {(box: Box, draw: () => void) => void} clipped
 * @property {(down: number, draw: () => void) => void} lowered
 */

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = FONT;

/** @param {string} text */
export function widthOf(text) {
  return ruler.measureText(text).width;
}

/** A text that is too long loses its middle. @param {string} text @param {number} width */
export function fitted(text, width) {
  const letters = [...text];
  let short = text;
  for (let kept = Math.min(letters.length >> 1, 60); kept > 1 && widthOf(short) > width; kept--) {
    short = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
  }
  return short;
}

/** @param {number} left @param {number} top @param {number} width @param {number} height @returns {Box} */
export function box(left, top, width, height) {
  return { left, top, width, height };
}

/** @param {CanvasRenderingContext2D} context @returns {Pen} */
export function canvasPen(context) {
  /** @param {() => void} draw */
  function apart(draw) {
    context.save();
    draw();
    context.restore();
  }
  return {
    rect({ left, top, width, height }, color, alpha = 1) {
      Object.assign(context, { fillStyle: color, globalAlpha: alpha }).fillRect(left, top, width, height);
    },
    path(runs, { fill, stroke, width = 1, alpha = 1, dashed }) {
      context.beginPath();
      for (const run of runs) {
        context.moveTo(run[0], run[1]);
        for (let i = 2; i < run.length; i += 2) context.lineTo(run[i], run[i + 1]);
      }
      Object.assign(context, { globalAlpha: alpha, lineWidth: width, lineJoin: "bevel" });
      context.setLineDash(dashed ? [5, 3] : []);
      if (fill) Object.assign(context, { fillStyle: fill }).fill();
      if (stroke) Object.assign(context, { strokeStyle: stroke }).stroke();
    },
    text(text, x, y, color, { align = "left", upright, bold } = {}) {
      apart(() => {
        Object.assign(context, {
          fillStyle: color,
          globalAlpha: 1,
          textAlign: align,
          textBaseline: "middle",
        });
        context.font = bold ? `bold ${FONT}` : FONT;
        context.translate(x, y);
        if (upright) context.rotate(-Math.PI / 2);
        context.fillText(text, 0, 0);
      });
    },
    image(picture, { left, top, width, height }) {
      Object.assign(context, { globalAlpha: 1, imageSmoothingEnabled: false });
      context.drawImage(picture, left, top, width, height);
    },
    clipped({ left, top, width, height }, draw) {
      apart(() => {
        context.beginPath();
        context.rect(left, top, width, height);
        context.clip();
        draw();
      });
    },
    lowered(down, draw) {
      apart(() => {
        context.translate(0, down);
        draw();
      });
    },
  };
}
