// Requests to the server. ../protocol.hpp is the other side.

/** @typedef {[string, string][]} Settings  Flags and their values, always as text. */
/** @typedef {{x: number, y: number}} Point  Pixels from the middle: to the right, and down. */
/** @typedef {{width: number, height: number}} Size */

/**
 * @typedef {object} Edit  Changes to a scene, made in this order.
 * @property {Settings} [scene]
 * @property {Point & {by: number}} [move]  the new middle, and the magnification
 * @property {Point} [julia]  to that point's Julia set, or back from one
 * @property {string} [preset]
 * @property {string} [paste]  coordinates, a command or a scene file
 * @property {Settings} [set]
 * @property {Settings} [output]  for the poster alone; an empty value removes one
 * @property {Size} [size]
 */
/** @typedef {Edit & {canvas?: string, exportName?: string, toward?: number}} ViewRequest */

/**
 * @typedef {object} View
 * @property {Settings} settings  what the address holds: those that are not defaults, then `extras`
 * @property {Settings} extras  the output's settings, and whether the limit is inherited
 * @property {Settings} shown  a value for each control
 * @property {{swatch: string[], count: number, stops: Stop[]}} gradient  no stops if they are many
 * @property {Size & {dpi: number, crop?: Size}} output  `crop` is in shares of the view's sides
 * @property {string[]} notes
 * @property {string} zoom  rounded, for display
 * @property {string} render
 * @property {string} film
 */
/** @typedef {{position: number, color: string}} Stop */
/**
 * @typedef {object} Control  A row of the table of settings.
 * @property {string} key
 * @property {string} section
 * @property {string} form  of its value, as in the command's help; empty for a switch
 * @property {string} help
 * @property {string[]} choices
 * @property {string} usual  its default, or empty
 * @property {boolean} output  whether it is for the poster alone
 * @property {{low: number, high: number, logarithmic: boolean}} [slider]
 */
/**
 * @typedef {object} Choices
 * @property {Settings} start
 * @property {Settings} startExtras
 * @property {Control[]} controls
 * @property {string[]} preset
 * @property {string[]} palette
 * @property {Record<string, string[]>} swatches
 */

/** @typedef {{type: "progress", stage: string, done: number, total: number}} Progress */
/** @typedef {{type: "patch", stride: number, columns: number, rows: number, firstRow: number}} Patch */
/** @typedef {{type: "scene", settings: Settings, extras: Settings, notes: string[]}} FoundScene */
/**
 * @typedef {Patch | FoundScene | Progress | {type: "ticket", ticket: string}
 *   | {type: "done", maxIter: number} | {type: "file", notes: string[]} | {type: "cancelled"}} Message
 */
/** @typedef {Uint8ClampedArray<ArrayBuffer>} Bytes */

export class ServerError extends Error {
  /** @param {{error: string, key: string}} body  `key` is the setting at fault, or empty */
  constructor(body) {
    super(body.error);
    this.key = body.key;
  }
}

/** Keeps this tab's canvases on the server apart from another's. */
export const tab = crypto.randomUUID();

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function call(path, options) {
  const response = await fetch(`api/${path}`, options).catch((error) => {
    if (options?.signal?.aborted) throw error;
    throw new Error("The server does not answer. Start 'escapade explore' again.");
  });
  if (!response.ok) throw new ServerError(await response.json());
  return response;
}

/**
 * @param {string} path
 * @param {string | Blob} body
 */
async function post(path, body) {
  // The server would hang up on it, which a browser reports as no answer.
  if (body instanceof Blob && body.size > 16 << 20) throw new Error("The file is larger than 16 MB, the limit for a scene or a palette.");
  return (await call(path, { method: "POST", body })).json();
}

/** @returns {Promise<Choices>} */
export async function getChoices() {
  return (await call("choices")).json();
}

/**
 * @param {ViewRequest} request
 * @returns {Promise<View>}
 */
export async function getView(request) {
  /** @type {View} */
  const view = await post("view", JSON.stringify(request));
  return { ...view, settings: [...view.settings, ...view.extras], zoom: view.zoom.replace(/e\+?(-?)0*/, "e$1") };
}

/**
 * @param {{scene: Settings, keys: Settings[], names: string[]}} request  `scene` gives the size
 * @returns {Promise<{text: string, notes: string[]}>}
 */
export function getTimeline(request) {
  return post("timeline", JSON.stringify(request));
}

/**
 * @param {File} file
 * @returns {Promise<{settings: Settings, gradients: string[], notes: string[]}>}
 */
export function readPalette(file, gradient = "") {
  return post(`palette?name=${encodeURIComponent(file.name)}&gradient=${encodeURIComponent(gradient)}`, file);
}

/**
 * @param {string} name
 * @param {Blob} body
 * @returns {Promise<FoundScene>}
 */
export function readScene(name, body) {
  return post(`open?name=${encodeURIComponent(name)}`, body);
}

/**
 * Returns a function that reads that many bytes, or null if the stream ends first.
 * @param {ReadableStream<Uint8Array>} body
 */
function readerOf(body) {
  const reader = body.getReader();
  /** @type {Uint8Array} */
  let chunk = new Uint8Array(0);
  return async (/** @type {number} */ size) => {
    const bytes = new Uint8Array(size);
    for (let filled = 0; filled < size; ) {
      if (chunk.length === 0) {
        const { value } = await reader.read();
        if (!value) return null;
        chunk = value;
      }
      const part = chunk.subarray(0, size - filled);
      bytes.set(part, filled);
      filled += part.length;
      chunk = chunk.subarray(part.length);
    }
    return bytes.buffer;
  };
}

/**
 * Yields messages as they come, each with its bytes. Aborting stops the server's work too.
 * @param {"draw" | "poster" | "scene" | "minibrot"} path
 * @param {ViewRequest} request
 * @param {AbortSignal} [signal]
 * @returns {AsyncGenerator<[Message, Bytes]>}
 */
export async function* stream(path, request, signal) {
  const { body } = await call(path, { method: "POST", body: JSON.stringify(request), signal });
  if (!body) return;
  const read = readerOf(body);
  for (let header = await read(8); header; header = await read(8)) {
    const json = await read(new DataView(header).getUint32(0));
    const bytes = await read(new DataView(header).getUint32(4));
    signal?.throwIfAborted();
    if (!json || !bytes) throw new Error("The server's answer was cut short.");
    const message = JSON.parse(new TextDecoder().decode(json));
    if (message.type === "error") throw new ServerError(message);
    yield [message, new Uint8ClampedArray(bytes)];
  }
}

/** @param {Progress} progress */
export function progressText({ stage, done }) {
  return `${stage}${done > 0 ? `: ${done.toLocaleString("en")}` : ""}…`;
}

/**
 * @param {Settings} settings
 * @param {string} key
 */
export function valueOf(settings, key) {
  return settings.find(([name]) => name === key)?.[1];
}
