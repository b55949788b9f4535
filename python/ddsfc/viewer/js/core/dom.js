// Elements and controls. Text only ever becomes a text node, so a name from a file is never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string | false)[]} children Those that are `false` are left out.
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children.filter((child) => child !== false));
  return node;
}

/** @param {string} text @param {string} title @param {() => void} act */
export function button(text, title, act) {
  const node = element("button", { type: "button", title }, text);
  node.addEventListener("click", act);
  return node;
}

/** @param {string} text @param {string} title @param {boolean} on @param {(on: boolean) => void} change */
export function toggle(text, title, on, change) {
  const input = element("input", { type: "checkbox" });
  input.checked = on;
  input.addEventListener("change", () => change(input.checked));
  return element("label", { title }, input, text);
}

/** @param {string} label @param {string[]} names @param {number} chosen @param {(index: number) => void} change */
export function menu(label, names, chosen, change) {
  const node = element("select", { "aria-label": label, title: label });
  for (const name of names) node.append(element("option", {}, name));
  node.selectedIndex = chosen;
  node.addEventListener("change", () => change(node.selectedIndex));
  return node;
}

/**
 * A row of buttons of which one is pressed.
 * @param {string} label @param {string[]} names @param {number} chosen @param {(index: number) => void} change
 */
export function choice(label, names, chosen, change) {
  const buttons = names.map((name, index) =>
    button(name, `${label}: ${name}`, () => {
      press(index);
      change(index);
    }),
  );
  /** @param {number} pressed */
  function press(pressed) {
    for (const [index, node] of buttons.entries())
      node.setAttribute("aria-pressed", String(index === pressed));
  }
  press(chosen);
  return element("div", { class: "choice", role: "group", "aria-label": label }, ...buttons);
}

/** @param {string} label @param {number} value @param {(value: number) => void} change From 0 to 1. */
export function slider(label, value, change) {
  const input = element("input", { type: "range", min: 0, max: 1, step: 0.01, value });
  input.addEventListener("input", () => change(input.valueAsNumber));
  return element("label", { class: "slider" }, label, input);
}

/** @param {string} color @param {"line" | "area" | "dashes"} [shape] */
export function swatch(color, shape = "area") {
  const node = element("span", { class: `swatch ${shape}` });
  node.style.color = color;
  return node;
}

/** @param {string} title @param {(Node | false)[]} controls @param {Node[]} body */
export function panel(title, controls, ...body) {
  const bar = element("div", { class: "bar" }, element("h2", {}, title), ...controls);
  return element("section", { class: "panel", "aria-label": title }, bar, ...body);
}
