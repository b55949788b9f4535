// The table of brushes: their names, ends and bounds, which can be typed, and their figures.
import { chartedLayer } from "../chart/strips.js";
import { BRUSH_COLORS } from "../core/colors.js";
import { button, element, iconButton, numberField, swatch, textField } from "../core/dom.js";
import { givenIndex, offsetOf, stepShown, withUnit } from "../core/layers.js";
import { clamp, formatCount, formatValue, formatWithin } from "../core/numbers.js";
import { canvasPen } from "../core/pen.js";
import { endsInGap, stepSpans } from "../core/time.js";
import { boundsOn, cellsOf, litStretch, putBrush, removeBrush, strideFor, withEnd } from "./brushes.js";
import { greatestOf } from "./measure.js";

/** @import { Store } from "../core/store.js" */
/** @import { Brush, Scene } from "../core/types.js" */
/** @import { Measures, Row } from "./measure.js" */
/** @typedef {{name: string, title?: string, isRough?: boolean, of: (row: Row) => Node | string}} Column */

const MOST_MEANS = 64;
const LONGEST_NAME = 80;
const SAMPLES_IN_MOTION = 1 << 16;
const COURSE = { width: 200, height: 20 };

/** @param {Scene} scene @param {Store} store @param {(brush: Brush) => void} zoomTo */
export function brushTable(scene, store, zoomTo) {
  const head = element("tr");
  const rows = BRUSH_COLORS.map((_, id) => editableRow(scene, store, id, zoomTo));
  const node = element(
    "table",
    { "aria-label": "Brushes" },
    element("thead", {}, head),
    element("tbody", {}, ...rows),
  );
  const edited = rows.map((row) => row.childElementCount);
  /** @type {Measures} */
  let measured = { rows: [], selected: 0, exact: true, settled: true };

  function fill() {
    const columns = figureColumns(scene, store, measured.settled && !store.state.playing);
    /** @type {{name: string, title?: string}[]} */
    const headings = [{ name: "" }, { name: "positions" }, { name: "values" }, ...columns];
    head.replaceChildren(
      ...headings.map(({ name, title }) => element("th", { scope: "col", title: title ?? name }, name)),
    );
    for (const row of measured.rows) {
      const { id } = row.brush;
      while (rows[id].childElementCount > edited[id]) rows[id].lastChild?.remove();
      for (const { name, title, isRough, of } of columns)
        rows[id].append(
          element("td", { "data-name": name, title: title ?? name, class: isRough ? "rough" : "" }, of(row)),
        );
    }
    if (!store.state.brushing) wrapToFit();
  }

  /** Rows that are wider than the panel wrap, and each figure then has its name beside it. */
  function wrapToFit() {
    node.classList.remove("wrapped");
    node.classList.toggle("wrapped", node.offsetWidth > (node.parentElement?.clientWidth ?? 0));
  }
  store.on(["layer", "otherLayer", "mode", "hidden", "playing", "brushing"], fill);
  return {
    node,
    wrapToFit,
    /** @param {Measures} measures */
    show(measures) {
      measured = measures;
      node.hidden = measures.rows.length === 0;
      node.ariaBusy = String(!measures.settled);
      node.classList.toggle("estimated", !measures.exact);
      fill();
    },
  };
}

/**
 * The columns after those that can be typed. The greatest value is that of the layer in the chart.
 * @param {Scene} scene @param {Store} store @param {boolean} atRest Whether there is time to read every cell.
 */
