// What the pointer, the wheel and the keys do on a stage.
import { clamp } from "./numbers.js";

/** @import { Stage } from "./stage.js" */
/** @import { Pair, Point } from "./types.js" */
/** @typedef {{move: (point: Point, previous: Point) => void, end?: () => void}} Drag */
/** @typedef {"select" | "add" | "mark"} Click A plain one, one with Ctrl or Command, and one with Alt. */
/**
 * @typedef {object} Gestures
 * @property {(from: Point, panning: boolean) => Drag | null} drag `panning`: Shift, or another button.
 * @property {(factor: number, at: Point) => void} zoom A factor above 1 magnifies.
 * @property {(right: number, down: number) => void} nudge Shift with arrow keys, and sideways scrolling.
 * @property {() => void} reset
 * @property {(at: Point, kind: Click) => (() => void) | undefined} click Returns what takes the click back.
 * @property {(at: Point | null) => void} [hover]
 * @property {() => Pair} [step] How far an arrow key moves the read-out. Without it, the key nudges.
 */

const DRAG_THRESHOLD = 3;
/** @type {Record<string, Pair | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {Stage} stage @param {Gestures} gestures */
export function listen(stage, gestures) {
  const { node } = stage;
  listenToPointer(node, gestures);
  listenToKeys(stage, gestures);
  node.addEventListener("contextmenu", (event) => {
    event.preventDefault(); // The right button pans.
    event.stopPropagation();
  });
  node.addEventListener("wheel", (event) => wheel(node, event, gestures), { passive: false });
}

/** @param {HTMLElement} node @param {Gestures} gestures */
function listenToPointer(node, gestures) {
  /** @type {{last: Point, panning: boolean, drag?: Drag | null} | null} */
  let press = null;
  /** @type {((() => void) | undefined)[]} What takes back the last two clicks, the later one first. */
  let takeBack = [];
  node.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary) return;
    press = { last: pointOf(node, event), panning: event.shiftKey || event.button !== 0 };
    node.setPointerCapture(event.pointerId);
  });
  node.addEventListener("pointermove", (event) => {
    if (!event.isPrimary) return;
    const point = pointOf(node, event);
    if (!press) return gestures.hover?.(point);
    if (press.drag === undefined) {
      if (Math.hypot(point.x - press.last.x, point.y - press.last.y) < DRAG_THRESHOLD) return;
      gestures.hover?.(null);
      press.drag = gestures.drag(press.last, press.panning);
    }
    press.drag?.move(point, press.last);
    press.last = point;
  });
  node.addEventListener("pointerup", (event) => {
    const clicked = press && press.drag === undefined && !press.panning ? press.last : null;
    takeBack = clicked ? [gestures.click(clicked, kindOf(event)), takeBack[0]] : [];
  });
  node.addEventListener("dblclick", () => {
    for (const undo of takeBack.splice(0)) undo?.();
    gestures.reset();
  });
  node.addEventListener("lostpointercapture", () => {
    press?.drag?.end?.();
    press = null;
  });
  node.addEventListener("pointerleave", () => gestures.hover?.(null));
}

/** The arrow keys move a pointer of their own, which reads out and clicks. @param {Stage} stage @param {Gestures} gestures */
function listenToKeys(stage, gestures) {
  /** @type {Point | null} */
  let pointer = null;
  const at = () => pointer ?? { x: stage.width / 2, y: stage.height / 2 };

  /** @param {Pair} direction @param {Pair} step */
  function move([right, down], step) {
    const next = { x: at().x + right * step[0], y: at().y + down * step[1] };
    const inside = next.x >= 0 && next.x < stage.width && next.y >= 0 && next.y < stage.height;
    if (!inside) gestures.nudge(right, down);
    pointer = pointer && inside ? next : at();
  }

  stage.node.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (event.key === "Enter") gestures.click(at(), kindOf(event));
    else if (event.ctrlKey || event.metaKey || event.altKey) return;
    else if (arrow && gestures.step && !event.shiftKey) move(arrow, gestures.step());
    else if (arrow) gestures.nudge(...arrow);
    else if (event.key === "+" || event.key === "=") gestures.zoom(1.5, at());
    else if (event.key === "-") gestures.zoom(1 / 1.5, at());
    else if (event.key === "0") gestures.reset();
    else return;
    event.preventDefault();
    event.stopPropagation();
    if (pointer) gestures.hover?.(pointer);
  });
  stage.node.addEventListener("blur", () => {
    if (pointer) gestures.hover?.(null);
    pointer = null;
  });
}

/** @param {HTMLElement} node @param {WheelEvent} event @param {Gestures} gestures */
function wheel(node, event, gestures) {
  const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (node.closest(".scrolls") && !(event.ctrlKey || event.metaKey || sideways)) return;
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33;
  const pinch = event.ctrlKey && Math.abs(event.deltaY * unit) < 50; // It arrives as small Ctrl+wheel steps.
  const power = clamp(-event.deltaY * unit * (pinch ? 0.01 : 0.003), -1.5, 1.5);
  gestures.hover?.(null);
  if (sideways) gestures.nudge((event.deltaX * unit) / 100, 0);
  else gestures.zoom(Math.exp(power), pointOf(node, event));
}

/** @param {MouseEvent | KeyboardEvent} event @returns {Click} */
function kindOf({ altKey, ctrlKey, metaKey }) {
  return altKey ? "mark" : ctrlKey || metaKey ? "add" : "select";
}

/** @param {HTMLElement} node @param {MouseEvent} event @returns {Point} */
function pointOf(node, event) {
  const box = node.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}
