// The slider and the playback of time steps.
import { element, iconButton } from "../core/dom.js";
import { differenceIndex, spreadIndex, stepShown } from "../core/layers.js";

/** @import { Store } from "../core/store.js" */
/** @import { Scene } from "../core/types.js" */

const LOOP_MS = 6000;
const STEP_MS = { least: 80, most: 400 };

/** @param {Scene} scene @param {Store} store */
export function player(scene, store) {
  const count = scene.givenCount;
  const slider = element("input", { type: "range", min: 0, max: count - 1, "aria-label": "Time step" });
  const label = element("span", { class: "place" });
  const play = iconButton("▶", "Play", () => store.set({ playing: !store.state.playing }));
  const current = () => stepShown(scene, store.state);

  /** A map of differences stays one. @param {number} step */
  function show(step) {
    store.set({ layer: store.state.layer > spreadIndex(scene) ? differenceIndex(scene, step) : step });
  }
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  store.set({ step: current() });
  // However the step changes, it is remembered, and a difference in the second 2D view follows it.
  store.on(["layer"], () => {
    const { otherLayer } = store.state;
    const follows = otherLayer > spreadIndex(scene);
    store.set({ step: current(), otherLayer: follows ? differenceIndex(scene, current()) : otherLayer });
  });
  store.watch(["layer"], () => {
    slider.valueAsNumber = current();
    label.textContent = slider.ariaValueText = scene.given[current()].name;
  });

  let timer = 0;
  store.watch(["playing"], () => {
    const { playing } = store.state;
    clearInterval(timer);
    const pause = Math.max(STEP_MS.least, Math.min(STEP_MS.most, LOOP_MS / count));
    if (playing) timer = setInterval(() => show((current() + 1) % count), pause);
    play.textContent = playing ? "❚❚" : "▶";
    play.title = play.ariaLabel = playing ? "Pause" : "Play";
  });
  store.signal.addEventListener("abort", () => clearInterval(timer));
  label.style.minWidth = `${Math.min(20, Math.max(...scene.given.map(({ name }) => name.length)))}ch`;
  return element("div", { class: "bar foot time" }, play, slider, label);
}
