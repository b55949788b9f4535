// The entry point of a saved or served page.
import { mount } from "./app.js";
import { fromBase64 } from "./core/decode.js";
import { askServer } from "./full/ask.js";

/** @param {string} style */
export function start(style) {
  const scene = document.getElementById("scene")?.textContent ?? "";
  const { header, state, asks } = JSON.parse(scene);
  const holders = [...document.querySelectorAll("script.blob")];
  const host = /** @type {HTMLElement} */ (document.getElementById("viewer"));
  host.replaceChildren();
  const key = `ddsfc ${location.pathname} ${checksum(scene)}`; // A page that was written anew starts anew.
  mount(host, {
    style,
    header,
    state: JSON.parse(inSession((storage) => storage.getItem(key)) ?? "null") ?? state,
    ask: asks ? askServer : null,
    embedded: window !== window.top,
    blob: (index) => fromBase64(holders[index].textContent ?? ""),
    reopen: () => location.reload(),
    onState: (changed) => inSession((storage) => storage.setItem(key, JSON.stringify(changed))),
  });
}

/**
 * The tab's storage outlasts a reload. A browser may deny it, and the viewer then works without.
 * @template T @param {(storage: Storage) => T} use
 */
function inSession(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** @param {string} text */
function checksum(text) {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum = (Math.imul(sum, 31) + text.charCodeAt(i)) | 0;
  return sum;
}
