// The Learn page's keys, and its scrolling. On a phone a lesson is several screens long, so the part
// that has just changed is brought into view.

import { listenForLessonKeys, plainKey } from "../../course/js/keys.js";
import { stopPresenting } from "../../viewer/js/presenting.js";

const SELECTORS = { present: ".st-key-ipviz-present", choices: ".st-key-ipviz-lesson-stage" };

/** @type {{ipvizLesson?: {lesson: string, phase: string}, ipvizKeys?: boolean}} */
const shared = Object(globalThis);

/**
 * L follows the next lesson's link in place of pressing its button. The player holds a link back
 * until it has reported its step, and that report would otherwise turn the page back.
 * @param {KeyboardEvent} event
 */
function goOn(event) {
  if (plainKey(event) !== "l" || !document.querySelector(".st-key-ipviz-next-lesson")) return;
  event.stopImmediatePropagation();
  const links = [...document.querySelectorAll(".st-key-ipviz-lessons a")];
  const next = links[links.findIndex((link) => link.closest("[class*=current-lesson]")) + 1];
  if (next instanceof HTMLElement) next.click();
}

/** Streamlit rebuilds the page between lessons, so only a change of address ends the presenting. */
function listenUntilLeaving() {
  const [stop, path] = [listenForLessonKeys(SELECTORS), location.pathname];
  addEventListener("keydown", goOn, true);
  const watch = setInterval(() => {
    if (location.pathname === path) return;
    clearInterval(watch);
    stop();
    removeEventListener("keydown", goOn, true);
    stopPresenting();
    shared.ipvizKeys = false;
  }, 100);
}

/** @param {import("../js/streamlit.js").Component<{lesson: string, phase: string}>} component */
export default function ({ data }) {
  if (!shared.ipvizKeys) listenUntilLeaving();
  shared.ipvizKeys = true;
  const before = shared.ipvizLesson;
  shared.ipvizLesson = data;
  if (!before || (before.lesson === data.lesson && before.phase === data.phase)) return;
  const afresh = before.lesson !== data.lesson || data.phase === "asking";
  const part = document.querySelector(`.st-key-ipviz-${afresh ? "lessons" : "lesson-reply"}`);
  if (!part) return;
  // page.css gives a part a scroll margin only where it should lead the screen.
  const leads = parseFloat(getComputedStyle(part).scrollMarginTop) > 0;
  if (leads) requestAnimationFrame(() => part.scrollIntoView());
}
