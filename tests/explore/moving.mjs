// Moving through the fractal: gestures, keys, addresses and Julia sets.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { until } from "./browser.mjs";
import {
  assertCommandDrawsScreen, fixture, browser, change, click, clipboardAfter, commanded, copied, enter, hash,
  HEIGHT, middleOf, PLAIN, rectOf, screen, setting, shell, textOf, valueOf, WIDTH,
} from "./driver.mjs";

export async function deepZoomAndJulia() {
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

export async function zoomAboutPointer() {
  await browser.visit(PLAIN);
  // 75 pixels are one unit, so the pointer is on -1 + i.
  await change(() => browser.wheel(125, 75, -200));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-0.5,0.5", "2"]);
  await change(() => browser.press("-"));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-0.5,0.5", "1"]);

  await browser.visit(PLAIN);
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

export async function oldPictureMovesAtOnce() {
  await browser.visit();
  const widths = await browser.evaluate(() => {
    const width = () => document.querySelector("#stage canvas").getBoundingClientRect().width;
    const before = width();
    dispatchEvent(new KeyboardEvent("keydown", { key: "+" }));
    return [before, width()];
  });
  assert.deepEqual(widths, [WIDTH, 2 * WIDTH]);
}

export async function refusals() {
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

/** The fixture has addresses that an earlier page wrote, each with the command that it copied. */
export async function oldAddresses() {
  for (const { address, command } of JSON.parse(readFileSync(fixture("explorer-addresses-v1.json")))) {
    await browser.visit(address);
    assert.equal(await hash(), address);
    assert.equal(await valueOf("command"), command);
    await assertCommandDrawsScreen(0, command);
  }
}

export async function boxZoom() {
  await browser.visit(PLAIN);
  const shift = { modifiers: 8, button: "left", clickCount: 1 };
  // The box is centred on -1 + 0.4i, and is a quarter of the window's width, but less of its height.
  await browser.mouse("mousePressed", 75, 100, shift);
  await browser.mouse("mouseMoved", 175, 140, shift);
  assert.equal((await rectOf("#box")).width, 100);
  await change(() => browser.mouse("mouseReleased", 175, 140, shift));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-1,0.4", "4"]);

  await browser.press("z");
  await change(() => browser.drag([210, 225], [190, 75]));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-1,0.4", "8"]);
  // The button serves for one box, and Escape takes it back.
  await browser.press("z");
  await browser.press("Escape");
  await change(() => browser.drag([200, 150], [260, 150]));
  assert.deepEqual([await setting("center"), await setting("zoom")], ["-1.1,0.4", "8"]);
}

export async function heldZoom() {
  await browser.visit(PLAIN);
  const zoom = async () => Number(await textOf("place-zoom"));
  const hold = async ([x, y], button, isEnough) => {
    await browser.mouse("mousePressed", x, y, { button, clickCount: 1 });
    await until(async () => isEnough(await zoom()));
    await browser.mouse("mouseReleased", x, y, { button, clickCount: 1 });
    await browser.settle();
    const released = await zoom();
    await sleep(100);
    assert.equal(await zoom(), released);
    return released;
  };
  // The pointer is on -1 + i, which stays under it.
  const first = await hold([125, 75], "left", (now) => now > 1.3);
  assert.ok(Math.abs(Number(await textOf("place-re")) - (1 / first - 1)) < 1e-6);
  const second = await hold([125, 75], "right", (now) => now < first / 1.2);
  const third = await hold(await middleOf("#in"), "left", (now) => now > second * 1.1);
  await click("in");
  await until(async () => Math.abs((await zoom()) / third - 2) < 1e-6);
}

export async function minibrot() {
  const zoomAfter = async (toward) => {
    await browser.visit("#center=-1.9999,0&zoom=1e4");
    await enter("toward", toward, "input");
    await change(() => browser.press("m"));
    return Number(await textOf("place-zoom"));
  };
  const half = await zoomAfter("0.5");
  assert.match(await textOf("notice"), /^50% of the way to a minibrot of period \d/);
  const command = await copied();
  shell(`escapade find --center -1.9999,0 --zoom 1e4 --size ${WIDTH}x${HEIGHT} --toward 0.5 -o half.toml`);
  assert.equal(String(shell("escapade info half.toml")).match(/--center \S+/)[0], command.match(/--center \S+/)[0]);
  assert.ok(half > 2e4 && (await zoomAfter("1")) > 2 * half);

  // Only the place changes, even if the search began before an edit.
  await browser.visit("#center=-1.9999,0&zoom=1e4&max-iter=777");
  await browser.evaluate(() => {
    const { fetch } = window;
    const edited = new Promise((resume) => (window.resumeSearch = resume));
    window.fetch = async (path, options) => (path === "api/minibrot" && (await edited), fetch(path, options));
  });
  await browser.press("m");
  await change(() => enter("palette", "gold"));
  await change(() => browser.evaluate(() => window.resumeSearch()));
  assert.match(await copied(), /--max-iter 777 .*--palette gold/);
  assert.ok(Number(await textOf("place-zoom")) > 2 * half);
}

export async function juliaPreview() {
  await browser.visit(`${PLAIN}&inside=%23ff0000`);
  const insideShare = () => browser.evaluate(() => {
    const { data } = document.getElementById("preview").getContext("2d").getImageData(0, 0, 240, 160);
    return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xff0000ff).length / (240 * 160);
  });
  // The Julia set of 0 is the unit disc, in a preview 2.8 high. That of 2 + i has no inside.
  await browser.mouse("mouseMoved", 200, 150);
  await until(async () => Math.abs((await insideShare()) - Math.PI / (2.8 * 4.2)) < 0.005);
  await browser.mouse("mouseMoved", 350, 75);
  await until(async () => (await insideShare()) === 0);

  // The events carry their own times, so that a slow machine adds no pause.
  let timestamp = Date.now() / 1000;
  const moveTo = (x, y, after) => browser.mouse("mouseMoved", x, y, { timestamp: (timestamp += after) });
  const [x, y] = await middleOf("#julia-switch");
  await moveTo(215, 105, 0.02);
  for (let step = 1; step <= 10; ++step) await moveTo(215 + ((x - 215) * step) / 10, 105 + ((y - 105) * step) / 10, step === 1 ? 0.5 : 0.02);
  assert.deepEqual(await middleOf("#marker"), [215, 105]);
  await change(() => browser.drag([x, y], [x, y]));
  assert.equal(await setting("julia"), "0.2,0.6");

  // A finger taps the point, and a pan moves the picture under that spot.
  await browser.visit(PLAIN);
  await browser.touch([125, 150]);
  await change(() => browser.touch([300, 100], [300, 175]));
  await click("julia-switch");
  await commanded(/--julia -1,1 /);
}

export async function keys() {
  await browser.visit(PLAIN);
  await browser.press("?");
  assert.ok((await rectOf("#keys")).height > 200);
  assert.match(await textOf("key-list"), /BBookmark this view/);
  await browser.press("+");
  await browser.evaluate(() => document.querySelector("#keys button").click());
  await browser.press("]");
  await commanded(/--zoom 1 --rotate 15 /);
  assert.match(await clipboardAfter(() => browser.press("c")), /--rotate 15/);
  const isTaken = (key) => browser.evaluate((name) => {
    const event = new KeyboardEvent("keydown", { key: name, bubbles: true, cancelable: true });
    return !document.getElementById("look").dispatchEvent(event);
  }, key);
  assert.ok(!(await isTaken("s")), "a menu keeps its letters");
  assert.ok(await isTaken("+"));
}
