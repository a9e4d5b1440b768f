// The player in a saved HTML file, or in a frame that holds one.

import { decode } from "./decode.js";
import { Player } from "./player.js";

// Safari allows a page only a few changes of address a second.
const REST_MS = 400;

/** A notebook's frame takes the player's height, so that it never scrolls inside the page. */
function fitFrame() {
  const frame = /** @type {HTMLElement | null} */ (frameElement);
  const root = document.documentElement;
  const inNotebook = frame?.classList.contains("ipviz-frame");
  root.dataset.place = inNotebook ? "notebook" : self === top ? "window" : "slide";
  if (!frame || !inNotebook) return;
  new ResizeObserver(() => {
    if (root.offsetHeight > 0) frame.style.height = `${root.offsetHeight + 1}px`;
  }).observe(root);
}

/** The N of `#step=N`. A negative one counts from the end. @param {number} last */
function stepInAddress(last) {
  const asked = new URLSearchParams(location.hash.slice(1)).get("step") ?? "";
  if (!/^-?\d+$/.test(asked)) return null;
  return Number(asked) < 0 ? last + 1 + Number(asked) : Number(asked);
}

/**
 * Puts a player in `parent`, whose step the address names. The static site's replays use this too.
 * @param {HTMLElement} parent
 * @param {string} recording
 * @param {import("./recording.js").Position} position where to open if the address does not say
 */
export function playInPage(parent, recording, position) {
  let timer = 0;
  // The address follows the step, so that it can be copied into a slide.
  const writeAddress = () => {
    const { step, last, playing } = player.clock;
    if (self === top && !playing && step !== (stepInAddress(last) ?? position.step))
      history.replaceState(null, "", `${location.href.split("#")[0]}#step=${step}`);
  };
  const player = new Player(parent, decode(recording), () => {
    clearTimeout(timer);
    timer = setTimeout(writeAddress, REST_MS);
  });
  const { clock } = player;
  clock.position = { ...position, step: stepInAddress(clock.last) ?? position.step };
  addEventListener("hashchange", () => clock.seek(stepInAddress(clock.last) ?? clock.step));
  matchMedia("(prefers-color-scheme: dark)").onchange = () => player.followTheme();
}

/** @param {{recording: string, position: import("./recording.js").Position}} saved */
export default function ({ recording, position }) {
  fitFrame();
  playInPage(document.body, recording, position);
}
