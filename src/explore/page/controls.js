// The fields of the panel. Each has its setting's name as its id.
import { ServerError, valueOf } from "./api.js";
import { element, notify } from "./dom.js";

/** @import {Choices, Settings, View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/** @type {Settings} */
export const WHOLE_SET = [["center", "auto"], ["zoom", "auto"], ["stretch", "none"]];

const TEXTS = ["formula", "param", "power", "max-iter", "stretch"];
const MENUS = /** @type {const} */ (["look", "coloring", "palette", "interior", "aa"]);
/** @type {Record<string, {toValue: (at: number) => number, toPosition: (value: number) => number}>} */
const SLIDERS = {
  "palette-density": { toValue: (at) => Number((2 ** at).toPrecision(3)), toPosition: Math.log2 },
  "palette-offset": { toValue: Number, toPosition: (value) => (value === 1 ? 1 : value - Math.floor(value)) },
  lighting: { toValue: Number, toPosition: Number },
  relief: { toValue: Number, toPosition: Number },
  outline: { toValue: Number, toPosition: Number },
};

/**
 * Shows an error under its field, or clears it.
 * @param {string} id
 * @param {unknown} [error]
 */
export function showError(id, error) {
  const place = element(`${id}-error`);
  const text = error instanceof Error ? error.message : "";
  place.textContent = error instanceof ServerError && error.key === id ? text.slice(id.length + 2) : text;
  place.hidden = text === "";
  element(id).ariaInvalid = String(text !== "");
}

/**
 * The field lists every constant, so those that it no longer has are removed.
 * @param {string} text
 * @param {Settings} scene
 * @returns {Settings}
 */
function constantsFrom(text, scene) {
  const removals = scene.filter(([key]) => key === "param").map(([, value]) => `${value.split("=")[0]}=none`);
  const values = [...removals, ...text.split(";").filter((value) => value.trim() !== "")];
  // A formula that was refused may have been waiting for these.
  const formula = element("formula", HTMLInputElement);
  const waiting = formula.ariaInvalid === "true" ? settingsFrom("formula", formula.value.trim(), scene) : [];
  return [...values.map((value) => /** @type {[string, string]} */ (["param", value])), ...waiting];
}

/**
 * @param {string} id
 * @param {string} text
 * @param {Settings} scene
 * @returns {Settings}
 */
function settingsFrom(id, text, scene) {
  if (id === "param") return constantsFrom(text, scene);
  if (id === "max-iter") return [[id, text.replace(/[, ](?=\d{3}\b)/g, "") || "auto"]];
  if (id === "stretch") return [[id, text || "none"]];
  const values = id === "formula" ? text.split(";") : [text];
  // A place in one fractal is nowhere in another.
  return [...values.map((value) => /** @type {[string, string]} */ ([id, value])), ...WHOLE_SET];
}

/**
 * @param {Explorer} explorer
 * @param {Choices} choices
 */
export function connectControls(explorer, choices) {
  const options = (/** @type {string[]} */ names) => names.map((name) => new Option(name, name));
  element("formulas").append(...options(choices.formula));

  const preset = element("preset", HTMLSelectElement);
  preset.append(...options(choices.preset));
  preset.addEventListener("change", () => {
    if (preset.value) explorer.edit({ preset: preset.value }).catch(notify);
    preset.value = "";
    element("stage").focus();
  });

  for (const id of TEXTS) {
    const field = element(id, HTMLInputElement);
    field.addEventListener("change", () => {
      explorer.edit({ set: settingsFrom(id, field.value.trim(), explorer.view?.settings ?? []) }).then(
        () => document.activeElement === field && element("stage").focus(),
        (error) => showError(id, error),
      );
    });
  }
  for (const id of MENUS) {
    const menu = element(id, HTMLSelectElement);
    menu.append(Object.assign(new Option("custom", ""), { disabled: true, hidden: true }), ...options(choices[id]));
    menu.addEventListener("change", () => explorer.edit({ set: [[id, menu.value]] }).catch(notify));
  }
  for (const [id, { toValue }] of Object.entries(SLIDERS)) {
    const slider = element(id, HTMLInputElement);
    slider.addEventListener("input", () => {
      explorer.edit({ set: [[id, String(toValue(slider.valueAsNumber))]] }, "gesture").catch(notify);
    });
  }
}

/** @param {View} view */
export function showControls({ values }) {
  for (const id of TEXTS) {
    const text = values.filter(([key]) => key === id).map(([, value]) => value).join("; ");
    element(id, HTMLInputElement).value = text === "auto" ? "" : text;
    showError(id);
  }
  for (const id of MENUS) {
    const menu = element(id, HTMLSelectElement);
    menu.value = valueOf(values, id) ?? (id === "interior" ? "flat" : "");
    if (menu.selectedIndex < 0) menu.value = "";
  }
  for (const [id, { toPosition }] of Object.entries(SLIDERS)) {
    const slider = element(id, HTMLInputElement);
    if (!slider.matches(":active")) slider.value = String(toPosition(Number(valueOf(values, id) ?? 0)));
  }
}
