// The colours. Okabe and Ito's set stays distinct under the common kinds of colour blindness.
import { clamp } from "./numbers.js";

/** @import { Pair } from "./types.js" */

export const BRUSH_COLORS = ["#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7", "#0072b2", "#d55e00"];
const LINE_COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a8494"];
export const RGB_COLORS = ["#d55e00", "#009e73", "#0072b2", "#5b6575"]; // The last is for alpha.

/** The charts' colours. Those of the boxplot follow the conventional scheme. */
const LIGHT = {
  paper: "#ffffff",
  ink: "#1d2430",
  muted: "#5b6575",
  axis: "#b9c0cb",
  rule: "#e6e9ee",
  signal: "#24508f",
  spread: "#6a3d9a",
  member: "#007a59",
  central: "#e69ade",
  whiskers: "#2f6fc4",
  envelope: "#dce8f8",
  outliers: "#d92b12",
  otherOutliers: "#eda596",
};
/** @typedef {typeof LIGHT} Theme */
/** @type {Theme} */
const DARK = {
  paper: "#1a1f28",
  ink: "#e8ecf2",
  muted: "#a0aaba",
  axis: "#566072",
  rule: "#2c3340",
  signal: "#8dbbf7",
  spread: "#c5a3ee",
  member: "#4fd1a9",
  central: "#a4559b",
  whiskers: "#6ea4ee",
  envelope: "#26364f",
  outliers: "#ff6a52",
  otherOutliers: "#9c5a4e",
};

/** @param {{dark: boolean}} state */
export function themeOf({ dark }) {
  return dark ? DARK : LIGHT;
}

/** The spatial views are dark in either theme. */
export const NIGHT = { ...DARK, paper: "#11151c", ink: "#c5ccd8" };
export const FONT = "11px system-ui, sans-serif";

/** Each brush's [r, g, b], from 0 to 255. */
export const BRUSH_RGB = BRUSH_COLORS.map((hex) =>
  [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)),
);

/** @param {number[]} colorMap @param {number} share From 0 to 1. */
export function sample(colorMap, share) {
  const at = 3 * Math.round(share * 255);
  return `rgb(${colorMap.slice(at, at + 3).join(" ")})`;
}

/**
 * Distinct colours for a few lines; for more, a ramp in their order, without the end that is like the paper.
 * @param {number} count @param {number[]} ramp @param {boolean} dark
 */
export function lineColors(count, ramp, dark) {
  if (count <= LINE_COLORS.length) return LINE_COLORS.slice(0, count);
  const [first, last] = dark ? [0.42, 1] : [0.1, 0.9];
  return Array.from({ length: count }, (_, index) =>
    sample(ramp, first + ((last - first) * index) / (count - 1)),
  );
}

/** Where a value lies in a range, from 0 to 255; NaN stays. @param {number} value @param {Pair} range */
export function level(value, range) {
  return clamp(((value - range[0]) / (range[1] - range[0])) * 255, 0, 255);
}
