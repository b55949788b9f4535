// The table of brushes: their ends and bounds, which can be typed, and their cells, volume and means.
import { BRUSH_COLORS } from "../core/colors.js";
import { button, element, iconButton, numberField, swatch } from "../core/dom.js";
import { stepShown, withUnit } from "../core/layers.js";
import { clamp, formatCount, formatValue, formatWithin } from "../core/numbers.js";
import { canvasPen } from "../core/pen.js";
import { endsInGap, stepSpans } from "../core/time.js";
import { putBrush, removeBrush, withEnd } from "./brushes.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Scene } from "../core/types.js" */
/** @import { Measures, Row } from "./measure.js" */

const MOST_MEANS = 64;
const COURSE = { width: 200, height: 20 };

/** @param {Scene} scene @param {Store} store @param {(brush: Brush) => void} zoomTo */
export function brushTable(scene, store, zoomTo) {
  const { space, meanNames, role } = scene;
  const hasVolume = space.volume !== null && (space.volume.ofCell !== 1 || space.volume.name.includes("("));
  const means =
    role === "steps" ? ["mean over time", withUnit(scene, "at this step")] : meanNames.slice(0, MOST_MEANS);
  const rest = role === "steps" ? 0 : meanNames.length - means.length;
  const names = [
    "",
    "positions",
    "values",
    `${space.noun}s`,
    hasVolume && space.volume?.name,
    ...means,
    rest > 0 && `${rest} more in the saved table`,
  ];
  const head = names.flatMap((name) =>
    typeof name === "string" ? [element("th", { scope: "col" }, name)] : [],
  );
  const rows = BRUSH_COLORS.map((_, id) => {
    const figures = Array.from({ length: 1 + Number(hasVolume) + means.length }, () => element("td"));
    return { figures, node: editableRow(scene, store, id, zoomTo, figures) };
  });
  const body = element("tbody", {}, ...rows.map((row) => row.node));
  const node = element(
    "table",
    { "aria-label": "Brushes" },
    element("thead", {}, element("tr", {}, ...head)),
    body,
  );
  /** @type {Row[]} */
  let measured = [];

  function fill() {
    const step = stepShown(scene, store.state);
    for (const row of measured) {
      /** @param {number} layer */
      const mean = (layer) =>
        Number.isNaN(row.means[layer]) ? "–" : formatWithin(row.means[layer], scene.layers[layer].range, 4);
      const contents = [
        formatCount(row.cells),
        ...(hasVolume
          ? [row.volume < 1e4 ? formatValue(row.volume, 4) : formatCount(Math.round(row.volume))]
          : []),
        ...(role === "steps"
          ? [course(scene, row.means.slice(0, scene.givenCount), row.brush.id, step), mean(step)]
          : means.map((_, layer) => mean(layer))),
      ];
      for (const [column, content] of contents.entries())
        rows[row.brush.id].figures[column].replaceChildren(content);
    }
  }
  if (role === "steps") store.on(["layer"], fill);
  return {
    node,
    /** @param {Measures} measures */
    show(measures) {
      measured = measures.rows;
      node.hidden = measured.length === 0;
      node.ariaBusy = String(!measures.settled);
      node.classList.toggle("estimated", !measures.exact);
      fill();
    },
  };
}

/**
 * A small chart against time, in a brush's colour. Its line is faint across missing values and gaps in time.
 * @param {Scene} scene @param {number[]} values One for each step. @param {number} id @param {number} step Is marked.
 */
