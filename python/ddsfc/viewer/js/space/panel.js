// The 3D view: a volume or particles in WebGL2, inside a labelled box that shows the slice and the pick.

import { LIGHT_INK } from "../core/colors.js";
import { choice, element, panel, slider } from "../core/dom.js";
import { Grid } from "../core/grid.js";
import { AXIS_NAMES, vector } from "../core/numbers.js";
import { drawRing, oncePerFrame, Stage } from "../core/stage.js";
import { planeOf } from "../slice/picture.js";
import { Camera, project } from "./camera.js";
import { Pacer } from "./pacer.js";
import { Spheres } from "./spheres.js";
import { Volume } from "./volume.js";

/** @import { Pose } from "./camera.js" */
/** @import { Point } from "../core/stage.js" */
/** @import { Renderer } from "./gl.js" */
/** @import { Store } from "../core/store.js" */
/** @import { Layer, Scene, Vector } from "../core/types.js" */

const MOST_PIXELS = 1_500_000;
const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

export class SpacePanel {
  /** @type {Renderer | null} */
  #renderer = null;
  /** @type {Pacer | null} */
  #pacer = null;
  /** @type {Layer | null} The layer that the renderer holds. */
  #loaded = null;
  #redrawFrame = oncePerFrame(() => this.#drawFrame());
  #settings = element("div", { class: "bar foot" });
  #problem = element("p", { class: "problem", role: "alert", hidden: "" });
  #scene;
  #store;
  #camera;
  #stage;
  #box;
  #canvas;
  #markers;

  /** @param {Scene} scene @param {Store} store */
  constructor(scene, store) {
    this.#scene = scene;
    this.#store = store;
    const camera = new Camera(scene.space.size, scene.space instanceof Grid ? 2 : 1);
    const stage = new Stage("3D picture", () => this.#move(), store.signal);
    this.#camera = camera;
    this.#stage = stage;
    this.#box = stage.addCanvas();
    this.#canvas = stage.addCanvas();
    this.#markers = stage.addCanvas();
    stage.node.classList.add("dark");
    stage.node.append(this.#problem);
    const upAxis = choice("Up axis", AXIS_NAMES, camera.upAxis, (axis) => {
      camera.upAxis = axis;
      this.#move(() => camera.reset());
    });
    const shown = element("span", { class: "spacer shown" });
    store.watch(["layer"], () =>
      shown.replaceChildren(scene.layers.length > 1 ? scene.layers[store.state.layer].name : ""),
    );
    const controls = [shown, element("span", {}, "Up"), upAxis];
    this.node = panel("3D view", controls, stage.node, this.#settings);

    this.#connect();
    store.watch(["brushes", "layer", "colorMap"], () => this.#pacer?.request());
    store.watch(["slice", "picked", "hovered"], this.#redrawFrame);
    stage.listen({
      drag: (_, panning) => ({
        move: (point, previous) => {
          const [right, down] = [point.x - previous.x, point.y - previous.y];
          const half = Math.min(stage.width, stage.height) / 2;
          this.#move(() => (panning ? camera.pan(right / half, down / half) : camera.orbit(right, down)));
        },
      }),
      zoom: (factor) => this.#move(() => camera.zoom(Math.sqrt(factor))),
      nudge: (right, down) => this.#move(() => camera.orbit(20 * right, 20 * down)),
      reset: () => this.#move(() => camera.reset()),
    });
  }

  /** @param {() => void} [change] */
  #move(change) {
    change?.();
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
    const { space, curves, layers } = this.#scene;
    const { rank } = curves[0];
    try {
      const layer = layers[this.#store.state.layer];
      this.#renderer =
        space instanceof Grid ? new Volume(gl, space, rank, layer) : new Spheres(gl, space, rank);
    } catch (error) {
      return this.#fail(error instanceof Error ? error.message : String(error));
    }
    const sliders = this.#renderer.settings.map((setting) =>
      slider(setting.label, setting.value, (value) => {
        setting.value = value;
        this.#pacer?.request();
      }),
    );
    this.#settings.replaceChildren(...sliders);
    this.#loaded = null;
    this.#problem.hidden = true;
    this.#settings.hidden = false;
    this.#move();
  }

  /** @param {string} cause */
  #fail(cause) {
    this.#renderer = null;
    this.#problem.textContent = `There is no 3D picture: ${cause}. The other views work without it.`;
    this.#problem.hidden = false;
    this.#settings.hidden = true;
  }

  /** @param {number} scale */
  #draw(scale) {
    const renderer = this.#renderer;
    const { width, height, visible } = this.#stage;
    if (!renderer || !visible) return;
    const ratio = scale * Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    const size = { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) };
    if (this.#canvas.width !== size.width || this.#canvas.height !== size.height)
      Object.assign(this.#canvas, size);
    const { brushes, colorMap, layer } = this.#store.state;
    if (this.#loaded !== this.#scene.layers[layer]) {
      this.#loaded = this.#scene.layers[layer];
      renderer.setLayer(this.#loaded);
    }
    renderer.program.setColorMap(this.#scene.colorMaps[colorMap]);
    renderer.program.setBrushes(brushes);
    renderer.program.setCamera(this.#camera.pose);
    renderer.draw();
  }

  #drawFrame() {
    const stage = this.#stage;
    if (!stage.visible) return;
    const { space } = this.#scene;
    const { pose } = this.#camera;
    const { slice, picked, hovered } = this.#store.state;
    /** @param {Vector} shares Of the box's sides. */
    const toStage = (shares) =>
      project(
        pose,
        stage,
        vector((axis) => shares[axis] * space.size[axis]),
      );
    /** @param {CanvasRenderingContext2D} context @param {number} normal @param {number} share */
    const outline = (context, normal, share) => {
      const { across } = planeOf(normal);
      context.beginPath();
      for (const [u, v] of SQUARE) {
        const { x, y } = toStage(vector((axis) => (axis === normal ? share : axis === across ? u : v)));
        context.lineTo(x, y);
      }
      context.closePath();
      context.stroke();
    };

    const behind = Object.assign(stage.begin(this.#box), { strokeStyle: "#3b4453" });
    for (const normal of [0, 1, 2]) for (const side of [0, 1]) outline(behind, normal, side);
    const above = stage.begin(this.#markers);
    above.strokeStyle = "#ffffff59";
    above.setLineDash([4, 4]);
    outline(above, slice.axis, (slice.index + 0.5) / space.slices[slice.axis]);
    above.setLineDash([]);
    drawTriad(above, pose, { x: 30, y: stage.height - 30 });
    for (const cell of [hovered, picked]) {
      if (cell >= 0) drawRing(above, project(pose, stage, space.center(cell)), cell === picked ? 7 : 5);
    }
  }
}

/**
 * The directions of x, y and z.
 * @param {CanvasRenderingContext2D} context @param {Pose} pose @param {Point} at
 */
function drawTriad(context, { right, up }, at) {
  context.strokeStyle = context.fillStyle = LIGHT_INK;
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  for (const [axis, name] of AXIS_NAMES.entries()) {
    context.stroke(new Path2D(`M${at.x} ${at.y}l${16 * right[axis]} ${-16 * up[axis]}`));
    const reach = 16 + 7 / Math.max(0.1, Math.hypot(right[axis], up[axis]));
    context.fillText(name, at.x + reach * right[axis], at.y - reach * up[axis]);
  }
}
