// Bookmarks: their list, their storage and their timeline.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { until } from "./browser.mjs";
import {
  fixture, browser, click, commanded, downloaded, enter, noticed, pick, PLAIN, shell, textOf,
} from "./driver.mjs";

const names = () => browser.evaluate(() => [...document.querySelectorAll("#bookmarks input")].map(({ value }) => value));
const stored = (keys) => browser.evaluate((all) => all.map((key) => localStorage.getItem(key)), keys);
/** The buttons of an item are its picture, earlier, later and remove. */
const press = (item, button) =>
  browser.evaluate((k, n) => document.querySelectorAll("#bookmarks li")[k].querySelectorAll("button")[n].click(), item, button);

async function add() {
  const count = (await names()).length;
  await browser.press("b");
  await until(async () => (await names()).length > count);
}

async function visitWith(items) {
  await browser.visit(`${PLAIN}&look=auto&inside=%23ff0000`);
  await browser.evaluate((all) => {
    localStorage.clear();
    Object.assign(localStorage, all);
    // As if another tab had stored them.
    dispatchEvent(new Event("storage"));
  }, items);
}

export async function bookmarksAndFilm() {
  await visitWith({});
  await add();
  await enter("coloring", "stripe");
  await enter("center", "-0.16,1.035 zoom 4");
  await add();
  await enter("julia", "0,1");
  await add();
  await browser.evaluate(() => {
    Object.assign(document.querySelectorAll("#bookmarks input")[2], { value: '<i>"J"' }).dispatchEvent(new Event("change"));
  });
  await press(2, 1);
  await press(0, 3);
  await click("notice-action");

  await browser.visit("#output-size=64x36");
  assert.deepEqual(await names(), ["mandelbrot, zoom 1", '<i>"J"', "mandelbrot, zoom 4"]);
  const [red, green] = await browser.evaluate(async () => {
    const picture = document.querySelector("#bookmarks img");
    await picture.decode();
    const context = new OffscreenCanvas(240, 160).getContext("2d");
    context.drawImage(picture, 0, 0);
    return [...context.getImageData(110, 80, 1, 1).data];
  });
  assert.ok(red > 230 && green < 30, "the thumbnail shows the set's red inside");

  await downloaded("film.toml", () => click("save-timeline"));
  await noticed(/one fractal: '<i>"J"'[^]*those of 'mandelbrot, zoom 4': coloring/);
  assert.match(String(shell("escapade zoom --timeline film.toml --frames 3 -o film.mp4 2>&1")), /3 frames of 64x36/);
  await press(2, 0);
  await commanded(/--center -0.16,1.035 --zoom 4 .*--coloring stripe/);

  await downloaded("bookmarks.json", () => click("save-bookmarks"));
  await press(1, 3);
  await pick("bookmarks.json", "bookmarks-file");
  await noticed(/added: 1. Here already: 2/);
  assert.equal((await names())[2], '<i>"J"');
}

/** The fixture is a browser's storage with items of version 1, damaged ones and a newer one. */
export async function storage() {
  const items = JSON.parse(readFileSync(fixture("explorer-storage-v1.json")));
  await visitWith(items);
  assert.deepEqual(await names(), ["Seahorses", "No picture"]);
  assert.match(await textOf("bookmarks-state"), /damaged or from a newer Escapade: 3\./);
  await press(0, 0);
  await commanded(/--center -0.7453,0.1127 --zoom 600 --size 4961x7016 --dpi 300 --palette gold/);

  await browser.evaluate(() => {
    for (let size = 1 << 22, k = 0; size > 0; ++k) {
      try {
        localStorage.setItem(`filler ${k}`, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await add();
  await noticed(/storage is full/);
  assert.equal(JSON.parse(await downloaded("bookmarks.json", () => click("save-bookmarks"))).bookmarks.length, 3);
  assert.deepEqual(await stored(Object.keys(items)), Object.values(items));
  // With room again, the one that was waiting is stored.
  await press(0, 3);
  await browser.visit();
  assert.deepEqual(await names(), ["No picture", "mandelbrot, zoom 600"]);

  await pick(fixture("explorer-bookmarks-v1.json"), "bookmarks-file");
  await until(async () => (await names()).includes("From a file"));
  await pick(fixture("bench-v1.json"), "bookmarks-file");
  await noticed(/bench-v1.json is damaged, or is not a file from Save bookmarks/);
  await browser.evaluate(() => localStorage.clear());
}
