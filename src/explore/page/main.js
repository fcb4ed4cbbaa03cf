// Joins the page's parts.
import { Address, sceneInAddress } from "./address.js";
import { getChoices } from "./api.js";
import { connectControls, showControls, WHOLE_SET } from "./controls.js";
import { element, notify } from "./dom.js";
import { Explorer } from "./explorer.js";
import { connectFiles } from "./files.js";
import { isForView, watchGestures } from "./gestures.js";
import { JuliaSwitch } from "./julia.js";
import { connectMinibrot } from "./minibrot.js";
import { STILL } from "./motion.js";
import { Stage } from "./stage.js";

const choices = await getChoices();
const stage = new Stage(element("stage"));
const address = new Address(travel);
const explorer = new Explorer(stage, address, (view) => {
  showControls(view);
  julia.show(view);
});
const julia = new JuliaSwitch(explorer, address);

/** Shows the address's scene, or failing that the first of the others that can be drawn. */
async function travel() {
  for (const scene of [sceneInAddress() ?? choices.start, explorer.view?.settings ?? choices.start, []]) {
    try {
      return await explorer.edit({ scene }, "amend");
    } catch (error) {
      notify(error);
    }
  }
}

/** @param {boolean} open */
function showPanel(open) {
  element("panel").hidden = !open;
  element("menu").ariaExpanded = String(open);
}

/** @type {Record<string, () => unknown>} */
const buttons = {
  back: () => (address.flush(), history.back()),
  forward: () => history.forward(),
  home: () => explorer.edit({ set: WHOLE_SET }).catch(notify),
  in: () => explorer.move({ ...STILL, scale: 2 }),
  out: () => explorer.move({ ...STILL, scale: 0.5 }),
  "auto-stretch": () => explorer.edit({ set: [["stretch", "auto"]] }).catch(notify),
  julia: () => julia.toggle().catch(notify),
  menu: () => showPanel(element("panel").hidden),
};
for (const [id, action] of Object.entries(buttons)) element(id).addEventListener("click", action);
addEventListener("keydown", (event) => {
  const action = { j: buttons.julia, J: buttons.julia, Home: buttons.home }[event.key];
  if (!action || !isForView(event) || event.repeat) return;
  event.preventDefault();
  action();
});
addEventListener("resize", () => {
  stage.measure();
  if (explorer.view) explorer.edit({}, "amend").catch(notify);
});

addEventListener("beforeunload", () => address.flush());
// The preview waits for the view itself.
stage.element.addEventListener("pass", (event) => {
  if (event instanceof CustomEvent && event.detail === 1) julia.preview();
});
watchGestures(stage, (motion) => explorer.move(motion), (point) => julia.preview(point));
connectControls(explorer, choices);
connectFiles(explorer);
connectMinibrot(explorer);
showPanel(innerWidth > 700);
stage.element.focus();
await travel();
