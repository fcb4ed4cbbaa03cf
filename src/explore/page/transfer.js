// The ways in and out of the page: the file picker, downloads and the clipboard.
import { element, make } from "./dom.js";
import { notify, onClick } from "./notice.js";

/**
 * @param {string} button
 * @param {string} input  a hidden <input type="file">
 * @param {(file: File) => Promise<unknown>} open
 */
export function connectPicker(button, input, open) {
  const picker = element(input, HTMLInputElement);
  onClick(button, () => picker.click());
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    if (file) open(file).catch(notify).finally(() => (picker.value = ""));
  });
}

/**
 * @param {string} name
 * @param {string} href
 */
export function download(name, href) {
  make("a", { href, download: name }).click();
}

/**
 * @param {string} name
 * @param {BlobPart} contents
 */
export function save(name, contents) {
  const href = URL.createObjectURL(new Blob([contents]));
  download(name, href);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {string} text
 * @param {string} done  the notice
 */
export async function copy(text, done) {
  try {
    await navigator.clipboard.writeText(text);
    notify(done);
  } catch {
    notify("The browser refused the clipboard. Select the text in the panel, and copy it from there.");
  }
}
