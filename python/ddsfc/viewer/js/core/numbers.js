// Small arithmetic, and numbers as text.

/** @import { Pair, Vector } from "./types.js" */

export const AXIS_NAMES = ["x", "y", "z"];

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/** @param {(axis: number) => number} component @returns {Vector} */
export function vector(component) {
  return [component(0), component(1), component(2)];
}

/** @param {Vector} a @param {Vector} b */
export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The last index of an ascending list whose entry is at most `value`, or 0. @param {number[]} list @param {number} value */
export function lastAtMost(list, value) {
  let low = 0;
  for (let high = list.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (list[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The piecewise linear function that takes `from` to `to`, continued beyond their ends.
 * @param {number[]} from Ascending. @param {number[]} to @param {number} value
 */
export function interpolate(from, to, value) {
  const piece = Math.min(lastAtMost(from, value), from.length - 2);
  return to[piece] + ((value - from[piece]) / (from[piece + 1] - from[piece])) * (to[piece + 1] - to[piece]);
}

/** @param {number} count */
export function formatCount(count) {
  return count.toLocaleString("en-US");
}

/** A share from 0 to 1 as a percentage with two digits. @param {number} share */
export function formatShare(share) {
  return `${Number((100 * share).toPrecision(2))}%`;
}

/** @param {number} value @param {number} [digits] */
export function formatValue(value, digits = 6) {
  if (Number.isNaN(value)) return "missing";
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e10) return String(value);
  if (size >= 10 ** digits && size < 1e10) return String(Math.round(value)); // Zeros for padding would pass for digits.
  const rounded = Number(value.toPrecision(clamp(digits, 1, 17)));
  return size < 1e-4 || size >= 1e10 ? rounded.toExponential() : String(rounded);
}

/**
 * A value with enough digits to tell it from others in its range, however far that lies from zero.
 * @param {number} value @param {Pair} range @param {number} digits
 */
export function formatWithin(value, [low, high], digits) {
  const offset = Math.max(Math.abs(low), Math.abs(high)) / (Math.abs(high - low) || Infinity);
  return formatValue(value, digits + Math.max(0, Math.floor(Math.log10(offset))));
}

/**
 * Round values in a range, at most about `count` of them.
 * @param {Pair} range @param {number} count @param {number} [leastStep]
 */
export function ticks([low, high], count, leastStep = 0) {
  const rough = Math.max((high - low) / Math.max(count, 1), leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 100);
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}
