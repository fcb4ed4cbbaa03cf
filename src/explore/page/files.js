// Opening and saving files, and copying commands. The browser does all the reading and writing.
import { getView, readScene, stream } from "./api.js";
import { showError } from "./controls.js";
import { element, notify } from "./dom.js";

/** @import {View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/**
 * A PNG without its pixels, so that a poster of any size opens. Other files are left as they are.
 * @param {Blob} file
 */
async function withoutPixels(file) {
  const read = async (/** @type {number} */ at) => new DataView(await file.slice(at, at + 8).arrayBuffer());
  const typeIn = (/** @type {DataView} */ header) => new TextDecoder().decode(header.buffer.slice(4));
  if (file.size < 8 || (await read(0)).getUint32(0) !== 0x89504e47) return file;
  const parts = [file.slice(0, 8)];
  for (let at = 8; at + 8 <= file.size; ) {
    const header = await read(at);
    const chunk = file.slice(at, (at += header.getUint32(0) + 12));
    if (typeIn(header) === "IDAT") continue;
    parts.push(chunk);
    if (typeIn(header) === "IEND" || (await chunk.slice(8, 23).text()) === "escapade-scene\0") break;
  }
  return new Blob(parts);
}

/**
 * @param {string} name
 * @param {BlobPart} contents
 */
function download(name, contents) {
  const href = URL.createObjectURL(new Blob([contents]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {string} command */
async function copy(command) {
  const box = Object.assign(element("command", HTMLTextAreaElement), { value: command, hidden: false });
  box.scrollIntoView({ block: "nearest" });
  try {
    await navigator.clipboard.writeText(command);
    notify("The command is copied.");
  } catch {
    box.select();
    notify("The browser refused the clipboard. The command is selected; copy it with the keyboard.");
  }
}

/** @param {Explorer} explorer */
export function connectFiles(explorer) {
  const open = async (/** @type {File | undefined} */ file) => {
    if (!file) return;
    const { settings, notes } = await readScene(file.name, await withoutPixels(file));
    await explorer.edit({ scene: settings });
    notify(notes.join("\n"));
  };
  const picker = element("file", HTMLInputElement);
  element("open").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => open(picker.files?.[0]).catch(notify).finally(() => (picker.value = "")));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open(event.dataTransfer?.files[0]).catch(notify);
  });

  const savePng = async () => {
    notify("Drawing the PNG…");
    for await (const [message, bytes] of stream("png", { scene: explorer.view?.settings })) {
      if (message.type === "file") download("view.png", bytes);
    }
    notify("");
  };
  element("save-png").addEventListener("click", () => savePng().catch(notify));

  const exported = () => ({
    scene: explorer.view?.settings,
    exportSize: element("size", HTMLInputElement).value.trim(),
  });
  const saveScene = async () => {
    const exportName = element("scene-name", HTMLSelectElement).value;
    for await (const [message, bytes] of stream("scene", { ...exported(), exportName })) {
      if (message.type !== "file") continue;
      download(exportName, bytes);
      notify(message.notes.join("\n"));
    }
  };

  /** @type {Record<string, (view: View) => unknown>} */
  const exports = {
    "save-scene": () => saveScene().catch(notify),
    "copy-render": (view) => copy(view.render),
    "copy-zoom": (view) => copy(view.film),
  };
  for (const [id, use] of Object.entries(exports)) {
    element(id).addEventListener("click", () => {
      showError("size");
      getView(exported()).then(use, (error) => showError("size", error));
    });
  }
}
