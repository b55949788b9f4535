// What tells where a slice lies: rulers in world coordinates, and the letters of a body's sides.
import { NIGHT } from "../core/colors.js";
import { formatCoordinate } from "../core/coordinates.js";
import { Grid } from "../core/grid.js";
import { AXIS_NAMES, interpolate, ticks, vector } from "../core/numbers.js";
import { box, widthOf } from "../core/pen.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Plane, Scene, Window } from "../core/types.js" */

/** The room for the rulers, at the left and at the bottom. */
export const RULERS = { left: 22, bottom: 22 };
const SAMPLES = 32; // Along a ruler, between which uneven coordinates count as even.

/** @param {Pen} pen @param {Scene} scene @param {Plane} plane @param {number} index @param {Window} window */
export function drawFrame(pen, { space }, plane, index, window) {
  const { width, height, start, step } = window;
  const { across, down, normal } = plane;
  if (!space.coordinates) {
    pen.rect(box(0, height - 22, 62, 22), NIGHT.paper, 0.7);
    return pen.text(
      `${AXIS_NAMES[across]} →  ${AXIS_NAMES[down]} ${step[1] < 0 !== (space instanceof Grid && space.axes[down].flipped) ? "↑" : "↓"}`,
      8,
      height - 11,
      NIGHT.ink,
    );
  }
  const bottom = height - RULERS.bottom;
  pen.rect(box(0, 0, RULERS.left, height), NIGHT.paper);
  pen.rect(box(0, bottom, width, RULERS.bottom), NIGHT.paper);
  for (const [side, axis] of [across, down].entries()) {
    const { name, signs, sides } = space.coordinates[axis];
    const ends = side === 0 ? [RULERS.left, width] : [0, bottom];
    const [first, last] = ends.map((pixel) =>
      Math.max(0, Math.min(space.size[axis], start[side] + pixel * step[side])),
    );
    const places = Array.from(
      { length: SAMPLES + 1 },
      (_, sample) => first + ((last - first) * sample) / SAMPLES,
    );
    /** @param {number} other */
    const middle = (other) =>
      (other === normal ? (index + 0.5) / space.slices[normal] : 0.5) * space.size[other];
    const values = places.map((place) =>
      space.coordinateAt(
        axis,
        vector((other) => (other === axis ? place : middle(other))),
      ),
    );
    if (values[0] > values[SAMPLES]) for (const list of [values, places]) list.reverse();
    const length = Math.abs((last - first) / step[side]);
    let taken = Number.NaN;
    for (const value of roundValues([values[0], values[SAMPLES]], length, space.coordinates[axis].unit)) {
      const at = Math.round((interpolate(values, places, value) - start[side]) / step[side]);
      const text = formatCoordinate(space, axis, value);
      const half = widthOf(text) / 2;
      if (
        at - half < (side === 0 ? RULERS.left : 0) ||
        at + half > ends[1] ||
        Math.abs(at - taken) < 2 * half + 8
      )
        continue;
      taken = at;
      pen.rect(side === 0 ? box(at, bottom, 1, 4) : box(RULERS.left - 4, at, 4, 1), NIGHT.muted);
      if (side === 0) pen.text(text, at, bottom + 12, NIGHT.muted, { align: "center" });
      else pen.text(text, 9, at, NIGHT.muted, { align: "center", upright: true });
    }
    if (sides) drawSides(pen, window, side, step[side] > 0 ? sides : [sides[1], sides[0]]);
    else if (!signs)
      drawLetter(
        pen,
        name,
        side === 0 ? width - 8 : RULERS.left + 8,
        side === 0 ? bottom - 12 : 12,
        side === 0 ? "right" : "left",
      );
  }
}

/** Many degrees go by fifteens, as on a globe. @param {[number, number]} range @param {number} pixels @param {string} unit */
function roundValues([low, high], pixels, unit) {
  if (!(low < high)) return [];
  const factor = unit === "°" && high - low > 60 ? 3 : 1;
  return ticks([low / factor, high / factor], Math.max(4.5, pixels / 50)).map((value) => value * factor);
}

/** @param {Pen} pen @param {Window} window @param {number} side @param {string[]} letters */
function drawSides(pen, { width, height }, side, letters) {
  const [left, bottom] = [RULERS.left, height - RULERS.bottom];
  for (const [end, letter] of letters.entries()) {
    if (side === 0) drawLetter(pen, letter, end === 0 ? left + 10 : width - 10, bottom / 2, "center");
    else drawLetter(pen, letter, (left + width) / 2, end === 0 ? 10 : bottom - 10, "center");
  }
}

/** @param {Pen} pen @param {string} text @param {number} x @param {number} y @param {"left" | "center" | "right"} align */
function drawLetter(pen, text, x, y, align) {
  const width = widthOf(text) + 1;
  pen.rect(
    box(x - width * { left: 0, center: 0.5, right: 1 }[align] - 3, y - 8, width + 6, 15),
    NIGHT.paper,
    0.7,
  );
  pen.text(text, x, y, NIGHT.ink, { align, bold: true });
}
