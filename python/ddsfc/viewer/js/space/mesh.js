// A mesh as a shaded surface. With a selection, the rest of the surface lets it show through, and the
// selected nodes inside a solid mesh are dots.
import { rasterizeTriangles } from "../core/triangles.js";
import { project } from "./camera.js";
import { Program } from "./gl.js";
import { CELL_PAINT, textureSides } from "./spheres.js";

/** @import { Particles } from "../core/particles.js" */
/** @import { Surface } from "../core/triangles.js" */
/** @import { Aim, Renderer, Settings, Shown } from "./gl.js" */

const VERTEX = `${CELL_PAINT}
layout(location = 0) in vec3 position;
layout(location = 1) in int cell;
uniform float radius;
out vec3 offset, paint;
out float brushed;
const float NEAREST = 0.05, FARTHEST = 16.0;
void main() {
  int brush = brushAt(cell, texelOf(cell));
  paint = paintOf(valueOf(texelFetch(values, texelOf(cell), 0).r), brush);
  brushed = float(brush >= 0);
  offset = position - eye;
  float depth = dot(offset, forward);
  float z = (depth * (FARTHEST + NEAREST) - 2.0 * FARTHEST * NEAREST) / (FARTHEST - NEAREST);
  gl_Position = vec4(focal * vec2(dot(offset, right), dot(offset, up)), z, depth);
  gl_PointSize = max(1.5, pixels.x * focal.x * radius / depth);
}`;

const FRAGMENT = `
in vec3 offset, paint;
in float brushed;
uniform bool selection; // Whether this pass draws the selection or the rest.
uniform float opacity;
out vec4 color;
void main() {
  vec3 normal = cross(dFdx(offset), dFdy(offset));
  if ((brushed > 0.5) != selection) discard;
  float light = dot(normal, normal) > 0.0 ? lighting(normalize(normal)) : 0.8; // A dot has no slope.
  color = vec4(min(paint * light, 1.0), 1.0) * (selection ? 1.0 : opacity);
}`;

/** @implements {Renderer} */
export class Mesh {
  #gl;
  #surface;
  #innerCount;

  /** @param {WebGL2RenderingContext} gl @param {Particles} nodes @param {Surface} surface */
  constructor(gl, nodes, surface) {
    const { vertices, corners } = surface;
    const { inner } = nodes;
    this.#gl = gl;
    this.#surface = surface;
    this.#innerCount = inner.length;
    this.program = new Program(gl, VERTEX, FRAGMENT, textureSides(nodes));
    const cells = new Int32Array(corners.length + inner.length);
    cells.set(surface.cells);
    cells.set(inner, corners.length);
    const positions = new Float32Array(3 * cells.length).map((_, index) => {
      const [corner, axis] = [Math.floor(index / 3), index % 3];
      return corner < corners.length
        ? vertices[3 * corners[corner] + axis]
        : nodes.positions[3 * cells[corner] + axis];
    });
    for (const [location, data] of [positions, cells].entries()) {
      gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
      gl.bufferData(gl.ARRAY_BUFFER, data, gl.STATIC_DRAW);
      if (data === cells) gl.vertexAttribIPointer(location, 1, gl.INT, 0, 0);
      else gl.vertexAttribPointer(location, 3, gl.FLOAT, false, 0, 0);
      gl.enableVertexAttribArray(location);
    }
    gl.uniform1f(this.program.uniform("radius"), nodes.radius);
    for (const capability of [gl.DEPTH_TEST, gl.BLEND]) gl.enable(capability);
    gl.depthFunc(gl.LEQUAL);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  settings() {
    return { "Opacity beside a selection": 0.7 };
  }

  /** @param {Shown} shown @param {Settings} settings */
  draw({ brushOf }, settings) {
    const gl = this.#gl;
    const corners = this.#surface.corners.length;
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniform1f(this.program.uniform("opacity"), brushOf ? Object.values(settings)[0] : 1);
    gl.uniform1i(this.program.uniform("selection"), 1);
    if (brushOf) gl.drawArrays(gl.TRIANGLES, 0, corners);
    if (brushOf && this.#innerCount > 0) gl.drawArrays(gl.POINTS, corners, this.#innerCount);
    gl.uniform1i(this.program.uniform("selection"), 0);
    // Depths first, so that only the nearest sheet is blended.
    for (const visible of brushOf ? [false, true] : [true]) {
      gl.colorMask(visible, visible, visible, visible);
      gl.drawArrays(gl.TRIANGLES, 0, corners);
    }
  }

  /** @param {Aim} aim */
  cellAt({ pose, picture, at }) {
    const { vertices } = this.#surface;
    const [cell] = rasterizeTriangles(this.#surface, { width: 1, height: 1 }, (vertex) => {
      const { x, y, depth } = project(pose, picture, [
        vertices[3 * vertex],
        vertices[3 * vertex + 1],
        vertices[3 * vertex + 2],
      ]);
      return [x - at.x + 0.5, y - at.y + 0.5, depth > 0 ? -1 / depth : Number.NaN];
    });
    return cell;
  }
}
