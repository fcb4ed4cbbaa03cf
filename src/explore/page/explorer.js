// The current view. Motions and edits go to the server one at a time, and each new view is drawn.
import { getView, progressText, stream, tab, valueOf } from "./api.js";
import { element } from "./dom.js";
import { compose, inverse, STILL } from "./motion.js";
import { notify } from "./notice.js";

/** @import {Address} from "./address.js" */
/** @import {Edit, FoundScene, View} from "./api.js" */
/** @import {Motion} from "./motion.js" */
/** @import {Shot, Stage} from "./stage.js" */

/**
 * @typedef {object} Change
 * @property {(view: View | undefined) => Edit} edit
 * @property {Parameters<Address["record"]>[1]} record
 * @property {string} subject
 * @property {(view: View) => void} [resolve]
 * @property {(error: unknown) => void} [reject]
 */

// In milliseconds. While the user keeps moving, a drawing gets the first to become sharp, and the
// second to show anything at all.
const TIME_TO_SHARPEN = 50;
const TIME_TO_SHOW = 400;

const sleep = (/** @type {number} */ time) => new Promise((wake) => setTimeout(wake, time));

/** Whether the limit will stay as it is, however deep the view goes. */
const isFixed = (/** @type {View} */ { settings }) => valueOf(settings, "max-iter") && !valueOf(settings, "inherited-limit");

export class Explorer {
  /** @type {View | undefined} */
  view;
  /** @type {((view: View) => unknown)[]} */
  #watchers = [];
  #stage;
  #address;
  /** What the screen shows, and the server has yet to hear of. */
  #motion = STILL;
  /** @type {Change[]} */
  #changes = [];
  #sending = false;
  /** @type {Promise<unknown>} */
  #sent = Promise.resolve();
  #drawing = new AbortController();
  /** @type {Promise<unknown>} */
  #hadItsTurn = Promise.resolve();
  #finished = false;
  #limit = "";

  /**
   * @param {Stage} stage
   * @param {Address} address
   */
  constructor(stage, address) {
    this.#stage = stage;
    this.#address = address;
  }

  /** @param {(view: View) => unknown} watcher  is called with each new view */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  /** The view, once every motion and edit so far is in it. */
  async current() {
    await this.#sent;
    if (!this.view) throw new Error("There is no view yet.");
    return this.view;
  }

  /**
   * Shows a file's scene. Unless that has a poster's size, the output's settings stay as they are.
   * @param {FoundScene} found
   */
  async open({ settings, extras, notes }) {
    await this.edit((view) => {
      const kept = valueOf(extras, "output-size") ? [] : (view?.extras.filter(([key]) => key.startsWith("output-")) ?? []);
      return { scene: [...settings, ...kept, ...extras] };
    });
    notify(notes.join("\n"));
  }

  /** @param {Motion} motion */
  move(motion) {
    if (!this.view || (motion.scale === 1 && motion.x === 0 && motion.y === 0)) return;
    this.#motion = compose(this.#motion, motion);
    this.#stage.move(motion);
    this.#send();
  }

  /**
   * Rejects, and leaves the view as it was, if the server refuses the edit.
   * @param {Edit | Change["edit"]} edit
   * @param {Change["record"]} record
   * @param {string} subject  of a gesture: the setting that it changes
   * @returns {Promise<View>}
   */
  edit(edit, record = "step", subject = "") {
    // Of a slider's positions, only the latest matters.
    const last = this.#changes.at(-1);
    const skipped = record === "gesture" && last?.record === record && last.subject === subject ? this.#changes.pop() : undefined;
    /** @type {Promise<View>} */
    const answer = new Promise((resolve, reject) => {
      this.#changes.push({ edit: typeof edit === "function" ? edit : () => edit, record, subject, resolve, reject });
    });
    if (skipped) answer.then(skipped.resolve, skipped.reject);
    this.#send();
    return answer;
  }

