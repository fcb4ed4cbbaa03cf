// The gradient editor: the palette as a bar, with a handle for each of its colours.
import { valueOf } from "./api.js";
import { element, make } from "./dom.js";
import { notify, onClick } from "./notice.js";

/** @import {Stop, View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */

/** ../protocol.cpp sends no more stops than this. */
const MAX_STOPS = 32;
const REDUCED_STOPS = 16;

/** @param {string[]} swatch  colours over one turn, which ends where it began */
export const backgroundOf = (swatch) => `linear-gradient(to right, ${[...swatch, swatch[0]].join()})`;

const tidy = (/** @type {number} */ position) => Math.round(1000 * Math.max(0, Math.min(position, 1))) / 1000;

export class GradientEditor {
  #explorer;
  #bar = element("gradient-bar");
  #color = element("stop-color", HTMLInputElement);
  #position = element("stop-position", HTMLInputElement);
  /**
   * In the order of the handles, which a drag does not change.
   * @type {Stop[]}
   */
  #stops = [];
  #selected = 0;
  /** Edits that the server has yet to answer. Until it has, its stops are older than ours. */
  #unanswered = 0;

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.#explorer = explorer;
    explorer.watch((view) => this.#show(view));
    this.#bar.addEventListener("click", (event) => this.#add(this.#positionOf(event)));
    this.#color.addEventListener("input", () => this.#change({ color: this.#color.value }));
    this.#position.addEventListener("change", () => {
      if (Number.isFinite(this.#position.valueAsNumber)) this.#change({ position: tidy(this.#position.valueAsNumber) });
    });
    onClick("stop-add", () => {
      const { position } = this.#stops[this.#selected];
      const gaps = this.#stops.map((stop) => (stop.position - position + 1) % 1 || 1);
      this.#add((position + Math.min(...gaps) / 2) % 1);
    });
    onClick("stop-remove", () => this.#remove());
    onClick("gradient-reverse", () => {
      this.#selected = this.#stops.length - 1 - this.#selected;
      this.#commit(this.#stops.map(({ position, color }) => ({ position: Number((1 - position).toFixed(9)), color })).reverse());
    });
    onClick("gradient-reduce", () => {
      this.#commit(Array.from({ length: REDUCED_STOPS }, (_, k) => this.#stopAt(k / REDUCED_STOPS)));
    });
  }

  /** @param {View} view */
  #show({ gradient }) {
    this.#bar.style.background = backgroundOf(gradient.swatch);
    const editable = gradient.stops.length > 0;
    element("stop-tools").hidden = !editable;
    Object.assign(element("gradient-reduce"), {
      hidden: editable,
      textContent: `Reduce its ${gradient.count} colours to ${REDUCED_STOPS}, to edit them`,
    });
    if (this.#unanswered > 0 || textOf(gradient.stops) === textOf(this.#stops)) return;
    this.#stops = gradient.stops.map((stop) => ({ ...stop }));
    this.#showHandles();
  }

  #showHandles() {
    const handles = element("handles");
    this.#selected = Math.max(0, Math.min(this.#selected, this.#stops.length - 1));
    while (handles.children.length > this.#stops.length) handles.lastElementChild?.remove();
    while (handles.children.length < this.#stops.length) handles.append(this.#handleFor(handles.children.length));
    handles.querySelectorAll("button").forEach((handle, index) => {
      const { position, color } = this.#stops[index];
      Object.assign(handle.style, { left: `${100 * position}%`, background: color });
      handle.ariaLabel = `${color} at ${position}`;
      handle.ariaCurrent = String(index === this.#selected);
      if (index !== this.#selected) return;
      this.#color.value = color;
      this.#position.value = String(tidy(position));
    });
    element("stop-remove", HTMLButtonElement).disabled = this.#stops.length < 2;
  }

  /** @param {number} index */
  #handleFor(index) {
    const handle = make("button");
    const select = () => ((this.#selected = index), this.#showHandles());
    let grabbedAt = 0;
    handle.addEventListener("focus", select);
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      grabbedAt = this.#positionOf(event) - this.#stops[index].position;
      select();
    });
    handle.addEventListener("pointermove", (event) => {
      if (handle.hasPointerCapture(event.pointerId)) this.#change({ position: tidy(this.#positionOf(event) - grabbedAt) });
    });
    handle.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -0.01, ArrowRight: 0.01 }[event.key];
      if (step) this.#change({ position: tidy(this.#stops[index].position + step) });
      else if (event.key === "Delete" || event.key === "Backspace") this.#remove();
      else return;
      event.preventDefault();
    });
    return handle;
  }

  /** @param {MouseEvent} event */
  #positionOf(event) {
    const { left, width } = this.#bar.getBoundingClientRect();
    return (event.clientX - left) / width;
  }

  /**
   * With the colour that the gradient has there.
   * @param {number} position
   * @returns {Stop}
   */
  #stopAt(position) {
    const swatch = this.#explorer.view?.gradient.swatch ?? ["#000000"];
    return { position, color: swatch[Math.round(position * swatch.length) % swatch.length] };
  }

  /** @param {number} position */
  #add(position) {
    if (this.#stops.length === 0) return;
    if (this.#stops.length >= MAX_STOPS) return notify(`The editor holds ${MAX_STOPS} colours; remove one, or open a palette file.`);
    this.#selected = this.#stops.length;
    this.#commit([...this.#stops, this.#stopAt(tidy(position))]);
  }

  #remove() {
    if (this.#stops.length > 1) this.#commit(this.#stops.filter((_, index) => index !== this.#selected));
  }

  /** @param {Partial<Stop>} change  to the selected stop */
  #change(change) {
    const stops = this.#stops.map((stop, index) => (index === this.#selected ? { ...stop, ...change } : stop));
    if (textOf(stops) !== textOf(this.#stops)) this.#commit(stops, "gesture");
  }

  /**
   * @param {Stop[]} stops
   * @param {"gesture"} [how]
   */
  #commit(stops, how) {
    this.#stops = stops;
    this.#showHandles();
    ++this.#unanswered;
    // A new palette would otherwise bring the default blend.
    const blend = valueOf(this.#explorer.view?.shown ?? [], "blend") ?? "oklab";
    this.#explorer.edit({ set: [["palette", textOf(stops)], ["blend", blend]] }, how, "palette").catch(notify).finally(() => --this.#unanswered);
  }
}

/**
 * As --palette takes them.
 * @param {Stop[]} stops
 */
function textOf(stops) {
  return [...stops].sort((a, b) => a.position - b.position).map(({ color, position }) => `${color}@${position}`).join();
}
