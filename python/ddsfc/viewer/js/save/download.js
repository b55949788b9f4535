// Handing a file to the user.
import { element } from "../core/dom.js";

/** @import { Store } from "../core/store.js" */

/**
 * Make a file and save it. The status line tells of a failure, such as a lack of memory.
 * @param {Store} store @param {string} name @param {() => Blob | Promise<Blob>} make @param {string} [advice]
 */
export async function download(store, name, make, advice = "") {
  try {
    const address = URL.createObjectURL(await make());
    element("a", { href: address, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
    store.set({ message: advice });
  } catch (error) {
    store.set({ message: `${name} could not be saved: ${error}` });
  }
}
