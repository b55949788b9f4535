// Selecting a feature by a click, and growing and shrinking a brush.
import { ALL_COLORS, positionOf } from "../core/layers.js";
import { activeBrush, freeId, putBrush, setBrushes } from "./brushes.js";
import { CORRELATION, LEAST_STEP, nextIsland } from "./islands.js";

/** @import { Click } from "../core/gestures.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Brush, Feature, Pair, Scene, Spot } from "../core/types.js" */
/** @import { Tree } from "./islands.js" */

const COLOR_SAMPLES = 1024;

/**
 * Mark a cell, and select its feature in place of the one that was clicked before.
 * @param {Scene} scene @param {Store} store @param {number} cell Or -1. @param {number} layer The one clicked.
 * @param {Click} kind @param {Spot | null} [spot] In a reduced page, the exact place that the cell stands for.
 * @returns {() => void} A function that undoes the click.
 */
export function clickCell(scene, store, cell, layer, kind, spot = null) {
  if (scene.tracks && kind !== "mark")
    return clickTrack(scene, store, scene.tracks.labelsAt(layer)[cell] ?? 0, kind);
  const { brushes, active, clicked, past, future, picked, pickedSpot, slice } = store.state;
  const position = positionOf(scene.curves[0], cell, spot);
  const rank = scene.curves[0].rank[cell] ?? -1;
  const clears = position < 0 || position === positionOf(scene.curves[0], picked, pickedSpot);
  if (rank < 0 || kind === "mark") store.set({ picked: clears ? -1 : cell, pickedSpot: spot });
  else {
    const click = { layer: searchedLayer(scene, cell, layer), rank };
    withFeature(
      scene,
      store,
      click,
      ({ pointed, innermost }) => pointed[innermost[cell]],
      (found) => {
        const same = brushes.find((brush) => isSameFeature(brush, found));
        const id = same?.id ?? (kind === "select" && clicked >= 0 ? clicked : freeId(store));
        const more = { picked: cell, pickedSpot: spot, clicked: same && id !== clicked ? -1 : id };
        if (id >= 0) putBrush(store, { ...same, id, ...found }, more);
      },
      position,
    );
  }
  return () =>
    store.set({ brushes, active, clicked, past, future, picked, pickedSpot, slice, finding: null });
}

/**
 * Select a track in place of all others, or with Ctrl beside them.
 * @param {Scene} scene @param {Store} store @param {number} track Or 0, where there is none. @param {Click} kind
 * @returns {() => void} A function that undoes the click.
 */
export function clickTrack(scene, store, track, kind) {
  const { brushes, active, past, future, message, slice } = store.state;
  const brush = { id: 0, start: 0, stop: scene.length, bounds: null, track };
  if (track === 0) store.set({ message: "No tracked feature lies here." });
  else if (kind === "select") setBrushes(store, [brush], { message: "" });
  else if (kind === "add") {
    const id = brushes.find((other) => other.track === track)?.id ?? freeId(store);
    if (id >= 0) putBrush(store, { ...brush, id });
  }
  return () => store.set({ brushes, active, past, future, message, slice });
}

/** @param {Brush} brush @param {Omit<Brush, "id">} other */
function isSameFeature({ start, stop, feature }, other) {
  const isSameIsland = feature?.layer === other.feature?.layer && feature?.island === other.feature?.island;
  return isSameIsland && start === other.start && stop === other.stop;
}

/**
 * The layer whose islands a click selects. Of a picture's colours, it is that in which the cell stands out most.
 * @param {Scene} scene @param {number} cell @param {number} layer
 */
function searchedLayer({ given, correlates, curves: [{ order }] }, cell, layer) {
  if (layer !== ALL_COLORS) return correlates && layer < given.length ? CORRELATION : layer;
  const sample = Array.from(
    { length: COLOR_SAMPLES },
    (_, i) => order[Math.floor((i / COLOR_SAMPLES) * order.length)],
  );
  const distances = given.slice(0, 3).map(({ values }) => {
    const median = Float64Array.from(sample, (other) => values[other]).sort()[COLOR_SAMPLES / 2];
    return Math.abs(values[cell] - median) || 0;
  });
  return distances.indexOf(Math.max(...distances));
}

/**
 * Find a feature and the stretch around it. That happens at once if the page has all it needs. Otherwise the
 * result comes later, and is dropped if the brushes have changed or another feature is wanted by then.
 * @param {Scene} scene @param {Store} store @param {Omit<Feature, "island">} click
 * @param {(tree: Tree) => number} choose Picks the island. @param {(found: Omit<Brush, "id">) => void} use
 * @param {number} [position] That of a click. In a reduced page, Python picks the island of that very cell.
 */
async function withFeature(scene, store, { layer, rank }, choose, use, position) {
  const { brushes } = store.state;
  const finding = { layer, rank };
  store.set({ finding });
  try {
    const tree = scene.islands.get(finding) ?? (await scene.islands.load(scene, finding));
    const feature = { layer, rank, island: choose(tree) };
    const [start, stop, island = feature.island] =
      scene.full.reduced && scene.ask
        ? JSON.parse(await (await scene.ask({ ask: "stretch", ...feature, position })).text())
        : stretchAround(scene, feature);
    feature.island = island;
    if (store.state.finding === finding && store.state.brushes === brushes) use({ start, stop, feature });
  } catch (error) {
    store.set({ message: `Nothing was selected: ${error instanceof Error ? error.message : error}.` });
  }
  if (store.state.finding === finding) store.set({ finding: null });
}

/** The shortest stretch that has all of a feature's cells in the page. @param {Scene} scene @param {Feature} feature @returns {Pair} */
function stretchAround({ islands, full, curves: [{ order }] }, feature) {
  const holds = islands.holder(feature);
  let [first, last] = [0, order.length - 1];
  while (first < last && !holds(order[first])) first++;
  while (last > first && !holds(order[last])) last--;
  const stop = last + 1 < order.length ? full.positionOf(last + 1) : full.length;
  return [first === 0 ? 0 : full.positionOf(first), stop];
}

/** Make the active brush visibly larger. @param {Scene} scene @param {Store} store */
export function grow(scene, store) {
  resize(scene, store, true, "The brush holds the whole curve.");
}

/** Make the active brush visibly smaller. @param {Scene} scene @param {Store} store */
export function shrink(scene, store) {
  resize(scene, store, false, "Nothing smaller lies here.");
}

/**
 * A feature steps through its tree of islands. A brush that was drawn moves both of its ends.
 * @param {Scene} scene @param {Store} store @param {boolean} outward @param {string} message Shown if there is no step.
 */
function resize(scene, store, outward, message) {
  const brush = activeBrush(store.state);
  if (!brush || brush.track) return;
  const { start, stop, feature } = brush;
  /** @param {Omit<Brush, "id">} to */
  const step = (to) =>
    isSameFeature(brush, to) ? store.set({ message }) : putBrush(store, { ...brush, ...to });
  if (feature) {
    const cell = scene.curves[0].order[feature.rank];
    withFeature(scene, store, feature, (tree) => nextIsland(tree, cell, feature.island, outward), step);
    return;
  }
  const length = stop - start;
  const wanted = outward
    ? Math.min(Math.ceil(length * LEAST_STEP), scene.length)
    : Math.floor(length / LEAST_STEP) || 1;
  const first = Math.min(Math.max(start + Math.trunc((length - wanted) / 2), 0), scene.length - wanted);
  step({ start: first, stop: first + wanted });
}
