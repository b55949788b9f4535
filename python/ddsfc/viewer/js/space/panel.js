// The 3D view: a volume, particles or a mesh in WebGL2, with its camera, its sliders and its clicks.
import { choice, element, panel, slider } from "../core/dom.js";
import { listen } from "../core/gestures.js";
import { Grid } from "../core/grid.js";
import { colorLimits, colorMapOf } from "../core/layers.js";
import { AXIS_NAMES } from "../core/numbers.js";
import { oncePerFrame, Stage } from "../core/stage.js";
import { firstCamera } from "../core/state.js";
import { PIXEL_RATIO } from "../save/figures.js";
import { brushFinder } from "../select/brushes.js";
import { clickCell } from "../select/features.js";
import { spatialFigure } from "../slice/color-bar.js";
import { BoundsTexture } from "./bounds.js";
import { orbited, panned, poseOf, zoomed } from "./camera.js";
import { drawBox, drawMarkers } from "./frame.js";
import { Mesh } from "./mesh.js";
import { Pacer } from "./pacer.js";
import { Spheres } from "./spheres.js";
import { Volume } from "./volume.js";

/** @import { Store } from "../core/store.js" */
/** @import { Point, Scene } from "../core/types.js" */
/** @import { Panel } from "../save/figures.js" */
/** @import { Renderer, Settings, Shown } from "./gl.js" */

const MOST_PIXELS = 1_500_000;

/** @implements {Panel} */
export class SpacePanel {
  name = "3D view";
  /** @type {Renderer | null} */
  #renderer = null;
  /** @type {BoundsTexture | null} */
  #bounds = null;
  /** @type {Pacer | null} */
  #pacer = null;
  /** The layer and the colour limits of the values that the renderer holds. */
  #loaded = "";
  /** @type {{key: string, values: Settings}} The sliders' values at first, for one scale and its limits. */
  #first = { key: "", values: {} };
  #redrawFrame = oncePerFrame(() => this.#drawFrame());
  #settings = element("div", { class: "bar foot" });
  #problem = element("p", { class: "problem", role: "alert", hidden: "" });
  #scene;
  #store;
  #stage;
  #box;
  #canvas;
  #markers;

