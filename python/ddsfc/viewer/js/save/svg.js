// A pen that writes SVG. It builds elements, never markup, so a name from a file stays text.
import { FONT } from "../core/colors.js";

/** @import { Pen } from "../core/pen.js" */
/** @import { Box } from "../core/types.js" */

const ANCHORS = { left: "start", center: "middle", right: "end" };
const NOT_IN_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** @param {number} width @param {number} height @param {(pen: Pen) => void} draw */
export function svgFile(width, height, draw) {
  const root = make("svg", { width, height, viewBox: `0 0 ${width} ${height}`, style: `font: ${FONT}` });
  let parent = root;
  let clips = 0;
  /** @param {Parameters<typeof make>} about */
  const add = (...about) => parent.appendChild(make(...about));
  /** @param {Record<string, string>} attributes @param {() => void} drawInside */
  function group(attributes, drawInside) {
    const outer = parent;
    parent = add("g", attributes);
    drawInside();
    parent = outer;
  }
  /** @param {Box} box */
  const placed = ({ left, top, width, height }) => ({ x: left, y: top, width, height });

  draw({
    rect: (box, fill, opacity) => add("rect", { ...placed(box), fill, opacity }),
    path(runs, { fill = "none", stroke, width, alpha, dashed }) {
      const d = runs.map((run) => `M${run.map(rounded).join(" ")}`).join("");
      const line = {
        stroke,
        "stroke-width": width,
        "stroke-linejoin": "bevel",
        "stroke-dasharray": dashed ? "5 3" : undefined,
      };
      if (d) add("path", { d, fill, opacity: alpha, ...(stroke ? line : {}) });
    },
    text(text, x, y, fill, { align = "left", upright, bold } = {}) {
      const transform = upright ? `rotate(-90 ${rounded(x)} ${rounded(y)})` : undefined;
      const style = {
        fill,
        transform,
        "text-anchor": ANCHORS[align],
        "font-weight": bold ? "bold" : undefined,
      };
      add("text", { x, y: y + 4, ...style }).append(text.replace(NOT_IN_XML, "\ufffd"));
    },
    image(picture, box) {
      const style = { preserveAspectRatio: "none", style: "image-rendering: pixelated" };
      add("image", { ...placed(box), ...style, href: picture.toDataURL() });
    },
    clipped(box, drawInside) {
      const id = `clip${clips++}`;
      add("clipPath", { id }).append(make("rect", placed(box)));
      group({ "clip-path": `url(#${id})` }, drawInside);
    },
    lowered: (down, drawInside) => group({ transform: `translate(0 ${down})` }, drawInside),
  });
  return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
}

/** @param {string} tag @param {Record<string, string | number | undefined>} attributes */
function make(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined)
      node.setAttribute(name, String(typeof value === "number" ? rounded(value) : value));
  }
  return node;
}

/** @param {number} value */
function rounded(value) {
  return Math.round(value * 100) / 100;
}
