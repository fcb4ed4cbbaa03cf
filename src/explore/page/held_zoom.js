// Zooming for as long as a button or a finger is held down.
import { zoomAbout } from "./motion.js";

/** @import {Point} from "./api.js" */
/** @import {Motion} from "./motion.js" */

/** Milliseconds before a press counts as held, and not as a click or the start of a drag. */
const HOLD_DELAY = 400;
const DOUBLINGS_A_SECOND = 1.5;

export class HeldZoom {
  /** The point that stays where it is; it may be moved, to steer. */
  about = { x: 0, y: 0 };
  zooming = false;
  #move;
  #timer = 0;
  #frame = 0;

  /** @param {(motion: Motion) => void} move */
  constructor(move) {
    this.#move = move;
    // The release is never seen if it comes in another window.
    addEventListener("blur", () => this.stop());
  }

  /**
   * @param {Point} about
   * @param {1 | -1} direction  in or out
   */
  start(about, direction, delay = HOLD_DELAY) {
    this.stop();
    this.about = about;
    this.#timer = setTimeout(() => {
      this.zooming = true;
      let last = performance.now();
      const step = () => {
        const now = performance.now();
        // A stalled page does not leap.
        const seconds = Math.min(now - last, 100) / 1000;
        last = now;
        this.#move(zoomAbout(this.about, 2 ** (direction * DOUBLINGS_A_SECOND * seconds)));
        this.#frame = requestAnimationFrame(step);
      };
      this.#frame = requestAnimationFrame(step);
    }, delay);
  }

  /** Returns whether it had begun to zoom. */
  stop() {
    clearTimeout(this.#timer);
    cancelAnimationFrame(this.#frame);
    const { zooming } = this;
    this.zooming = false;
    return zooming;
  }
}

/**
 * A click zooms twice, and holding goes on zooming.
 * @param {HTMLElement} button
 * @param {1 | -1} direction
 * @param {(motion: Motion) => void} move
 */
export function connectZoomButton(button, direction, move) {
  const middle = { x: 0, y: 0 };
  const held = new HeldZoom(move);
  let wasHeld = false;
  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    held.start(middle, direction);
  });
  for (const end of ["pointerup", "pointercancel"]) button.addEventListener(end, () => (wasHeld = held.stop()));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  button.addEventListener("click", (event) => {
    // A click from the keyboard has no detail.
    if (!wasHeld || event.detail === 0) move(zoomAbout(middle, 2 ** direction));
  });
}
