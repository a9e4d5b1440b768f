// The player in a saved HTML file, or in a frame that holds one.

import { element } from "../../js/dom.js";
import { decode } from "./decode.js";
import { Player } from "./player.js";

/** @param {string} packed a module, gzipped and in base64 */
async function runPacked(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", { type: "module" }, await new Response(stream).text()));
}

/** A notebook's frame takes the player's height, so that it never scrolls inside the page. */
function fitFrame() {
  const frame = /** @type {HTMLElement | null} */ (frameElement);
  if (!frame?.classList.contains("ipviz-frame")) return;
  const root = document.documentElement;
  root.classList.add("ipviz-framed");
  new ResizeObserver(() => {
    if (root.offsetHeight > 0) frame.style.height = `${root.offsetHeight + 1}px`;
  }).observe(root);
}

/** @param {{scene: string, position: import("./recording.js").Position, plotly: string}} saved */
export default function ({ scene: recording, position, plotly }) {
  fitFrame();
  const player = new Player(document.body, decode(recording), null, { roomy: self === top });
  player.playback.position = position;
  matchMedia("(prefers-color-scheme: dark)").onchange = () => player.followTheme();
  runPacked(plotly);
}
