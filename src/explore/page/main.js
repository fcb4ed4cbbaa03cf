// Joins the page's parts.
import { Address, settingsInHash } from "./address.js";
import { getChoices, valueOf } from "./api.js";
import { Bookmarks } from "./bookmarks.js";
import { BoxZoom } from "./box_zoom.js";
import { buildControls } from "./controls.js";
import { element } from "./dom.js";
import { WHOLE_SET } from "./edits.js";
import { Explorer } from "./explorer.js";
import { connectFiles } from "./files.js";
import { watchGestures } from "./gestures.js";
import { GradientEditor } from "./gradient.js";
import { connectZoomButton } from "./held_zoom.js";
import { JuliaSwitch } from "./julia.js";
import { JuliaPointer } from "./julia_pointer.js";
import { connectKeys } from "./keys.js";
import { connectMinibrot } from "./minibrot.js";
import { STILL } from "./motion.js";
import { notify, onClick } from "./notice.js";
import { connectOutput } from "./output.js";
import { connectPalettes } from "./palettes.js";
import { connectPanel } from "./panel.js";
import { connectPlace } from "./place.js";
import { connectPoster } from "./poster.js";
import { Stage } from "./stage.js";

const choices = await getChoices();
const start = [...choices.start, ...choices.startExtras];
const stage = new Stage(element("stage"));
const address = new Address(travel);
const explorer = new Explorer(stage, address);
const pointer = new JuliaPointer(stage);
const julia = new JuliaSwitch(explorer, address, pointer);
let hasStarted = false;
const box = new BoxZoom(stage, () => explorer.view?.output.crop ?? { width: 1, height: 1 });

/** Shows the address's scene, or failing that the first of the others that can be drawn. */
async function travel() {
  for (const scene of [settingsInHash(location.hash) ?? start, explorer.view?.settings ?? start, []]) {
    try {
      return await explorer.edit({ scene }, "amend");
    } catch (error) {
      notify(error);
    }
  }
}

function fitToWindow() {
  if (stage.measure() && hasStarted) explorer.edit({}, "amend").catch(notify);
}

/** @param {import("./motion.js").Motion} motion */
const move = (motion) => explorer.move(motion);
const pan = (/** @type {number} */ x, /** @type {number} */ y) => () => {
  const step = Math.ceil(Math.min(stage.size.width, stage.size.height) / 8);
  move({ scale: 1, x: x * step, y: y * step });
};
const zoom = (/** @type {number} */ scale) => () => move({ ...STILL, scale });
const turn = (/** @type {number} */ degrees) => () =>
  explorer.edit((view) => {
    const angle = Number(valueOf(view?.shown ?? [], "rotate")) + degrees;
    return { set: [["rotate", String(Number(angle.toFixed(9)))]] };
  });
const click = (/** @type {string} */ id) => () => element(id).click();

buildControls(explorer, choices.controls);
connectPlace(explorer, choices.preset);
connectMinibrot(explorer);
connectPalettes(explorer, choices.palette, choices.swatches);
new GradientEditor(explorer);
connectOutput(explorer);
connectPoster(explorer);
connectFiles(explorer, new Bookmarks(explorer, stage));
connectPanel(fitToWindow);
watchGestures(stage, move, box, pointer);
connectZoomButton(element("in"), 1, move);
connectZoomButton(element("out"), -1, move);
onClick("back", () => address.back());
onClick("forward", () => history.forward());
onClick("home", () => explorer.edit({ set: WHOLE_SET }));
onClick("auto-stretch", () => explorer.edit({ set: [["stretch", "auto"]] }));
connectKeys([
  { keys: { ArrowLeft: pan(1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1), ArrowRight: pan(-1, 0) }, does: "Pan", repeats: true },
  { keys: { "+": zoom(2), "-": zoom(0.5) }, does: "Zoom in, and out", repeats: true },
  { keys: { "[": turn(-15), "]": turn(15) }, does: "Turn the view by 15°" },
  { keys: { Home: click("home") }, does: "The whole set" },
  { keys: { Z: click("box-zoom") }, does: "Zoom to the box that you drag next" },
  { keys: { Escape: () => (box.cancel(), notify("")) }, does: "Drop the box, or dismiss a notice" },
  { keys: { J: click("julia-switch") }, does: "The pointer's Julia set, and back" },
  { keys: { M: click("minibrot") }, does: "Towards the nearest minibrot" },
  { keys: { B: click("bookmark") }, does: "Bookmark this view" },
  { keys: { C: click("copy-command") }, does: "Copy the command" },
  { keys: { S: click("save-png") }, does: "Download the PNG" },
  { keys: { P: click("menu") }, does: "Show or hide the panel" },
]);

addEventListener("resize", fitToWindow);
addEventListener("beforeunload", () => address.flush());
// The preview waits for the view itself.
stage.element.addEventListener("pass", (event) => {
  if (event instanceof CustomEvent && event.detail === 1) julia.preview();
});
stage.element.focus();
hasStarted = true;
await travel();
