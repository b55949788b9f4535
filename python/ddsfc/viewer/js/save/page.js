// Saving the page again, with the state that it is in.

/** @import { State } from "../core/state.js" */
/** @import { Ask } from "../full/ask.js" */

/**
 * The script stays as it is, so the page's policy still allows it.
 * @param {Ask | null} python A page that can ask lacks most trees of islands, so it starts from Python's saved page.
 * @param {Partial<State>} state
 */
export async function pageFile(python, state) {
  const text = python && (await (await python({ ask: "page" })).text());
  const page = text ? new DOMParser().parseFromString(text, "text/html") : document;
  const copy = /** @type {HTMLElement} */ (page.documentElement.cloneNode(true));
  const { header } = JSON.parse(copy.querySelector("#scene")?.textContent ?? "");
  const scene = JSON.stringify({ header, state }).replaceAll("<", "\\u003c");
  copy.querySelector("#scene")?.replaceChildren(scene);
  return new Blob(["<!doctype html>\n", copy.outerHTML], { type: "text/html" });
}
