// Unpacks what _encode.py packed.
import { Grid } from "./grid.js";
import { Particles } from "./particles.js";

/** @import { Curve, Header, Layer, Numbers, PackedArray, PackedCurve, PackedLayer, Scene } from "./types.js" */
/** @typedef {(index: number) => ArrayBufferView<ArrayBuffer>} BlobSource */

/** @type {Record<string, {new (length: number): Numbers}>} */
const ARRAY_TYPES = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
const MISSING_CODE = 0xffff;

/** @param {Header} header @param {BlobSource} blob @returns {Promise<Scene>} */
export async function decodeScene(header, blob) {
  const layers = await decodeLayers(header.layers, blob);
  const bands = await decodeLayers(header.boxplot?.bands ?? [], blob);
  const curves = [];
  for (const curve of header.curves) curves.push(await decodeCurve(curve, layers[0].values.length, blob));
  const { space: packed, ndim } = header;
  const space =
    packed.kind === "grid"
      ? new Grid(packed, ndim)
      : new Particles(packed, ndim, await unpack(packed.positions, blob), await unpack(packed.indices, blob));
  return { ...header, layers, bands, curves, space, length: curves[0].order.length };
}

/** @param {PackedLayer[]} packed @param {BlobSource} blob @returns {Promise<Layer[]>} */
async function decodeLayers(packed, blob) {
  const layers = [];
  for (const layer of packed) layers.push({ ...layer, values: await unpack(layer.values, blob) });
  return layers;
}

/** @param {PackedCurve} packed @param {number} cells @param {BlobSource} blob @returns {Promise<Curve>} */
async function decodeCurve(packed, cells, blob) {
  const codes = await unpack(packed.order.codes, blob);
  const jumps = await unpack(packed.order.jumps, blob);
  const order = followSteps(codes, Int32Array.from(packed.order.steps), jumps);
  return { ...packed, order, rank: invert(order, cells) };
}

/** @param {Numbers} codes @param {Int32Array} steps @param {Numbers} jumps */
function followSteps(codes, steps, jumps) {
  const order = new Int32Array(codes.length);
  for (let position = 0, cell = 0, jump = 0; position < order.length; position++) {
    const code = codes[position];
    cell += code < steps.length ? steps[code] : jumps[jump++];
    order[position] = cell;
  }
  return order;
}

/** @param {Int32Array} order @param {number} cells */
function invert(order, cells) {
  const rank = new Int32Array(cells).fill(-1);
  for (let position = 0; position < order.length; position++) rank[order[position]] = position;
  return rank;
}

/** @param {PackedArray} packed @param {BlobSource} blob @returns {Promise<Numbers>} */
async function unpack(packed, blob) {
  const stream = new Blob([blob(packed.blob)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const Type = ARRAY_TYPES[packed.dtype];
  const values = new Type(planes.length / new Type(0).BYTES_PER_ELEMENT);
  interleave(planes, new Uint8Array(values.buffer), values.BYTES_PER_ELEMENT);
  return packed.rounding ? fromCodes(values, packed.rounding) : values;
}

/** @param {Uint8Array} planes @param {Uint8Array} bytes @param {number} size */
function interleave(planes, bytes, size) {
  for (let plane = 0, from = 0; plane < size; plane++) {
    for (let to = plane; to < bytes.length; to += size) bytes[to] = planes[from++];
  }
}

/** @param {Numbers} codes @param {NonNullable<PackedArray["rounding"]>} rounding */
function fromCodes(codes, { first, step, dtype }) {
  const values = new ARRAY_TYPES[dtype](codes.length);
  for (let i = 0; i < codes.length; i++) {
    values[i] = codes[i] === MISSING_CODE ? Number.NaN : (first + codes[i]) * step;
  }
  return values;
}
