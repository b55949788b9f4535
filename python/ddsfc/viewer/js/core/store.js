// The state that the views share. They never call each other: they set it, and listen to it.

/** @import { State } from "./state.js" */

export class Store {
  /** @type {{keys: readonly string[], listener: () => void}[]} */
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
   * Call `listener` whenever one of `keys` changes.
   * @param {readonly (keyof State)[]} keys @param {() => void} listener
   */
  on(keys, listener) {
    this.#listeners.push({ keys, listener });
  }

  /**
   * Call `listener` now, and whenever one of `keys` changes.
   * @param {(keyof State)[]} keys @param {() => void} listener
   */
  watch(keys, listener) {
    this.on(keys, listener);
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
