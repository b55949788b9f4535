// The shapes of what Python sends (see _encode.py) and of the decoded scene. It holds types only, so pages leave it out.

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
 * @property {number} row Unless this is 0, the blob holds the residuals of cpp/src/display/packing.hpp.
 * @property {{first: number, step: number, dtype: string}} [rounding] Code k means (first + k) * step.
 */
/** @typedef {{length: number, steps: number[], repeats: PackedArray, codes: PackedArray, jumps: PackedArray}} PackedOrder */
/**
 * @typedef {object} PackedLayer
 * @property {string} name
 * @property {string} scale Layers of one scale share their range and their colour limits.
 * @property {Pair} range Of the axes and the colours. A few extreme values may lie beyond it.
 * @property {PackedArray} [values]
 * @property {Pair} [difference] In place of values: those of one layer less those of another.
 */
/**
 * @typedef {object} Knots The corners of a piecewise linear position axis.
 * @property {number[]} positions From 0 to the curve's length.
 * @property {number[]} shares Of the axis, from 0 to 1.
 * @property {boolean[]} [shrunk] Which of the pieces are background.
 */
/** @typedef {{name: string, length: number, order: PackedOrder, variation: number[], background: Knots | null}} PackedCurve */

/**
 * @typedef {object} PackedReduction What a reduced page is told of the cells that it lacks. See full/curve.js.
 * @property {PackedArray} gaps The distance along the curve from each cell shown back to the one before it.
 * @property {PackedArray} offsets For each of the page's cells, which cell of its bin it is.
 * @property {number} stepWidth The number of cells in a step of the overview.
 * @property {Record<"low" | "high" | "mean" | "count", PackedArray>[]} overview For each layer, and each band.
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
 */
/**
 * @typedef {object} LabelFile The bytes before and after the cells in a file of labels.
 * @property {string} format
 * @property {string} ending
 * @property {string} head In Base64, like `tail`.
 * @property {string} tail
 * @property {"nothing" | "cells" | "file"} gzip
 * @property {number[]} axes The array's axes in the file's order.
 */
/** @typedef {{sides: number[], values: PackedArray}} Varying A number for each cell. Along an axis whose side is 1, it does not change. */
/**
 * @typedef {object} Volume Or area, or length.
 * @property {string} name Of its column in a saved table.
 * @property {string} heading The same in the page.
 * @property {number} ofCell
 * @property {Varying[]} factors Where cells differ in size, these multiply `ofCell`.
 */
/**
 * @typedef {object} GridHeader
 * @property {"grid"} kind
 * @property {number[]} shape Of the array, before any reduction.
 * @property {GridAxis[]} axes x, y and perhaps z.
 * @property {Coordinate[] | null} coordinates
 * @property {(Varying & {signs: [string, string]})[]} maps A curvilinear grid's latitude and longitude.
 * @property {Volume | null} volume
 * @property {LabelFile[]} labelFiles
 */
/**
 * @typedef {object} ParticleHeader
 * @property {"particles"} kind
 * @property {string} noun
 * @property {Volume | null} volume That of a mesh.
 * @property {PackedArray} positions In a box whose longest side is about 1.
 * @property {Vector} size Of that box.
 * @property {Coordinate[]} coordinates
 * @property {number} radius
 * @property {PackedArray} indices Every particle's row in the input's file, in curve order.
 * @property {number} stride Every `stride`-th of them is shown.
 * @property {{vertices: PackedArray, corners: PackedArray, cells: PackedArray} | null} surface
 */
/**
 * @typedef {object} Ensemble The spread, and then each member's difference, follow the members as layers.
 * @property {number} median
 * @property {boolean} narrow Whether the members lie too close together for a chart to tell them apart.
 * @property {number[]} regions For each member, a cell in its largest region of difference, or -1.
 * @property {number[]} distances For each member, its mean absolute difference from the median.
 */
