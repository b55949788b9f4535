// Saving the page again, with the state that it is in.

/** @import { State } from "../core/state.js" */
/** @import { Header } from "../core/types.js" */

/**
 * The script stays as it is, so the page's policy still allows it.
 * @param {Document} page As _page.py writes it. @param {Header} header @param {Partial<State>} state
 */
export function pageFile(page, header, state) {
  const copy = /** @type {HTMLElement} */ (page.documentElement.cloneNode(true));
  const scene = JSON.stringify({ header, state }).replaceAll("<", "\\u003c");
  copy.querySelector("#scene")?.replaceChildren(scene);
  return new Blob(["<!doctype html>\n", copy.outerHTML], { type: "text/html" });
}
