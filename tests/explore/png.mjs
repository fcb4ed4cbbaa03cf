// Enough of PNG for screenshots and 8-bit renders. Starting ffmpeg for each would double a test's time.
import assert from "node:assert/strict";
import { inflateSync } from "node:zlib";

function paeth(left, above, corner) {
  const guess = left + above - corner;
  const [a, b, c] = [Math.abs(guess - left), Math.abs(guess - above), Math.abs(guess - corner)];
  return a <= b && a <= c ? left : b <= c ? above : corner;
}

/** By a row's filter type. */
const PREDICTORS = [() => 0, (left) => left, (_, above) => above, (left, above) => (left + above) >> 1, paeth];

/** Three bytes a pixel, row by row. */
export function rgbOf(png) {
  const [width, height, depth, colorType] = [png.readUInt32BE(16), png.readUInt32BE(20), png[24], png[25]];
  assert.ok(depth === 8 && [2, 6].includes(colorType), "the PNG is RGB or RGBA, with 8 bits");
  const chunks = [];
  for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
    if (png.toString("latin1", at + 4, at + 8) === "IDAT") chunks.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  const filtered = inflateSync(Buffer.concat(chunks));
  const channels = colorType === 2 ? 3 : 4;
  const rgb = Buffer.alloc(3 * width * height);
  for (let row = 0, out = 0; row < height; ++row) {
    const start = row * (channels * width + 1);
    const predict = PREDICTORS[filtered[start]];
    for (let k = 0; k < 3 * width; ++k, ++out) {
      const up = out - 3 * width;
      const prediction = predict(k < 3 ? 0 : rgb[out - 3], row === 0 ? 0 : rgb[up], k < 3 || row === 0 ? 0 : rgb[up - 3]);
      rgb[out] = filtered[start + 1 + channels * Math.floor(k / 3) + (k % 3)] + prediction;
    }
  }
  return rgb;
}
