// Decodes the header and the compressed blobs of _encode.py into the scene that the views use.
import { FullCurve } from "../full/curve.js";
import { Tracks } from "../moving/tracks.js";
import { Islands } from "../select/islands.js";
import { Grid } from "./grid.js";
import { withoutCommonParts } from "./layers.js";
import { Particles } from "./particles.js";

/** @import { Curve, Header, Layer, Numbers, PackedArray, PackedCurve, PackedLayer, PackedMoving, PackedOrder, PackedReduction, Scene } from "./types.js" */
/** @import { Ask } from "../full/ask.js" */
/** @import { Reduction } from "../full/curve.js" */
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
// These three are the same as in cpp/src/display/packing.cpp.
const PHRASE = 8;
const SECTION = 1 << 16;
const RESIDUAL_ZERO = 128;

/** @param {Header} header @param {BlobSource} blob @param {Ask | null} ask @returns {Promise<Scene>} */
export async function decodeScene(header, blob, ask) {
  const layers = await decodeLayers(header.layers, blob);
  const bands = await decodeLayers(header.boxplot?.bands ?? [], blob);
  const reduction =
    header.reduction && (await decodeReduction(header.reduction, [...layers, ...bands], blob));
  const curves = [];
  for (const [index, curve] of header.curves.entries())
    curves.push(await decodeCurve(curve, index === 0 ? reduction : null, layers[0].values.length, blob));
  const given = layers.slice(0, header.givenCount);
  const space = await decodeSpace(header, blob);
  const { full, length } = curves[0];
  const islands = new Islands(header.islands, blob);
  /** Python refuses the questions of a page whose curve it has since replaced. @type {Ask | null} */
  const python = ask && ((question) => ask({ ...question, orderedBy: header.orderedBy }));
  const shortNames = withoutCommonParts(given.map(({ name }) => name));
  const decoded = { shortNames, layers, given, bands, curves, space, full, length, islands };
  const tracks = header.moving && (await decodeTracks(header.moving, layers[0].values.length, blob));
  return { ...header, ...decoded, tracks, python, ask: header.exact || tracks ? null : python };
}

/** @param {PackedMoving} packed @param {number} cells @param {BlobSource} blob */
async function decodeTracks(packed, cells, blob) {
  const arrays = Object.entries(packed.arrays).map(async ([name, array]) => [
    name,
    await unpack(array, blob),
  ]);
  const courses = packed.courses.map(async ({ name, values }) => ({
    name,
    values: await unpack(values, blob),
  }));
  return new Tracks(packed, Object.fromEntries(await Promise.all(arrays)), await Promise.all(courses), cells);
}

/** @param {PackedReduction} packed @param {Layer[]} layers @param {BlobSource} blob @returns {Promise<Reduction>} */
async function decodeReduction(packed, layers, blob) {
  const overview = new Map();
  for (const [index, steps] of packed.overview.entries()) {
    const parts = [steps.low, steps.high, steps.mean, steps.count];
    const [low, high, mean, count] = await Promise.all(parts.map((part) => unpack(part, blob)));
    overview.set(layers[index], { low, high, mean, count });
  }
  const gaps = await unpack(packed.gaps, blob);
  const { stepWidth } = packed;
  const longest = stepWidth * overview.get(layers[0]).count.length;
  const positions = new (longest > 2 ** 32 ? Float64Array : Uint32Array)(gaps.length);
  for (let rank = 0, position = 0; rank < gaps.length; rank++) {
    position += gaps[rank];
    positions[rank] = position;
  }
  return { positions, offsets: await unpack(packed.offsets, blob), stepWidth, overview };
}

/** @param {Header} header @param {BlobSource} blob */
async function decodeSpace({ space, ndim }, blob) {
  /** @param {{values: PackedArray}[]} list */
  const unpackAll = (list) => Promise.all(list.map(({ values }) => unpack(values, blob)));
  const factors = await unpackAll(space.volume?.factors ?? []);
  if (space.kind === "grid") return new Grid(space, await unpackAll(space.maps), factors);
  const [positions, indices] = [await unpack(space.positions, blob), await unpack(space.indices, blob)];
  const surface = space.surface && {
    vertices: await unpack(space.surface.vertices, blob),
    corners: await unpack(space.surface.corners, blob),
    cells: await unpack(space.surface.cells, blob),
  };
  return new Particles(space, ndim, positions, indices, surface, factors[0] ?? null);
}

/** @param {PackedLayer[]} packed @param {BlobSource} blob */
async function decodeLayers(packed, blob) {
  /** @type {Layer[]} */
  const layers = [];
  for (const { values, difference = [0, 0], ...about } of packed) {
    if (values) layers.push({ ...about, values: await unpack(values, blob) });
    else layers.push(differenceLayer(about, layers[difference[0]].values, layers[difference[1]].values));
  }
  return layers;
}

