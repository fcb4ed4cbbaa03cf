// Messages: the notice over the picture, and errors under the fields that caused them.
import { ServerError } from "./api.js";
import { element } from "./dom.js";

let timer = 0;

/**
 * Shows a text or an error for long enough to read it. An empty text clears the notice.
 * @param {unknown} what
 * @param {{label: string, run: () => unknown}} [action]  a button beside it
 */
export function notify(what, action) {
  const text = what instanceof Error ? what.message : String(what);
  element("notice").textContent = text;
  element("notice-card").hidden = text === "";
  Object.assign(element("notice-action"), {
    hidden: !action,
    textContent: action?.label ?? "",
    onclick: () => (notify(""), action?.run()),
  });
  clearTimeout(timer);
  timer = setTimeout(() => (element("notice-card").hidden = true), (action ? 8000 : 2500) + 70 * text.length);
}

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
  if (text) place.scrollIntoView({ block: "nearest" });
}

/**
 * Runs `action` at each click, and shows what it throws.
 * @param {string} id
 * @param {() => unknown} action
 */
export function onClick(id, action) {
  element(id).addEventListener("click", () => (async () => action())().catch(notify));
}

onClick("notice-close", () => notify(""));
