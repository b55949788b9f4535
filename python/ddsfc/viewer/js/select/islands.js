// The trees of islands in which a click selects. _islands.py finds each layer's tree, and describes its bytes.
// A saved page holds them all. Any other holds the first, and asks Python for the rest.
import { Grid } from "../core/grid.js";

/** @import { BlobSource } from "../core/decode.js" */
/** @import { Brush, Feature, Numbers, Scene } from "../core/types.js" */
/**
 * @typedef {object} Tree Nested islands. Parents come first, and island 0 holds every cell on the curve.
 * @property {Numbers} innermost For each of the page's cells, the smallest island that holds it.
 * @property {Int32Array} parent
 * @property {Int32Array} size By these a feature grows and shrinks. In a reduced page they may count all cells.
 * @property {Int32Array} shown The page's cells in each island.
 * @property {Int32Array} pointed The island that a click on one of an island's own cells selects.
 */

/** Stands for a layer: each cell's correlation over time with the clicked cell. */
export const CORRELATION = -1;
// These three are the same as in _islands.py.
export const LEAST_STEP = 1.3;
const CORRELATIONS = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 2];
const CLICKED_CORRELATION = 0.5;

export class Islands {
  /** @type {Map<string, Tree>} */
  #trees = new Map();
  /** @type {WeakMap<Feature, (cell: number) => boolean>} */
  #tests = new WeakMap();
  #blobs;
  #blob;

  /** @param {Record<string, number>} blobs The blob of each layer's tree, if the page has it. @param {BlobSource} blob */
  constructor(blobs, blob) {
    this.#blobs = blobs;
    this.#blob = blob;
  }

  /** The tree for a click, if it has been loaded. @param {Omit<Feature, "island">} click */
  get(click) {
    return this.#trees.get(keyOf(click));
  }

