// The list of bookmarks, and the files that are made of it.
import { getTimeline, valueOf } from "./api.js";
import { bookmarkFrom, BookmarkStore, VERSION } from "./bookmark_store.js";
import { element, make } from "./dom.js";
import { notify, onClick } from "./notice.js";
import { viewToExport } from "./output.js";
import { connectPicker, save } from "./transfer.js";

/** @import {View} from "./api.js" */
/** @import {Bookmark} from "./bookmark_store.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Stage} from "./stage.js" */

const THUMBNAIL = { width: 240, height: 160 };
const MAX_FILE_BYTES = 256 << 20;
const FULL = "The browser's storage is full or switched off, so the bookmarks marked in red last only " +
  "until this page closes. Remove some, or press Save bookmarks.";

/** @param {View} view */
function nameFor({ settings, shown, zoom }) {
  const fractal = valueOf(settings, "julia") ? "Julia set" : (valueOf(shown, "formula") ?? "").slice(0, 30);
  return `${fractal}, zoom ${zoom}`;
}

export class Bookmarks {
  #explorer;
  #stage;
  #store = new BookmarkStore();

  /**
   * @param {Explorer} explorer
   * @param {Stage} stage
   */
  constructor(explorer, stage) {
    this.#explorer = explorer;
    this.#stage = stage;
    for (const id of ["bookmark", "add-bookmark"]) onClick(id, () => this.#add());
    onClick("save-timeline", () => this.#saveTimeline());
    onClick("save-bookmarks", () => save("bookmarks.json", JSON.stringify({ version: VERSION, bookmarks: this.#all() })));
    connectPicker("open-bookmarks", "bookmarks-file", (file) => this.open(file));
    addEventListener("storage", () => this.#show());
    addEventListener("beforeunload", (event) => this.#store.unsaved.size > 0 && event.preventDefault());
    this.#show();
  }

  #all() {
    return this.#store.list().bookmarks;
  }

  #nextOrder() {
    return (this.#all().at(-1)?.order ?? 0) + 1;
  }

  async #add() {
    const view = await this.#explorer.current();
    const thumbnail = () => this.#stage.snapshot(THUMBNAIL).toDataURL("image/jpeg", 0.7);
    const id = crypto.randomUUID();
    this.#put({ version: VERSION, id, order: this.#nextOrder(), name: nameFor(view), settings: view.settings, thumbnail: thumbnail() });
    if (!this.#store.unsaved.has(id)) notify("The view is bookmarked.");
    // The picture may not be sharp yet.
    if (this.#stage.element.dataset.state === "ready") return;
    this.#stage.element.addEventListener("ready", () => {
      if (this.#explorer.view === view) this.#update(id, { thumbnail: thumbnail() });
    }, { once: true });
  }

  /** @param {Bookmark[]} bookmarks */
  #put(...bookmarks) {
    for (const bookmark of bookmarks) this.#store.put(bookmark);
    if (bookmarks.some(({ id }) => this.#store.unsaved.has(id))) notify(FULL);
    this.#show();
  }

  /**
   * @param {string} id
   * @param {Partial<Bookmark>} change
   */
  #update(id, change) {
    this.#put(...this.#all().filter((bookmark) => bookmark.id === id).map((bookmark) => ({ ...bookmark, ...change })));
  }

  /**
   * @param {string} id
   * @param {1 | -1} step
   */
  #shift(id, step) {
    const all = this.#all();
    const from = all.findIndex((bookmark) => bookmark.id === id);
    if (from < 0 || !all[from + step]) return;
    all.splice(from + step, 0, ...all.splice(from, 1));
    this.#put(...all.flatMap((bookmark, order) => (bookmark.order === order ? [] : [{ ...bookmark, order }])));
  }

  /** @param {string} id */
  #remove(id) {
    const removed = this.#all().filter((bookmark) => bookmark.id === id);
    this.#store.remove(id);
    this.#show();
    notify("The bookmark is removed.", { label: "Undo", run: () => this.#put(...removed) });
  }

  #show() {
    const { bookmarks, unreadable } = this.#store.list();
    const list = element("bookmarks");
    const old = new Map([...list.querySelectorAll("li")].map((item) => [item.dataset.id, item]));
    // Items are kept, so that a change does not take away the field or the button that is in use.
    bookmarks.forEach((bookmark, index) => {
      const item = old.get(bookmark.id) ?? this.#itemFor(bookmark);
      if (list.children[index] !== item) list.insertBefore(item, list.children[index] ?? null);
      item.className = this.#store.unsaved.has(bookmark.id) ? "unsaved" : "";
      const [picture, name] = [item.querySelector("img"), item.querySelector("input")];
      if (picture && bookmark.thumbnail) picture.src = bookmark.thumbnail;
      if (name && name !== document.activeElement) name.value = bookmark.name;
    });
    while (list.children.length > bookmarks.length) list.lastElementChild?.remove();
    element("bookmarks-state").textContent = [
      bookmarks.length === 0 && "There are none yet. Press B at any view that you want to come back to.",
      unreadable > 0 && `Not shown, as damaged or from a newer Escapade: ${unreadable}. They stay in the browser's storage.`,
      this.#store.unsaved.size > 0 && FULL,
    ].filter(Boolean).join(" ");
  }

  /** @param {Bookmark} bookmark */
  #itemFor({ id, settings }) {
    const button = (/** @type {string} */ text, /** @type {string} */ title, /** @type {() => unknown} */ onclick) =>
      make("button", { title, ariaLabel: title, onclick }, text);
    const visit = () => this.#explorer.edit({ scene: settings }).catch(notify);
    const name = make("input", { type: "text", ariaLabel: "Name", maxLength: 200, onchange: () => this.#update(id, { name: name.value }) });
    const item = make("li", {},
      make("button", { className: "thumbnail", title: "Go to this bookmark", onclick: visit }, make("img", { alt: "Go there" })),
      name,
      make("div", { className: "buttons" },
        button("↑", "Earlier", () => this.#shift(id, -1)),
        button("↓", "Later", () => this.#shift(id, 1)),
        button("Remove", "Remove", () => this.#remove(id))));
    item.dataset.id = id;
    return item;
  }

  async #saveTimeline() {
    const all = this.#all();
    const { settings: scene } = await viewToExport(this.#explorer);
    const { text, notes } = await getTimeline({ scene, keys: all.map(({ settings }) => settings), names: all.map(({ name }) => name) });
    save("film.toml", text);
    notify(["Saved as film.toml.", ...notes].join("\n"));
  }

  /**
   * Adds those of the file's bookmarks that are not here already.
   * @param {File} file
   */
  async open(file) {
    if (file.size > MAX_FILE_BYTES) throw new Error(`${file.name} is larger than ${MAX_FILE_BYTES >> 20} MB, the limit for bookmarks.`);
    const contents = await new Response(file).json().catch(() => undefined);
    if (contents?.version > VERSION) throw new Error(`${file.name} is from a newer Escapade; upgrade to open it.`);
    if (!Array.isArray(contents?.bookmarks)) throw new Error(`${file.name} is damaged, or is not a file from Save bookmarks.`);
    /** @type {Bookmark[]} */
    const sound = contents.bookmarks.flatMap((/** @type {unknown} */ value) => bookmarkFrom(value) ?? []);
    const known = new Set(this.#all().map(({ id }) => id));
    const first = this.#nextOrder();
    const added = sound.filter(({ id }) => !known.has(id)).map((bookmark, index) => ({ ...bookmark, order: first + index }));
    const damaged = contents.bookmarks.length - sound.length;
    notify(`Bookmarks added: ${added.length}. Here already: ${sound.length - added.length}.${damaged > 0 ? ` Damaged: ${damaged}.` : ""}`);
    this.#put(...added);
  }
}
