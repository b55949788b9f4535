// The files that hold the selection: label volumes, a mask or indices, and the table.
import { fromBase64 } from "../core/decode.js";
import { Grid } from "../core/grid.js";
import { cellsOf } from "../select/brushes.js";
import { measure } from "../select/measure.js";
import { download } from "./download.js";
import { npyFile } from "./npy.js";

/** @import { Particles } from "../core/particles.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Brush, LabelFile, Scene } from "../core/types.js" */

/** @param {Scene} scene @param {Store} store @param {() => boolean} isEmpty Whether the brushes hold nothing. */
export function selectionExports(scene, store, isEmpty) {
  const { space, full, ask } = scene;
  const labels = () => labelsOf(scene, store.state.lit);
  /**
   * An entry of the menu. Python makes the file if the page can ask, and otherwise `make` does.
   * @param {string} name @param {string} file @param {string} detail @param {() => Blob | Promise<Blob>} make @param {string} [advice]
   */
  function item(name, file, detail, make, advice) {
    const made = () => {
      store.set({ message: `Making ${file}…` });
      return (
        ask?.({ ask: "file", ending: file.slice(file.indexOf(".")), brushes: store.state.brushes }) ?? make()
      );
    };
    const isApproximate = !ask && full.reduced;
    const saved = isApproximate ? file.replace(".", "-approximate.") : file;
    const warning = `The selection is empty, so ${saved} has no ${space.noun} in it.`;
    const act = () => download(store, saved, made, isEmpty() ? warning : advice);
    return { name, detail: isApproximate ? `Approximate. ${detail}` : detail, act };
  }
  const table = item("Table as CSV", "brushes.csv", "A row for each brush", () =>
    csvFile(scene, store.state.brushes),
  );
  if (!(space instanceof Grid)) {
    return [
      item("Indices for NumPy", "indices.npy", "Rows of the input, sorted", () => indexFile(space, labels())),
      table,
    ];
  }
  const { shape, labelFiles } = space.header;
  const [ours, theirs] = shape.length === 3 ? ["z, y, x", "x, y, z"] : ["y, x", "x, y"];
  const order = `Indexed ${ours}, as ddsfc reads it. For an array from nibabel or pynrrd (${theirs}), use mask.T`;
  const mask = () => npyFile("|b1", shape, inFullGrid(space, labels().map(Math.sign), [...shape.keys()]));
  return [
    ...labelFiles.map((file) =>
      item(
        `Labels as ${file.format}`,
        `labels${file.ending}`,
        "Each brush's number, lying on the source",
        () => labelFile(space, labels(), file),
      ),
    ),
    item("Mask for NumPy", "mask.npy", order, mask, `mask.npy: ${order}.`),
    table,
  ];
}

/** For each cell, the number of the first brush that holds it, or 0. @param {Scene} scene @param {Brush[]} brushes */
function labelsOf(scene, brushes) {
  const labels = new Uint8Array(scene.curves[0].rank.length);
  for (const brush of [...brushes].reverse()) {
    const cells = cellsOf(scene, brush);
    for (let i = 0; i < cells.length; i++) labels[cells[i]] = brush.id + 1;
  }
  return labels;
}

/**
 * The labels of the grid before any reduction, a plane at a time.
 * @param {Grid} grid @param {Uint8Array} labels @param {number[]} axes
 */
function inFullGrid(grid, labels, axes) {
  const [columns, rows, planes = [0]] = axes.map((axis) => grid.offsets(axis)).reverse();
  return Array.from(planes, (first) => {
    const plane = new Uint8Array(rows.length * columns.length);
    for (const [y, row] of rows.entries()) {
      for (let x = 0; x < columns.length; x++)
        plane[y * columns.length + x] = labels[first + row + columns[x]];
    }
    return plane;
  });
}

/** @param {Grid} grid @param {Uint8Array} labels @param {LabelFile} file */
async function labelFile(grid, labels, { head, tail, gzip, axes }) {
  const cells = new Blob(inFullGrid(grid, labels, axes));
  const whole = new Blob([
    fromBase64(head),
    gzip === "cells" ? await gzipped(cells) : cells,
    fromBase64(tail),
  ]);
  return new Blob([gzip === "file" ? await gzipped(whole) : whole], { type: "application/octet-stream" });
}

/** @param {Blob} blob */
function gzipped(blob) {
  return new Response(blob.stream().pipeThrough(new CompressionStream("gzip"))).blob();
}

/** The sorted rows of the labelled particles, with all the others in their bins. @param {Particles} particles @param {Uint8Array} labels */
function indexFile({ indices, stride }, labels) {
  const chosen = Int32Array.from(indices).filter((_, position) => labels[Math.floor(position / stride)] > 0);
  return npyFile("<i4", [chosen.length], [chosen.sort()]);
}

/** The table as CSV, with the columns of `View.table`. @param {Scene} scene @param {Brush[]} brushes */
function csvFile(scene, brushes) {
  const { volume, noun } = scene.space;
  const areNamed = brushes.some(({ name }) => name);
  const head = [
    "brush",
    "start",
    "stop",
    "bounded",
    "low",
    "high",
    `${noun}s`,
    ...(volume ? [volume.name] : []),
    ...scene.meanNames,
    ...(areNamed ? ["name"] : []),
  ];
  const rows = measure(scene, brushes).rows.map(({ brush: { id, start, stop, bounds, name }, ...row }) => [
    ...[id + 1, start, stop, bounds ? scene.layers[bounds.layer].name : ""],
    ...[
      bounds?.low ?? Number.NaN,
      bounds?.high ?? Number.NaN,
      row.cells,
      ...(volume ? [row.volume] : []),
      ...row.means,
      ...(areNamed ? [name ?? ""] : []),
    ],
  ]);
  return new Blob(
    [head, ...rows].map((row) => `${row.map(csvCell).join(",")}\n`),
    { type: "text/csv" },
  );
}

/**
 * Text that a spreadsheet would run as a formula gets an apostrophe, whichever separator splits the line.
 * @param {string | number} value
 */
function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "nan" : String(value);
  const inert = value.replace(/((?:^|[,;\t\r\n])[\s"]*)([=+\-@＝＋－＠])/g, "$1'$2");
  return /[,;\t\r\n"]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
