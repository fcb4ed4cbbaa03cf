// The page as a user meets it. Screenshots are compared with what the copied command draws.
import assert from "node:assert/strict";
import { test } from "node:test";

import * as bookmarks from "./bookmarks.mjs";
import * as controls from "./controls.mjs";
import { browser, HEIGHT, WIDTH } from "./driver.mjs";
import * as moving from "./moving.mjs";
import * as output from "./output.mjs";

const TESTS = {
  "a dive past 1e-20, a Julia set, a reload and the history": moving.deepZoomAndJulia,
  "the wheel and a pinch zoom about the pointer": moving.zoomAboutPointer,
  "the old picture moves before the server answers": moving.oldPictureMovesAtOnce,
  "a refused scene or move is explained, and changes nothing": moving.refusals,
  "an earlier release's addresses show the same pictures": moving.oldAddresses,
  "a box fills the view": moving.boxZoom,
  "a held button zooms until it is released": moving.heldZoom,
  "all or part of the way to a minibrot": moving.minibrot,
  "the Julia preview follows the pointer, and opens the point that was chosen": moving.juliaPreview,
  "the keys, and their page": moving.keys,
  "every setting has a control": controls.everySetting,
  "formulas and their constants": controls.formulas,
  "a fresh page has a look, and a preset keeps it": controls.looks,
  "a preset's limit yields to a zoom, and a typed one does not": controls.presetLimit,
  "a stretch is found, typed and saved": controls.stretching,
  "coordinates are shown, copied and pasted": controls.coordinates,
  "swatches, the gradient editor and palette files": controls.palettes,
  "the panel covers nothing and is covered by nothing, on a desktop and a phone": controls.layout,
  "the command is never stale": output.liveCommand,
  "files are saved and opened": output.files,
  "a poster is what its frame shows and its command draws": output.poster,
  "cancelling a poster, or leaving its page, leaves no file": output.cancelledPoster,
  "bookmarks are kept, and become a film": bookmarks.bookmarksAndFilm,
  "old, damaged and full storage lose nothing": bookmarks.storage,
};

await test("the explorer's page", async (suite) => {
  try {
    await browser.start(process.env.ESCAPADE);
    await browser.record();
    for (const [name, run] of Object.entries(TESTS)) {
      if (!name.includes(process.env.ONLY ?? "")) continue;
      await browser.resize(WIDTH, HEIGHT);
      await suite.test(name, run);
    }
    assert.deepEqual(browser.errors, []);
    assert.deepEqual(browser.requests.filter((url) => !url.includes(browser.url) && !/^(about|data):/.test(url)), []);
  } finally {
    await browser.stop();
  }
});
