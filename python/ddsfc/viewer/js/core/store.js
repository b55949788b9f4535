// The state that the views share. They never call each other: they set it, and listen to it.

/** @import { Brush, Pair } from "./types.js" */
/**
 * @typedef {object} State
 * @property {Brush[]} brushes
 * @property {number} active The id of the brush last touched, or -1.
 * @property {boolean} brushing Whether a brush is being dragged.
 * @property {number} picked A cell, or -1.
 * @property {number} hovered A cell, or -1.
 * @property {number} layer Shown in the 3D view and the first 2D view.
 * @property {number} otherLayer Shown in the second 2D view of 2D data.
 * @property {string} colorMap
 * @property {"boxplot" | "lines" | "stacked"} mode
 * @property {Set<string>} hidden Keys of the legend's entries that are switched off.
 * @property {string} spotlight The key of the legend's entry under the pointer, or "".
 * @property {boolean} shrink Whether the position axis is nonlinear.
 * @property {boolean} fit Whether the value axis follows the zoom.
 * @property {{axis: number, index: number}} slice
 * @property {{zoom: number, center: Pair, yUp: boolean}} sliceCamera `center` is in shares of the sides.
 * @property {string} message
 */

export class Store {
  /** @type {{keys: string[], listener: () => void}[]} */
  #listeners = [];
  #closer = new AbortController();

  /** @param {State} state */
  constructor(state) {
    this.state = state;
  }

  /** @param {Partial<State>} changes */
  set(changes) {
    const changed = Object.entries(changes)
      .filter(([key, value]) => Reflect.get(this.state, key) !== value)
      .map(([key]) => key);
    Object.assign(this.state, changes);
    for (const { keys, listener } of this.#listeners) {
      if (keys.some((key) => changed.includes(key))) listener();
    }
  }

  /**
   * Call `listener` now, and whenever one of `keys` changes.
   * @param {(keyof State)[]} keys @param {() => void} listener
   */
  watch(keys, listener) {
    this.#listeners.push({ keys, listener });
    listener();
  }

  /** Aborted when the viewer goes away. */
  get signal() {
    return this.#closer.signal;
  }

  close() {
    this.#listeners = [];
    this.#closer.abort();
  }
}
