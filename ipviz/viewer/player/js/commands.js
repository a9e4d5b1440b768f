// The player's commands. Its buttons, keys and help panel are all made from this list.

import { element, icon } from "../../js/dom.js";

/**
 * @typedef {import("./player.js").Player} Player
 * @typedef {object} Command
 * @property {string} label
 * @property {string[]} keys as `KeyboardEvent.key`; the first is the one that is advertised
 * @property {string} [icon] SVG path data
 * @property {(player: Player) => unknown} run
 */

/** @type {(steps: number) => Command["run"]} */
const stepBy =
  (steps) =>
  ({ clock }) =>
    clock.seek(clock.step + steps);

export const PAUSE_ICON = "M8 5v14M16 5v14";

/** @satisfies {Record<string, Command>} */
export const COMMANDS = {
  play: {
    label: "Play or pause",
    keys: [" ", "k"],
    icon: "M8 5v14l11-7z",
    run: ({ clock }) => clock.toggle(),
  },
  next: {
    label: "Next step",
    keys: ["ArrowRight", "PageDown"],
    icon: "M9 5l7 7-7 7",
    run: stepBy(1),
  },
  previous: {
    label: "Previous step",
    keys: ["ArrowLeft", "PageUp"],
    icon: "M15 5l-7 7 7 7",
    run: stepBy(-1),
  },
  ahead: { label: "Ten steps on", keys: ["Shift+ArrowRight"], run: stepBy(10) },
  back: { label: "Ten steps back", keys: ["Shift+ArrowLeft"], run: stepBy(-10) },
  first: {
    label: "First step",
    keys: ["Home"],
    icon: "M6 5v14M18 5l-7 7 7 7",
    run: stepBy(-Infinity),
  },
  last: { label: "Last step", keys: ["End"], icon: "M18 5v14M6 5l7 7-7 7", run: stepBy(Infinity) },
  nextLandmark: {
    label: "Next merge or split",
    keys: ["n"],
    icon: "M2 12h9M8 8l4 4-4 4M19 8l4 4-4 4-4-4z",
    run: ({ clock }) => clock.seekLandmark(1),
  },
  previousLandmark: {
    label: "Previous merge or split",
    keys: ["p"],
    icon: "M22 12h-9M16 8l-4 4 4 4M5 8l4 4-4 4-4-4z",
    run: ({ clock }) => clock.seekLandmark(-1),
  },
  faster: { label: "Faster", keys: ["]", "."], run: ({ clock }) => clock.shiftSpeed(1) },
  slower: { label: "Slower", keys: ["[", ","], run: ({ clock }) => clock.shiftSpeed(-1) },
  envious: {
    label: "Explain the next envious point",
    keys: ["e"],
    run: ({ clock }) => clock.selectNextEnvious(),
  },
  dismiss: { label: "Close the explanation", keys: ["Escape"], run: (player) => player.dismiss() },
  zoomIn: {
    label: "Zoom in",
    keys: ["+", "="],
    icon: "M5 12h14M12 5v14",
    run: ({ panes }) => panes[0].stage.zoomBy(1.5),
  },
  zoomOut: {
    label: "Zoom out",
    keys: ["-"],
    icon: "M5 12h14",
    run: ({ panes }) => panes[0].stage.zoomBy(1 / 1.5),
  },
  fit: {
    label: "Show all points",
    keys: ["0"],
    icon: "M4 11l8-7 8 7M6 10v10h12V10",
    run: ({ panes }) => panes.forEach(({ stage }) => stage.resetZoom()),
  },
  magnify: {
    label: "Magnify a point's cluster",
    keys: ["m"],
    icon: "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M15 15l5 5",
    run: ({ panes }) => panes.forEach(({ stage }) => stage.toggleInset()),
  },
  picture: {
    label: "Save this step as PNG",
    keys: ["s"],
    icon: "M3 8h4l2-3h6l2 3h4v11H3zM9 13a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    run: (player) => player.savePicture(),
  },
  present: {
    label: "Present full screen",
    keys: ["f"],
    icon: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    run: (player) => player.present(),
  },
  tour: {
    label: "Show the tour",
    keys: ["t"],
    icon: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2 1-1.2 1.8M12 17h.1",
    run: (player) => player.tour?.show(0),
  },
  help: {
    label: "Show the keys",
    keys: ["?"],
    icon: "M2 6h20v12H2zM6 10h.1M10 10h.1M14 10h.1M18 10h.1M8 14h8",
    run: ({ help }) => (help.hidden = !help.hidden),
  },
};

/** @param {Command} command */
function keyName({ keys: [key] }) {
  const name = key.replace(" ", "Space").replace("ArrowRight", "→").replace("ArrowLeft", "←");
  return name.length === 1 ? name.toUpperCase() : name.replace("Escape", "Esc");
}

/**
 * @param {Command} command
 * @param {Player} player
 */
export function commandButton(command, player) {
  const attributes = {
    "aria-label": command.label,
    title: `${command.label} (${keyName(command)})`,
  };
  const button = element("button", attributes, icon(command.icon ?? ""));
  button.onclick = (event) => {
    command.run(player);
    // After a click, Space should play the run rather than press this button again.
    if (event.detail) player.element.focus({ preventScroll: true });
  };
  return button;
}

/**
 * @param {boolean} hasTour
 * @returns {HTMLElement}
 */
export function helpPanel(hasTour) {
  const offered = Object.values(COMMANDS).filter((command) => hasTour || command !== COMMANDS.tour);
  const rows = offered.map((command) =>
    element("li", {}, element("kbd", {}, keyName(command)), command.label),
  );
  return element(
    "section",
    { class: "ipviz-help ipviz-card", "aria-label": "Keys", hidden: "" },
    element("ul", {}, ...rows),
    element(
      "p",
      {},
      "Click a point to explain it. Drag to pan; scroll or pinch to zoom. Drag along a curve to scrub.",
    ),
    element("p", {}, "After you change a setting, Esc brings the keys back to the player."),
  );
}

/**
 * Whether this is Esc in a control outside the player that has no open menu to close.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} root the player's element
 */
export function leavesControl({ key, target }, root) {
  if (key !== "Escape" || !(target instanceof Element) || root.contains(target)) return false;
  return target.matches("input, button") && !target.closest("[aria-expanded=true], [role=dialog]");
}

/**
 * The command for a key press, unless the key belongs to the browser or to another control.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} root the player's element
 * @returns {Command | undefined}
 */
export function commandFor(event, root) {
  const { target, key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || !(target instanceof Element))
    return undefined;
  // The focus rests on an ancestor when the viewer has clicked nothing, or only blank page.
  if (!root.contains(target) && !target.contains(root)) return undefined;
  if (target.matches("select") || (target.matches("button") && key === " ")) return undefined;
  const named = key.length === 1 ? key.toLowerCase() : `${event.shiftKey ? "Shift+" : ""}${key}`;
  return Object.values(COMMANDS).find(({ keys }) => keys.includes(named));
}
