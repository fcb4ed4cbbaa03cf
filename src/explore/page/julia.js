// The preview of a point's Julia set, and the switch to it and back.
import { stream, tab, valueOf } from "./api.js";
import { element } from "./dom.js";
import { onClick } from "./notice.js";

/** @import {Address} from "./address.js" */
/** @import {Settings, View} from "./api.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {JuliaPointer} from "./julia_pointer.js" */

const PREVIEW_SIZE = { width: 240, height: 160 };
/** @type {Settings} */
const PREVIEW_SETTINGS = [["max-iter", "500"], ["aa", "1"], ["precision", "auto"]];
/** @type {Settings} */
const NO_CROP = [["size", ""]];

const isPlace = (/** @type {[string, string]} */ [key]) =>
  ["center", "span", "zoom", "rotate", "stretch", "flip", "size", "julia", "start"].includes(key);
/** Tells one Julia set from another. */
const identity = (/** @type {Settings} */ settings) =>
  JSON.stringify(settings.filter(([key]) => ["formula", "power", "param", "julia"].includes(key)));
const isJulia = (/** @type {View} */ view) => valueOf(view.settings, "julia") !== undefined;

export class JuliaSwitch {
  #explorer;
  #address;
  #canvas = Object.assign(element("preview", HTMLCanvasElement), PREVIEW_SIZE);
  #pointer;
  #stale = false;
  #drawing = false;

  /**
   * @param {Explorer} explorer
   * @param {Address} address
   * @param {JuliaPointer} pointer
   */
  constructor(explorer, address, pointer) {
    this.#explorer = explorer;
    this.#address = address;
    this.#pointer = pointer;
    pointer.onChange = () => this.preview();
    explorer.watch((view) => this.#show(view));
    onClick("julia-switch", () => this.#toggle());
    element("julia-switch").addEventListener("pointerenter", () => pointer.mark(true));
    element("julia-switch").addEventListener("pointerleave", () => pointer.mark(false));
  }

  /** @param {View} view */
  #show(view) {
    this.#canvas.hidden = isJulia(view);
    this.#pointer.mark(false);
    element("julia-label").textContent = isJulia(view) ? "Leave the Julia set" : "Julia set";
  }

  async preview() {
    this.#stale = true;
    if (this.#drawing) return;
    this.#drawing = true;
    while (this.#stale) {
      this.#stale = false;
      // Whatever is wrong, the main view reports it.
      await this.#draw().catch(() => this.#canvas.getContext("2d")?.reset());
    }
    this.#drawing = false;
  }

  async #toggle() {
    const julia = this.#pointer.point;
    /** @type {Settings | undefined} */
    let place;
    const { settings } = await this.#explorer.edit((view) => {
      const scene = view?.settings ?? [];
      const { parent } = this.#address;
      if (view && !isJulia(view)) place = scene.filter(isPlace);
      if (place || parent?.of !== identity(scene)) return { julia };
      // The old place, in the present colours.
      return { scene: [...scene.filter((entry) => !isPlace(entry)), ...parent.place] };
    });
    this.#address.parent = place && { place, of: identity(settings) };
  }

  async #draw() {
    const { view } = this.#explorer;
    if (!view || isJulia(view)) return;
    const request = {
      scene: view.settings,
      julia: this.#pointer.point,
      set: PREVIEW_SETTINGS,
      output: NO_CROP,
      size: PREVIEW_SIZE,
      canvas: `${tab} julia`,
    };
    for await (const [message, bytes] of stream("draw", request)) {
      if (message.type !== "patch" || message.stride > 1) continue;
      this.#canvas.getContext("2d")?.putImageData(new ImageData(bytes, message.columns), 0, message.firstRow);
    }
  }
}
