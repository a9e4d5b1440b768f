// The one script of the static site. It starts whatever the page's data asks for.

import { listenForLessonKeys } from "../../course/js/keys.js";
import { playInPage } from "../../viewer/player/js/replay.js";
import { markAnswered, startLesson } from "./lesson.js";
import { fillWindow, find } from "./page.js";
import { startSandbox } from "./sandbox.js";

/** Points the first button at the first lesson that has no answer yet. */
function offerToContinue() {
  if (!document.querySelector("[data-answered]")) return;
  const next = document.querySelector("[data-lesson]:not([data-answered])");
  find(".start").setAttribute("href", next?.getAttribute("href") ?? "summary.html");
  find(".start").textContent = next ? "Continue the course" : "Read the summary";
}

export default function () {
  const data = JSON.parse(find("#page-data").textContent);
  // Back may bring a page from the browser's cache, with the marks of an earlier visit.
  addEventListener("pageshow", () => {
    markAnswered();
    if (data.page === "index") offerToContinue();
  });
  if (document.querySelector(".present"))
    listenForLessonKeys({ present: ".present", choices: ".bar, .trial" });
  if (data.page === "lesson") startLesson(data);
  if (data.page === "replay")
    playInPage(fillWindow(find(".exhibit")), data.recording, { step: 0, row: null });
  if (data.page === "sandbox") startSandbox(data);
}