function figureColumns(scene, { state }, atRest) {
  const { space, layers, meanNames, shortNames, ensemble } = scene;
  /** @param {number} layer @param {number} value */
  const figure = (layer, value) => (Number.isNaN(value) ? "–" : formatWithin(value, layers[layer].range, 4));
  /** @type {Column[]} */
  const columns = [{ name: `${space.noun}s`, of: ({ cells }) => formatCount(cells) }];
  const { volume } = space;
  if (volume && (volume.ofCell !== 1 || volume.heading.includes("(") || volume.factors.length > 0)) {
    columns.push({
      name: volume.heading,
      of: (row) => (row.volume < 1e4 ? formatValue(row.volume, 4) : formatCount(Math.round(row.volume))),
    });
  }
  if (scene.role === "steps") {
    const step = stepShown(scene, state);
    columns.push(
      {
        name: "mean over time",
        of: ({ means, brush }) => course(scene, means.slice(0, scene.givenCount), brush.id, step),
      },
      { name: withUnit(scene, "at this step"), of: ({ means }) => figure(step, means[step]) },
    );
  } else {
    for (const [layer, title] of meanNames.slice(0, MOST_MEANS).entries()) {
      const isShort = layer < shortNames.length && shortNames[layer] !== layers[layer].name;
      columns.push({
        name: isShort ? `mean ${shortNames[layer]}` : title,
        title,
        of: ({ means }) => figure(layer, means[layer]),
      });
    }
    if (meanNames.length > MOST_MEANS)
      columns.push({ name: `${meanNames.length - MOST_MEANS} more in the saved table`, of: () => "" });
  }

  const charted = chartedLayer(scene, state);
  const compared = [state.otherLayer, charted].find(
    (layer) => layer >= 0 && givenIndex(scene, layer) !== ensemble?.median,
  );
  if (ensemble && compared !== undefined && compared !== scene.givenCount) {
    const member = givenIndex(scene, compared);
    columns.push({
      name: `${shortNames[member]} − median`,
      title: "The difference of the two means",
      of: ({ means }) => figure(scene.givenCount + 1 + member, means[member] - means[ensemble.median]),
    });
  }
  /** @type {Map<Row, number>} */
  const peaks = new Map();
  /** @param {Row} row */
  function peakOf(row) {
    const lit = litStretch(scene, row.brush);
    const stride = atRest ? 1 : strideFor(lit.stop - lit.start, SAMPLES_IN_MOTION);
    const cell = peaks.get(row) ?? greatestOf(layers[charted].values, cellsOf(scene, lit, stride));
    peaks.set(row, cell);
    return cell;
  }
  const about = {
    title: `The greatest value of ${layers[charted].name}`,
    isRough: !atRest || scene.full.reduced,
  };
  const which =
    charted < shortNames.length
      ? shortNames[charted]
      : charted === scene.givenCount
        ? "spread"
        : "difference";
  columns.push(
    {
      ...about,
      name: layers.length > 1 ? `greatest ${which}` : "greatest",
      of: (row) => figure(charted, layers[charted].values[peakOf(row)] ?? Number.NaN),
    },
    {
      ...about,
      name: "at",
      of: (row) =>
        peakOf(row) < 0 ? "–" : (space.describe(peakOf(row), offsetOf(scene, peakOf(row))).at(-1) ?? ""),
    },
  );
  return columns;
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

/** @param {Scene} scene @param {Store} store @param {number} id @param {(brush: Brush) => void} zoomTo */
function editableRow(scene, store, id, zoomTo) {
  const name = `Brush ${id + 1}`;
  const current = () => store.state.brushes.find((brush) => brush.id === id);
  /** @param {string} label @param {(brush: Brush, value: number | null) => void} edit */
  const field = (label, edit) =>
    numberField(
      `${name}, ${label}`,
      (value) => {
        const brush = current();
        if (brush) edit(brush, value);
      },
      show,
    );
  /** @param {number} value */
  const place = (value) => clamp(Math.round(value), 0, scene.length - 1);
  const first = field("first position", (brush, value) => {
    const start = place(value ?? brush.start);
    putBrush(store, { ...brush, feature: undefined, start, stop: Math.max(brush.stop, start + 1) });
  });
  const last = field("last position", (brush, value) => {
    const stop = place(value ?? brush.stop - 1) + 1;
    putBrush(store, { ...brush, feature: undefined, start: Math.min(brush.start, stop - 1), stop });
  });
  const [low, high] = /** @type {const} */ (["low", "high"]).map((end) =>
    field(`${end}est value`, (brush, value) => {
      const own = brush.bounds?.layer;
      const layer = (value === null ? own : undefined) ?? chartedLayer(scene, store.state, own);
      const { bounds, message } = boundsOn(scene, brush, layer);
      putBrush(store, { ...brush, bounds: withEnd(bounds, end, value) }, { message });
    }),
  );
  const title = textField(`${name}, name`, (text) => {
    const brush = current();
    // A brush that has been named is kept, and the next click does not replace it.
    if (brush) putBrush(store, { ...brush, name: text });
  });
  Object.assign(title, { placeholder: "name", maxLength: LONGEST_NAME });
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
    element("th", { scope: "row" }, zoom, title, remove),
    element("td", { class: "positions", "data-name": "positions" }, first, "–", last),
    element("td", { "data-name": "values" }, bounded, low, "–", high),
  );

  function show() {
    const brush = current();
    node.hidden = !brush;
    node.classList.toggle("active", store.state.active === id);
    if (!brush) return;
    const { start, stop, bounds } = brush;
    title.value = brush.name ?? "";
    title.style.width = `${clamp(title.value.length + 1, 5, 16)}ch`;
    first.value = String(start);
    last.value = String(stop - 1);
    low.value = String(bounds?.low ?? "");
    high.value = String(bounds?.high ?? "");
    bounded.textContent = bounds && scene.layers.length > 1 ? `${scene.layers[bounds.layer].name} ` : "";
  }
  store.watch(["brushes", "active"], show);
  return node;
}
