// What the keys do on a lesson's page, in the app and on the static site alike.

import { togglePresenting } from "../../viewer/js/presenting.js";

// The player's and the board's own button, which would otherwise show the exhibit alone.
const EXHIBITS_BUTTON = '[aria-label="Present full screen"]';

/** The letter or name of a key that is meant for the page, or else "". @param {KeyboardEvent} event */
export function plainKey({ key, ctrlKey, metaKey, altKey, repeat, target }) {
  const typing =
    target instanceof Element &&
    target.matches("textarea, select, input:not([type=range], [type=checkbox])");
  return ctrlKey || metaKey || altKey || repeat || typing ? "" : key.toLowerCase();
}

/**
 * Makes F present the whole lesson, and hands the keys back to the exhibit after a choice.
 * @param {{present: string, choices: string}} selectors of the page's Present button, and of the
 *   buttons that change the exhibit
 * @returns {() => void} stops it
 */
export function listenForLessonKeys(selectors) {
  const stop = new AbortController();
  // Capturing comes before the player and the board, which have an F of their own.
  const first = { capture: true, signal: stop.signal };
  /** @param {Event} event */
  function toggle(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
    // The page's style sheet then hides all but the lessons.
    togglePresenting(document.documentElement);
  }
  /** @param {MouseEvent} event */
  function clicked(event) {
    const button = event.target instanceof Element && event.target.closest("button");
    if (!button) return;
    const presents = button.closest(`${selectors.present}, ${EXHIBITS_BUTTON}`);
    if (presents) toggle(event);
    // An exhibit ignores the keys for as long as a control outside it has the focus.
    if (presents || button.closest(selectors.choices)) setTimeout(() => button.blur());
  }
  addEventListener("keydown", (event) => plainKey(event) === "f" && toggle(event), first);
  addEventListener("click", clicked, first);
  return () => stop.abort();
}
