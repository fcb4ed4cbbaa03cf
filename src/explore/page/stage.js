// The pictures on the screen. Each pass of each view is a canvas, and the sharpest is on top, so an
// old picture follows the pointer at once and stays until a better one covers it.
import { compose, STILL } from "./motion.js";

/** @import {Bytes, Patch, Point, Size} from "./api.js" */
/** @import {Motion} from "./motion.js" */

/**
 * @typedef {object} Shot  One view's drawing.
 * @property {Motion} motion  since it was asked for
 * @property {Size} size
 * @property {boolean} replaces  whether older pictures are of something else
 * @property {Layer} [filling]
 */
/** @typedef {{shot: Shot, canvas: HTMLCanvasElement, stride: number, missingRows: number}} Layer */

// The server's limits.
const MAX_PIXELS = 3840 * 2160;
const MAX_SIDE = 8192;

const MAX_LAYERS = 6;
/** A pass is hidden for this many milliseconds, or until it is whole: showing it in part slows it. */
const QUICK_PASS = 100;

/** How many of the screen's pixels one of the layer's covers. */
const blur = (/** @type {Layer} */ layer) => layer.stride * layer.shot.motion.scale;

export class Stage {
  /** @type {Layer[]} */
  #layers = [];
  /** @type {Shot[]} */
  #shots = [];
  #density = 1;
  #corner = { x: 0, y: 0 };
  /** In the pixels that are drawn, which are the device's where the limits allow. */
  size = { width: 1, height: 1 };

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.measure();
  }

  /** Follows the element's size, and returns whether that has changed. */
  measure() {
    this.#corner = this.element.getBoundingClientRect();
    const width = Math.max(this.element.clientWidth, 1);
    const height = Math.max(this.element.clientHeight, 1);
    const most = Math.min(Math.sqrt(MAX_PIXELS / width / height), MAX_SIDE / Math.max(width, height));
    this.#density = Math.min(devicePixelRatio, most);
    const pixels = (/** @type {number} */ side) => Math.max(Math.floor(side * this.#density), 1);
    const before = this.size;
    this.size = { width: pixels(width), height: pixels(height) };
    this.move({ ...STILL, scale: Math.min(this.size.width, this.size.height) / Math.min(before.width, before.height) });
    return before.width !== this.size.width || before.height !== this.size.height;
  }

  /**
   * @param {{clientX: number, clientY: number}} event
   * @returns {Point}
   */
  locate({ clientX, clientY }) {
    return {
      x: (clientX - this.#corner.x) * this.#density - this.size.width / 2,
      y: (clientY - this.#corner.y) * this.#density - this.size.height / 2,
    };
  }

  /**
   * In the page's pixels, from the stage's top left corner.
   * @param {Point} point
   */
  onPage({ x, y }) {
    return { x: (x + this.size.width / 2) / this.#density, y: (y + this.size.height / 2) / this.#density };
  }

  /**
   * What is on the screen now, reduced and cut to that size.
   * @param {Size} size
   */
  snapshot({ width, height }) {
    const copy = Object.assign(document.createElement("canvas"), { width, height });
    const context = copy.getContext("2d");
    if (!context) return copy;
    const whole = this.element.getBoundingClientRect();
    const scale = Math.max(width / whole.width, height / whole.height);
    context.imageSmoothingQuality = "high";
    context.setTransform(scale, 0, 0, scale, (width - scale * whole.width) / 2, (height - scale * whole.height) / 2);
    const canvases = this.#layers.map(({ canvas }) => canvas).filter(({ hidden }) => !hidden);
    for (const canvas of canvases.sort((a, b) => Number(a.style.zIndex) - Number(b.style.zIndex))) {
      const place = canvas.getBoundingClientRect();
      context.drawImage(canvas, place.x - whole.x, place.y - whole.y, place.width, place.height);
    }
    return copy;
  }

  /** @param {Motion} motion */
  move(motion) {
    for (const shot of this.#shots) shot.motion = compose(shot.motion, motion);
    this.#arrange();
  }

  /**
   * Starts a picture of the view as it is now.
   * @param {boolean} replaces
   */
  begin(replaces) {
    const last = this.#shots.at(-1);
    /** @type {Shot} */
    const shot = { motion: STILL, size: this.size, replaces: replaces || (last?.replaces ?? false) };
    const shown = this.#shots.filter((old) => this.#layers.some((layer) => layer.shot === old));
    this.#shots = [...shown, shot];
    return shot;
  }

  /**
   * Returns whether the patch completed a pass.
   * @param {Shot} shot
   * @param {Patch} patch
   * @param {Bytes} rgba
   */
  paint(shot, patch, rgba) {
    const layer = (shot.filling ??= this.#addLayer(shot, patch));
    const image = new ImageData(rgba, patch.columns);
    layer.canvas.getContext("2d")?.putImageData(image, 0, patch.firstRow);
    layer.missingRows -= image.height;
    if (layer.missingRows > 0) return false;
    shot.filling = undefined;
    layer.canvas.hidden = false;
    const final = shot.replaces || layer.stride === 1;
    shot.replaces = false;
    this.#keep((other) => other === layer || (!final && blur(other) < blur(layer)));
    return true;
  }

  /**
   * @param {Shot} shot
   * @param {Patch} patch
   */
  #addLayer(shot, { stride, columns, rows }) {
    const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows, hidden: true });
    setTimeout(() => (canvas.hidden = false), QUICK_PASS);
    const layer = { shot, canvas, stride, missingRows: rows };
    // The oldest is the last that was sharp, and the newest cover the most.
    this.#keep((_, index) => index === 0 || index > this.#layers.length - MAX_LAYERS + 1);
    this.#layers.push(layer);
    this.element.append(canvas);
    this.#arrange();
    return layer;
  }

  /** @param {(layer: Layer, index: number) => boolean} wanted */
  #keep(wanted) {
    const kept = this.#layers.filter(wanted);
    for (const layer of this.#layers) if (!kept.includes(layer)) layer.canvas.remove();
    this.#layers = kept;
    this.#arrange();
  }

  #arrange() {
    const rank = (/** @type {Layer} */ layer) => (layer.shot.replaces ? 0 : Math.max(blur(layer), 1));
    [...this.#layers].sort((a, b) => rank(b) - rank(a)).forEach((layer, depth) => {
      const { motion, size } = layer.shot;
      // A coarse pixel is a sample of the first fine one in its cell, and is centred on that.
      const inset = (1 - layer.stride) / 2;
      const left = (inset - size.width / 2) * motion.scale + motion.x + this.size.width / 2;
      const top = (inset - size.height / 2) * motion.scale + motion.y + this.size.height / 2;
      layer.canvas.style.zIndex = String(depth);
      layer.canvas.style.transform =
        `scale(${1 / this.#density}) translate(${left}px, ${top}px) scale(${blur(layer)})`;
    });
  }
}
