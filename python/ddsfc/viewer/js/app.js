// Starts the viewer in a shadow tree, which keeps a notebook's styles and the viewer's apart.
import { decodeScene } from "./core/decode.js";
import { element } from "./core/dom.js";
import { initialState, LASTING, lasting } from "./core/state.js";
import { Store } from "./core/store.js";
import { layOut } from "./layout.js";
import { pageFile } from "./save/page.js";
import { lightBrushes, setBrushes } from "./select/brushes.js";
import { showActiveBrush } from "./slice/controls.js";

/** @import { BlobSource } from "./core/decode.js" */
/** @import { State } from "./core/state.js" */
/** @import { Brush, Header } from "./core/types.js" */
/** @import { Ask } from "./full/ask.js" */
/**
 * @typedef {object} Input
 * @property {string} style
 * @property {Header} header
 * @property {BlobSource} blob
 * @property {Partial<State>} state
 * @property {Ask | null} ask Reaches the Python that has the input. Null in a saved page.
 * @property {boolean} embedded Whether the viewer is part of a page that scrolls.
 * @property {() => void} reopen Called when Python has changed the curve.
 * @property {(state: Partial<State>) => void} onState Called when a change to the lasting state is complete.
 */

const REST_MS = 200;

/** @param {HTMLElement} host @param {Input} input */
export function mount(host, input) {
  const root = element(
    "div",
    { class: "viewer", "aria-busy": "true" },
    element("p", { class: "splash" }, "Loading…"),
  );
  host.attachShadow({ mode: "open" }).append(element("style", {}, input.style), root);

  const started = decodeScene(input.header, input.blob, input.ask)
    .then(async (scene) => {
      if (!scene.correlates && !scene.tracks)
        await scene.islands.load(scene, { layer: scene.firstLayer, rank: 0 });
      await scene.islands.loadFor(scene, input.state.brushes ?? []);
      const store = new Store(initialState(scene, input.state));
      lightBrushes(scene, store);
      if (!input.state.slice && scene.ndim === 3) showActiveBrush(scene, store);
      const page = () => pageFile(scene.python, lasting(store.state));
      layOut(root, scene, store, input.embedded, page, input.reopen);
      reportState(store, input.onState);
      return { scene, store };
    })
    .catch((error) => {
      root.replaceChildren(
        element("p", { class: "splash", role: "alert" }, `The view could not be opened: ${error}`),
      );
      console.error(error);
    })
    .finally(() => root.setAttribute("aria-busy", "false"));

  /** @type {Brush[]} The brushes that were set last, whose islands may still be on their way. */
  let wanted = [];
  return {
    /** @param {Brush[]} brushes */
    async setBrushes(brushes) {
      wanted = brushes;
      const viewer = await started;
      await viewer?.scene.islands.loadFor(viewer.scene, brushes);
      if (viewer && wanted === brushes) setBrushes(viewer.store, brushes);
    },
    async close() {
      (await started)?.store.close();
    },
  };
}

/** Report the lasting state: the brushes at once, and other changes after a pause. @param {Store} store @param {Input["onState"]} onState */
function reportState(store, onState) {
  let timer = 0;
  let known = JSON.stringify(lasting(store.state));
  function report() {
    clearTimeout(timer);
    const state = lasting(store.state);
    if (store.state.brushing || store.signal.aborted || JSON.stringify(state) === known) return;
    known = JSON.stringify(state);
    onState(state);
  }
  store.on(LASTING, () => {
    clearTimeout(timer);
    timer = setTimeout(report, REST_MS);
  });
  store.on(["brushes", "brushing"], report);
  addEventListener("pagehide", report, { signal: store.signal });
}
