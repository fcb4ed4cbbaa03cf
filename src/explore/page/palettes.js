// The swatches of the named palettes, and palettes from files.
import { readPalette, valueOf } from "./api.js";
import { element, make, optionsFor } from "./dom.js";
import { backgroundOf } from "./gradient.js";
import { notify } from "./notice.js";
import { connectPicker } from "./transfer.js";

/** @import {Settings} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/** A .kfr holds a place too, so a dropped one opens as a scene. */
export const isPaletteFile = (/** @type {File} */ file) => /\.(map|gpl|ggr|ugr|kfp)$/i.test(file.name);

/**
 * @param {Explorer} explorer
 * @param {File} file
 * @param {string} [gradient]  one of a file that has several
 */
export async function openPalette(explorer, file, gradient) {
  const { settings, gradients, notes } = await readPalette(file, gradient);
  await explorer.edit({ set: settings });
  if (notes.length > 0) notify(notes.join("\n"));
  if (gradient !== undefined) return;
  const menu = element("file-gradient", HTMLSelectElement);
  menu.replaceChildren(...optionsFor(gradients));
  menu.onchange = () => openPalette(explorer, file, menu.value).catch(notify);
  element("gradient-choice").hidden = gradients.length < 2;
}

/**
 * @param {Explorer} explorer
 * @param {string[]} names
 * @param {Record<string, string[]>} swatches
 */
export function connectPalettes(explorer, names, swatches) {
  for (const name of names) {
    const colors = make("span");
    colors.style.background = backgroundOf(swatches[name]);
    const button = make("button", { id: `swatch-${name}` }, colors, name);
    if (name === "random") button.title = "Other colours at each click";
    button.addEventListener("click", () => {
      const seed = name === "random" ? 1 + Math.floor(Math.random() * 99_999) : 0;
      /** @type {Settings} */
      const set = [["palette", name], ["seed", String(seed)]];
      explorer.edit({ set }).catch(notify);
    });
    explorer.watch(({ shown }) => (button.ariaPressed = String(valueOf(shown, "palette") === name)));
    element("swatches").append(button);
  }
  connectPicker("open-palette", "palette-file", (file) => openPalette(explorer, file));
}
