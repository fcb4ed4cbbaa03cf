// The one browser that all the page's tests share, and the steps that they are written in.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { Browser, until } from "./browser.mjs";
import { rgbOf } from "./png.mjs";

/** So small a window starts with its panel closed, and the picture fills it. */
export const [WIDTH, HEIGHT] = [400, 300];
/** Here 75 pixels are one unit, and the middle is 0. */
export const PLAIN = `#center=0,0&zoom=1&size=${WIDTH}x${HEIGHT}`;
export const browser = new Browser();

export const inFolder = (name) => join(browser.folder, name);
export const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const shell = (command) =>
  execFileSync("sh", ["-c", command], {
    cwd: browser.folder,
    env: { PATH: `${dirname(process.env.ESCAPADE)}:${process.env.PATH}` },
    stdio: "pipe",
  });

export const textOf = (id) => browser.evaluate((name) => document.getElementById(name).textContent, id);
export const valueOf = (id) => browser.evaluate((name) => document.getElementById(name).value, id);
export const click = (id) => browser.evaluate((name) => document.getElementById(name).click(), id);
export const hash = () => browser.evaluate(() => location.hash);
export const setting = async (key) => new URLSearchParams((await hash()).slice(1)).get(key);
export const rectOf = (selector) =>
  browser.evaluate((query) => document.querySelector(query).getBoundingClientRect().toJSON(), selector);
export const noticed = (pattern) => until(async () => pattern.test(await textOf("notice")));

export async function middleOf(selector) {
  const { x, y, width, height } = await rectOf(selector);
  return [x + width / 2, y + height / 2];
}

/** The address, without the wait for the view to rest: a page that is about to be left writes it at once. */
const latestHash = () => browser.evaluate(() => (dispatchEvent(new Event("beforeunload")), location.hash));

/** Does something, and waits for the new address and picture. */
export async function change(action) {
  await browser.settle();
  const before = await latestHash();
  await action();
  await until(async () => (await browser.settle(), (await latestHash()) !== before));
}

/** Sliders and colour wells report an "input", and other controls a "change". */
export function enter(id, value, event = "change") {
  return browser.evaluate((name, text, type) => {
    Object.assign(document.getElementById(name), { value: text }).dispatchEvent(new Event(type));
  }, id, value, event);
}

/** Waits for the command that the panel shows to match. It is quicker than the address. */
export function commanded(pattern) {
  return until(async () => pattern.test(await valueOf("command")));
}

export async function clipboardAfter(action) {
  await browser.evaluate(() => navigator.clipboard.writeText(""));
  await action();
  return until(() => browser.evaluate(() => navigator.clipboard.readText()));
}

export async function copied(kind = "render") {
  await enter("command-kind", kind);
  return clipboardAfter(() => click("copy-command"));
}

/** The contents of the file that `action` downloads. */
export async function downloaded(name, action) {
  rmSync(inFolder(name), { force: true });
  await action();
  await until(() => existsSync(inFolder(name)));
  return readFileSync(inFolder(name));
}

export async function pick(file, input = "file") {
  const { result } = await browser.send("Runtime.evaluate", { expression: `document.getElementById("${input}")` });
  await browser.send("DOM.setFileInputFiles", { objectId: result.objectId, files: [resolve(browser.folder, file)] });
}

/** The picture, without what floats over it. */
export async function screen() {
  const show = (visibility) => {
    for (const part of document.querySelectorAll("header, #picture > :not(#stage)")) part.style.visibility = visibility;
  };
  await browser.evaluate(show, "hidden");
  const { data } = await browser.send("Page.captureScreenshot", { clip: { ...(await rectOf("#stage")), scale: 1 } });
  await browser.evaluate(show, "");
  return rgbOf(Buffer.from(data, "base64"));
}

/** `share` of the channels may differ: pixels kept from before a pan had another reference orbit. */
export async function assertCommandDrawsScreen(share = 0, command = undefined) {
  shell(command ?? (await copied()));
  const drawn = rgbOf(readFileSync(inFolder("view.png")));
  const shown = await screen();
  assert.equal(drawn.length, shown.length);
  // The VGA colours have four levels.
  assert.ok(new Set(drawn).size > (command?.includes("vga") ? 3 : 30), "the picture has detail");
  const different = drawn.filter((value, k) => value !== shown[k]).length;
  assert.ok(different <= share * drawn.length, `${different} of ${drawn.length} channels differ`);
}
