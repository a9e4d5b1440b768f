// The board's commands. Its keys and its buttons both run these.

import { element, icon } from "../../js/dom.js";
import { togglePresenting } from "../../js/presenting.js";

/**
 * @typedef {import("./board.js").Board} Board
 * @typedef {object} Command
 * @property {string} label
 * @property {string[]} keys as `keyOf` writes them
 * @property {string} [shown] how the keys are advertised, if not as the first of them
 * @property {string} [icon] SVG path data
 * @property {boolean} [edits] whether only a full board has it
 * @property {(board: Board, key: string) => unknown} run
 */

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {(name: import("./editor.js").Tool, label: string, key: string, path: string) => Command} */
const tool = (name, label, key, path) => ({
  label,
  keys: [key],
  icon: path,
  edits: true,
  run: ({ editor }) => editor.choose({ tool: name }),
});

export const TOOLS = {
  move: tool("move", "Add or drag", "v", "M5 3l14 8-6 2-3 7z"),
  spray: tool("spray", "Spray", "s", "M6 8h.1M12 5h.1M18 8h.1M12 12h.1M6 16h.1M18 16h.1M12 19h.1"),
  paint: tool("paint", "Recolour", "r", "M20 4l-9 9M11 13c-4-1-4 5-7 6c5 2 9-1 7-6z"),
  erase: tool("erase", "Erase", "x", "M9 20l-5-5L15 4l6 6-10 10h9M9 10l6 6"),
};

/** @satisfies {Record<string, Command>} */
export const COMMANDS = {
  worst: { label: "Move the most envious point", keys: ["m"], run: ({ editor }) => editor.grant() },
  keepMoving: { label: "Keep moving", keys: ["k"], run: (board) => board.toggleMoving() },
  next: {
    label: "Select the next or previous point",
    keys: ["n", "p"],
    shown: "N, P",
    run: ({ editor }, key) =>
      editor.selectNext([...editor.sketch.points.keys()], key === "n" ? 1 : -1),
  },
  envious: {
    label: "Select the next envious point",
    keys: ["e"],
    run: ({ editor }) => editor.selectNext(editor.audit.envious, 1),
  },
  grant: {
    label: "Let the selected point go where it wants",
    keys: ["g"],
    run: ({ editor }) => editor.grant(editor.selected),
  },
  nudge: {
    label: "Shift the selected point, or the crosshair",
    keys: Object.keys(ARROWS).flatMap((key) => [key, `Shift+${key}`]),
    shown: "Arrows",
    run(board, key) {
      const [across, down] = ARROWS[key.replace("Shift+", "")];
      const pixels = key.startsWith("Shift+") ? 50 : 10;
      board.nudge(across * pixels, down * pixels);
    },
  },
  add: {
    label: "Add a point at the crosshair",
    keys: ["a"],
    edits: true,
    run: ({ editor, picture, crosshair }) => editor.add(picture.roundPlaceAt(crosshair)),
  },
  colour: {
    label: "Pick a cluster; recolour the selected point",
    keys: [..."0123456789"],
    shown: "0 to 9",
    // In a lesson the digits answer the question, and a second press must not edit the figure.
    edits: true,
    run({ editor }, key) {
      if (Number(key) >= editor.sketch.clusters.length) return;
      editor.choose({ brush: Number(key) });
      if (editor.selected !== null) editor.recolour(editor.selected, editor.brush);
    },
  },
  cluster: {
    label: "New cluster",
    keys: ["c"],
    icon: "M5 12h14M12 5v14",
    edits: true,
    run: ({ editor }) => editor.addCluster(),
  },
  remove: {
    label: "Delete the selected point",
    keys: ["Delete", "Backspace"],
    icon: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
    edits: true,
    run: ({ editor }) => editor.selected !== null && editor.remove(editor.selected),
  },
  dismiss: { label: "Select nothing", keys: ["Escape"], shown: "Esc", run: (b) => b.dismiss() },
  undo: {
    label: "Undo",
    keys: ["Ctrl+z"],
    icon: "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-4",
    run: ({ editor }) => editor.undo(),
  },
  redo: {
    label: "Redo",
    keys: ["Ctrl+y", "Ctrl+Shift+z"],
    icon: "M16 5l4 4-4 4M20 9H10a5 5 0 0 0 0 10h4",
    run: ({ editor }) => editor.redo(),
  },
  map: {
    label: "Show or hide the background map",
    keys: ["b"],
    run: ({ editor }) => editor.choose({ showMap: !editor.showMap }),
  },
  zoomIn: {
    label: "Zoom in",
    keys: ["+", "="],
    icon: "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M15 15l5 5M8 10h4M10 8v4",
    run: (board) => board.zoomBy(1.5),
  },
  zoomOut: {
    label: "Zoom out",
    keys: ["-"],
    icon: "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M15 15l5 5M8 10h4",
    run: (board) => board.zoomBy(1 / 1.5),
  },
  fit: {
    label: "Show all points",
    keys: ["Home"],
    icon: "M4 11l8-7 8 7M6 10v10h12V10",
    run: ({ picture }) => picture.fit(),
  },
  present: {
    label: "Present full screen",
    keys: ["f"],
    icon: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    run: (board) => togglePresenting(board.element),
  },
  help: {
    label: "Show the keys",
    keys: ["?"],
    icon: "M2 6h20v12H2zM6 10h.1M10 10h.1M14 10h.1M18 10h.1M8 14h8",
    run: ({ help }) => (help.hidden = !help.hidden),
  },
};

