// Particles as shaded spheres: a point sprite each, with the depth of the sphere's surface.
import { Program, toBytes } from "./gl.js";

/** @import { Renderer } from "./gl.js" */
/** @import { Particles } from "../core/particles.js" */
/** @import { Layer } from "../core/types.js" */

const VERTEX = `
layout(location = 0) in vec3 position;
layout(location = 1) in float stored;
uniform float radius;
flat out vec3 paint;
flat out vec2 depthAndRadius;
void main() {
  int brush = brushAt(gl_VertexID); // Particles are stored along the curve.
  float value = valueOf(stored);
  paint = brush >= 0 ? brushColor[brush] : value < 0.0 ? vec3(0.35) : colorOf(value) * (brushCount > 0 ? 0.6 : 1.0);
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
  settings = [{ label: "Size", value: 0.5 }];
  #gl;
  #radius;
  #rank;

  /** @param {WebGL2RenderingContext} gl @param {Particles} particles @param {Int32Array} rank */
  constructor(gl, particles, rank) {
    this.#gl = gl;
    this.#radius = particles.radius;
    this.#rank = rank;
    this.program = new Program(gl, VERTEX, FRAGMENT);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, particles.positions, gl.STATIC_DRAW);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer()); // It stays bound, for setLayer.
    gl.vertexAttribPointer(1, 1, gl.UNSIGNED_BYTE, true, 0, 0);
    for (const location of [0, 1]) gl.enableVertexAttribArray(location);
    gl.enable(gl.DEPTH_TEST);
  }

  /** @param {Layer} layer */
  setLayer(layer) {
    const gl = this.#gl;
    gl.bufferData(gl.ARRAY_BUFFER, toBytes(layer, this.#rank), gl.STATIC_DRAW);
  }

  draw() {
    const gl = this.#gl;
    gl.uniform1f(this.program.uniform("radius"), this.#radius * 16 ** (this.settings[0].value - 0.5));
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArrays(gl.POINTS, 0, this.#rank.length);
  }
}
