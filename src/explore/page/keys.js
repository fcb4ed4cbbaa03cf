// The keyboard. One table gives each key its action, and its line on the page of keys.
import { element, make } from "./dom.js";
import { notify, onClick } from "./notice.js";

/**
 * @typedef {object} Shortcut
 * @property {Record<string, () => unknown>} keys  by KeyboardEvent.key, letters in capitals
 * @property {string} does
 * @property {boolean} [repeats]  while it is held
 */

/** @type {Record<string, string | undefined>} */
const SAME_KEY = { "=": "+", _: "-" };
/** @type {Record<string, string | undefined>} */
const CAPS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

/** @param {EventTarget | null} target */
export function isTextField(target) {
  return target instanceof Element && target.matches("input[type=text], input[type=number], textarea");
}

/**
 * Whether a key is meant for the view, and not for a control or the browser.
 * @param {KeyboardEvent} event
 */
function isForView(event) {
  // Menus and sliders have a use for the arrows and Home. In a menu, a letter picks an entry.
  const users = event.key.length > 1 ? "input, select" : /[a-z0-9]/i.test(event.key) ? "select" : "";
  const steering = users !== "" && event.target instanceof Element && event.target.matches(users);
  // Many keyboards type brackets with AltGr, which may count as Ctrl and Alt.
  const modified = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
  return !isTextField(event.target) && !steering && !modified && !event.defaultPrevented;
}

/** @param {Shortcut[]} shortcuts */
export function connectKeys(shortcuts) {
  const dialog = element("keys", HTMLDialogElement);
  const all = [...shortcuts, { keys: { "?": () => dialog.showModal() }, does: "This page" }];
  for (const { keys, does } of all) {
    const caps = Object.keys(keys).map((key) => make("kbd", {}, CAPS[key] ?? key));
    element("key-list").append(make("dt", {}, ...caps), make("dd", {}, does));
  }
  onClick("help", () => dialog.showModal());
  dialog.addEventListener("click", (event) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    const outside = event.clientX < left || event.clientX > right || event.clientY < top || event.clientY > bottom;
    if (event.target === dialog && outside) dialog.close();
  });

  addEventListener("keydown", (event) => {
    if (!event.key || dialog.open || !isForView(event)) return;
    const key = SAME_KEY[event.key] ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
    /** @type {Shortcut | undefined} */
    const shortcut = all.find(({ keys }) => Object.hasOwn(keys, key));
    if (!shortcut) return;
    event.preventDefault();
    if (shortcut.repeats || !event.repeat) (async () => shortcut.keys[key]())().catch(notify);
  });
}
