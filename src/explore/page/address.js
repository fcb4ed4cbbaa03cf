// The scene in the URL. It follows the "#", where it may be far longer than a server takes.

/** @import {Settings} from "./api.js" */

/**
 * A view enters the history once it has rested for this many milliseconds. A gesture thus makes one
 * entry, and the browser's work on it does not compete with the drawing.
 */
const REST = 300;

/**
 * @param {string} hash  with its "#"
 * @returns {Settings | undefined}
 */
export function settingsInHash(hash) {
  if (hash.length < 2) return undefined;
  // A plus is itself, as in z^2+c.
  return [...new URLSearchParams(hash.slice(1).replaceAll("+", "%2B"))];
}

/** @param {Settings} settings */
function hashOf(settings) {
  const encode = (/** @type {string} */ text) => encodeURIComponent(text).replaceAll("%2C", ",");
  return `#${settings.map(([key, value]) => `${key}=${encode(value)}`).join("&")}`;
}

export class Address {
  #timer = 0;
  #how = "";
  /** @type {string | undefined} */
  #unwritten;
  /**
   * The view in which a Julia set was chosen, and which set that was.
   * @type {{place: Settings, of: string} | undefined}
   */
  parent = history.state?.parent;
  /** How many of the explorer's views precede this one in the history. */
  #earlier = history.state?.earlier ?? 0;

  /** @param {() => void} onTravel  after back, forward, or an address typed in */
  constructor(onTravel) {
    addEventListener("popstate", () => {
      this.#unwritten = undefined;
      this.parent = history.state?.parent;
      // An address that was typed in has no state yet.
      this.#earlier = history.state?.earlier ?? this.#earlier + 1;
      onTravel();
    });
  }

  /**
   * @param {Settings} settings
   * @param {"step" | "gesture" | "amend"} how  an entry of its own, a shared one, or none
   */
  record(settings, how) {
    clearTimeout(this.#timer);
    if (how !== "gesture" || this.#how !== "gesture") this.flush();
    this.#how = how;
    if (how === "amend") return history.replaceState({ parent: this.parent, earlier: this.#earlier }, "", hashOf(settings));
    this.#unwritten = hashOf(settings);
    this.#timer = setTimeout(() => this.flush(), REST);
  }

  flush() {
    if (this.#unwritten && new URL(this.#unwritten, location.href).href !== location.href) {
      history.pushState({ parent: this.parent, earlier: ++this.#earlier }, "", this.#unwritten);
    }
    this.#unwritten = undefined;
  }

  /** To the view before, but never out of the explorer. */
  back() {
    this.flush();
    if (this.#earlier > 0) history.back();
  }
}
