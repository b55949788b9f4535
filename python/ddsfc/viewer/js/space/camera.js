// A perspective camera on a turntable around a box that runs from the origin to `size`.
import { clamp, dot, vector } from "../core/numbers.js";

/** @import { Vector } from "../core/types.js" */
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

export class Camera {
  #yaw = 0;
  #pitch = 0;
  #zoom = 1;
  /** @type {Vector} */
  #target = [0, 0, 0];
  #size;
  #radius;

  /** @param {Vector} size @param {number} upAxis */
  constructor(size, upAxis) {
    this.#size = size;
    this.#radius = Math.hypot(...size) / 2;
    this.upAxis = upAxis;
    this.reset();
  }

  reset() {
    this.#yaw = this.upAxis === 2 ? -1.05 : 0.5;
    this.#pitch = 0.5;
    this.#zoom = 0.97;
    this.#target = vector((axis) => this.#size[axis] / 2);
  }

  /** @param {number} right @param {number} down In pixels. */
  orbit(right, down) {
    this.#yaw -= right * RADIANS_A_PIXEL;
    this.#pitch = clamp(this.#pitch + down * RADIANS_A_PIXEL, -Math.PI / 2, Math.PI / 2);
  }

  /** @param {number} right @param {number} down In units of half the picture's shorter side. */
  pan(right, down) {
    const pose = this.pose;
    const scale = this.#radius / this.#zoom;
    this.#target = vector(
      (axis) => this.#target[axis] + (down * pose.up[axis] - right * pose.right[axis]) * scale,
    );
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#zoom = clamp(this.#zoom * factor, 0.3, 60);
  }

  /** @returns {Pose} */
  get pose() {
    /** Turntable coordinates, whose last is up, as (x, y, z). @param {Vector} turned */
    const world = (turned) => vector((axis) => turned[(axis + 5 - this.upAxis) % 3]);
    const [cosYaw, sinYaw] = [Math.cos(this.#yaw), Math.sin(this.#yaw)];
    const [cosPitch, sinPitch] = [Math.cos(this.#pitch), Math.sin(this.#pitch)];
    const forward = world([-cosPitch * cosYaw, -cosPitch * sinYaw, -sinPitch]);
    return {
      eye: vector((axis) => this.#target[axis] - forward[axis] * DISTANCE * this.#radius),
      right: world([-sinYaw, cosYaw, 0]),
      up: world([-sinPitch * cosYaw, -sinPitch * sinYaw, cosPitch]),
      forward,
      focal: DISTANCE * this.#zoom,
    };
  }
}

/** A point's place in a picture. @param {Pose} pose @param {{width: number, height: number}} picture @param {Vector} point */
export function project(pose, { width, height }, point) {
  const offset = vector((axis) => point[axis] - pose.eye[axis]);
  const scale = (pose.focal * Math.min(width, height)) / 2 / dot(offset, pose.forward);
  return { x: width / 2 + dot(offset, pose.right) * scale, y: height / 2 - dot(offset, pose.up) * scale };
}
