// The shapes of what Python sends (see _encode.py) and of the decoded scene. Types only: never loaded.

/** @typedef {Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array
 *   | Float32Array | Float64Array} Numbers */
/** @typedef {[number, number]} Pair */
/** @typedef {[number, number, number]} Vector Always (x, y, z). */
/** @typedef {{x: number, y: number}} Point In CSS pixels from a stage's corner. */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/**
 * @typedef {object} PackedArray
 * @property {number} blob Its index among the compressed blobs.
 * @property {string} dtype
 * @property {{first: number, step: number, dtype: string}} [rounding] Code k means (first + k) * step.
 */
/** @typedef {{steps: number[], codes: PackedArray, jumps: PackedArray}} PackedOrder */
/**
 * @typedef {object} PackedLayer
 * @property {string} name
 * @property {string} scale Layers of one scale share their range and their colour limits.
 * @property {Pair} range Of the axes and the colours. A few extreme values may lie beyond it.
 * @property {PackedArray} [values]
 * @property {Pair} [difference] In place of values: those of one layer less those of another.
 */
/**
 * @typedef {object} Knots A position axis that is linear between them.
 * @property {number[]} positions From 0 to the curve's length.
 * @property {number[]} shares Of the axis, from 0 to 1.
 * @property {boolean[]} [shrunk] Which of the pieces are background.
 */
/** @typedef {{name: string, order: PackedOrder, variation: number[], background: Knots | null}} PackedCurve */

/**
 * @typedef {object} PackedFull The curve through all cells of a reduced grid. See full/curve.js.
 * @property {number} length
 * @property {PackedArray} gaps
 * @property {PackedArray} offsets
 * @property {number} binWidth
 * @property {Record<"low" | "high" | "mean" | "count", PackedArray>[]} bins For each layer, and each band.
 */

/**
 * @typedef {object} Coordinate The world coordinate that runs along one of the page's axes.
 * @property {string} name
 * @property {string} unit
 * @property {[string, string] | null} signs The letters that stand for minus and plus, as in "33°N".
 * @property {[string, string] | null} sides The letters of the body's sides at the axis' start and end.
 * @property {number} origin Its value at the first cell; or, for particles, at the box's corner.
 * @property {Vector} steps Its change for a cell along each axis; or for a unit of the box.
 * @property {number[] | null} values In place of both, where the steps are uneven.
 */
/**
 * @typedef {object} GridAxis How one of the page's axes lies in the array.
 * @property {number} arrayAxis
 * @property {boolean} flipped
 * @property {number} stride Every `stride`-th cell is shown.
 * @property {number} spacing Between the cells shown.
 * @property {number[] | null} widths Where cells differ in size: what each slice adds to a volume.
 */
/**
 * @typedef {object} LabelFile What surrounds the bytes of a label volume.
 * @property {string} format
 * @property {string} ending
 * @property {string} head In Base64, like `tail`.
 * @property {string} tail
 * @property {"nothing" | "cells" | "file"} gzip
 * @property {number[]} axes The array's axes in the file's order.
 */
/**
 * @typedef {object} GridHeader
 * @property {"grid"} kind
 * @property {number[]} shape Of the array, before any reduction.
 * @property {GridAxis[]} axes x, y and perhaps z.
 * @property {Coordinate[] | null} coordinates
 * @property {{signs: [string, string], sides: number[], values: PackedArray}[]} maps A curvilinear grid's
 *   latitude and longitude. Along an axis whose side is 1, they do not change.
 * @property {{name: string, ofCell: number} | null} volume Or area, with its unit in its name.
 * @property {LabelFile[]} labelFiles
 */
/**
 * @typedef {object} ParticleHeader
 * @property {"particles"} kind
 * @property {string} noun
 * @property {PackedArray} positions In a box whose longest side is about 1.
 * @property {Vector} size Of that box.
 * @property {Coordinate[]} coordinates
 * @property {number} radius
 * @property {PackedArray} indices Every particle's row in the input, in curve order.
 * @property {number} stride Every `stride`-th of them is shown.
 * @property {{vertices: PackedArray, corners: PackedArray, cells: PackedArray} | null} surface
 */
