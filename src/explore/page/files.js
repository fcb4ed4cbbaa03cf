// Opens scene files, and whatever is dropped on the page. The browser does all the reading.
import { readScene } from "./api.js";
import { notify } from "./notice.js";
import { isPaletteFile, openPalette } from "./palettes.js";
import { connectPicker } from "./transfer.js";

/** @import {Bookmarks} from "./bookmarks.js" */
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
 * @param {Explorer} explorer
 * @param {Bookmarks} bookmarks
 */
export function connectFiles(explorer, bookmarks) {
  const open = async (/** @type {File} */ file) => {
    if (isPaletteFile(file)) return openPalette(explorer, file);
    if (/\.json$/i.test(file.name)) return bookmarks.open(file);
    return explorer.open(await readScene(file.name, await withoutPixels(file)));
  };
  connectPicker("open", "file", open);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    const file = event.dataTransfer?.files[0];
    if (file) open(file).catch(notify);
  });
}
