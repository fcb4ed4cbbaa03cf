// How a picture moves on the screen: the point p goes to scale · p + (x, y), in pixels from the
// middle. The server turns motions into coordinates.

/** @typedef {{scale: number, x: number, y: number}} Motion */

/** @type {Motion} */
export const STILL = { scale: 1, x: 0, y: 0 };

/**
 * @param {Motion} first
 * @param {Motion} second
 * @returns {Motion}
 */
export function compose(first, second) {
  return {
    scale: first.scale * second.scale,
    x: first.x * second.scale + second.x,
    y: first.y * second.scale + second.y,
  };
}

/**
 * @param {Motion} motion
 * @returns {Motion}
 */
export function inverse({ scale, x, y }) {
  return { scale: 1 / scale, x: -x / scale, y: -y / scale };
}

/**
 * @param {import("./api.js").Point} fixed
 * @param {number} scale
 * @returns {Motion}
 */
export function zoomAbout(fixed, scale) {
  return { scale, x: fixed.x * (1 - scale), y: fixed.y * (1 - scale) };
}
