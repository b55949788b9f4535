// The panel of a series along a moving curve: the map, the player, and the table of the selected tracks.
import { player } from "../chart/player.js";
import { BRUSH_COLORS, themeOf } from "../core/colors.js";
import { actionList, button, element, iconButton, panel, swatch, toggle } from "../core/dom.js";
import { formatCount, formatValue } from "../core/numbers.js";
import { box, fitted } from "../core/pen.js";
import { download } from "../save/download.js";
import { npyFile } from "../save/npy.js";
import { removeBrush, setBrushes, travel } from "../select/brushes.js";
import { course } from "../select/table.js";
import { TrackMap } from "./map.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Scene } from "../core/types.js" */
/** @import { Panel } from "../save/figures.js" */
/** @import { Tracks } from "./tracks.js" */

const HEADING_HEIGHT = 22;
const COURSES_WIDTH = 330; // In pixels, for all the small charts of a row.

/** @param {Scene} scene @param {Store} store @param {Tracks} tracks @returns {Panel} */
export function movingPanel(scene, store, tracks) {
  const map = new TrackMap(scene, store, tracks);
  const reset = button("Show all", "Zoom out to the whole curve", () => map.frame(0, scene.length));
  store.watch(["inView"], () => {
    reset.hidden = !map.axis.zoomed;
  });
  const controls = [
    element("span", { class: "spacer" }),
    reset,
    tracks.background !== null &&
      toggle(store, "shrink", "Shrink background", "Give the stretches of background less room"),
  ];
  const row = element("div", { class: "row own" }, map.stage.node);
  const time = scene.givenCount > 1 && player(scene, store);
  return {
    node: panel(store, scene.curves[0].name, controls, row, time, trackBar(scene, store, tracks, map)),
    name: "Chart",
    vector: true,
    figure() {
      const [width, height] = [map.stage.width, map.stage.height + HEADING_HEIGHT];
      const theme = themeOf(store.state);
      return {
        width,
        height,
        draw(pen) {
          pen.rect(box(0, 0, width, height), theme.paper);
          pen.text(fitted(scene.title, 0.85 * width), 10, 14, theme.ink, { bold: true });
          pen.lowered(HEADING_HEIGHT, () => map.draw(pen));
        },
      };
    },
  };
}

/** The table of the selected tracks, and the buttons that clear and save them. @param {Scene} scene @param {Store} store @param {Tracks} tracks @param {TrackMap} map */
function trackBar(scene, store, tracks, map) {
  const { state } = store;
  const chosen = () => state.brushes.map(({ track }) => track ?? 0);
  const advice =
    tracks.count > 0
      ? "Click a band, or a feature in space, to select its track. Ctrl-click adds another."
      : "No feature was found. Try a lower --prominence, or a --level.";
  const hint = element("p", { class: "status" }, advice);
  const names = ["track", ...tracks.courses.map(({ name }) => name)];
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));
  const body = element("tbody");
  const table = element(
    "table",
    { class: "tracks", "aria-label": "Tracks" },
    element("thead", {}, head),
    body,
  );
  const status = element("span", { class: "status", role: "status" });
  const undo = button("Undo", "Undo (Ctrl+Z). With Shift, redo.", () => travel(store, "past"));
  const shape = [scene.givenCount, ...tracks.shape];
  const withTrack = [
    button("Clear", "Select no track", () => setBrushes(store, [])),
    actionList("Save selection", [
      {
        name: "Table as CSV",
        detail: "A row for each track and step",
        act: () => download(store, "tracks.csv", () => tracks.csvFile(chosen())),
      },
      {
        name: "Labels for NumPy",
        detail: `Each track's number, in an array of shape (${shape.join(", ")})`,
        act: () => download(store, "labels.npy", () => npyFile("<i4", shape, tracks.fullLabels(chosen()))),
      },
    ]),
  ];
  /** @type {ReturnType<typeof trackRow>[]} */
  let rows = [];
  store.watch(["brushes"], () => {
    rows = state.brushes.map((brush) => trackRow(scene, store, tracks, map, brush));
    body.replaceChildren(...rows.map(({ node }) => node));
    hint.hidden = rows.length > 0;
    for (const control of [table, ...withTrack]) control.hidden = rows.length === 0;
  });
  store.watch(["brushes", "layer", "message", "past"], () => {
    for (const row of rows) row.show(state.layer);
    const lives = chosen().map((track) => {
      const steps = tracks.rowsOf(track).length;
      return `Track ${track}: ${formatCount(steps)} step${steps === 1 ? "" : "s"}`;
    });
    status.textContent = state.message || lives.join(" · ") || "Nothing selected";
    undo.hidden = state.past.length === 0;
  });
  return element(
    "div",
    { class: "brushes" },
    element("div", { class: "table" }, hint, table),
    element("div", { class: "actions" }, status, undo, ...withTrack),
  );
}

/**
 * A track's row: its size, peak and place against time, each beside its value at the step shown.
 * @param {Scene} scene @param {Store} store @param {Tracks} tracks @param {TrackMap} map @param {Brush} brush
 */
function trackRow(scene, store, tracks, map, { id, track = 0 }) {
  const own = tracks.rowsOf(track);
  const { start, stop, step: stepOf } = tracks.arrays;
  const zoom = button(String(track), `Zoom to track ${track}`, () => {
    store.set({ active: id });
    map.frame(Math.min(...own.map((row) => start[row])), Math.max(...own.map((row) => stop[row])));
  });
  zoom.ariaLabel = zoom.title;
  zoom.prepend(swatch(BRUSH_COLORS[id]));
  const remove = iconButton("✕", `Remove track ${track}`, () => removeBrush(store, id));
  const figures = tracks.courses.map(({ values }) => {
    const series = scene.given.map(() => Number.NaN);
    for (const row of own) series[stepOf[row]] = values[row];
    return { series, cell: element("td") };
  });
  const heading = element("th", { scope: "row" }, zoom, remove);
  return {
    node: element("tr", { "aria-label": `Track ${track}` }, heading, ...figures.map(({ cell }) => cell)),
    /** @param {number} step */
    show(step) {
      for (const { series, cell } of figures) {
        const text = Number.isNaN(series[step]) ? "–" : formatValue(series[step], 5);
        cell.replaceChildren(
          course(scene, series, id, step, Math.floor(COURSES_WIDTH / figures.length)),
          text,
        );
      }
    },
  };
}