  /** @param {Scene} scene @param {Omit<Feature, "island">} click @returns {Promise<Tree>} */
  async load(scene, { layer, rank }) {
    const key = keyOf({ layer, rank });
    let tree = this.#trees.get(key);
    if (!tree && key in this.#blobs)
      tree = await unpackTree(new Blob([this.#blob(this.#blobs[key])]), scene, layer);
    if (!tree && scene.python)
      tree = await unpackTree(await scene.python({ ask: "islands", layer, rank }), scene, layer);
    tree ??= correlatedTree(scene, scene.curves[0].order[rank]);
    this.#trees.set(key, tree);
    return tree;
  }

  /** Load the trees that some brushes need. @param {Scene} scene @param {Brush[]} brushes */
  async loadFor(scene, brushes) {
    for (const { feature } of brushes) if (feature) await this.load(scene, feature);
  }

  /** The test of whether a feature holds a cell. Its tree must have been loaded. @param {Feature} feature */
  holder(feature) {
    let test = this.#tests.get(feature);
    if (test) return test;
    const { parent, innermost } = /** @type {Tree} */ (this.get(feature));
    const inside = new Uint8Array(parent.length);
    inside[feature.island] = 1;
    for (let island = feature.island + 1; island < parent.length; island++)
      inside[island] = inside[parent[island]];
    test = (cell) => inside[innermost[cell]] === 1;
    this.#tests.set(feature, test);
    return test;
  }
}

/** @param {Omit<Feature, "island">} click */
function keyOf({ layer, rank }) {
  return layer === CORRELATION ? `correlation ${rank}` : String(layer);
}

/**
 * The island that is visibly larger or smaller than a given one, or that one again if there is none. The steps
 * lead outward from the clicked cell, and inward to it and then on to the largest part.
 * @param {Tree} tree @param {number} cell @param {number} island @param {boolean} outward
 */
export function nextIsland({ innermost, parent, size }, cell, island, outward) {
  let inner = innermost[cell];
  while (inner > island) inner = parent[inner];
  // In a reduced page, the cell that stands for the clicked one may lie outside the feature.
  inner = inner === island ? innermost[cell] : island;
  const chain = largestParts(parent, size, inner).reverse();
  for (let other = inner; other >= 0; other = parent[other]) chain.push(other);
  if (outward) return chain.find((other) => size[other] >= LEAST_STEP * size[island]) ?? 0;
  return chain.reverse().find((other) => size[other] * LEAST_STEP <= size[island]) ?? island;
}

/** An island's largest child, that one's largest child, and so on. @param {Int32Array} parent @param {Int32Array} size @param {number} island */
function largestParts(parent, size, island) {
  const largest = new Int32Array(parent.length);
  for (let child = 1; child < parent.length; child++) {
    const known = largest[parent[child]];
    if (known === 0 || size[child] > size[known]) largest[parent[child]] = child;
  }
  const parts = [];
  for (let part = largest[island]; part > 0; part = largest[part]) parts.push(part);
  return parts;
}

/** @param {Blob} packed @param {Scene} scene @param {number} layer @returns {Promise<Tree>} */
async function unpackTree(packed, scene, layer) {
  const bytes = await new Response(
    packed.stream().pipeThrough(new DecompressionStream("deflate")),
  ).arrayBuffer();
  const [count, hasSeeds] = new Int32Array(bytes, 0, 2);
  const [toParent, toPointed, last] = [0, 1, 2].map(
    (row) => new Int32Array(bytes, 8 + 4 * row * count, count),
  );
  const [parent, pointed] = [toParent, toPointed].map((row) => row.map((back, island) => island - back));
  const Type = count <= 1 << 8 ? Uint8Array : count <= 1 << 16 ? Uint16Array : Uint32Array;
  if (!hasSeeds) {
    const innermost = new Type(bytes, 8 + 12 * count);
    const shown = scene.full.reduced ? countShown(parent, innermost, scene.curves[0].order) : last;
    return { parent, pointed, size: last, shown, innermost };
  }
  const size = new Int32Array(count).fill(scene.curves[0].order.length);
  /** @type {Numbers | undefined} */
  let innermost;
  return {
    parent,
    size,
    shown: size,
    pointed,
    get innermost() {
      innermost ??= flood(scene, layer, parent, size, last, new Type(scene.curves[0].rank.length));
      return innermost;
    },
  };
}

/** @param {Int32Array} parent @param {Numbers} innermost @param {Numbers} order The cells on the curve. */
function countShown(parent, innermost, order) {
  const counts = new Int32Array(parent.length);
  for (let rank = 0; rank < order.length; rank++) counts[innermost[order[rank]]]++;
  for (let island = parent.length - 1; island > 0; island--) counts[parent[island]] += counts[island];
  return counts;
}

/**
 * Find each cell's innermost island by flooding every island from its seed, within its parent. This also
 * fills in the sizes.
 * @param {Scene} scene @param {number} layer @param {Int32Array} parent @param {Int32Array} size
 * @param {Int32Array} seeds Each island's lowest cell or, with its bits inverted, a hollow's highest.
 * @param {Numbers} innermost Zeros, which are filled in and returned.
 */
function flood({ layers, space, periodic, curves: [{ rank }] }, layer, parent, size, seeds, innermost) {
  const { values } = layers[layer];
  const count = parent.length;
  const [background, missing] = [count - 2, count - 1];
  const visitNeighbors = /** @type {Grid} */ (space).neighborVisitor(periodic);
  const queue = new Int32Array(rank.length);
  let [island, outer, sign, level, length] = [0, 0, 0, 0, 0];
  /** @param {number} cell */
  function take(cell) {
    if (innermost[cell] !== outer || !(sign * values[cell] >= level) || rank[cell] < 0) return;
    innermost[cell] = island;
    queue[length++] = cell;
  }
  for (island = 1; island < background; island++) {
    sign = seeds[island] < 0 ? -1 : 1;
    queue[0] = sign < 0 ? ~seeds[island] : seeds[island];
    [outer, level, length] = [parent[island], sign * values[queue[0]], 1];
    innermost[queue[0]] = island;
    for (let next = 0; next < length; next++) visitNeighbors(queue[next], take);
    size[island] = length;
  }
  size[background] = size[missing] = 0;
  for (let cell = 0; cell < rank.length; cell++) {
    if (innermost[cell] > 0 || rank[cell] < 0) continue;
    innermost[cell] = Number.isNaN(values[cell]) ? missing : background;
    size[innermost[cell]]++;
  }
  return innermost;
}

/**
 * The connected cells around one cell whose series correlate with its own, at ever higher levels. This tree
 * differs for each cell, so a saved page cannot hold it, and floods outward from the cell.
 * @param {Scene} scene @param {number} seed @returns {Tree}
 */
function correlatedTree({ given, space, periodic, curves: [{ order, rank }] }, seed) {
  if (!(space instanceof Grid)) throw new Error("only a grid's cells are selected by correlation");
  /** @param {number} cell */
  function centred(cell) {
    const mean = given.reduce((sum, { values }) => sum + values[cell], 0) / given.length;
    return given.map(({ values }) => values[cell] - mean);
  }
  /** @param {number[]} first @param {number[]} second */
  const product = (first, second) => first.reduce((sum, value, step) => sum + value * second[step], 0);
  const own = centred(seed);
  const visitNeighbors = space.neighborVisitor(periodic);
  const innermost = new Uint8Array(rank.length);
  const seen = new Uint8Array(rank.length);
  /** @type {number[][]} The cells that wait to join each island. */
  const waiting = [[], ...CORRELATIONS.map(() => [])];
  const size = new Int32Array(waiting.length).fill(order.length);
  waiting[CORRELATIONS.length].push(seed);
  seen[seed] = 1;
  for (let island = CORRELATIONS.length, count = 0; island > 0; island--) {
    for (const cell of waiting[island]) {
      innermost[cell] = island;
      visitNeighbors(cell, (other) => {
        if (seen[other] || rank[other] < 0) return;
        seen[other] = 1;
        const series = centred(other);
        const correlation = product(series, own) / Math.sqrt(product(series, series) * product(own, own));
        waiting[Math.min(island, CORRELATIONS.filter((level) => correlation >= level).length)].push(other);
      });
    }
    count += waiting[island].length;
    size[island] = count;
  }
  const clicked = 1 + CORRELATIONS.indexOf(CLICKED_CORRELATION);
  const pointed = size.map((_, island) => Math.min(island, clicked));
  return { innermost, size, shown: size, pointed, parent: size.map((_, island) => island - 1) };
}
