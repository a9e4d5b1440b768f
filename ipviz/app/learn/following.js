// On a phone a lesson is several screens long. This brings the part that has just changed into view.

/** @type {{ipvizLesson?: {lesson: string, phase: string}}} */
const shared = Object(globalThis);

/** @param {import("../js/streamlit.js").Component<{lesson: string, phase: string}>} component */
export default function ({ data }) {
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
