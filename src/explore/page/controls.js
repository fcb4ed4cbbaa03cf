// A control for each row of the server's table of settings. Each has its setting's key as its id.
import { valueOf } from "./api.js";
import { element, make, optionsFor } from "./dom.js";
import { editFor } from "./edits.js";
import { showError } from "./notice.js";

/** @import {Control} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/** @typedef {(value: string, how?: "gesture") => Promise<unknown>} Commit */
/** @typedef {{inputs: HTMLElement[], show: (value: string) => void}} Widget */

/**
 * Where a key does not read well as a label.
 * @type {Record<string, string | undefined>}
 */
const LABELS = {
  aa: "Antialias", center: "Centre", coloring: "Colouring", depth: "Bits", dpi: "DPI", julia: "Julia constant",
  "max-iter": "Iterations", "outline-color": "Outline colour", "palette-density": "Density",
  "palette-offset": "Offset", param: "Parameters", density: "Pixels a unit", field: "Field for .npy",
};
/** @type {Record<string, string | undefined>} */
const PLACEHOLDERS = { param: "k=0.5; w=1+2i", size: "as the window" };

/**
 * @param {Control} control
 * @param {Commit} commit
 * @returns {Widget}
 */
function checkbox({ key }, commit) {
  const box = make("input", { id: key, type: "checkbox", onchange: () => commit(String(box.checked)) });
  return { inputs: [box], show: (value) => (box.checked = value === "true") };
}

/**
 * @param {Control} control
 * @param {Commit} commit
 * @returns {Widget}
 */
function menu({ key, choices, output }, commit) {
  // A setting of the output may be left out; any other is blank only if no name fits it.
  const blank = output ? new Option("none", "") : make("option", { text: "custom", value: "", disabled: true, hidden: true });
  const select = make("select", { id: key, onchange: () => commit(select.value) }, blank, ...optionsFor(choices));
  return { inputs: [select], show: (value) => (select.value = choices.includes(value) ? value : "") };
}

/**
 * @param {Control} control
 * @param {Commit} commit
 * @returns {Widget}
 */
function textField({ key, usual }, commit) {
  const placeholder = PLACEHOLDERS[key] ?? usual;
  const field = make("input", { id: key, type: "text", placeholder, spellcheck: false, autocapitalize: "off", autocomplete: "off" });
  let typing = false;
  field.addEventListener("input", () => (typing = true));
  field.addEventListener("blur", () => (typing = false));
  field.addEventListener("change", async () => {
    typing = false;
    if ((await commit(field.value.trim())) && document.activeElement === field) element("stage").focus();
  });
  const show = (/** @type {string} */ value) => {
    if (!typing) field.value = value === placeholder && ["auto", "none"].includes(value) ? "" : value;
  };
  return { inputs: [field], show };
}

/**
 * @param {Control} control
 * @param {NonNullable<Control["slider"]>} range
 * @param {Commit} commit
 * @returns {Widget}
 */
function slider({ key, form }, { low, high, logarithmic }, commit) {
  const positionOf = logarithmic ? Math.log2 : Number;
  const input = make("input", {
    id: `${key}-slider`, type: "range", ariaLabel: labelOf(key),
    min: String(positionOf(low)), max: String(positionOf(high)),
    step: String(logarithmic ? 0.05 : form === "DEG" ? 1 : (high - low) / 200),
  });
  input.addEventListener("input", () => {
    commit(logarithmic ? String(Number((2 ** input.valueAsNumber).toPrecision(3))) : input.value, "gesture");
  });
  const show = (/** @type {string} */ text) => {
    let value = Number(text);
    const wraps = ["DEG", "TURNS"].includes(form) && (value < low || value > high);
    if (wraps) value -= (high - low) * Math.floor((value - low) / (high - low));
    if (!input.matches(":active")) input.value = String(positionOf(logarithmic ? Math.abs(value) : value));
  };
  return { inputs: [input], show };
}

/**
 * @param {Control} control
 * @param {Commit} commit
 * @returns {Widget}
 */
function colorWell({ key }, commit) {
  const well = make("input", { id: `${key}-well`, type: "color", ariaLabel: labelOf(key) });
  well.addEventListener("input", () => commit(well.value, "gesture"));
  return { inputs: [well], show: (value) => (well.value = value) };
}

/**
 * Unlike a <datalist>, this offers all its names whatever the field holds.
 * @param {Control} control
 * @param {Commit} commit
 * @returns {Widget}
 */
function suggestions({ key, choices }, commit) {
  const select = make("select", { id: `${key}-choices`, className: "suggestions", ariaLabel: `${labelOf(key)}: choices` }, ...optionsFor(choices));
  select.addEventListener("change", () => commit(select.value));
  return { inputs: [select], show: (value) => (select.value = value) };
}

/**
 * The form of a setting's value, such as "DEG" or "#HEX", decides how it is edited.
 * @param {Control} control
 * @param {Commit} commit
 */
function widgetsFor(control, commit) {
  const { form, choices } = control;
  if (form === "") return [checkbox(control, commit)];
  if (choices.length > 0 && (form === "NAME" || form === choices.join("|"))) return [menu(control, commit)];
  const field = textField(control, commit);
  if (control.slider) return [slider(control, control.slider, commit), field];
  if (form === "#HEX") return [colorWell(control, commit), field];
  return choices.length > 0 ? [field, suggestions(control, commit)] : [field];
}

/** @param {string} key */
function labelOf(key) {
  return LABELS[key] ?? key[0].toUpperCase() + key.slice(1).replaceAll("-", " ");
}

/**
 * @param {Explorer} explorer
 * @param {Control} control
 */
function rowFor(explorer, control) {
  const { key } = control;
  /** @type {Commit} */
  const commit = (value, how) => {
    if (how) element(key, HTMLInputElement).value = value;
    return explorer.edit((view) => editFor(control, value, view?.settings ?? []), how, key).catch((error) => showError(key, error));
  };
  const widgets = widgetsFor(control, commit);
  explorer.watch((view) => {
    for (const { show } of widgets) show(valueOf(view.shown, key) ?? "");
    showError(key);
  });
  return make("div", { className: "row", title: `--${key}: ${control.help}` },
    make("label", { htmlFor: key }, labelOf(key)),
    make("div", { className: "inputs" }, ...widgets.flatMap(({ inputs }) => inputs)),
    make("pre", { id: `${key}-error`, className: "error", role: "alert", hidden: true }));
}

/**
 * @param {Explorer} explorer
 * @param {Control[]} controls
 */
export function buildControls(explorer, controls) {
  for (const control of controls) {
    const section = document.querySelector(`[data-section="${control.section}"]`) ?? element("other-settings");
    section.append(...document.querySelectorAll(`[data-before="${control.key}"]`), rowFor(explorer, control));
  }
}