export function course(scene, values, id, step, width = COURSE.width) {
  const { height } = COURSE;
  const canvas = element("canvas", { width: 2 * width, height: 2 * height, style: `width: ${width}px` });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(2, 2);
  const present = [...values.entries()].filter(([, value]) => !Number.isNaN(value));
  const [low, high] = [Math.min, Math.max].map((best) =>
    present.reduce((a, [, b]) => best(a, b), present[0]?.[1]),
  );
  const spans = stepSpans(scene);
  /** @param {number} index */
  const toX = (index) => (width * (spans[index][0] + spans[index][1])) / 2;
  /** @type {number[][]} */
  const lines = [];
  for (const [index, value] of present) {
    const [x, y] = [toX(index), height - 2 - ((height - 4) * (value - low)) / (high - low || 1)];
    const goesOn = index > 0 && !Number.isNaN(values[index - 1]) && !endsInGap(scene, index - 1);
    if (goesOn) lines[lines.length - 1].push(x, y);
    else lines.push([x - 1, y, x + 0.5, y]); // A step on its own is a short dash.
  }
  const pen = canvasPen(context);
  pen.path([[toX(step), 0, toX(step), height]], { stroke: "#8892a2" });
  const bridges = lines.slice(1).map((line, index) => [...lines[index].slice(-2), line[0], line[1]]);
  pen.path(bridges, { stroke: BRUSH_COLORS[id], alpha: 0.35 });
  pen.path(lines, { stroke: BRUSH_COLORS[id], width: 1.5 });
  if (present.length > 0) canvas.title = `From ${formatValue(low)} to ${formatValue(high)}`;
  return canvas;
}

/**
 * @param {Scene} scene @param {Store} store @param {number} id @param {(brush: Brush) => void} zoomTo
 * @param {HTMLElement[]} figures
 */
function editableRow(scene, store, id, zoomTo, figures) {
  const name = `Brush ${id + 1}`;
  const current = () => store.state.brushes.find((brush) => brush.id === id);
  /** @param {string} label @param {(brush: Brush, value: number | null) => Brush} edited */
  const field = (label, edited) =>
    numberField(`${name}, ${label}`, (value) => {
      const brush = current();
      if (brush) putBrush(store, edited(brush, value));
      show();
    });
  /** @param {number} value */
  const place = (value) => clamp(Math.round(value), 0, scene.length - 1);
  const first = field("first position", (brush, value) => {
    const start = place(value ?? brush.start);
    return { ...brush, feature: undefined, start, stop: Math.max(brush.stop, start + 1) };
  });
  const last = field("last position", (brush, value) => {
    const stop = place(value ?? brush.stop - 1) + 1;
    return { ...brush, feature: undefined, start: Math.min(brush.start, stop - 1), stop };
  });
  const [low, high] = /** @type {const} */ (["low", "high"]).map((end) =>
    field(`${end}est value`, (brush, value) => {
      const bounds = brush.bounds ?? { layer: Math.max(store.state.layer, 0), low: null, high: null };
      return { ...brush, bounds: withEnd(bounds, end, value) };
    }),
  );
  for (const input of [first, last]) input.style.width = `${String(scene.length).length + 1}ch`;
  for (const input of [low, high]) input.placeholder = "any";
  const bounded = element("span", { class: "shown" });
  const zoom = button(String(id + 1), `Zoom to brush ${id + 1}`, () => {
    const brush = current();
    store.set({ active: id });
    if (brush) zoomTo(brush);
  });
  zoom.ariaLabel = zoom.title;
  zoom.prepend(swatch(BRUSH_COLORS[id]));
  const remove = iconButton("✕", `Remove brush ${id + 1}`, () => removeBrush(store, id));
  const node = element(
    "tr",
    { "aria-label": name },
    element("th", { scope: "row" }, zoom, remove),
    element("td", { class: "positions" }, first, "–", last),
    element("td", {}, bounded, low, "–", high),
    ...figures,
  );

  function show() {
    const brush = current();
    node.hidden = !brush;
    node.classList.toggle("active", store.state.active === id);
    if (!brush) return;
    const { start, stop, bounds } = brush;
    first.valueAsNumber = start;
    last.valueAsNumber = stop - 1;
    low.value = String(bounds?.low ?? "");
    high.value = String(bounds?.high ?? "");
    bounded.textContent = bounds && scene.layers.length > 1 ? `${scene.layers[bounds.layer].name} ` : "";
  }
  store.watch(["brushes", "active"], show);
  return node;
}
