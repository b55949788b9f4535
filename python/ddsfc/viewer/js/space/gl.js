// What the WebGL2 renderers share: the camera, the colour map, the brushes, and a texture of the values.
import { BRUSH_RGB, level } from "../core/colors.js";
import { isPartial } from "../select/brushes.js";

/** @import { Pose } from "./camera.js" */
/** @import { Lit, Layer, Pair, Point, Vector } from "../core/types.js" */
/** @typedef {Record<string, number>} Settings By label, each from 0 to 1, for a slider. */
/** @typedef {{layer: Layer, limits: Pair, brushOf: ((cell: number) => number) | null}} Shown */
/** @typedef {{pose: Pose, picture: {width: number, height: number}, at: Point}} Aim */
/**
 * @typedef {object} Renderer
 * @property {Program} program
 * @property {(shown: Shown) => Settings} settings Their values at first.
 * @property {(shown: Shown, settings: Settings) => void} draw
 * @property {(aim: Aim, shown: Shown, settings: Settings) => number} cellAt The cell that a pixel shows, or -1.
 */

export const BEYOND_UNIT = 2;

const PRELUDE = `#version 300 es
precision highp float;
precision highp int;
uniform vec3 eye, right, up, forward;
uniform vec2 focal; // Of each side, in clip space.
uniform vec2 pixels;
uniform sampler2D colorMap;
uniform highp sampler3D values;
uniform highp sampler3D beyond; // A bit for each brush whose bounds leave the cell out.
uniform int brushCount;
uniform ivec3 brushes[${BRUSH_RGB.length}]; // Start, stop, and its bit if it is partial.
uniform vec3 brushColor[${BRUSH_RGB.length}];

int brushAt(int rank, ivec3 texel) {
  for (int i = 0; i < brushCount; i++) {
    if (rank < brushes[i].x || rank >= brushes[i].y) continue;
    if (brushes[i].z == 0 || (int(texelFetch(beyond, texel, 0).r * 255.0 + 0.5) & brushes[i].z) == 0) return i;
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

  /**
   * Compile, and make it the context's program.
   * @param {WebGL2RenderingContext} gl @param {string} vertex @param {string} fragment
   * @param {Vector} sides Of the textures that have a texel for each cell.
   */
  constructor(gl, vertex, fragment, sides) {
    this.#gl = gl;
    this.sides = sides;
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
    this.addTexture("values", 1, gl.TEXTURE_3D, gl.LINEAR);
    this.addTexture("beyond", BEYOND_UNIT, gl.TEXTURE_3D, gl.NEAREST);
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

  /** Each value as a byte from 1 to 255; 0 if it is missing or off the curve. @param {Shown} shown @param {Int32Array} rank */
  setValues({ layer: { values }, limits }, rank) {
    const gl = this.#gl;
    const bytes = new Uint8Array(this.sides[0] * this.sides[1] * this.sides[2]);
    for (let cell = 0; cell < values.length; cell++) {
      if (rank[cell] >= 0) bytes[cell] = 1.5 + level(values[cell], limits) * (254 / 255);
    }
    gl.activeTexture(gl.TEXTURE1);
    gl.texImage3D(gl.TEXTURE_3D, 0, gl.R8, ...this.sides, 0, gl.RED, gl.UNSIGNED_BYTE, bytes);
  }

  /** A brush costs three numbers and a colour, as each cell knows its rank. @param {Lit[]} brushes */
  setBrushes(brushes) {
    const gl = this.#gl;
    gl.uniform1i(this.uniform("brushCount"), brushes.length);
    if (brushes.length === 0) return;
    const colors = brushes.flatMap(({ id }) => BRUSH_RGB[id].map((channel) => channel / 255));
    const ranges = brushes.flatMap((brush) => [
      brush.start,
      brush.stop,
      isPartial(brush) ? 1 << brush.id : 0,
    ]);
    gl.uniform3fv(this.uniform("brushColor"), colors);
    gl.uniform3iv(this.uniform("brushes"), ranges);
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