  #send() {
    if (!this.#sending) this.#sent = this.#sendAll();
  }

  async #sendAll() {
    this.#sending = true;
    this.#showState();
    while (this.#motion !== STILL || this.#changes.length > 0) {
      const gesture = this.#motion !== STILL || this.#changes[0].record === "gesture";
      if (gesture) await this.#hadItsTurn;
      await this.#apply(this.#motion === STILL ? this.#changes.shift() : undefined);
    }
    this.#sending = false;
    this.#showState();
  }

  /** @param {Change | undefined} change  or else the motion */
  async #apply(change) {
    const motion = this.#motion;
    this.#motion = STILL;
    const { x, y } = inverse(motion);
    const edit = change?.edit(this.view) ?? { move: { x, y, by: motion.scale } };
    const shot = this.#stage.begin(change !== undefined);
    try {
      this.view = await getView({ scene: this.view?.settings, size: shot.size, ...edit });
    } catch (error) {
      this.#stage.move(inverse(compose(motion, this.#motion)));
      this.#motion = STILL;
      (change?.reject ?? notify)(error);
      if (this.view && !this.#finished) this.#draw(this.view, this.#stage.begin(false));
      return;
    }
    this.#draw(this.view, shot);
    this.#address.record(this.view.settings, change?.record ?? "gesture");
    for (const watcher of this.#watchers) watcher(this.view);
    if (this.view.notes.length > 0) notify(this.view.notes.join("\n"));
    change?.resolve?.(this.view);
  }

  /**
   * @param {View} view
   * @param {Shot} shot
   */
  async #draw(view, shot) {
    this.#drawing.abort();
    const { signal } = (this.#drawing = new AbortController());
    this.#finished = false;
    let endTurn = () => {};
    this.#hadItsTurn = Promise.race([new Promise((end) => (endTurn = () => end(0))), sleep(TIME_TO_SHOW)]);
    const sharpening = sleep(TIME_TO_SHARPEN);
    this.#showStatus(view, "drawing…");
    try {
      for await (const [message, bytes] of stream("draw", { scene: view.settings, canvas: tab }, signal)) {
        if (message.type === "patch" && this.#stage.paint(shot, message, bytes)) {
          this.#stage.element.dispatchEvent(new CustomEvent("pass", { detail: message.stride }));
          sharpening.then(endTurn);
        } else if (message.type === "progress") {
          this.#showStatus(view, progressText(message));
        } else if (message.type === "scene") {
          // The server has put numbers in place of an automatic stretch.
          const stretch = valueOf(message.settings, "stretch");
          this.edit({ set: [["stretch", stretch ?? "none"]] }, "amend").catch(notify);
          notify(message.notes.join("\n") || (stretch ? "" : "This view has no skew to undo."));
        } else if (message.type === "done") {
          this.#limit = `${message.maxIter.toLocaleString("en")} iterations${isFixed(view) ? " (fixed)" : ""}`;
        } else if (message.type === "cancelled") {
          // An older request overtook this one on the way.
          return void this.#draw(view, Object.assign(shot, { filling: undefined }));
        }
      }
    } catch (error) {
      if (!signal.aborted) notify(error);
    }
    if (signal.aborted) return;
    endTurn();
    this.#finished = true;
    this.#showStatus(view, "");
    this.#showState();
  }

  /**
   * @param {View} view
   * @param {string} activity
   */
  #showStatus(view, activity) {
    const center = (valueOf(view.shown, "center") ?? "").split(",").map((part) => Number(Number(part).toPrecision(9)));
    const parts = [center.join(", "), `zoom ${view.zoom}`, this.#limit, activity];
    element("status").textContent = parts.filter(Boolean).join(" · ");
  }

  #showState() {
    const ready = this.#finished && !this.#sending;
    this.#stage.element.dataset.state = ready ? "ready" : "busy";
    if (ready) this.#stage.element.dispatchEvent(new Event("ready"));
  }
}
