// The page as a user meets it. Screenshots are compared with what the copied command draws.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { Browser, until } from "./browser.mjs";

const [WIDTH, HEIGHT] = [400, 300];
const escapade = process.env.ESCAPADE;
const browser = new Browser();

const rgbOf = (png) =>
  execFileSync("ffmpeg", ["-v", "error", "-i", "-", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"], { input: png });
const textOf = (id) => browser.evaluate((name) => document.getElementById(name).textContent, id);
const click = (id) => browser.evaluate((name) => document.getElementById(name).click(), id);
const hash = () => browser.evaluate(() => location.hash);
const setting = async (key) => new URLSearchParams((await hash()).slice(1)).get(key);
const shell = (command) =>
  execFileSync("sh", ["-c", command], {
    cwd: browser.folder,
    env: { PATH: `${dirname(escapade)}:${process.env.PATH}` },
    stdio: "pipe",
  });

/** Does something, and waits for the new address and picture. */
async function change(action) {
  const before = await hash();
  await action();
  await browser.settle();
  await until(async () => (await hash()) !== before);
  await browser.settle();
}

function enter(id, value) {
  return browser.evaluate((name, text) => {
    Object.assign(document.getElementById(name), { value: text }).dispatchEvent(new Event("change"));
  }, id, value);
}

async function copied(id) {
  await browser.evaluate(() => navigator.clipboard.writeText(""));
  await click(id);
  return until(() => browser.evaluate(() => navigator.clipboard.readText()));
}

/** The screen, without the controls. */
async function screen() {
  const show = (visibility) => {
    for (const part of document.querySelectorAll("body > :not(#stage)")) part.style.visibility = visibility;
  };
  await browser.evaluate(show, "hidden");
  const { data } = await browser.send("Page.captureScreenshot");
  await browser.evaluate(show, "");
  return rgbOf(Buffer.from(data, "base64"));
}

/** `share` of the channels may differ: pixels kept from before a pan had another reference orbit. */
async function assertCommandDrawsScreen(share = 0) {
  shell(await copied("copy-render"));
  const drawn = rgbOf(readFileSync(join(browser.folder, "view.png")));
  const shown = await screen();
  assert.equal(drawn.length, shown.length);
  assert.ok(new Set(drawn).size > 30, "the picture has detail");
  const different = drawn.filter((value, k) => value !== shown[k]).length;
  assert.ok(different <= share * drawn.length, `${different} of ${drawn.length} channels differ`);
}

async function pick(file) {
  const { result } = await browser.send("Runtime.evaluate", { expression: "document.getElementById('file')" });
  await browser.send("DOM.setFileInputFiles", { objectId: result.objectId, files: [join(browser.folder, file)] });
}

async function deepZoomAndJulia() {
  // The pixel 100 right of the middle and 50 above it is i, which has detail at every depth.
  await browser.visit(`#center=-0.78125,0.609375&span=3.125&size=${WIDTH}x${HEIGHT}`);
  await change(() => browser.drag([300, 100], [250, 120], [200, 150]));
  assert.equal(await setting("center"), "0,1");
  await change(async () => {
    for (let k = 0; k < 24; ++k) await browser.wheel(200, 150, -600);
  });
  await until(async () => Number(await setting("zoom")) > 4e21);
  await change(() => browser.wheel(230, 140, -200));
  assert.match(await setting("center"), /e-2\d,1\.0{20}\d+$/);
  await assertCommandDrawsScreen();
  await change(() => browser.press("ArrowLeft"));
  await assertCommandDrawsScreen(0.001);

  const deep = await hash();
  await browser.mouse("mouseMoved", 210, 160);
  await change(() => browser.press("j"));
  assert.match(await setting("julia"), /,(1\.0|0\.9)\d{20}/);
  const julia = await hash();
  const before = await screen();
  await browser.send("Page.reload");
  await until(() => browser.evaluate(() => performance.getEntriesByType("navigation")[0]?.type === "reload").catch(() => false));
  await browser.settle();
  assert.equal(await hash(), julia);
  assert.ok(before.equals(await screen()));
  await assertCommandDrawsScreen();

  await change(() => browser.press("j"));
  assert.equal(await hash(), deep);
  await change(() => click("back"));
  assert.equal(await hash(), julia);
  await change(() => click("forward"));
  assert.equal(await hash(), deep);
  await assertCommandDrawsScreen();
}

async function zoomAboutPointer() {
  const start = `#center=0,0&zoom=1&size=${WIDTH}x${HEIGHT}`;
  await browser.visit(start);
  // 75 pixels are one unit, so the pointer is on -1 + i.
  await change(() => browser.wheel(125, 75, -200));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-0.5,0.5", "2"]);
  await change(() => browser.press("-"));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-0.5,0.5", "1"]);

  await browser.visit(start);
  const touch = (type, gaps) =>
    browser.send("Input.dispatchTouchEvent", { type, touchPoints: gaps.map((gap, id) => ({ id, x: 125 + gap, y: 75 })) });
  await change(async () => {
    await touch("touchStart", [-30, 30]);
    await touch("touchMove", [-60, 60]);
    await touch("touchEnd", []);
  });
  await until(async () => Math.abs((await setting("zoom")) - 2) < 1e-6);
  const [re, im] = (await setting("center")).split(",");
  assert.ok(Math.hypot(Number(re) + 0.5, Number(im) - 0.5) < 1e-6);
}

async function oldPictureMovesAtOnce() {
  await browser.visit();
  const widths = await browser.evaluate(() => {
    const width = () => document.querySelector("#stage canvas").getBoundingClientRect().width;
    const before = width();
    dispatchEvent(new KeyboardEvent("keydown", { key: "+" }));
    return [before, width()];
  });
  assert.deepEqual(widths, [WIDTH, 2 * WIDTH]);
}

async function controls() {
  await browser.visit();
  await enter("formula", "z^2+<b>c");
  assert.match(await until(() => textOf("formula-error")), /z\^2\+<b>c\n +\^/);
  await change(() => enter("power", "3"));
  assert.equal(await textOf("formula-error"), "");
  await change(() => enter("formula", "-z^2 + c; (z*z)+c"));
  await change(() => enter("max-iter", "1,000"));
  await change(() => enter("coloring", "histogram"));
  await change(() => enter("palette", "glacier"));
  assert.match(await copied("copy-render"), /--formula='-z\^2 \+ c' .*--max-iter 1000 .*histogram --palette glacier/);
  await assertCommandDrawsScreen();
  await enter("formula", "z^2+c+kzprev");
  assert.match(await until(() => textOf("formula-error")), /'kzprev' is unknown/);
  await change(() => enter("param", "k=-0.25; w=1,2"));
  assert.match(await copied("copy-render"), /kzprev' --param '?k=-0.25'? --param '?w=1\+2i/);
  await change(() => enter("param", "k=0.1"));
  assert.doesNotMatch(await copied("copy-render"), /w=/);
  await assertCommandDrawsScreen();
  await change(() => enter("preset", "ship"));
  await assertCommandDrawsScreen();
  await enter("size", "64x36");
  shell(`${await copied("copy-zoom")} --frames 2`);
  assert.ok(existsSync(join(browser.folder, "dive.mp4")));

  await browser.visit("#center=-1.76,0&zoom=40");
  await change(() => click("minibrot"));
  assert.match(await setting("center"), /^-1\.75487766/);
  assert.match(await textOf("notice"), /period 3/);
}

async function stretching() {
  await browser.visit("#formula=burning-ship&center=-0.505669947249,0.059137750655&zoom=1e13&max-iter=3000");
  await click("auto-stretch");
  await until(async () => /^1\d\.\d*,16\./.test(await setting("stretch")));
  await browser.settle();
  await assertCommandDrawsScreen();
  await enter("stretch", "0");
  assert.match(await until(() => textOf("stretch-error")), /factor 0 is not between/);
  await change(() => enter("stretch", "2, 30°"));
  assert.equal(await setting("stretch"), "2,30");

  await enter("scene-name", "view.kfr");
  await click("save-scene");
  await until(() => existsSync(join(browser.folder, "view.kfr")));
  await change(() => browser.press("Home"));
  assert.equal(await setting("stretch"), null);
  await change(() => pick("view.kfr"));
  assert.equal(await setting("stretch"), "2,30");
  await enter("scene-name", "view.toml");
}

async function juliaPreview() {
  await browser.visit(`#center=0,0&zoom=1&inside=%23ff0000&size=${WIDTH}x${HEIGHT}`);
  const insideShare = () => {
    const { data } = document.getElementById("preview").getContext("2d").getImageData(0, 0, 240, 160);
    return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xff0000ff).length / (240 * 160);
  };
  // The Julia set of 0 is the unit disc, in a preview 2.8 high. That of 2 + i has no inside.
  await browser.mouse("mouseMoved", 200, 150);
  await until(async () => Math.abs((await browser.evaluate(insideShare)) - Math.PI / (2.8 * 4.2)) < 0.005);
  await browser.mouse("mouseMoved", 350, 75);
  await until(async () => (await browser.evaluate(insideShare)) === 0);
}

async function files() {
  shell("rm -f view.png");
  await browser.visit("#center=-0.16,1.035&zoom=50&palette=gold");
  const scene = await hash();
  await click("save-png");
  await click("save-scene");
  await until(() => ["view.png", "view.toml"].every((name) => existsSync(join(browser.folder, name))));
  assert.ok(rgbOf(readFileSync(join(browser.folder, "view.png"))).equals(await screen()));
  for (const file of ["view.png", "view.toml"]) {
    await change(() => browser.press("Home"));
    await change(() => pick(file));
    assert.equal(await hash(), scene);
  }
  writeFileSync(join(browser.folder, "place.kfr"), "\ufeffRe: 0\r\nIm: 1\r\nZoom: 1E400\r\nIterations: 5000\r\n", "utf16le");
  await change(() => pick("place.kfr"));
  assert.match(await textOf("status"), /zoom 1e400/);
  writeFileSync(join(browser.folder, "notes.txt"), "hello");
  await pick("notes.txt");
  await until(async () => (await textOf("notice")).includes("notes.txt is not a scene"));
}

async function refusals() {
  await browser.visit("#zom=3");
  assert.match(await textOf("notice"), /did you mean 'zoom'/);
  await browser.visit("#formula=sin(z)*c&precision=f64&center=1,0.5&zoom=2e12");
  const before = await hash();
  await browser.wheel(200, 150, -600);
  await until(async () => (await textOf("notice")).includes("too fine"));
  await browser.settle();
  assert.equal(await hash(), before);
  assert.equal(await browser.evaluate(() => document.querySelector("#stage canvas").getBoundingClientRect().width), WIDTH);
}

async function phone() {
  await browser.visit();
  await change(() => browser.resize(320, 480, 1.5));
  assert.equal(await setting("size"), "480x720");
  await assertCommandDrawsScreen();
  await click("menu");
  const strays = await browser.evaluate(() =>
    [...document.querySelectorAll("button, input, select")]
      .filter((control) => control.getBoundingClientRect().right > innerWidth)
      .map((control) => control.id));
  assert.deepEqual(strays, []);
}

async function looks() {
  await browser.visit();
  assert.match(await copied("copy-render"), /^escapade render --look auto --size \S+ -o/);
  await change(() => enter("look", "ink"));
  await change(() => enter("preset", "julia-spirals"));
  assert.match(await copied("copy-render"), /--look ink --julia/);
  await assertCommandDrawsScreen();
}

await test("the explorer's page", async (suite) => {
  try {
    await browser.start(escapade);
    await browser.record();
    await browser.resize(WIDTH, HEIGHT);
    await suite.test("a dive past 1e-20, a Julia set, a reload and the history", deepZoomAndJulia);
    await suite.test("the wheel and a pinch zoom about the pointer", zoomAboutPointer);
    await suite.test("the old picture moves before the server answers", oldPictureMovesAtOnce);
    await suite.test("the controls and the commands", controls);
    await suite.test("a fresh page has a look, and a preset keeps it", looks);
    await suite.test("a stretch is found, typed and saved", stretching);
    await suite.test("the Julia preview follows the pointer", juliaPreview);
    await suite.test("files are saved and opened", files);
    await suite.test("a refused scene or move is explained, and changes nothing", refusals);
    await suite.test("a phone gets its own pixels, and every control", phone);
    assert.deepEqual(browser.errors, []);
    assert.deepEqual(browser.requests.filter((url) => !url.includes(browser.url) && !/^(about|data):/.test(url)), []);
  } finally {
    await browser.stop();
  }
});
