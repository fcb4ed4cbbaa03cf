// Turns the mouse, touches and keys into motions.
import { compose, STILL, zoomAbout } from "./motion.js";

/** @import {Point} from "./api.js" */
/** @import {Motion} from "./motion.js" */
/** @import {Stage} from "./stage.js" */

/** Doublings for a unit of the wheel, by its deltaMode: pixels, lines or pages. */
const WHEEL_RATES = [1 / 200, 1 / 6, 1];
/** A touchpad's pinch comes as a slow wheel with Ctrl held. */
const PINCH_RATE = 1 / 70;

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5, _: 0.5 };

/**
 * Whether a key is meant for the view, and not for a control or the browser.
 * @param {KeyboardEvent} event
 */
export function isForView(event) {
  // Menus and sliders have a use for the arrows and Home, but not for characters.
  const takers = event.key.length === 1 ? "input:not([type=range])" : "input, select, textarea";
  const typing = event.target instanceof Element && event.target.matches(takers);
  return !typing && !event.ctrlKey && !event.metaKey && !event.altKey;
}

/**
 * The motion that keeps one or two fingers on the same points of the picture.
 * @param {Point[]} before
 * @param {Point[]} after
 * @returns {Motion}
 */
function follow([a, b = a], [c, d = c]) {
  const gap = Math.hypot(b.x - a.x, b.y - a.y);
  const scale = gap < 1 ? 1 : Math.max(Math.hypot(d.x - c.x, d.y - c.y), 1) / gap;
  return compose(
    { ...STILL, x: -(a.x + b.x) / 2, y: -(a.y + b.y) / 2 },
    { scale, x: (c.x + d.x) / 2, y: (c.y + d.y) / 2 },
  );
}

/**
 * @param {Stage} stage
 * @param {(motion: Motion) => void} move
 * @param {(point: Point) => void} hover
 */
export function watchGestures(stage, move, hover) {
  const { element } = stage;
  /** @type {Map<number, Point>} */
  const held = new Map();
  // Whole pixels, so that a pan can keep the ones that it has.
  const grip = (/** @type {PointerEvent} */ event) => {
    const { x, y } = stage.locate(event);
    held.set(event.pointerId, { x: Math.round(x), y: Math.round(y) });
  };

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    grip(event);
    hover(stage.locate(event));
  });
  element.addEventListener("pointermove", (event) => {
    if (!held.has(event.pointerId)) return hover(stage.locate(event));
    const before = [...held.values()];
    grip(event);
    move(follow(before, [...held.values()]));
  });
  element.addEventListener("pointerup", (event) => held.delete(event.pointerId));
  element.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  element.addEventListener("dblclick", (event) => {
    move(zoomAbout(stage.locate(event), event.shiftKey ? 1 / 4 : 4));
  });
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const doublings = -event.deltaY * (event.ctrlKey ? PINCH_RATE : WHEEL_RATES[event.deltaMode]);
    move(zoomAbout(stage.locate(event), 2 ** Math.max(-3, Math.min(doublings, 3))));
  }, { passive: false });

  addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    const scale = ZOOM_KEYS[event.key];
    if (!isForView(event) || !(arrow || scale)) return;
    event.preventDefault();
    const step = Math.ceil(Math.min(stage.size.width, stage.size.height) / 8);
    const [x, y] = arrow ?? [0, 0];
    move({ scale: scale ?? 1, x: x * step, y: y * step });
  });
}
