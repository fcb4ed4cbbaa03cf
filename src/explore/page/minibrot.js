// The button for the nearest minibrot. A deep search is long, so a second press stops it.
import { stream } from "./api.js";
import { element, notify } from "./dom.js";

/** @param {import("./explorer.js").Explorer} explorer */
export function connectMinibrot(explorer) {
  const button = element("minibrot");
  const label = button.textContent;
  /** @type {AbortController | undefined} */
  let search;
  button.addEventListener("click", async () => {
    if (search) return search.abort();
    search = new AbortController();
    button.textContent = "Stop searching";
    try {
      for await (const [message] of stream("minibrot", { scene: explorer.view?.settings }, search.signal)) {
        if (message.type === "progress") notify(`${message.stage}: ${message.done.toLocaleString("en")}…`);
        if (message.type !== "scene") continue;
        await explorer.edit({ scene: message.settings });
        notify(message.notes.join("\n"));
      }
    } catch (error) {
      notify(search.signal.aborted ? "" : error);
    }
    search = undefined;
    button.textContent = label;
  });
}