/**
 * @typedef {object} PackedMoving See _series/tracks.py.
 * @property {number[]} shape Of one step of the input.
 * @property {number} count Of the tracks.
 * @property {Knots | null} background The map's axis on which background is shrunk.
 * @property {Record<"edges" | "means" | "cells" | "track" | "step" | "start" | "stop" | "topStart" | "topStop"
 *   | "csv" | "labels" | "lengths" | "fullLabels" | "fullLengths", PackedArray>} arrays The map's columns lie between `edges`, and
 *   have a mean and one of the page's cells at each step. Each row of the tracks' table has a `track`, a `step`,
 *   a band from `start` to `stop`, the band's top, and a line in `csv`.
 *   `labels` and `lengths` are the runs of equal labels
 *   among the page's cells, step after step, and the full ones are the runs among the input's cells.
 * @property {{name: string, values: PackedArray}[]} courses The table's columns that are drawn against time.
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
 * @property {number[]} moments The rising times of the steps, or none if they are unknown.
 * @property {PackedMoving | null} moving The map and the tracks, if each step has its own curve.
 * @property {boolean} featuresMove Whether a fixed curve shows a series whose features move.
 * @property {PackedLayer[]} layers
 * @property {string[]} meanNames The table's columns for the first layers' means.
 * @property {Ensemble | null} ensemble
 * @property {{outliers: number[], depth: number[], shareOutside: number[], bands: PackedLayer[]} | null} boxplot
 * @property {PackedCurve[]} curves The data's own curve through all cells, then Hilbert's through those shown.
 * @property {Record<string, number>} islands The blob of a layer's tree of islands, by the layer's index.
 * @property {boolean} correlates Whether a click in a member selects the cells that correlate with the clicked one.
 * @property {number[]} periodic The array's axes that wrap around.
 * @property {number} orderedBy The layer that was chosen for the curve, or -1 for the curve shown first.
 * @property {boolean} canReorder Whether Python can make the curve of another layer.
 * @property {PackedReduction | null} reduction
 * @property {boolean} exact Whether the page has all cells, and their values are not rounded.
 * @property {GridHeader | ParticleHeader} space
 * @property {Record<string, number[]>} colorMaps Each has 256 times (r, g, b).
 */

/** @typedef {{name: string, scale: string, range: Pair, values: Numbers}} Layer NaN where missing. */
/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {Int32Array} order The page's cells along the curve.
 * @property {Int32Array} rank The index of each cell in `order`, or -1. Unless the page is reduced, that is its position.
 * @property {import("../full/curve.js").FullCurve} full Converts between ranks and positions.
 * @property {number} length The number of its positions.
 * @property {number[]} variation How much the data varies in each of some equal stretches.
 * @property {Knots | null} background The axis on which background is shrunk, if there is much of it.
 */
/**
 * @typedef {Omit<Header, "layers" | "curves" | "space" | "islands"> & {
 *   python: import("../full/ask.js").Ask | null, islands: import("../select/islands.js").Islands,
 *   ask: import("../full/ask.js").Ask | null, tracks: import("../moving/tracks.js").Tracks | null,
 *   shortNames: string[], layers: Layer[], given: Layer[], bands: Layer[], curves: Curve[], length: number, full: Curve["full"],
 *   space: import("./grid.js").Grid | import("./particles.js").Particles}} Scene
 *   `bands` are the boxplot's: central lower and upper, then whiskers lower and upper. `shortNames` are those
 *   of the given layers, without what long names have in common. `python` is null in a
 *   saved page. `ask` is the same, but null also in an exact page, which needs no values from Python.
 */

/** @typedef {{layer: number, low: number | null, high: number | null}} Bounds Both ends are included. */
/** @typedef {{layer: number, rank: number, island: number}} Feature An island in a layer's tree, and the rank of the clicked cell. */
/** @typedef {{id: number, start: number, stop: number, bounds?: Bounds | null, feature?: Feature, track?: number, name?: string}} Brush
 *   `id` picks the colour. A brush with a `track` spans the whole curve, and holds that track's cells at the step shown. */
/** @typedef {Brush & {cells?: Map<number, number>, within?: (cell: number) => boolean, size?: number, step?: number}} Lit
 *   A brush whose ends are ranks among the page's cells. A feature that is not one stretch has `within`, which
 *   tells its cells, and their number in `size`.
 *   With `cells`, it holds just those, and each maps to the offset of a cell in its bin that the brush holds. */
/**
 * @typedef {object} Spot The cell or the column under the pointer.
 * @property {number} cell The page's cell, which in a reduced page stands for a bin.
 * @property {number} position
 * @property {number} [offset] Which cell of the bin is meant, if not the one shown.
 * @property {Layer} [layer] In a chart, the layer whose peak the pointer means.
 * @property {Pair} [stretch] The ends of the column, if all of it is meant. `cell` is then only nearby.
 * @property {(layer: Layer) => Pair} [ends] The least and greatest value to read out, in place of the cell's.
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
