// What the view becomes outside the page: its crop frame, its commands and its scene file.
import { stream } from "./api.js";
import { element } from "./dom.js";
import { notify, onClick } from "./notice.js";
import { copy, save } from "./transfer.js";

/** @import {View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/**
 * The view, once the server has heard of every change. Throws if a field of the output was refused,
 * since the result would then have another size than the field shows.
 * @param {Explorer} explorer
 */
export async function viewToExport(explorer) {
  const view = await explorer.current();
  const refusal = element("page-output").querySelector(".error:not([hidden])");
  if (refusal) throw new Error(`Correct the field under Output first: ${refusal.textContent}`);
  return view;
}

/** @param {View} view */
function showSize({ output: { width, height, dpi, crop } }) {
  const pixels = `${width.toLocaleString("en")} × ${height.toLocaleString("en")} pixels`;
  const centimetres = (/** @type {number} */ side) => ((2.54 * side) / dpi).toFixed(1);
  const paper = dpi > 0 ? `, ${centimetres(width)} × ${centimetres(height)} cm at ${dpi} dpi` : "";
  element("output-summary").textContent = `${pixels}${paper}. ${crop ? "The frame shows" : "Choose a size to see"} what will be drawn.`;
  element("swap-sides").hidden = !crop;
  const frame = element("crop");
  frame.hidden = !crop;
  if (crop) Object.assign(frame.style, { width: `${100 * crop.width}%`, height: `${100 * crop.height}%` });
}

/**
 * The size turned on its side. Paper keeps its name and lengths their unit, so the DPI can still change.
 * @param {string} typed
 * @param {import("./api.js").Size} pixels
 */
function swapped(typed, { width, height }) {
  const [size, ...dpi] = typed.trim().split(/(?=@)/);
  const paper = /^([a-c]\d+|\da0|letter|legal|tabloid)(?:[- ](?:landscape|portrait))?\s*$/i.exec(size);
  const sides = /^([\d.,]+)\s*[x×*]\s*([\d.,]+)(.*)$/i.exec(size);
  if (paper) return `${paper[1]}${width > height ? "" : "-landscape"}${dpi.join("")}`;
  return `${sides ? `${sides[2]}x${sides[1]}${sides[3]}` : `${height}x${width}`}${dpi.join("")}`;
}

/** @param {Explorer} explorer */
export function connectOutput(explorer) {
  const kind = element("command-kind", HTMLSelectElement);
  const commandOf = (/** @type {View} */ view) => (kind.value === "film" ? view.film : view.render);
  const showCommand = () => explorer.view && (element("command", HTMLTextAreaElement).value = commandOf(explorer.view));
  explorer.watch(showSize);
  explorer.watch(showCommand);
  kind.addEventListener("change", showCommand);
  onClick("copy-command", async () => copy(commandOf(await viewToExport(explorer)), "The command is copied."));

  onClick("swap-sides", async () => {
    const { output } = await viewToExport(explorer);
    await explorer.edit({ output: [["size", swapped(element("size", HTMLInputElement).value, output)]] });
  });

  onClick("save-scene", async () => {
    const exportName = element("scene-name", HTMLSelectElement).value;
    for await (const [message, bytes] of stream("scene", { scene: (await viewToExport(explorer)).settings, exportName })) {
      if (message.type !== "file") continue;
      save(exportName, bytes);
      notify(message.notes.join("\n"));
    }
  });
}
