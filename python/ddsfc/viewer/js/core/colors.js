// The colours. Okabe and Ito's set stays distinct under the common kinds of colour blindness.

/** @import { Pair } from "./types.js" */

export const BRUSH_COLORS = ["#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7", "#0072b2", "#d55e00"];
const LINE_COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
export const RGB_COLORS = ["#d55e00", "#009e73", "#0072b2", "#5b6575"]; // The last is for alpha.

/** The conventional scheme of functional boxplots. */
export const BOXPLOT_COLORS = {
  median: "#14171c",
  central: "#e69ade",
  whiskers: "#2f6fc4",
  envelope: "#dce8f8",
  outliers: "#d92b12",
  otherOutliers: "#eda596",
};

export const INK = "#1d2430";
export const MUTED = "#5b6575";
export const RULE = "#e6e9ee";
export const SIGNAL = "#2c4a73";
export const LIGHT_INK = "#c5ccd8";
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
 * Distinct colours for a few lines; for more, a ramp in their order.
 * @param {number} count @param {number[]} ramp
 */
export function lineColors(count, ramp) {
  if (count <= LINE_COLORS.length) return LINE_COLORS.slice(0, count);
  return Array.from({ length: count }, (_, index) => sample(ramp, 0.1 + (0.8 * index) / (count - 1)));
}

/** Where a value lies in a range, from 0 to 255. @param {number} value @param {Pair} range */
export function level(value, range) {
  return ((value - range[0]) / (range[1] - range[0])) * 255;
}
