// Saving an array in NumPy's .npy format, version 1.0.

const PREFIX = [0x93, ...new TextEncoder().encode("NUMPY"), 1, 0];

/** @param {string} descr @param {number[]} shape @param {BlobPart[]} parts The values, in C order. */
export function npyFile(descr, shape, parts) {
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(", ")},), }`;
  const before = PREFIX.length + 2;
  const size = Math.ceil((before + fields.length + 1) / 64) * 64 - before;
  const start = Uint8Array.of(...PREFIX, size & 0xff, size >> 8);
  return new Blob([start, `${fields.padEnd(size - 1)}\n`, ...parts], { type: "application/octet-stream" });
}
