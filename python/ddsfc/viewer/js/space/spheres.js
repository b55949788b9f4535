// Particles as shaded spheres: a point sprite each, with the depth of the sphere's surface.
import { project } from "./camera.js";
import { Program } from "./gl.js";

/** @import { Particles } from "../core/particles.js" */
/** @import { Vector } from "../core/types.js" */
/** @import { Aim, Renderer, Settings, Shown } from "./gl.js" */

const LEAST_REACH = 4; // Pixels around a particle within which a click hits it.

/** For the shaders of particles and meshes, whose cells are stored along the curve. */
export const CELL_PAINT = `
ivec3 texelOf(int cell) {
  return ivec3(cell & 255, (cell >> 8) & 255, cell >> 16);
}

vec3 paintOf(float value, int brush) {
  return brush >= 0 ? brushColor[brush] : value < 0.0 ? vec3(0.35) : colorOf(value) * (brushCount > 0 ? 0.6 : 1.0);
}`;

/** The textures' sides, as `texelOf` takes them. @param {Particles} particles @returns {Vector} */
export function textureSides({ positions }) {
  const rows = Math.ceil(positions.length / 3 / 256);
  return [256, Math.min(rows, 256), Math.ceil(rows / 256)];
}

const VERTEX = `${CELL_PAINT}
layout(location = 0) in vec3 position;
uniform float radius;
flat out vec3 paint;
flat out vec2 depthAndRadius;
void main() {
  int brush = brushAt(gl_VertexID, texelOf(gl_VertexID));
  paint = paintOf(valueOf(texelFetch(values, texelOf(gl_VertexID), 0).r), brush);
  vec3 offset = position - eye;
  // The others shrink, so that a selection inside the bulk shows.
  depthAndRadius = vec2(dot(offset, forward), brushCount > 0 && brush < 0 ? 0.25 * radius : radius);
  gl_Position = vec4(focal * vec2(dot(offset, right), dot(offset, up)), 0.0, depthAndRadius.x);
  gl_PointSize = max(1.5, pixels.x * focal.x * depthAndRadius.y / depthAndRadius.x);
}`;

const FRAGMENT = `
flat in vec3 paint;
flat in vec2 depthAndRadius;
out vec4 color;
const float FARTHEST = 16.0;
void main() {
  vec2 across = 2.0 * gl_PointCoord - 1.0;
  float squared = 1.0 - dot(across, across);
  if (squared < 0.0) discard;
  float bulge = sqrt(squared);
  float light = lighting(across.x * right - across.y * up - bulge * forward);
  color = vec4(paint * light + 0.25 * pow(light / 1.05, 24.0), 1.0);
  gl_FragDepth = (depthAndRadius.x - bulge * depthAndRadius.y) / FARTHEST;
}`;

/** @implements {Renderer} */
export class Spheres {
  #gl;
  #particles;

  /** @param {WebGL2RenderingContext} gl @param {Particles} particles */
  constructor(gl, particles) {
    this.#gl = gl;
    this.#particles = particles;
    this.program = new Program(gl, VERTEX, FRAGMENT, textureSides(particles));
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, particles.positions, gl.STATIC_DRAW);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    gl.enableVertexAttribArray(0);
    gl.enable(gl.DEPTH_TEST);
  }

  settings() {
    return { Size: 0.5 };
  }

  /** @param {Shown} _shown @param {Settings} settings */
  draw(_shown, settings) {
    const gl = this.#gl;
    gl.uniform1f(this.program.uniform("radius"), this.#radius(settings));
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArrays(gl.POINTS, 0, this.#particles.positions.length / 3);
  }

  /** @param {Aim} aim @param {Shown} shown @param {Settings} settings */
  cellAt({ pose, picture, at }, { brushOf }, settings) {
    const radius = this.#radius(settings);
    let [found, nearest] = [-1, Infinity];
    for (let cell = 0; cell < this.#particles.positions.length / 3; cell++) {
      const { x, y, depth, scale } = project(pose, picture, this.#particles.center(cell));
      if (depth <= 0 || depth >= nearest) continue;
      const reach = Math.max(LEAST_REACH, radius * scale * (brushOf && brushOf(cell) < 0 ? 0.25 : 1));
      if ((x - at.x) ** 2 + (y - at.y) ** 2 <= reach ** 2) [found, nearest] = [cell, depth];
    }
    return found;
  }

  /** @param {Settings} settings */
  #radius({ Size }) {
    return this.#particles.radius * 16 ** (Size - 0.5);
  }
}
