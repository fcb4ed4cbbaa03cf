// Run by bench/explore. Times are taken in the page, from an input event to the start of the first
// frame that holds the picture.
import { setTimeout as sleep } from "node:timers/promises";

import { Browser } from "../tests/explore/browser.mjs";

const [escapade, deepScene] = process.argv.slice(2);
const TRIALS = 11;

const report = (...cells) => console.log(`| ${cells.join(" | ")} |`);

/** In the page: promises the delay from the next `input` to a pass of at most that stride. */
function startClock(input, stride) {
  window.delay = new Promise((resolve) => {
    addEventListener(input, ({ timeStamp }) => {
      document.getElementById("stage").addEventListener("pass", ({ detail }) => {
        if (detail <= stride) requestAnimationFrame(() => resolve(performance.now() - timeStamp));
      });
    }, { once: true, capture: true });
  });
}

async function measure(name, target, scene, { prepare, input, stride, act }) {
  const browser = new Browser();
  try {
    await browser.start(escapade, [...scene, "--threads", "2"]);
    await browser.resize(1280, 720);
    await browser.visit();
    await browser.press("p"); // so that the picture fills the window
    await sleep(2000); // Chromium is busy starting up
    const times = [];
    for (let trial = 0; trial < TRIALS; ++trial) {
      await prepare?.(browser);
      await browser.settle();
      await sleep(400);
      await browser.evaluate(startClock, input, stride);
      await act(browser, trial);
      times.push(Math.round(await browser.evaluate(() => window.delay)));
    }
    times.sort((a, b) => a - b);
    report(name, target, `${times[TRIALS >> 1]} ms (median of ${TRIALS}; ${times[0]} to ${times.at(-1)})`);
  } finally {
    await browser.stop();
  }
}

report("measure", "target", "measured");
report("---", "---", "---");
await measure("sharp home view, after the Home key", "within 100 ms", [], {
  prepare: (browser) => browser.press("+"),
  input: "keydown",
  stride: 1,
  act: (browser) => browser.press("Home"),
});
await measure("first coarse picture, after a pan in the deep scene", "within 200 ms", [deepScene], {
  input: "keydown",
  stride: Number.MAX_SAFE_INTEGER,
  act: (browser, trial) => browser.press(trial % 2 === 0 ? "ArrowLeft" : "ArrowRight"),
});
