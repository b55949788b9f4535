// Links the viewer's modules in the browser, so that one file holds them all without a build step.

/**
 * Import a module from source texts that import each other by relative paths, without cycles.
 * @param {Record<string, string>} sources
 * @param {string} entry
 * @returns {Promise<any>}
 */
export async function link(sources, entry) {
  /** @type {Map<string, string>} */
  const addresses = new Map();

  /** @param {string} name @returns {string} */
  function addressOf(name) {
    let address = addresses.get(name);
    if (address === undefined) {
      const linked = sources[name].replace(
        / from "(\.[\w./-]+)";$/gm,
        (_, path) => ` from "${addressOf(new URL(path, `file:///${name}`).pathname.slice(1))}";`,
      );
      const text = `${linked}\n//# sourceURL=ddsfc/${name}`;
      address = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
      addresses.set(name, address);
    }
    return address;
  }

  try {
    return await import(addressOf(entry));
  } finally {
    for (const address of addresses.values()) URL.revokeObjectURL(address);
  }
}
