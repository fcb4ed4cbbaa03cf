// The way to the nearest minibrot, or part of it. A deep search is long, so a second press stops it.
import { progressText, stream, valueOf } from "./api.js";
import { element } from "./dom.js";
import { notify, onClick } from "./notice.js";

/** @import {Settings} from "./api.js" */

const FRACTAL = ["formula", "power", "param", "start", "julia"];
const fractalOf = (/** @type {Settings} */ scene) => JSON.stringify(scene.filter(([key]) => FRACTAL.includes(key)));

/**
 * The place alone, so that a typed limit stays, and so do changes made during the search.
 * @param {Settings} found
 * @returns {Settings}
 */
function placeOf(found) {
  const usual = { center: "auto", zoom: "auto", stretch: "none", precision: "auto" };
  return Object.entries(usual).map(([key, value]) => [key, valueOf(found, key) ?? value]);
}

/** @param {import("./explorer.js").Explorer} explorer */
export function connectMinibrot(explorer) {
  const button = element("minibrot");
  const toward = element("toward", HTMLInputElement);
  /** @type {AbortController | undefined} */
  let search;
  const show = () => {
    const share = `${Math.round(100 * toward.valueAsNumber)}%`;
    element("toward-shown").textContent = share;
    button.textContent = search ? "Stop searching" : toward.valueAsNumber < 1 ? `Go ${share} of the way` : "Go to the minibrot";
  };
  toward.addEventListener("input", show);
  show();

  onClick("minibrot", async () => {
    if (search) return search.abort();
    search = new AbortController();
    show();
    try {
      const request = { scene: (await explorer.current()).settings, toward: toward.valueAsNumber };
      for await (const [message] of stream("minibrot", request, search.signal)) {
        if (message.type === "progress") notify(progressText(message));
        if (message.type !== "scene") continue;
        if (fractalOf((await explorer.current()).settings) !== fractalOf(request.scene)) {
          throw new Error("The fractal was changed during the search. Search again.");
        }
        await explorer.edit({ set: placeOf(message.settings) });
        notify(message.notes.join("\n"));
      }
    } catch (error) {
      notify(search.signal.aborted ? "" : error);
    }
    search = undefined;
    show();
  });
}
