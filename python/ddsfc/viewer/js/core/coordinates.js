// World coordinates as text.
import { formatWithin } from "./numbers.js";

/** @import { Coordinate, Pair, Vector } from "./types.js" */
/**
 * @typedef {object} World The part of Grid and of Particles that tells where they are.
 * @property {Coordinate[] | null} coordinates
 * @property {Vector} size
 * @property {(axis: number, place: Vector) => number} coordinateAt
 */

/** @param {World} world @param {number} axis @param {number} value */
export function formatCoordinate(world, axis, value) {
  const ends = /** @type {Pair} */ ([
    world.coordinateAt(axis, [0, 0, 0]),
    world.coordinateAt(axis, world.size),
  ]);
  return formatSigned(world.coordinates?.[axis] ?? {}, value, ends);
}

/** Such as "33°N", "12.5 mm R" or "0.4 m". @param {Partial<Coordinate>} coordinate @param {number} value @param {Pair} ends Of its axis. */
export function formatSigned({ unit, signs }, value, [first, last]) {
  const wrapped = signs?.[1] === "E" ? value - 360 * Math.ceil(value / 360 - 0.5) : value;
  const zero = Math.abs(wrapped) <= 1e-6 * Math.abs(last - first); // Or what rounding left of one.
  const number = formatWithin(zero ? 0 : signs ? Math.abs(wrapped) : value, [first, last], 4);
  const letter = signs && !zero ? signs[Number(wrapped > 0)] : "";
  return unit === "°" ? `${number}°${letter}` : [number, unit, letter].filter(Boolean).join(" ");
}

/** With the axis' name, unless a letter tells it. @param {World} world @param {number} axis @param {Vector} place */
export function describeAlong(world, axis, place) {
  const { name, signs } = world.coordinates?.[axis] ?? {};
  const text = formatCoordinate(world, axis, world.coordinateAt(axis, place));
  return signs ? text : `${name} ${text}`;
}
