// What leaves the page: commands, scene files and posters.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

import { until } from "./browser.mjs";
import {
  browser, change, click, clipboardAfter, copied, downloaded, enter, hash, HEIGHT, inFolder, noticed, pick, PLAIN,
  rectOf, screen, shell, textOf, valueOf, WIDTH,
} from "./driver.mjs";
import { rgbOf } from "./png.mjs";

export async function liveCommand() {
  await browser.visit(PLAIN);
  assert.equal(await copied(), await valueOf("command"));
  // The copy is asked for before the server has heard of the zoom or the size.
  const command = await clipboardAfter(() => browser.evaluate(() => {
    dispatchEvent(new KeyboardEvent("keydown", { key: "+" }));
    Object.assign(document.getElementById("size"), { value: "80x60" }).dispatchEvent(new Event("change"));
    document.getElementById("copy-command").click();
  }));
  assert.equal(command, "escapade render --center 0,0 --zoom 2 --size 80x60 -o view.png");
  assert.equal(await valueOf("command"), command);
  await enter("size", "A99");
  await click("copy-command");
  await noticed(/Correct the field under Output/);
}

export async function files() {
  await browser.visit("#center=-0.16,1.035&zoom=50&palette=gold");
  const scene = await hash();
  await downloaded("view.toml", () => click("save-scene"));
  assert.ok(rgbOf(await downloaded("view.png", () => click("save-png"))).equals(await screen()));
  for (const file of ["view.png", "view.toml"]) {
    await change(() => browser.press("Home"));
    await change(() => pick(file));
    assert.equal((await hash()).replace(/&inherited-limit=true$/, ""), scene);
  }
  writeFileSync(inFolder("place.kfr"), "\ufeffRe: 0\r\nIm: 1\r\nZoom: 1E400\r\nIterations: 5000\r\n", "utf16le");
  await change(() => pick("place.kfr"));
  assert.match(await textOf("status"), /zoom 1e400/);
  writeFileSync(inFolder("notes.txt"), "hello");
  await pick("notes.txt");
  await until(async () => (await textOf("notice")).includes("notes.txt is not a scene"));
}

export async function poster() {
  await browser.visit("#center=-0.16,1.035&zoom=50&palette=gold");
  await change(() => enter("size", `200x${HEIGHT}`));
  const frame = await rectOf("#crop");
  assert.deepEqual([frame.x, frame.y, frame.width, frame.height], [100, 0, 200, HEIGHT]);
  // At this size the poster has the very pixels that the frame holds.
  const [file, whole] = [rgbOf(await downloaded("view.png", () => click("save-png"))), await screen()];
  const rows = Array.from({ length: HEIGHT }, (_, row) => whole.subarray(3 * (row * WIDTH + 100), 3 * (row * WIDTH + 300)));
  assert.ok(file.equals(Buffer.concat(rows)));

  await enter("look", "ink");
  await enter("size", "A10");
  await change(() => click("swap-sides"));
  await browser.visit(await hash());
  assert.equal(await valueOf("size"), "A10-landscape");
  assert.match(await textOf("output-summary"), /^437 × 307 pixels, 3.7 × 2.6 cm at 300 dpi/);
  const png = await downloaded("view.png", () => click("save-png"));
  shell(`rm view.png; ${await copied()}`);
  assert.ok(png.equals(readFileSync(inFolder("view.png"))));

  // The poster opens again with its frame.
  await browser.visit(PLAIN);
  await change(() => pick("view.png"));
  assert.match(await textOf("output-summary"), /^437 × 307 pixels, 3.7 × 2.6 cm at 300 dpi. The frame/);

  await enter("size", "5x7cm");
  await change(() => click("swap-sides"));
  await change(() => enter("dpi", "100"));
  assert.match(await textOf("output-summary"), /^276 × 197 pixels/);
}

export async function cancelledPoster() {
  rmSync(inFolder("view.png"), { force: true });
  const before = readdirSync(browser.folder);
  const litter = () => readdirSync(browser.folder).filter((name) => !before.includes(name));
  for (const leave of [() => click("poster-cancel").then(() => noticed(/cancelled/)), () => browser.visit()]) {
    await browser.visit("#max-iter=50&output-size=20000x200000");
    await click("save-png");
    await until(async () => (await valueOf("poster-progress")) > 0 && litter().length > 0);
    assert.match(await textOf("poster-stage"), /^Drawing: \d+%/);
    await leave();
    await until(() => litter().length === 0);
  }
}
