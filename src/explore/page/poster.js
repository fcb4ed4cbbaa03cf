// Downloads the picture at its output size. The page only watches: the bytes go from the server
// straight to the browser's own download, so a poster of any size takes no memory here.
import { progressText, stream } from "./api.js";
import { element } from "./dom.js";
import { notify, onClick } from "./notice.js";
import { viewToExport } from "./output.js";
import { download } from "./transfer.js";

/** @import {Explorer} from "./explorer.js" */
/** @import {Progress, Settings} from "./api.js" */

/** @param {number} seconds */
function roughly(seconds) {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/**
 * @param {Progress} progress
 * @param {number | undefined} start  when the first pixel was drawn, if it has been
 */
function showProgress(progress, start) {
  const bar = element("poster-progress", HTMLProgressElement);
  let text = progressText(progress);
  if (start === undefined || progress.total === 0) {
    bar.removeAttribute("value");
  } else {
    const share = (bar.value = progress.done / progress.total);
    const seconds = (performance.now() - start) / 1000;
    const left = seconds > 2 && share > 0 ? `, about ${roughly((seconds * (1 - share)) / share)} left` : "";
    text = `Drawing: ${Math.floor(100 * share)}%${left}`;
  }
  element("poster-stage").textContent = text;
}

/**
 * Returns what to tell the user.
 * @param {Settings} scene
 * @param {AbortSignal} signal
 */
async function draw(scene, signal) {
  let start;
  for await (const [message] of stream("poster", { scene }, signal)) {
    if (message.type === "ticket") {
      start = performance.now();
      download("view.png", `api/download?ticket=${message.ticket}`);
    }
    if (message.type === "progress") showProgress(message, start);
    if (message.type === "file") return ["The PNG is in your downloads.", ...message.notes].join("\n");
  }
  return "The download was stopped before its end.";
}

/** @param {Explorer} explorer */
export function connectPoster(explorer) {
  /** @type {AbortController | undefined} */
  let job;
  const showJob = () => {
    element("poster-job").hidden = !job;
    element("save-png", HTMLButtonElement).disabled = Boolean(job);
  };
  onClick("save-png", async () => {
    const { signal } = (job = new AbortController());
    showProgress({ type: "progress", stage: "Preparing", done: 0, total: 0 }, undefined);
    showJob();
    try {
      notify(await draw((await viewToExport(explorer)).settings, signal));
    } catch (error) {
      notify(signal.aborted ? "The download is cancelled." : error);
    }
    job = undefined;
    showJob();
  });
  onClick("poster-cancel", () => job?.abort());
  // Leaving the page ends the download, so the browser asks first.
  addEventListener("beforeunload", (event) => job && event.preventDefault());
}