/**
 * A layer of differences. Its values are computed when they are first needed, as most such layers never are.
 * @param {Omit<Layer, "values">} about @param {Numbers} first @param {Numbers} second @returns {Layer}
 */
function differenceLayer(about, first, second) {
  /** @type {Numbers | undefined} */
  let values;
  return {
    ...about,
    get values() {
      if (values) return values;
      values = new (first instanceof Float64Array ? Float64Array : Float32Array)(first.length);
      for (let cell = 0; cell < values.length; cell++) values[cell] = first[cell] - second[cell];
      return values;
    },
  };
}

/** @param {PackedCurve} packed @param {Reduction | null} reduction @param {number} cells @param {BlobSource} blob @returns {Promise<Curve>} */
async function decodeCurve(packed, reduction, cells, blob) {
  const order = await decodeOrder(packed.order, blob);
  return {
    ...packed,
    order,
    rank: invert(order, cells),
    full: new FullCurve(order, packed.length, reduction),
  };
}

/** The order that `Packer.order` has coded as moves from cell to cell. @param {PackedOrder} packed @param {BlobSource} blob */
async function decodeOrder({ length, steps, ...arrays }, blob) {
  const parts = [arrays.repeats, arrays.codes, arrays.jumps].map((array) => unpack(array, blob));
  const [repeats, codes, jumps] = await Promise.all(parts);
  return followPhrases(repeats, movesOf(codes, steps, jumps)).subarray(0, length);
}

/** @param {Numbers} codes @param {number[]} steps @param {Numbers} jumps */
function movesOf(codes, steps, jumps) {
  const moves = new Int32Array(codes.length);
  for (let i = 0, jump = 0; i < moves.length; i++)
    moves[i] = codes[i] < steps.length ? steps[codes[i]] : jumps[jump++];
  return moves;
}

/** @param {Numbers} repeats For each phrase, which new one of its section it repeats, or 0. @param {Int32Array} moves Those of the new phrases. */
function followPhrases(repeats, moves) {
  const order = new Int32Array(PHRASE * repeats.length);
  for (let phrase = 0, cell = 0, known = 0, earlier = 0; phrase < repeats.length; phrase++) {
    if (phrase % SECTION === 0) earlier = known;
    const first = PHRASE * (repeats[phrase] === 0 ? known++ : earlier + repeats[phrase] - 1);
    for (let i = 0; i < PHRASE; i++) {
      cell += moves[first + i];
      order[PHRASE * phrase + i] = cell;
    }
  }
  return order;
}

/** Each cell's index in `order`, or -1. @param {Int32Array} order @param {number} cells */
function invert(order, cells) {
  const rank = new Int32Array(cells).fill(-1);
  for (let position = 0; position < order.length; position++) rank[order[position]] = position;
  return rank;
}

/** @param {PackedArray} packed @param {BlobSource} blob @returns {Promise<Numbers>} */
async function unpack(packed, blob) {
  const stream = new Blob([blob(packed.blob)]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const Type = ARRAY_TYPES[packed.dtype];
  const values = new Type(planes.length / new Type(0).BYTES_PER_ELEMENT);
  interleave(planes, new Uint8Array(values.buffer), values.BYTES_PER_ELEMENT);
  if (packed.row > 0) addNeighbors(values, packed.row);
  return packed.rounding ? fromCodes(values, packed.rounding) : values;
}

/** A blob holds all first bytes, then all second bytes, and so on. This undoes that. @param {Uint8Array} planes @param {Uint8Array} bytes @param {number} size */
function interleave(planes, bytes, size) {
  if (size === 1) return bytes.set(planes);
  for (let plane = 0, from = 0; plane < size; plane++) {
    for (let to = plane; to < bytes.length; to += size) bytes[to] = planes[from++];
  }
}

/** Turn residuals back into values, by adding the mean of each one's earlier neighbours. @param {Numbers} values @param {number} row */
function addNeighbors(values, row) {
  for (let i = row; i < values.length; i++)
    values[i] += ((values[i - 1] + values[i - row]) >> 1) - RESIDUAL_ZERO;
}

/** The rounded values that 16-bit codes stand for. @param {Numbers} codes @param {NonNullable<PackedArray["rounding"]>} rounding */
function fromCodes(codes, { first, step, dtype }) {
  const values = new ARRAY_TYPES[dtype](codes.length);
  for (let i = 0; i < codes.length; i++) {
    values[i] = codes[i] === MISSING_CODE ? Number.NaN : (first + codes[i]) * step;
  }
  return values;
}

/** @param {string} text @returns {Uint8Array<ArrayBuffer>} */
export function fromBase64(text) {
  const native = Reflect.get(Uint8Array, "fromBase64");
  if (native) return native(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
