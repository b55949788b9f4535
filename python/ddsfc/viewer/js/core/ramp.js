// A colour bar, drawn into a picture.
import { sample } from "./colors.js";
import { formatWithin } from "./numbers.js";
import { box, widthOf } from "./pen.js";

/** @import { Pen } from "./pen.js" */
/** @import { Pair } from "./types.js" */

const STEPS = 40;
const STEP_WIDTH = 2;

/**
 * @param {Pen} pen @param {number} right Where it ends. @param {number} y Its middle.
 * @param {{colors: number[], limits: Pair}} scale @param {string} ink
 */
export function drawRamp(pen, right, y, { colors, limits }, ink) {
  const [low, high] = limits.map((limit) => formatWithin(limit, limits, 4));
  const left = Math.round(right - widthOf(high) - 5 - STEPS * STEP_WIDTH);
  for (let step = 0; step < STEPS; step++) {
    pen.rect(box(left + step * STEP_WIDTH, y - 4, STEP_WIDTH + 0.5, 8), sample(colors, step / (STEPS - 1)));
  }
  pen.text(low, left - 5, y, ink, { align: "right" });
  pen.text(high, right, y, ink, { align: "right" });
}
