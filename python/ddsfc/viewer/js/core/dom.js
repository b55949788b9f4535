// Elements and controls. Text only ever becomes a text node, so a name from a file is never markup.

/** @import { Store } from "./store.js" */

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

/**
 * A check box for one of the state's switches.
 * @param {Store} store @param {"shrink" | "nonlinear" | "fit" | "hilbert" | "change" | "showCurve"} key
 * @param {string} text @param {string} title
 */
export function toggle(store, key, text, title) {
  const input = element("input", { type: "checkbox" });
  input.addEventListener("change", () => store.set({ [key]: input.checked }));
  store.watch([key], () => {
    input.checked = store.state[key];
  });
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
 * A row of buttons, of which `press` shows one as chosen.
 * @param {string} label @param {string[]} names @param {(index: number) => void} change
 */
export function choice(label, names, change) {
  const buttons = names.map((name, index) => button(name, `${label}: ${name}`, () => change(index)));
  return {
    node: element("div", { class: "choice", role: "group", "aria-label": label }, ...buttons),
    /** @param {number} pressed */
    press(pressed) {
      for (const [index, node] of buttons.entries()) node.ariaPressed = String(index === pressed);
    },
  };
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

/** A button that shows a sign, and tells its name to assistive tools. @param {string} sign @param {string} name @param {() => void} act */
export function iconButton(sign, name, act) {
  return Object.assign(button(sign, name, act), { className: "icon", ariaLabel: name });
}

/**
 * A field for text. While it holds typing that is not yet committed, it has the class "edited".
 * @param {string} label @param {(text: string) => string | void} commit It returns the reason if it refuses the text.
 */
export function textField(label, commit) {
  const input = element("input", { type: "text", spellcheck: "false", "aria-label": label, title: label });
  function read() {
    if (!input.classList.contains("edited")) return;
    input.classList.remove("edited");
    input.setCustomValidity(commit(input.value.trim()) || "");
    input.reportValidity();
  }
  input.addEventListener("input", () => {
    input.classList.add("edited");
    input.setCustomValidity("");
  });
  input.addEventListener("change", read);
  // JupyterLab cancels the Enter key's default, so that no "change" follows it.
  input.addEventListener("keydown", (event) => event.key === "Enter" && read());
  return input;
}

/**
 * A field for a number, which may be left empty. A browser's own would drop letters and commas without a word.
 * @param {string} label @param {(value: number | null) => string | void} commit As for `textField`.
 * @param {() => void} show Writes the value that holds into the field.
 */
export function numberField(label, commit, show) {
  return textField(label, (text) => {
    const value = text ? Number(text.replace("−", "-")) : null;
    const refusal =
      value === null || Number.isFinite(value) ? commit(value) : `"${text}" is not a number such as 1200.5.`;
    show();
    return refusal;
  });
}

/**
 * A button that opens a list of actions.
 * @param {string} text @param {{name: string, detail?: string, act: () => void}[]} items
 */
export function actionList(text, items) {
  const summary = element("summary", { role: "button" }, text);
  const list = element("div", { role: "group", "aria-label": text });
  const node = element("details", { class: "list" }, summary, list);
  for (const { name, detail, act } of items) {
    const item = button(name, detail ?? name, () => {
      node.open = false;
      summary.focus();
      act();
    });
    item.ariaLabel = name;
    if (detail) item.append(element("small", {}, detail));
    list.append(item);
  }
  list.addEventListener("mousedown", (event) => event.preventDefault()); // Safari focuses no button.
  node.addEventListener("focusout", ({ relatedTarget }) => {
    if (!(relatedTarget instanceof Node && node.contains(relatedTarget))) node.open = false;
  });
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !node.open) return;
    event.stopPropagation();
    node.open = false;
    summary.focus();
  });
  return node;
}

/** @param {Store} store @param {string} title @param {(Node | false)[]} controls @param {(Node | false)[]} body */
export function panel(store, title, controls, ...body) {
  const maximize = iconButton("⤢", `Maximize ${title}`, () =>
    store.set({ maximized: store.state.maximized === title ? "" : title }),
  );
  const bar = element("div", { class: "bar" }, element("h2", {}, title), ...controls, maximize);
  const node = element("section", { class: "panel", "aria-label": title }, bar, ...body);
  store.watch(["maximized"], () => {
    const { maximized } = store.state;
    maximize.ariaPressed = String(maximized === title);
    node.hidden = maximized !== "" && maximized !== title;
  });
  return node;
}
