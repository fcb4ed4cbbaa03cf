// Zooming to a box that is dragged over the picture.
import { element } from "./dom.js";
import { onClick } from "./notice.js";

/** @import {Point, Size} from "./api.js" */
/** @import {Motion} from "./motion.js" */
/** @import {Stage} from "./stage.js" */

/** A smaller box, in the page's pixels, is taken for a slip. */
const LEAST_SIDE = 6;

export class BoxZoom {
  #stage;
  #frame;
  #box = element("box");
  /** @type {Point | undefined} */
  #corner;

  /**
   * @param {Stage} stage
   * @param {() => Size} frame  what the box is to fill, as shares of the stage's sides
   */
  constructor(stage, frame) {
    this.#stage = stage;
    this.#frame = frame;
    onClick("box-zoom", () => (this.armed = !this.armed));
  }

  /** Whether the next drag draws a box, even without Shift. */
  get armed() {
    return element("box-zoom").ariaPressed === "true";
  }

  set armed(on) {
    element("box-zoom").ariaPressed = String(on);
  }

  get drawing() {
    return this.#corner !== undefined;
  }

  /** @param {Point} corner */
  begin(corner) {
    this.#corner = corner;
  }

  /** @param {Point} opposite */
  drag(opposite) {
    const [a, b] = [this.#corner ?? opposite, opposite].map((point) => this.#stage.onPage(point));
    Object.assign(this.#box.style, {
      left: `${Math.min(a.x, b.x)}px`, width: `${Math.abs(a.x - b.x)}px`,
      top: `${Math.min(a.y, b.y)}px`, height: `${Math.abs(a.y - b.y)}px`,
    });
    this.#box.hidden = Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) < LEAST_SIDE;
  }

  /**
   * The motion that shows all of the box, as large as it fits.
   * @param {Point} b  the corner opposite the first
   * @returns {Motion | undefined}
   */
  end(b) {
    this.drag(b);
    const a = this.#box.hidden ? undefined : this.#corner;
    this.cancel();
    if (!a) return undefined;
    const [{ width, height }, share] = [this.#stage.size, this.#frame()];
    const scale = Math.min((share.width * width) / Math.abs(a.x - b.x), (share.height * height) / Math.abs(a.y - b.y));
    return { scale, x: (-scale * (a.x + b.x)) / 2, y: (-scale * (a.y + b.y)) / 2 };
  }

  cancel() {
    this.#corner = undefined;
    this.#box.hidden = true;
    this.armed = false;
  }
}
