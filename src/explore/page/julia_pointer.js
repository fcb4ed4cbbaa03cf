// Which point's Julia set the preview shows. It follows the pointer over the picture. But the way to
// the preview crosses the picture too, so once the pointer leaves, it goes back to the last point
// where the pointer paused or clicked.
import { element } from "./dom.js";

/** @import {Point} from "./api.js" */
/** @import {Stage} from "./stage.js" */

/** A pause keeps within so many of the page's pixels for so many milliseconds. */
const PAUSE = { radius: 4, time: 250 };

export class JuliaPointer {
  /** @type {Point} */
  point = { x: 0, y: 0 };
  onChange = () => {};
  #stage;
  #chosen = this.point;
  /**
   * Where and when the pointer came to its present spot.
   * @type {{at: Point, since: number} | undefined}
   */
  #arrival;

  /** @param {Stage} stage */
  constructor(stage) {
    this.#stage = stage;
  }

  /**
   * @param {Point} point
   * @param {number} time  of the event, since a busy page hears of it late
   */
  hover(point, time) {
    const at = this.#stage.onPage(point);
    const last = this.#arrival?.at;
    if (!last || Math.hypot(at.x - last.x, at.y - last.y) > PAUSE.radius) {
      this.#notePause(time);
      this.#arrival = { at, since: time };
    }
    this.mark(false);
    this.#show(point);
  }

  /** @param {Point} point */
  choose(point) {
    this.#arrival = undefined;
    this.#show((this.#chosen = point));
    this.mark(true);
  }

  /** @param {number} time */
  leave(time) {
    this.#notePause(time);
    this.#arrival = undefined;
    this.#show(this.#chosen);
  }

  /**
   * Shows or hides a ring around the point.
   * @param {boolean} shown
   */
  mark(shown) {
    const { x, y } = this.#stage.onPage(this.point);
    const marker = element("marker");
    Object.assign(marker.style, { left: `${x}px`, top: `${y}px` });
    marker.hidden = !shown || element("preview").hidden;
  }

  /** @param {number} time */
  #notePause(time) {
    if (this.#arrival && time - this.#arrival.since >= PAUSE.time) this.#chosen = this.point;
  }

  /** @param {Point} point */
  #show(point) {
    if (point === this.point) return;
    this.point = point;
    this.onChange();
  }
}
