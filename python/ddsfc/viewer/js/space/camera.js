// A perspective camera on a turntable around a box that runs from the origin to `size`.
import { clamp, dot, vector } from "../core/numbers.js";

/** @import { Camera } from "../core/state.js" */
/** @import { Point, Vector } from "../core/types.js" */
/**
 * @typedef {object} Pose
 * @property {Vector} eye
 * @property {Vector} right
 * @property {Vector} up
 * @property {Vector} forward
 * @property {number} focal In units of half the picture's shorter side.
 */

const DISTANCE = 4; // In radii of the box's bounding sphere.
const RADIANS_A_PIXEL = 0.008;

/** @param {Camera} camera @param {number} right @param {number} down In pixels. @returns {Camera} */
export function orbited(camera, right, down) {
  const pitch = clamp(camera.pitch + down * RADIANS_A_PIXEL, -Math.PI / 2, Math.PI / 2);
  return { ...camera, yaw: camera.yaw - right * RADIANS_A_PIXEL, pitch };
}

/** @param {Camera} camera @param {number} right @param {number} down In half the picture's shorter side. @returns {Camera} */
export function panned(camera, right, down) {
  const pose = poseOf(camera, [1, 1, 1]);
  const shift = vector(
    (axis) => camera.shift[axis] + (down * pose.up[axis] - right * pose.right[axis]) / camera.zoom,
  );
  return { ...camera, shift };
}

/** @param {Camera} camera @param {number} factor @returns {Camera} */
export function zoomed(camera, factor) {
  return { ...camera, zoom: clamp(camera.zoom * factor, 0.3, 60) };
}

/** @param {Camera} camera Its shift is in radii. @param {Vector} size @returns {Pose} */
export function poseOf({ upAxis, yaw, pitch, zoom, shift }, size) {
  /** Turntable coordinates, whose last is up, as (x, y, z). @param {Vector} turned */
  const world = (turned) => vector((axis) => turned[(axis + 5 - upAxis) % 3]);
  const [cosYaw, sinYaw, cosPitch, sinPitch] = [
    Math.cos(yaw),
    Math.sin(yaw),
    Math.cos(pitch),
    Math.sin(pitch),
  ];
  const forward = world([-cosPitch * cosYaw, -cosPitch * sinYaw, -sinPitch]);
  const radius = Math.hypot(...size) / 2;
  return {
    eye: vector((axis) => size[axis] / 2 + (shift[axis] - forward[axis] * DISTANCE) * radius),
    right: world([-sinYaw, cosYaw, 0]),
    up: world([-sinPitch * cosYaw, -sinPitch * sinYaw, cosPitch]),
    forward,
    focal: DISTANCE * zoom,
  };
}

/** The direction from the eye through a pixel. @param {Pose} pose @param {{width: number, height: number}} picture @param {Point} at */
export function rayThrough({ forward, right, up, focal }, { width, height }, { x, y }) {
  const scale = 2 / (focal * Math.min(width, height));
  const ray = vector(
    (axis) => forward[axis] + ((x - width / 2) * right[axis] - (y - height / 2) * up[axis]) * scale,
  );
  return vector((axis) => ray[axis] / Math.hypot(...ray));
}

/** A point's place in a picture, and the pixels to a unit there. @param {Pose} pose @param {{width: number, height: number}} picture @param {Vector} point */
export function project(pose, { width, height }, point) {
  const offset = vector((axis) => point[axis] - pose.eye[axis]);
  const depth = dot(offset, pose.forward);
  const scale = (pose.focal * Math.min(width, height)) / 2 / depth;
  return {
    x: width / 2 + dot(offset, pose.right) * scale,
    y: height / 2 - dot(offset, pose.up) * scale,
    depth,
    scale,
  };
}
