// The shapes of what Python sends (see _encode.py) and of the decoded scene. Types only: never loaded.

/** @typedef {Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array
 *   | Float32Array | Float64Array} Numbers */
/** @typedef {[number, number]} Pair */
/** @typedef {[number, number, number]} Vector Always (x, y, z). */

/**
 * @typedef {object} PackedArray
 * @property {number} blob Its index among the compressed blobs.
 * @property {string} dtype
 * @property {{first: number, step: number, dtype: string}} [rounding] Code k means (first + k) * step.
 */
/** @typedef {{steps: number[], codes: PackedArray, jumps: PackedArray}} PackedOrder */
/** @typedef {{name: string, range: Pair, values: PackedArray}} PackedLayer */
/** @typedef {{name: string, order: PackedOrder, variation: number[]}} PackedCurve */

/**
 * @typedef {object} GridHeader
 * @property {"grid"} kind
 * @property {Vector} sides Of the grid shown.
 * @property {Vector} fullSides Of the grid before any reduction.
 * @property {Vector} strides
 * @property {Vector} spacing Between the cells shown.
 * @property {number[]} shape Of the mask to save, in array order.
 */
/**
 * @typedef {object} ParticleHeader
 * @property {"particles"} kind
 * @property {PackedArray} positions Relative to `corner`, in units of `scale`.
 * @property {Vector} corner
 * @property {number} scale
 * @property {number} radius
 * @property {PackedArray} indices Every particle's row in the input, in curve order.
 * @property {number} stride Every `stride`-th of them is shown.
 */
/**
 * @typedef {object} Header
 * @property {string} title
 * @property {string} summary
 * @property {string[]} notes
 * @property {string} valueName
 * @property {number} ndim
 * @property {boolean} yUp
 * @property {"members" | "attributes" | "colors"} role What the layers are.
 * @property {number} firstLayer
 * @property {number[]} minorLayers Left out of the charts at first.
 * @property {PackedLayer[]} layers
 * @property {{median: number, outliers: number[], depth: number[], shareOutside: number[],
 *   bands: PackedLayer[]} | null} boxplot
 * @property {PackedCurve[]} curves The data's own, then Hilbert's.
 * @property {GridHeader | ParticleHeader} space
 * @property {Record<string, number[]>} colorMaps Each has 256 times (r, g, b).
 */

/** @typedef {{name: string, range: Pair, values: Numbers}} Layer One value a cell; NaN where missing. */
/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {Int32Array} order The cell at each position.
 * @property {Int32Array} rank The position of each cell, or -1.
 * @property {number[]} variation How much the data varies in each of some equal stretches.
 */
/**
 * @typedef {Omit<Header, "layers" | "curves" | "space"> & {
 *   layers: Layer[], bands: Layer[], curves: Curve[], length: number,
 *   space: import("./grid.js").Grid | import("./particles.js").Particles}} Scene
 *   `bands` are the boxplot's: central lower and upper, then whiskers lower and upper.
 */

/** @typedef {{start: number, stop: number, id: number}} Brush Half-open; `id` picks the colour. */
/** @typedef {{across: number, down: number, normal: number}} Plane The axes of a slice. */
/**
 * @typedef {object} Window Which part of a slice is on which pixel: world = start + pixel * step.
 * @property {number} width
 * @property {number} height
 * @property {Pair} start
 * @property {Pair} step
 */

export {};