/**
 * @typedef {object} Ensemble The spread, and then each member's difference, follow the members as layers.
 * @property {number} median
 * @property {boolean} narrow Whether the members lie too close together for a chart to tell them apart.
 * @property {number[]} regions For each member, a cell in its largest region of difference, or -1.
 */
/**
 * @typedef {object} Features Nested segments. The first are the smallest, which part the curve in order.
 * @property {number[]} starts
 * @property {number[]} stops
 * @property {number[]} larger The segment that each grows into, or -1.
 * @property {number[]} clicked For each of the smallest, the segment that a click on it selects.
 */
/**
 * @typedef {object} Header
 * @property {string} title
 * @property {string} summary
 * @property {string[]} notes
 * @property {string} valueName
 * @property {string} unit Of the values, or "".
 * @property {number} ndim
 * @property {boolean} yUp In the 2D view.
 * @property {number} upAxis In the 3D view.
 * @property {"members" | "steps" | "attributes" | "channels" | "colors"} role What the given layers are.
 * @property {number} givenCount The layers after these are derived from them.
 * @property {number} firstLayer
 * @property {number[]} minorLayers Left out of the charts at first.
 * @property {string[]} times Short labels of the time steps.
 * @property {PackedLayer[]} layers
 * @property {string[]} meanNames The table's columns for the first layers' means.
 * @property {Ensemble | null} ensemble
 * @property {{outliers: number[], depth: number[], shareOutside: number[], bands: PackedLayer[]} | null} boxplot
 * @property {PackedCurve[]} curves The data's own, then Hilbert's.
 * @property {Features} features
 * @property {PackedFull | null} full With it, features, brushes and the first curve's axis count its positions.
 * @property {GridHeader | ParticleHeader} space
 * @property {Record<string, number[]>} colorMaps Each has 256 times (r, g, b).
 */

/** @typedef {{name: string, scale: string, range: Pair, values: Numbers}} Layer NaN where missing. */
/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {Int32Array} order The page's cells along it.
 * @property {Int32Array} rank The index of each cell in `order`, or -1. Without `full`, that is its position.
 * @property {import("../full/curve.js").FullCurve | null} full
 * @property {number} length The number of its positions.
 * @property {number[]} variation How much the data varies in each of some equal stretches.
 * @property {Knots | null} background The axis on which background is shrunk, if there is much of it.
 */
/**
 * @typedef {Omit<Header, "layers" | "curves" | "space" | "full"> & {
 *   layers: Layer[], given: Layer[], bands: Layer[], curves: Curve[], length: number, full: Curve["full"],
 *   space: import("./grid.js").Grid | import("./particles.js").Particles}} Scene
 *   `bands` are the boxplot's: central lower and upper, then whiskers lower and upper.
 */

/** @typedef {{layer: number, low: number | null, high: number | null}} Bounds Both ends are included. */
/** @typedef {{id: number, start: number, stop: number, bounds?: Bounds | null}} Brush `id` picks the colour. */
/** @typedef {Brush & {cells?: Map<number, number>}} Lit A brush whose ends are ranks. With `cells`, it holds
 *   just those, and knows for each the offset of a cell that it holds in that block. */
/**
 * @typedef {object} Spot What the pointer means.
 * @property {number} cell The page's cell, which in a reduced grid stands for a block.
 * @property {number} position
 * @property {number} [offset] Which cell of the block, if not the one shown.
 * @property {Pair} [stretch] If it means a whole column. `cell` is then only nearby.
 * @property {(layer: Layer) => Pair} [ends] Its least and greatest value, if not the cell's.
 */
/** @typedef {{across: number, down: number, normal: number}} Plane The axes of a slice. */
/**
 * @typedef {object} Window Which part of a slice is on which pixel: place = start + pixel * step.
 * @property {number} width
 * @property {number} height
 * @property {Pair} start
 * @property {Pair} step
 */

export {};
