// The page's elements, and the notice at its top.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`The page has no #${id}.`);
  return /** @type {T} */ (found);
}

let noticeTimer = 0;

/**
 * Shows a text or an error for long enough to read it. An empty text clears the notice.
 * @param {unknown} what
 */
export function notify(what) {
  const notice = element("notice");
  const text = what instanceof Error ? what.message : String(what);
  notice.textContent = text;
  notice.hidden = text === "";
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), 2500 + 70 * text.length);
}
