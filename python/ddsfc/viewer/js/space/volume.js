// Direct volume rendering: one ray for each pixel, composited front to back.
import { level } from "../core/colors.js";
import { clamp, vector } from "../core/numbers.js";
import { rayThrough } from "./camera.js";
import { Program } from "./gl.js";

/** @import { Aim, Renderer, Settings, Shown } from "./gl.js" */
/** @import { Grid } from "../core/grid.js" */

const STEPS_BEHIND = 14; // Each is half a cell.
const DENSEST = 1600; // Extinction along the longest side, at full opacity and the highest value.

const VERTEX = `
out vec2 clip;
void main() {
  clip = vec2(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0);
  gl_Position = vec4(clip, 0.0, 1.0);
}`;

const FRAGMENT = `
uniform highp isampler3D ranks;
uniform vec3 size, sides;
uniform float density, threshold;
uniform bool bothSigns; // A difference is clear in the middle of its range, and dense at both ends.
in vec2 clip;
out vec4 color;

const float CELLS_A_STEP = 0.7;
const float FEWEST_STEPS = 96.0; // Across the box, so that a coarse grid still looks smooth.

float valueAt(vec3 cell) {
  return valueOf(textureLod(values, cell / sides, 0.0).r);
}

int brushIn(vec3 cell) {
  bool outside = any(lessThan(cell, vec3(0.0))) || any(greaterThanEqual(cell, sides));
  return outside ? -1 : brushAt(texelFetch(ranks, ivec3(cell), 0).r, ivec3(cell));
}

// Lighting for a gradient per cell. Where it is too weak to define a surface, the light is even.
float shade(vec3 gradient, float strong) {
  float strength = length(gradient);
  if (strength < 1e-5) return 0.9;
  return mix(0.9, lighting(normalize(gradient * sides / size)), min(1.0, strength / strong));
}

float shadeValue(vec3 cell) {
  vec2 step = vec2(1.0, 0.0);
  return shade(vec3(valueAt(cell + step.xyy) - valueAt(cell - step.xyy),
                    valueAt(cell + step.yxy) - valueAt(cell - step.yxy),
                    valueAt(cell + step.yyx) - valueAt(cell - step.yyx)), 0.06);
}

// The surface of a brush, from which of the surrounding cells it holds.
float shadeBrush(vec3 cell, int brush) {
  vec3 gradient = vec3(0.0);
  for (int i = 0; i < 8; i++) {
    vec3 corner = vec3(i & 1, (i >> 1) & 1, i >> 2) * 2.0 - 1.0;
    if (brushIn(cell + 1.2 * corner) == brush) gradient += corner;
  }
  return shade(gradient, 1.0);
}

void main() {
  vec3 ray = normalize(forward + clip.x / focal.x * right + clip.y / focal.y * up);
  ray += vec3(equal(ray, vec3(0.0))) * 1e-7;
  vec3 nearSide = min(-eye / ray, (size - eye) / ray), farSide = max(-eye / ray, (size - eye) / ray);
  float enter = max(max(nearSide.x, nearSide.y), max(nearSide.z, 0.0));
  float leave = min(min(farSide.x, farSide.y), farSide.z);
  float stride = min(CELLS_A_STEP / length(ray * sides / size), 1.0 / FEWEST_STEPS);
  // An offset that differs between pixels turns the rings of equal steps into fine grain.
  float offset = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
  color = vec4(0.0);
  int previous = -1;
  for (float t = enter + offset * min(stride, leave - enter); t < leave && color.a < 0.98; t += stride) {
    vec3 cell = (eye + t * ray) / size * sides;
    float value = valueAt(cell);
    int brush = brushCount > 0 ? brushIn(cell) : -1;
    vec3 emitted;
    float alpha;
    if (brush >= 0) {
      bool surface = brush != previous;
      alpha = surface ? 0.6 : 1.0 - exp(-8.0 * stride);
      emitted = brushColor[brush] * (surface ? shadeBrush(cell, brush) : 0.7);
    } else {
      float height = bothSigns && value >= 0.0 ? abs(2.0 * value - 1.0) : value;
      float weight = clamp((height - threshold) / max(1.0 - threshold, 0.01), 0.0, 1.0);
      alpha = 1.0 - exp(-density * (brushCount > 0 ? 0.12 : 1.0) * weight * sqrt(weight) * stride);
      emitted = alpha > 0.0 ? 1.2 * colorOf(value) * (alpha > 0.004 ? shadeValue(cell) : 0.9) : vec3(0.0);
    }
    previous = brush;
    color += (1.0 - color.a) * alpha * vec4(min(emitted, 1.0), 1.0);
  }
}`;

