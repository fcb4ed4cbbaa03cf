// The panel: its controls, pasted places and palettes, and its layout.
import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";

import { until } from "./browser.mjs";
import {
  assertCommandDrawsScreen, browser, change, click, clipboardAfter, commanded, copied, downloaded, enter, hash,
  HEIGHT, inFolder, middleOf, noticed, pick, rectOf, setting, shell, textOf, valueOf, WIDTH,
} from "./driver.mjs";

export async function everySetting() {
  await browser.visit();
  // The command's help is made from the table of settings too, by other code.
  const { controls } = await (await fetch(`${browser.url}api/choices`)).json();
  const help = String(shell("escapade explore --help"));
  const flags = [...help.matchAll(/^ +(?:-\w, )?--(?:\[no-\])?([a-z-]+)/gm)].map(([, name]) => name.replace(/^no-(?!open)/, ""));
  const settings = flags.filter((name) => !["port", "no-open", "threads", "isa", "quiet", "help"].includes(name));
  assert.ok(settings.length > 40);
  assert.deepEqual(new Set(controls.map(({ key }) => key)), new Set(settings));
  const lacking = await browser.evaluate((keys) => keys.filter((key) => {
    const inputs = document.querySelectorAll(`[id="${key}"]`);
    return inputs.length !== 1 || !inputs[0].matches("#panel :is(input, select)") || inputs[0].labels.length !== 1;
  }), settings);
  assert.deepEqual(lacking, []);

  // One of each kind.
  await enter("look", "none");
  await enter("rotate-slider", "30", "input");
  await enter("palette-density-slider", "2", "input");
  await enter("inside-well", "#102030", "input");
  await enter("light-angle", "-90");
  await enter("julia", "\u22120.8 + 0.156i");
  await enter("bailout", "100");
  await enter("aa-choices", "2");
  await click("flip");
  await commanded(/^escapade render --julia -0.8,0.156 --bailout 100 --rotate 30 --flip --size \S+ --aa 2 --palette-density 4 --inside '#102030' --light-angle -90 -o/);
  assert.deepEqual(await Promise.all(["rotate", "palette-density", "inside", "light-angle-slider"].map(valueOf)), ["30", "4", "#102030", "270"]);
  await enter("bailout", "");
  await enter("bounds", "-1,1,-0.75,0.75");
  await commanded(/--julia \S+ --center 0,0 --span 2 /);
}

export async function formulas() {
  await browser.visit();
  await enter("formula", "z^2+<b>c");
  assert.match(await until(() => textOf("formula-error")), /z\^2\+<b>c\n +\^/);
  await change(() => enter("power", "3"));
  assert.equal(await textOf("formula-error"), "");
  await enter("formula", "-z^2 + c; (z*z)+c");
  await enter("max-iter", "1,000");
  await enter("coloring", "histogram");
  await change(() => enter("palette", "glacier"));
  assert.match(await copied(), /--formula='-z\^2 \+ c' .*--max-iter 1000 .*histogram --palette glacier/);
  await assertCommandDrawsScreen();
  await enter("formula", "z^2+c+kzprev");
  assert.match(await until(() => textOf("formula-error")), /'kzprev' is unknown/);
  await enter("param", "k=-0.25; w=1,2");
  assert.match(await copied(), /kzprev' --param '?k=-0.25'? --param '?w=1\+2i/);
  await change(() => enter("param", "k=0.1"));
  assert.doesNotMatch(await copied(), /w=/);
  await assertCommandDrawsScreen();
  await change(() => enter("preset", "ship"));
  await assertCommandDrawsScreen();
  await enter("size", "64x36");
  shell(`${await copied("film")} --frames 2`);
  assert.ok(existsSync(inFolder("dive.mp4")));
}

export async function looks() {
  await browser.visit();
  assert.match(await copied(), /^escapade render --look auto --size \S+ -o/);
  await change(() => enter("look", "ink"));
  await change(() => enter("preset", "julia-spirals"));
  assert.match(await copied(), /--look ink --julia/);
  await assertCommandDrawsScreen();
}

export async function presetLimit() {
  await browser.visit();
  await enter("preset", "vga");
  await change(() => browser.press("ArrowLeft"));
  assert.equal(await valueOf("max-iter"), "30");
  // The address remembers where the limit came from.
  await until(async () => (await setting("inherited-limit")) === "true");
  await browser.visit(await hash());
  await browser.press("+");
  await until(async () => (await valueOf("max-iter")) === "");
  await enter("max-iter", "30");
  await browser.press("+");
  await browser.settle();
  assert.match(await textOf("status"), /30 iterations \(fixed\)/);
}

export async function stretching() {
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
  await downloaded("view.kfr", () => click("save-scene"));
  await change(() => browser.press("Home"));
  assert.equal(await setting("stretch"), null);
  await change(() => pick("view.kfr"));
  assert.equal(await setting("stretch"), "2,30");
}

