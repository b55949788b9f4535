// What the two WebGL2 renderers share: the camera, the colour map and the brushes, as uniforms.
import { BRUSH_RGB, level } from "../core/colors.js";

/** @import { Pose } from "./camera.js" */
/** @import { Brush, Layer } from "../core/types.js" */
/**
 * @typedef {object} Renderer
 * @property {{label: string, value: number}[]} settings Each from 0 to 1, for a slider.
 * @property {Program} program
 * @property {(layer: Layer) => void} setLayer
 * @property {() => void} draw
 */

const PRELUDE = `#version 300 es
precision highp float;
precision highp int;
uniform vec3 eye, right, up, forward;
uniform vec2 focal; // Of each side, in clip space.
uniform vec2 pixels;
uniform sampler2D colorMap;
uniform int brushCount;
uniform ivec2 brushRange[${BRUSH_RGB.length}];
uniform vec3 brushColor[${BRUSH_RGB.length}];

int brushAt(int rank) {
  for (int i = 0; i < brushCount; i++) {
    if (rank >= brushRange[i].x && rank < brushRange[i].y) return i;
  }
  return -1;
}

// With a selection, all else is grey.
vec3 colorOf(float value) {
  return brushCount > 0 ? vec3(0.45 + 0.5 * value) : textureLod(colorMap, vec2(value, 0.5), 0.0).rgb;
}

// A value from 0 to 1, from its byte. Missing values come out below 0.
float valueOf(float stored) {
  return (stored * 255.0 - 1.0) / 254.0;
}

float lighting(vec3 normal) {
  return 0.35 + 0.7 * abs(dot(normal, normalize(0.5 * up - 0.35 * right - forward)));
}
`;

export class Program {
  #gl;
  #program;

  /** Compile, and make it the context's program. @param {WebGL2RenderingContext} gl @param {string} vertex @param {string} fragment */
  constructor(gl, vertex, fragment) {
    this.#gl = gl;
    this.#program = gl.createProgram();
    const logs = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].map((kind, index) => {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, PRELUDE + [vertex, fragment][index]);
      gl.compileShader(shader);
      gl.attachShader(this.#program, shader);
      return gl.getShaderInfoLog(shader);
    });
    gl.linkProgram(this.#program);
    if (!gl.getProgramParameter(this.#program, gl.LINK_STATUS)) {
      throw new Error(
        `its shaders did not compile: ${logs.join(" ")} ${gl.getProgramInfoLog(this.#program)}`,
      );
    }
    gl.useProgram(this.#program);
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    this.addTexture("colorMap", 0, gl.TEXTURE_2D, gl.LINEAR);
  }

  /** @param {string} name */
  uniform(name) {
    return this.#gl.getUniformLocation(this.#program, name);
  }

  /** A texture that stays bound to its unit, now the active one. @param {string} name @param {number} unit @param {number} target @param {number} filter */
  addTexture(name, unit, target, filter) {
    const gl = this.#gl;
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(target, gl.createTexture());
    for (const key of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(target, key, filter);
    for (const key of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R]) {
      gl.texParameteri(target, key, gl.CLAMP_TO_EDGE);
    }
    gl.uniform1i(this.uniform(name), unit);
  }

  /** @param {number[]} colorMap */
  setColorMap(colorMap) {
    const gl = this.#gl;
    gl.activeTexture(gl.TEXTURE0);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB8, 256, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, Uint8Array.from(colorMap));
  }

  /** A brush costs two numbers and a colour, as each cell knows its rank. @param {Brush[]} brushes */
  setBrushes(brushes) {
    const gl = this.#gl;
    gl.uniform1i(this.uniform("brushCount"), brushes.length);
    if (brushes.length === 0) return;
    const colors = brushes.flatMap(({ id }) => BRUSH_RGB[id].map((channel) => channel / 255));
    const ranges = brushes.flatMap(({ start, stop }) => [start, stop]);
    gl.uniform3fv(this.uniform("brushColor"), colors);
    gl.uniform2iv(this.uniform("brushRange"), ranges);
  }

  /** @param {Pose} pose */
  setCamera({ focal, ...vectors }) {
    const gl = this.#gl;
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const scale = focal * Math.min(width, height);
    gl.viewport(0, 0, width, height);
    for (const [name, value] of Object.entries(vectors)) gl.uniform3fv(this.uniform(name), value);
    gl.uniform2f(this.uniform("focal"), scale / width, scale / height);
    gl.uniform2f(this.uniform("pixels"), width, height);
  }
}

/** Each value as a byte from 1 to 255; 0 if it is missing or off the curve. @param {Layer} layer @param {Int32Array} rank */
export function toBytes({ values, range }, rank) {
  const bytes = new Uint8Array(values.length);
  for (let cell = 0; cell < bytes.length; cell++) {
    if (rank[cell] >= 0) bytes[cell] = 1.5 + level(values[cell], range) * (254 / 255);
  }
  return bytes;
}