/** @implements {Renderer} */
export class Volume {
  #gl;
  #grid;
  #rank;

  /** @param {WebGL2RenderingContext} gl @param {Grid} grid @param {Int32Array} rank */
  constructor(gl, grid, rank) {
    const most = gl.getParameter(gl.MAX_3D_TEXTURE_SIZE);
    if (Math.max(...grid.slices) > most)
      throw new Error(`this graphics driver takes at most ${most} cells a side`);
    this.#gl = gl;
    this.#grid = grid;
    this.#rank = rank;
    this.program = new Program(gl, VERTEX, FRAGMENT, grid.slices);
    this.program.addTexture("ranks", 3, gl.TEXTURE_3D, gl.NEAREST);
    gl.texImage3D(gl.TEXTURE_3D, 0, gl.R32I, ...grid.slices, 0, gl.RED_INTEGER, gl.INT, rank);
    gl.uniform3fv(this.program.uniform("size"), grid.size);
    gl.uniform3fv(this.program.uniform("sides"), grid.slices);
  }

  /**
   * Hide what is no higher than most cells, and make the rest dense enough to see, whether it is a solid body
   * or a few thin vessels, yet clear enough to see into.
   * @param {Shown} shown
   */
  settings(shown) {
    const cells = Array.from({ length: 8192 }, (_, index) =>
      Math.floor(((index * 0.618034) % 1) * this.#rank.length),
    );
    const heights = Float64Array.from(cells, (cell) => heightOf(shown, cell)).sort();
    const threshold = clamp(heights[heights.length >> 1] + 0.03, 0, 0.6);
    const weight = heights.reduce((sum, height) => sum + weightOf(height, threshold), 0) / heights.length;
    const density = clamp(2 / (weight * Math.min(...this.#grid.size)), 12, 130);
    return { Opacity: Math.log(density + 1) / Math.log(DENSEST), "Hide low": threshold };
  }

  /** @param {Shown} shown @param {Settings} settings */
  draw({ layer }, settings) {
    const gl = this.#gl;
    gl.uniform1f(this.program.uniform("density"), DENSEST ** settings.Opacity - 1);
    gl.uniform1f(this.program.uniform("threshold"), settings["Hide low"]);
    gl.uniform1i(this.program.uniform("bothSigns"), Number(layer.scale === "difference"));
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /**
   * The top of the slope on which the cell that adds most to a pixel lies, or -1. That cell itself is often on
   * a faint skin, which several objects share.
   * @param {Aim} aim @param {Shown} shown @param {Settings} settings
   */
  cellAt({ pose, picture, at }, shown, settings) {
    const grid = this.#grid;
    const ray = rayThrough(pose, picture, at);
    const stride = Math.min(...grid.cellSize) / 2;
    const density = (DENSEST ** settings.Opacity - 1) * (shown.brushOf ? 0.12 : 1);
    /** @param {number} t */
    const cellAt = (t) => grid.cellAt(vector((axis) => pose.eye[axis] + t * ray[axis]));
    let [hit, most, light] = [-1, 0, 1];
    for (let t = 0; t < Math.hypot(...pose.eye) + 2 && light > 0.02; t += stride) {
      const cell = cellAt(t);
      if (cell < 0 || this.#rank[cell] < 0) continue;
      const height = heightOf(shown, cell);
      const brushed = shown.brushOf && shown.brushOf(cell) >= 0;
      const alpha = brushed ? 0.3 : 1 - Math.exp(-density * weightOf(height, settings["Hide low"]) * stride);
      if (light * alpha * height > most) [hit, most] = [t, light * alpha * height];
      light *= 1 - alpha;
    }
    let top = hit < 0 ? -1 : cellAt(hit);
    for (let step = 1; top >= 0 && step < STEPS_BEHIND; step++) {
      const cell = cellAt(hit + step * stride);
      if (!(this.#rank[cell] >= 0) || heightOf(shown, cell) < heightOf(shown, top)) break;
      top = cell;
    }
    return top;
  }
}

/** From 0 to 1, as in the shader. @param {Shown} shown @param {number} cell */
function heightOf({ layer, limits }, cell) {
  const value = level(layer.values[cell], limits) / 255;
  return (layer.scale === "difference" ? Math.abs(2 * value - 1) : value) || 0;
}

/** @param {number} height @param {number} threshold */
function weightOf(height, threshold) {
  return (Math.max(0, height - threshold) / Math.max(1 - threshold, 0.01)) ** 1.5;
}
