// The view's coordinates: shown, copied and pasted. And the presets.
import { settingsInHash } from "./address.js";
import { valueOf } from "./api.js";
import { element, optionsFor } from "./dom.js";
import { isTextField } from "./keys.js";
import { notify, onClick, showError } from "./notice.js";
import { copy } from "./transfer.js";

/** @import {Edit, View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/** @param {View} view */
function placeOf({ shown }) {
  const [re, im] = (valueOf(shown, "center") ?? "").split(",").map((part) => part.trim());
  return { re, im, zoom: valueOf(shown, "zoom") ?? "" };
}

/**
 * The server reads all that is pasted, except for an address of this page.
 * @param {string} text
 * @returns {Edit}
 */
function editFrom(text) {
  const hash = /^\s*(?:https?:\/\/[^\s#]*)?(#[a-z-]+=\S+)\s*$/.exec(text)?.[1];
  return hash ? { scene: settingsInHash(hash) } : { paste: text };
}

/**
 * @param {Explorer} explorer
 * @param {string[]} presets
 */
export function connectPlace(explorer, presets) {
  explorer.watch((view) => {
    for (const [part, text] of Object.entries(placeOf(view))) element(`place-${part}`).textContent = text;
    showError("paste");
  });
  onClick("copy-place", async () => {
    const { re, im, zoom } = placeOf(await explorer.current());
    await copy(`Re: ${re}\nIm: ${im}\nZoom: ${zoom}\n`, "The coordinates are copied.");
  });

  const box = element("paste", HTMLTextAreaElement);
  const go = () =>
    explorer.edit(editFrom(box.value)).then(
      () => ((box.value = ""), element("stage").focus()),
      (error) => showError("paste", error),
    );
  onClick("go", go);
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    go();
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain");
    if (text && !isTextField(event.target)) explorer.edit(editFrom(text)).catch(notify);
  });

  const preset = element("preset", HTMLSelectElement);
  preset.append(...optionsFor(presets));
  preset.addEventListener("change", () => {
    if (preset.value) explorer.edit({ preset: preset.value }).catch(notify);
    preset.value = "";
    element("stage").focus();
  });
}