export async function coordinates() {
  await browser.visit("#palette=gold");
  const place = () => Promise.all(["place-re", "place-im", "place-zoom"].map(textOf));
  const paste = (text) => browser.evaluate((data) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", data);
    document.getElementById("stage").dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
  const re = `-0.${"1234567890".repeat(5)}1`;
  await paste(`Re: \u2212${re.slice(1)}\r\nIm: 1\r\nZoom: 1E3\r\n`);
  await commanded(/--zoom 1e3 .*--palette gold/);
  assert.deepEqual(await place(), [re, "1", "1e3"]);
  assert.equal(await clipboardAfter(() => click("copy-place")), `Re: ${re}\nIm: 1\nZoom: 1e3\n`);

  await enter("paste", "0.25, 0.5, 1e-3");
  await click("go");
  assert.match(await until(() => textOf("paste-error")), /'1e-3' could be a zoom or a width/);
  assert.deepEqual(await place(), [re, "1", "1e3"]);
  await enter("center", "0.25+0.5i span 0.01");
  await commanded(/--center 0.25,0.5 --span 0.01 /);
  await paste("escapade render --formula tricorn --zoom 2 -o a.png");
  await commanded(/^escapade render --formula tricorn --zoom 2 --size 400x300 -o/);
  await paste("http://127.0.0.1:8642/#power=3&zoom=3");
  await commanded(/^escapade render --power 3 --zoom 3 /);
}

export async function palettes() {
  await browser.resize(800, 600);
  await browser.visit("#max-iter=50");
  await click("tab-colour");
  await click("swatch-glacier");
  await commanded(/--palette glacier/);
  await enter("palette", "#ff0000,#0000ff");
  await enter("blend", "srgb");
  await commanded(/--blend srgb/);
  const bar = await rectOf("#gradient-bar");
  const at = (position, y) => [bar.x + position * bar.width, y];
  await browser.drag(at(0.25, bar.y + 9), at(0.25, bar.y + 9));
  await commanded(/'#ff0000@0,#(7f|80)00(7f|80)@0.2(5|49|51),#0000ff@0.5' --blend srgb/);
  await enter("stop-color", "#00ff00", "input");
  const [x, y] = await middleOf("#handles [aria-current=true]");
  await browser.drag([x, y], [x + bar.width / 4, y], [x + bar.width / 2, y]);
  await commanded(/'#ff0000@0,#0000ff@0.5,#00ff00@0.7[45]/);
  await click("stop-remove");
  await click("gradient-reverse");
  await commanded(/'#0000ff@0.5,#ff0000@1'/);

  await browser.resize(WIDTH, HEIGHT);
  await browser.visit("#zoom=2");
  writeFileSync(inFolder("two.ugr"), "<b>one {\r\nindex=0 color=255\r\n}\r\ntwo {\r\nindex=0 color=65280 index=200 color=255\r\n}\r\n");
  await pick("two.ugr", "palette-file");
  await commanded(/--palette '#ff0000' /);
  await until(async () => (await textOf("file-gradient")) === "<b>onetwo");
  await enter("file-gradient", "two");
  await commanded(/--palette '#00ff00,#ff0000' /);
  writeFileSync(inFolder("many.map"), Array.from({ length: 256 }, (_, k) => `${k} ${255 - k} 99\n`).join(""));
  await change(() => pick("many.map"));
  await assertCommandDrawsScreen(0, `escapade render --zoom 2 --size ${WIDTH}x${HEIGHT} --palette many.map -o view.png`);
  await click("gradient-reduce");
  await commanded(/--palette '(#\w{6},){15}#\w{6}' /);
}

/** Nothing of the picture's lies over the panel, nor the panel over the picture, and all controls fit. */
async function assertLayout() {
  await enter("paste", `--zoom 1 --${"x".repeat(80)} --${"y".repeat(80)} --${"z".repeat(80)}`);
  await click("go");
  await noticed(/Left out/);
  const panel = await rectOf("#panel");
  for (const selector of ["#stage", "#notice-card", "header", "footer"]) {
    const { right, bottom, width } = await rectOf(selector);
    assert.ok(width > 0 && (right <= panel.left + 0.5 || bottom <= panel.top + 0.5), selector);
  }
  const strays = await browser.evaluate(() => [...document.querySelectorAll("#tabs button")].flatMap((tab) => {
    tab.click();
    const controls = [...document.querySelectorAll("button, input, select, textarea")];
    return controls.filter((control) => control.getBoundingClientRect().right > innerWidth).map(({ id }) => id);
  }));
  assert.deepEqual(strays, []);
}

export async function layout() {
  await browser.resize(800, 600);
  await browser.visit("#max-iter=50");
  assert.equal(await setting("size"), "450x600");
  await assertLayout();
  await browser.resize(320, 480, 1.5);
  await browser.visit("#max-iter=50");
  assert.equal(await setting("size"), `480x${Math.floor(1.5 * (await rectOf("#stage")).height)}`);
  await assertCommandDrawsScreen();
  // The picture starts below the buttons here, and the pointer must allow for that.
  await browser.wheel(...(await middleOf("#stage")), -200);
  await commanded(/--center -0.75,0 /);
  await click("menu");
  await assertLayout();
  await browser.resize(WIDTH, HEIGHT);
}