/** @type {(mode: import("./board.js").Mode) => Command[]} */
const commandsOf = (mode) =>
  /** @type {Command[]} */ ([...Object.values(COMMANDS), ...Object.values(TOOLS)]).filter(
    ({ edits }) => mode === "full" || (mode !== "veiled" && !edits),
  );

/** @param {Command} command */
const keyName = ({ shown, keys }) => shown ?? keys[0].replace(/\b\w$/, (key) => key.toUpperCase());

/**
 * @param {Command} command
 * @param {Board} board
 * @param {boolean} [worded] whether the label is written beside the icon
 */
export function commandButton(command, board, worded = !command.icon) {
  const button = element("button", {
    "aria-label": command.label,
    title: `${command.label} (${keyName(command)})`,
  });
  if (command.icon) button.append(icon(command.icon));
  if (worded) button.append(element("span", {}, command.label));
  button.onclick = () => board.perform(command, command.keys[0]);
  return button;
}

/** @param {import("./board.js").Mode} mode */
export function helpPanel(mode) {
  const rows = commandsOf(mode).map((command) =>
    element("li", {}, element("kbd", {}, keyName(command)), command.label),
  );
  const attributes = { class: "ipviz-board-help", "aria-label": "Keys", hidden: "" };
  return element("section", attributes, element("ul", {}, ...rows));
}

/** @param {KeyboardEvent} event */
function keyOf({ key, ctrlKey, metaKey, shiftKey }) {
  const control = ctrlKey || metaKey;
  // Without Ctrl, Shift has already chosen the character.
  const shifted = shiftKey && (control || key.length > 1);
  return `${control ? "Ctrl+" : ""}${shifted ? "Shift+" : ""}${key.length > 1 ? key : key.toLowerCase()}`;
}

/**
 * Runs a key's command, unless the key belongs to the browser or to another control.
 * @param {KeyboardEvent} event
 * @param {Board} board
 */
export function pressKey(event, board) {
  const { target } = event;
  if (event.altKey || !(target instanceof Element)) return;
  // The focus rests on an ancestor when the visitor has clicked nothing, or only blank page.
  const ours = board.element.contains(target) || target.contains(board.element);
  const key = keyOf(event);
  if (!ours && !target.matches("button, a")) return;
  if (/Arrow|Home/.test(key) && (!ours || target.matches("input[type=range]"))) return;
  const command = commandsOf(board.mode).find(({ keys }) => keys.includes(key));
  if (!command) return;
  event.preventDefault();
  board.perform(command, key);
}
