// What a value in a control means for the view. Most settings need nothing here.
import { valueOf } from "./api.js";
import { element } from "./dom.js";

/** @import {Control, Edit, Settings} from "./api.js" */

/** @type {Settings} */
export const WHOLE_SET = [["center", "auto"], ["zoom", "auto"], ["stretch", "none"]];

/**
 * A field holds a repeated setting's values parted by semicolons.
 * @param {string} key
 * @param {string} text
 * @returns {Settings}
 */
function repeated(key, text) {
  return text.split(";").filter((value) => value.trim() !== "").map((value) => [key, value]);
}

/**
 * A place in one fractal is nowhere in another, so a new one starts from the whole set.
 * @type {Record<string, ((text: string, scene: Settings) => Settings) | undefined>}
 */
const SETTINGS_FOR = {
  formula: (text) => [...repeated("formula", text), ...WHOLE_SET],
  power: (text) => [["power", text], ...WHOLE_SET],
  julia: (text, scene) => {
    const sameKind = (valueOf(scene, "julia") === undefined) === (text.toLowerCase() === "none");
    return [["julia", text], ...(sameKind ? [] : WHOLE_SET)];
  },
  param: (text, scene) => {
    // The field lists every constant, so those that it no longer has are removed.
    const removals = scene.filter(([key]) => key === "param").map(([, value]) => `${value.split("=")[0]}=none`);
    // A formula that was refused may have been waiting for these.
    const formula = element("formula", HTMLInputElement);
    const waiting = formula.ariaInvalid === "true" ? [...repeated("formula", formula.value), ...WHOLE_SET] : [];
    return [...repeated("param", [...removals, text].join(";")), ...waiting];
  },
};

/**
 * @param {Control} control
 * @param {string} typed  empty for the default
 * @param {Settings} scene
 * @returns {Edit}
 */
export function editFor({ key, usual, output }, typed, scene) {
  if (output) return { output: [[key, typed]] };
  const text = typed || usual;
  // People paste a whole place into this field, with its zoom.
  if (key === "center" && text.toLowerCase() !== "auto") return { paste: text };
  return { set: SETTINGS_FOR[key]?.(text, scene) ?? (text ? [[key, text]] : []) };
}
