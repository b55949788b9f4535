// Puts the panels together, and adds what they share: the heading, the banner, the theme and the common keys.
import { chartPanel } from "./chart/panel.js";
import { actionList, element, iconButton, menu } from "./core/dom.js";
import { formatCount } from "./core/numbers.js";
import { movingPanel } from "./moving/panel.js";
import { download } from "./save/download.js";
import { figureExports } from "./save/figures.js";
import { removeBrush, travel } from "./select/brushes.js";
import { grow, shrink } from "./select/features.js";
import { slicePanel } from "./slice/panel.js";
import { SpacePanel } from "./space/panel.js";

/** @import { Store } from "./core/store.js" */
/** @import { Scene } from "./core/types.js" */
/** @import { Panel } from "./save/figures.js" */

/**
 * @param {HTMLElement} root @param {Scene} scene @param {Store} store @param {boolean} embedded
 * @param {() => Promise<Blob>} page @param {() => void} reopen
 */
export function layOut(root, scene, store, embedded, page, reopen) {
  followTheme(root, store);
  const chart = scene.tracks ? movingPanel(scene, store, scene.tracks) : chartPanel(scene, store, reopen);
  const spatial = [
    ...(scene.ndim === 3 ? [new SpacePanel(scene, store)] : []),
    slicePanel(scene, store, "layer", "2D view"),
    ...(store.state.otherLayer >= 0 ? [slicePanel(scene, store, "otherLayer", "Compare")] : []),
  ];
  const side = element("div", { class: "spatial" }, ...spatial.map(({ node }) => node));
  const main = element("main", {}, chart.node, side);
  root.replaceChildren(
    header(scene, store, [chart, ...spatial], page),
    ...scene.notes.map((note) => element("p", { class: "note", role: "note" }, note, exactnessNote(scene))),
    main,
    footer(scene),
  );
  store.watch(["maximized"], () => {
    main.classList.toggle("maximized", store.state.maximized !== "");
    side.hidden = spatial.every(({ node }) => node.hidden);
  });
  // Where the page can scroll, the wheel scrolls it, and only zooms with Ctrl.
  const observer = new ResizeObserver(() =>
    root.classList.toggle("scrolls", embedded || root.scrollHeight > root.clientHeight + 1),
  );
  for (const node of [root, main]) observer.observe(node);
  store.signal.addEventListener("abort", () => observer.disconnect());
  root.tabIndex = -1; // A click anywhere gives the viewer the keyboard focus.
  if (!embedded) root.focus({ preventScroll: true });
  root.addEventListener("keydown", (event) => pressKey(scene, store, event));
  // A button that hides itself, such as Clear, would take the keyboard focus with it.
  root.addEventListener("click", () => {
    if (!root.querySelector(":focus")?.getClientRects().length) root.focus({ preventScroll: true });
  });
}

/** The end of a reduced view's banner, which says what is exact and what is not. @param {Scene} scene */
function exactnessNote({ full, ask, tracks, space: { noun } }) {
  if (tracks) return ` The map, the table and saved tracks count all ${noun}s.`;
  if (ask) return ` Zoom in for single ${noun}s. The upper chart and selections are exact.`;
  return (
    ` This saved page charts all ${noun}s in steps of ${formatCount(full.stepWidth)}. Its table ` +
    "and saved selections are approximate. For exact ones, serve it: ddsfc view without -o, or View.serve()."
  );
}

/** @param {Scene} scene @param {Store} store @param {Panel[]} panels @param {() => Promise<Blob>} page */
function header(scene, store, panels, page) {
  const maps = Object.keys(scene.colorMaps);
  const colorMenu = menu("Colour map", maps, maps.indexOf(store.state.colorMap), (index) =>
    store.set({ colorMap: maps[index] }),
  );
  const dark = iconButton("◐", "Dark mode", () => store.set({ darkChosen: !store.state.dark }));
  store.watch(["dark"], () => dark.setAttribute("aria-pressed", String(store.state.dark)));
  const save = actionList("Save", [
    ...panels.flatMap((panel) => figureExports(store, panel)),
    {
      name: "This page",
      detail: "With its data, brushes and views",
      act: () => download(store, "view.html", page),
    },
  ]);
  return element(
    "header",
    {},
    element("h1", { title: scene.title }, scene.title),
    element("p", { title: scene.summary }, scene.summary),
    element("div", { class: "actions" }, element("label", {}, "Colours", colorMenu), dark, save),
  );
}

/** @param {Scene} scene */
function footer({ tracks }) {
  /** @param {Node | string} gesture @param {string} effect */
  const help = (gesture, effect) => element("span", {}, element("b", {}, gesture), ` ${effect}`);
  return element(
    "footer",
    {},
    help("Click", tracks ? "select a track" : "select a feature"),
    tracks ? help("Ctrl-click", "add a track") : help("G, S", "grow, shrink"),
    help("Drag", tracks ? "move or orbit" : "brush, move or orbit"),
    help(element("span", { class: "wheel" }, "Scroll"), "zoom"),
    help("Shift-drag", "pan"),
    help("Double-click", "reset"),
    help("Arrows", "read values"),
  );
}

/** Dark if the user chose so, or else if JupyterLab or the system is. @param {HTMLElement} root @param {Store} store */
function followTheme(root, store) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  function update() {
    const light = document.body.dataset.jpThemeLight;
    const dark = store.state.darkChosen ?? (light ? light === "false" : system.matches);
    root.classList.toggle("dark", dark);
    store.set({ dark });
  }
  store.watch(["darkChosen"], update);
  system.addEventListener("change", update, { signal: store.signal });
  const observer = new MutationObserver(update);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  store.signal.addEventListener("abort", () => observer.disconnect());
}

/** @param {Scene} scene @param {Store} store @param {KeyboardEvent} event */
function pressKey(scene, store, event) {
  const command = event.ctrlKey || event.metaKey;
  // A field keeps its own undo only until its text has been committed.
  const typing = command ? "select, .edited, .foot [type=text]" : "select, [type=text]";
  if (event.target instanceof Element && event.target.matches(typing)) return;
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = command
    ? { z: () => travel(store, event.shiftKey ? "future" : "past"), y: () => travel(store, "future") }
    : {
        g: () => grow(scene, store),
        s: () => shrink(scene, store),
        delete: () => removeBrush(store, store.state.active),
        backspace: () => removeBrush(store, store.state.active),
        escape: () => store.set(store.state.maximized ? { maximized: "" } : { picked: -1 }),
      };
  const action = actions[event.key.toLowerCase()];
  if (!action || event.altKey) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}
