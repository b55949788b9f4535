// The entry point of a saved or served page.
import { mount } from "./app.js";

/** @param {string} style */
export function start(style) {
  const { header, brushes } = JSON.parse(document.getElementById("scene")?.textContent ?? "");
  const holders = [...document.querySelectorAll("script.blob")];
  const host = /** @type {HTMLElement} */ (document.getElementById("viewer"));
  host.replaceChildren();

  /** @param {number} index */
  function takeBlob(index) {
    const text = holders[index].textContent ?? "";
    holders[index].textContent = "";
    return fromBase64(text);
  }

  mount(host, { style, header, brushes, blob: takeBlob });
}

/** @param {string} text @returns {Uint8Array<ArrayBuffer>} */
function fromBase64(text) {
  const native = Reflect.get(Uint8Array, "fromBase64");
  if (native) return native(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
