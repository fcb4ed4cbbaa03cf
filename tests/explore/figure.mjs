// Usage: node tests/explore/figure.mjs ESCAPADE OUT.jpg
// Takes the screenshot that docs/explore.md shows.
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { browser, click } from "./driver.mjs";

const [escapade, path] = process.argv.slice(2);
try {
  await browser.start(escapade);
  await browser.resize(1280, 760);
  await browser.visit("#look=auto&center=-0.743643887037151,0.13182590420533&zoom=3e4&size=930x760&output-size=70x70cm");
  await click("tab-colour");
  await sleep(1000); // for the Julia preview
  const { data } = await browser.send("Page.captureScreenshot", { format: "jpeg", quality: 72 });
  writeFileSync(path, Buffer.from(data, "base64"));
} finally {
  await browser.stop();
}
