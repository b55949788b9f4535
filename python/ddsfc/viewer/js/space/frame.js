// What surrounds the 3D picture: its box, the slice's outline, the axes' directions and the marked cells.
import { NIGHT } from "../core/colors.js";
import { AXIS_NAMES, vector } from "../core/numbers.js";
import { canvasPen } from "../core/pen.js";
import { drawRing } from "../core/stage.js";
import { planeOf } from "../slice/picture.js";
import { project } from "./camera.js";

/** @import { Stage } from "../core/stage.js" */
/** @import { State } from "../core/state.js" */
/** @import { Scene } from "../core/types.js" */
/** @import { Pose } from "./camera.js" */

const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
  [0, 0],
];
const ARM = 16;

/** @param {CanvasRenderingContext2D} context @param {Stage} stage @param {Scene} scene @param {Pose} pose */
export function drawBox(context, stage, scene, pose) {
  const faces = [0, 1, 2].flatMap((normal) =>
    [0, 1].map((side) => outline(stage, scene, pose, normal, side)),
  );
  canvasPen(context).path(faces, { stroke: "#3b4453" });
}

/** @param {CanvasRenderingContext2D} context @param {Stage} stage @param {Scene} scene @param {Pose} pose @param {State} state */
export function drawMarkers(context, stage, scene, pose, { slice, picked, hovered }) {
  const { space } = scene;
  for (const cell of [hovered, picked]) {
    if (cell >= 0) drawRing(context, project(pose, stage, space.center(cell)), cell === picked ? 7 : 5);
  }
  const pen = canvasPen(context);
  const share = (slice.index + 0.5) / space.slices[slice.axis];
  pen.path([outline(stage, scene, pose, slice.axis, share)], { stroke: "#ffffff59", dashed: true });
  const [x, y] = [34, stage.height - 34];
  for (const [axis, name] of AXIS_NAMES.entries()) {
    const [right, up] = [pose.right[axis], pose.up[axis]];
    const reach = ARM + 7 / Math.max(0.1, Math.hypot(right, up));
    const letters = space.coordinates?.[axis].sides ?? ["", name];
    for (const [end, sign] of [-1, 1].entries()) {
      if (!letters[end]) continue;
      pen.path([[x, y, x + sign * ARM * right, y - sign * ARM * up]], { stroke: NIGHT.ink });
      pen.text(letters[end], x + sign * reach * right, y - sign * reach * up, NIGHT.ink, { align: "center" });
    }
  }
}

/** A cut through the box. @param {Stage} stage @param {Scene} scene @param {Pose} pose @param {number} normal @param {number} share */
function outline(stage, { space }, pose, normal, share) {
  const { across } = planeOf(normal);
  return SQUARE.flatMap(([u, v]) => {
    const corner = vector((axis) => (axis === normal ? share : axis === across ? u : v) * space.size[axis]);
    const { x, y } = project(pose, stage, corner);
    return [x, y];
  });
}
