// Bookmarks in the browser's storage. Each is an item of its own, so that a damaged one costs no
// other, and two tabs never write over each other's.

/** @import {Settings} from "./api.js" */

/**
 * @typedef {object} Bookmark
 * @property {number} version
 * @property {string} id
 * @property {number} order  the list is sorted by this
 * @property {string} name
 * @property {Settings} settings  as in the address
 * @property {string} thumbnail  a data: URL, or empty
 */

export const VERSION = 1;
const PREFIX = "escapade.bookmark.";

/**
 * @param {any} value
 * @returns {Bookmark | undefined}  nothing if it is damaged, or from a newer release
 */
export function bookmarkFrom(value) {
  const isText = (/** @type {unknown} */ text) => typeof text === "string";
  const isSetting = (/** @type {unknown} */ pair) => Array.isArray(pair) && pair.length === 2 && pair.every(isText);
  const { version, id, order, name, settings, thumbnail } = value ?? {};
  if (version !== VERSION || !isText(id) || !isText(name) || !Number.isFinite(order)) return undefined;
  if (!Array.isArray(settings) || !settings.every(isSetting)) return undefined;
  const isPicture = isText(thumbnail) && thumbnail.startsWith("data:image/jpeg;base64,");
  return { version, id, order, name, settings, thumbnail: isPicture ? thumbnail : "" };
}

/**
 * Storage may be full, or forbidden altogether, and text may not be JSON.
 * @template T
 * @param {() => T} action
 */
function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class BookmarkStore {
  /**
   * Those that storage refused. They last as long as the page.
   * @type {Map<string, Bookmark>}
   */
  unsaved = new Map();

  /** Items that can't be read are counted, and left as they are. */
  list() {
    const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(PREFIX));
    const stored = keys.flatMap((key) => {
      const bookmark = attempt(() => bookmarkFrom(JSON.parse(localStorage.getItem(key) ?? "")));
      return bookmark ? [{ ...bookmark, id: key.slice(PREFIX.length) }] : [];
    });
    const bookmarks = [...stored.filter(({ id }) => !this.unsaved.has(id)), ...this.unsaved.values()];
    bookmarks.sort((a, b) => a.order - b.order || a.id.localeCompare(b.id));
    return { bookmarks, unreadable: keys.length - stored.length };
  }

  /**
   * Adds or replaces it. Short of room, a new one goes without its thumbnail.
   * @param {Bookmark} bookmark
   */
  put(bookmark) {
    const write = (/** @type {Bookmark} */ item) => attempt(() => (localStorage.setItem(PREFIX + item.id, JSON.stringify(item)), true));
    const isNew = !attempt(() => localStorage.getItem(PREFIX + bookmark.id));
    if (write(bookmark) || (isNew && write({ ...bookmark, thumbnail: "" }))) this.unsaved.delete(bookmark.id);
    else this.unsaved.set(bookmark.id, bookmark);
  }

  /** @param {string} id */
  remove(id) {
    this.unsaved.delete(id);
    attempt(() => localStorage.removeItem(PREFIX + id));
    // There may be room for the others now.
    for (const bookmark of [...this.unsaved.values()]) this.put(bookmark);
  }
}