  /** @param {Scene} scene @param {Store} store */
  constructor(scene, store) {
    const { state } = store;
    const stage = new Stage("3D picture", () => this.#redraw(), store.signal);
    this.#scene = scene;
    this.#store = store;
    this.#stage = stage;
    this.#box = stage.addCanvas();
    this.#canvas = stage.addCanvas();
    this.#markers = stage.addCanvas();
    stage.node.classList.add("night");
    stage.node.append(this.#problem);
    const up = choice("Up axis", AXIS_NAMES, (axis) => store.set({ camera: firstCamera(axis) }));
    const shown = element("span", { class: "spacer shown" });
    this.node = panel(
      store,
      this.name,
      [shown, element("span", {}, "Up"), up.node],
      stage.node,
      this.#settings,
    );

    this.#connect();
    store.watch(["layer", "limits"], () => {
      shown.replaceChildren(scene.layers.length > 1 ? scene.layers[state.layer].name : "");
      this.#showSliders();
    });
    store.watch(["camera"], () => {
      up.press(state.camera.upAxis);
      this.#redraw();
    });
    store.on(["lit", "layer", "colorMap", "limits", "settings"], () => this.#pacer?.request());
    store.on(["slice", "picked", "hovered"], this.#redrawFrame);
    listen(stage, {
      drag: (_, panning) => ({
        move: (point, previous) => {
          const [right, down] = [point.x - previous.x, point.y - previous.y];
          const half = Math.min(stage.width, stage.height) / 2;
          store.set({
            camera: panning
              ? panned(state.camera, right / half, down / half)
              : orbited(state.camera, right, down),
          });
        },
      }),
      zoom: (factor) => store.set({ camera: zoomed(state.camera, Math.sqrt(factor)) }),
      nudge: (right, down) => store.set({ camera: orbited(state.camera, 20 * right, 20 * down) }),
      reset: () => store.set({ camera: firstCamera(state.camera.upAxis) }),
      click: (at, kind) => clickCell(scene, store, this.#cellAt(at), state.layer, kind),
    });
  }

  figure() {
    this.#bounds?.update(this.#store.state.lit, Infinity);
    this.#draw(1, PIXEL_RATIO); // WebGL keeps a picture only until it is shown.
    this.#drawFrame(PIXEL_RATIO);
    this.#redraw();
    return spatialFigure(this.#scene, this.#store.state, this.#stage, this.#store.state.layer);
  }

  get #pose() {
    return poseOf(this.#store.state.camera, this.#scene.space.size);
  }

  /** @returns {Shown} */
  get #shown() {
    const { state } = this.#store;
    const layer = this.#scene.layers[state.layer];
    const brushOf = state.brushes.length > 0 ? brushFinder(this.#scene, state.lit) : null;
    return { layer, limits: colorLimits(state, layer), brushOf };
  }

  /** The sliders' values. @returns {Settings} */
  get #values() {
    const { scale } = this.#shown.layer;
    const entries = Object.entries(this.#first.values);
    return Object.fromEntries(
      entries.map(([label, value]) => [label, this.#store.state.settings[`${label} ${scale}`] ?? value]),
    );
  }

  /** @param {Point} at */
  #cellAt(at) {
    const aim = { pose: this.#pose, picture: this.#stage, at };
    return this.#renderer?.cellAt(aim, this.#shown, this.#values) ?? -1;
  }

  #redraw() {
    this.#pacer?.request();
    this.#redrawFrame();
  }

  #connect() {
    const canvas = this.#canvas;
    const gl = canvas.getContext("webgl2", { antialias: false });
    if (!gl) return this.#fail("this browser has no WebGL2, or it is switched off");
    this.#pacer = new Pacer(
      gl,
      (scale) => this.#draw(scale),
      (busy) => this.#stage.node.setAttribute("aria-busy", String(busy)),
    );
    canvas.addEventListener("webglcontextlost", (event) => {
      if (!this.#store.signal.aborted) event.preventDefault(); // Asks the browser to restore it.
      this.#fail("the browser took back its graphics memory");
    });
    canvas.addEventListener("webglcontextrestored", () => this.#start(gl));
    // Browsers allow a page few contexts, and a notebook opens many views.
    this.#store.signal.addEventListener("abort", () => gl.getExtension("WEBGL_lose_context")?.loseContext());
    this.#start(gl);
  }

  /** @param {WebGL2RenderingContext} gl */
  #start(gl) {
    const { space, curves } = this.#scene;
    try {
      if (space instanceof Grid) this.#renderer = new Volume(gl, space, curves[0].rank);
      else this.#renderer = space.surface ? new Mesh(gl, space, space.surface) : new Spheres(gl, space);
    } catch (error) {
      return this.#fail(error instanceof Error ? error.message : String(error));
    }
    this.#bounds = new BoundsTexture(gl, this.#scene, this.#renderer.program.sides);
    this.#loaded = "";
    this.#problem.hidden = true;
    this.#settings.hidden = false;
    this.#showSliders();
    this.#redraw();
  }

  #showSliders() {
    const store = this.#store;
    const shown = this.#shown;
    const { scale } = shown.layer;
    const key = `${scale} ${shown.limits}`;
    if (!this.#renderer || key === this.#first.key) return;
    this.#first = { key, values: this.#renderer.settings(shown) };
    const sliders = Object.entries(this.#values).map(([label, first]) =>
      slider(label, first, (value) =>
        store.set({ settings: { ...store.state.settings, [`${label} ${scale}`]: value } }),
      ),
    );
    this.#settings.replaceChildren(...sliders);
  }

  /** @param {string} cause */
  #fail(cause) {
    this.#renderer = null;
    this.#problem.textContent = `There is no 3D picture: ${cause}. The other views work without it.`;
    this.#problem.hidden = false;
    this.#settings.hidden = true;
  }

  /** @param {number} scale @param {number} [pixelRatio] For a saved figure. */
  #draw(scale, pixelRatio) {
    const renderer = this.#renderer;
    const { width, height, visible } = this.#stage;
    if (!renderer || !visible) return;
    const ratio = pixelRatio ?? scale * Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    const size = { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) };
    if (this.#canvas.width !== size.width || this.#canvas.height !== size.height)
      Object.assign(this.#canvas, size);
    const { state } = this.#store;
    const shown = this.#shown;
    if (this.#loaded !== `${state.layer} ${shown.limits}`)
      renderer.program.setValues(shown, this.#scene.curves[0].rank);
    this.#loaded = `${state.layer} ${shown.limits}`;
    if (this.#bounds?.update(state.lit) === false) this.#pacer?.request();
    renderer.program.setColorMap(colorMapOf(this.#scene, state, shown.layer));
    renderer.program.setBrushes(state.lit);
    renderer.program.setCamera(this.#pose);
    renderer.draw(shown, this.#values);
  }

  #drawFrame(pixelRatio = devicePixelRatio) {
    const stage = this.#stage;
    if (!stage.visible) return;
    drawBox(stage.begin(this.#box, pixelRatio), stage, this.#scene, this.#pose);
    drawMarkers(stage.begin(this.#markers, pixelRatio), stage, this.#scene, this.#pose, this.#store.state);
  }
}
