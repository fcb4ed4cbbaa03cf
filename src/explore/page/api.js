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
 * @property {Settings} [set]
 * @property {Size} [size]
 */
/** @typedef {Edit & {canvas?: string, exportSize?: string, exportName?: string}} ViewRequest */

/**
 * @typedef {object} View
 * @property {Settings} settings  those that are not defaults
 * @property {Settings} values  all of them
 * @property {string} zoom  rounded, for display
 * @property {string} render
 * @property {string} film
 */
/** @typedef {Record<"preset" | "formula" | "look" | "coloring" | "palette" | "interior" | "aa", string[]> & {start: Settings}} Choices */

/** @typedef {{type: "patch", stride: number, columns: number, rows: number, firstRow: number}} Patch */
/** @typedef {{type: "scene", settings: Settings, notes: string[]}} FoundScene */
/**
 * @typedef {Patch | FoundScene | {type: "progress", stage: string, done: number}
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

/** @returns {Promise<Choices>} */
export async function getChoices() {
  return (await call("choices")).json();
}

/**
 * @param {ViewRequest} request
 * @returns {Promise<View>}
 */
export async function getView(request) {
  return (await call("view", { method: "POST", body: JSON.stringify(request) })).json();
}

/**
 * @param {string} name
 * @param {Blob} body
 * @returns {Promise<FoundScene>}
 */
export async function readScene(name, body) {
  return (await call(`open?name=${encodeURIComponent(name)}`, { method: "POST", body })).json();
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
 * @param {"draw" | "png" | "scene" | "minibrot"} path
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

/**
 * @param {Settings} settings
 * @param {string} key
 */
export function valueOf(settings, key) {
  return settings.find(([name]) => name === key)?.[1];
}
