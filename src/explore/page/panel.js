// The panel's tabs, its line of explanation, and showing or hiding it.
import { element } from "./dom.js";
import { onClick } from "./notice.js";

const tabs = [...element("tabs").querySelectorAll("button")];

/** @param {HTMLElement} chosen */
function showTab(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    element(tab.id.replace("tab-", "page-")).hidden = tab !== chosen;
  }
}

/** @param {() => void} onResize  of the picture beside it */
export function connectPanel(onResize) {
  const panel = element("panel");
  const show = (/** @type {boolean} */ open) => {
    panel.hidden = !open;
    element("menu").ariaExpanded = String(open);
    onResize();
  };
  onClick("menu", () => show(Boolean(panel.hidden)));

  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => showTab(tab));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      // After a click, the arrows still belong to the picture.
      if (!step || !reachedByKeyboard) return;
      event.stopPropagation();
      const next = tabs[(index + step + tabs.length) % tabs.length];
      showTab(next);
      next.focus();
    });
  });
  let reachedByKeyboard = false;
  element("tabs").addEventListener("focusin", ({ target }) => {
    reachedByKeyboard = target instanceof Element && target.matches(":focus-visible");
  });

  // A finger can't hover, so a control's title is shown here too.
  const explanation = element("explanation");
  const idle = "Drag to pan, and turn the wheel to zoom. Point at a control to read what it does, or press ? for all the keys.";
  const explain = (/** @type {Event} */ { target }) => {
    explanation.textContent = (target instanceof Element && target.closest("[title]")?.getAttribute("title")) || idle;
  };
  for (const page of panel.querySelectorAll("section")) {
    page.addEventListener("pointerover", explain);
    page.addEventListener("focusin", explain);
  }
  explanation.textContent = idle;

  showTab(tabs[0]);
  show(innerWidth > 700 && innerHeight > 500);
}
