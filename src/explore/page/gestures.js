// Turns the mouse and touches into motions.
import { HeldZoom } from "./held_zoom.js";
import { compose, STILL, zoomAbout } from "./motion.js";

/** @import {Point} from "./api.js" */
/** @import {BoxZoom} from "./box_zoom.js" */
/** @import {JuliaPointer} from "./julia_pointer.js" */
/** @import {Motion} from "./motion.js" */
/** @import {Stage} from "./stage.js" */

/** Doublings for a unit of the wheel, by its deltaMode: pixels, lines or pages. */
const WHEEL_RATES = [1 / 200, 1 / 6, 1];
/** A touchpad's pinch comes as a slow wheel with Ctrl held. */
const PINCH_RATE = 1 / 70;
/** How far a press may wander, in the page's pixels, and still be a click or a hold. */
const SLACK = { mouse: 3, finger: 8 };
const RIGHT_BUTTON = 2;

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
 * @param {BoxZoom} box
 * @param {JuliaPointer} pointer
 */
export function watchGestures(stage, move, box, pointer) {
  const { element } = stage;
  const hold = new HeldZoom(move);
  /** @type {Map<number, Point>} */
  const gripping = new Map();
  /**
   * A lone press that has not moved, and so may yet be a click, a hold or a drag.
   * @type {PointerEvent | undefined}
   */
  let press;
  // Whole pixels, so that a pan can keep the ones that it has.
  const grip = (/** @type {PointerEvent} */ event) => {
    const { x, y } = stage.locate(event);
    gripping.set(event.pointerId, { x: Math.round(x), y: Math.round(y) });
  };

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 && event.button !== RIGHT_BUTTON) return;
    element.setPointerCapture(event.pointerId);
    const point = stage.locate(event);
    if (event.button === RIGHT_BUTTON) return hold.start(point, -1, 0);
    if (gripping.size === 0 && (event.shiftKey || box.armed)) return box.begin(point);
    grip(event);
    press = gripping.size === 1 ? event : undefined;
    if (press) hold.start(point, 1);
    else hold.stop();
  });
  element.addEventListener("pointermove", (event) => {
    const point = stage.locate(event);
    if (box.drawing) return box.drag(point);
    if (hold.zooming) {
      hold.about = point;
      // A second finger may yet make a pinch of it, which starts from here.
      if (gripping.has(event.pointerId)) grip(event);
      return;
    }
    if (!gripping.has(event.pointerId)) return pointer.hover(point, event.timeStamp);
    const slack = event.pointerType === "mouse" ? SLACK.mouse : SLACK.finger;
    if (press && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < slack) return;
    press = undefined;
    hold.stop();
    const before = [...gripping.values()];
    grip(event);
    move(follow(before, [...gripping.values()]));
  });
  const release = (/** @type {PointerEvent} */ event) => {
    const completed = event.type === "pointerup";
    const clicked = !hold.stop() && press && completed;
    press = undefined;
    gripping.delete(event.pointerId);
    if (clicked) pointer.choose(stage.locate(event));
    if (box.drawing && completed) move(box.end(stage.locate(event)) ?? STILL);
    else if (box.drawing) box.cancel();
  };
  element.addEventListener("pointerup", release);
  element.addEventListener("pointercancel", release);
  element.addEventListener("pointerleave", (event) => pointer.leave(event.timeStamp));
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener("dblclick", (event) => {
    move(zoomAbout(stage.locate(event), event.shiftKey ? 1 / 4 : 4));
  });
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const doublings = -event.deltaY * (event.ctrlKey ? PINCH_RATE : WHEEL_RATES[event.deltaMode]);
    move(zoomAbout(stage.locate(event), 2 ** Math.max(-3, Math.min(doublings, 3))));
  }, { passive: false });
}
