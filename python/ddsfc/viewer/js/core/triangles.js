// Which cell of a mesh is on which pixel, for the 2D view and for a click in the 3D view.

/** @import { Numbers, Vector } from "./types.js" */
/**
 * @typedef {object} Surface
 * @property {Numbers} vertices (x, y, z) of each.
 * @property {Numbers} corners Three vertices for each triangle.
 * @property {Numbers} cells The cell whose values each corner shows.
 */

/**
 * The cell of the nearest corner of the nearest triangle on each pixel, or -1.
 * @param {Surface} surface @param {{width: number, height: number}} picture
 * @param {(vertex: number) => Vector} project To pixels and a depth. A depth of NaN leaves its triangles out.
 */
export function rasterizeTriangles({ vertices, corners, cells }, { width, height }, project) {
  const points = new Float64Array(vertices.length);
  for (let vertex = 0; 3 * vertex < points.length; vertex++) points.set(project(vertex), 3 * vertex);
  const found = new Int32Array(width * height).fill(-1);
  const nearest = new Float64Array(width * height).fill(Infinity);
  for (let corner = 0; corner < corners.length; corner += 3) {
    const a = 3 * corners[corner];
    const b = 3 * corners[corner + 1];
    const c = 3 * corners[corner + 2];
    const [x0, y0] = [points[a], points[a + 1]];
    const [x1, y1, x2, y2] = [points[b] - x0, points[b + 1] - y0, points[c] - x0, points[c + 1] - y0];
    const area = x1 * y2 - x2 * y1;
    const right = Math.min(width, x0 + Math.max(0, x1, x2));
    const bottom = Math.min(height, y0 + Math.max(0, y1, y2));
    for (let y = Math.max(0, Math.round(y0 + Math.min(0, y1, y2))); y < bottom; y++) {
      for (let x = Math.max(0, Math.round(x0 + Math.min(0, x1, x2))); x < right; x++) {
        const ofB = ((x + 0.5 - x0) * y2 - (y + 0.5 - y0) * x2) / area;
        const ofC = ((y + 0.5 - y0) * x1 - (x + 0.5 - x0) * y1) / area;
        const ofA = 1 - ofB - ofC;
        const depth = ofA * points[a + 2] + ofB * points[b + 2] + ofC * points[c + 2];
        if (!(Math.min(ofA, ofB, ofC) >= -1e-9 && depth < nearest[y * width + x])) continue;
        nearest[y * width + x] = depth;
        found[y * width + x] = cells[corner + (ofA >= Math.max(ofB, ofC) ? 0 : ofB >= ofC ? 1 : 2)];
      }
    }
  }
  return found;
}
