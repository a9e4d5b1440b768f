// The board inside Streamlit. It reports the sketch after each finished edit, never during a drag.

import { Board } from "../../../viewer/board/js/board.js";
import { Editor } from "../../../viewer/board/js/editor.js";
import { measureTop } from "./page_top.js";

/**
 * @typedef {object} Data
 * @property {string} key
 * @property {string} serial changes when the page puts another sketch on the board
 * @property {string} sketch as JSON
 * @property {string | null} before the sketch that this one replaced, as JSON
 * @property {boolean} restore whether the server has lost the sketch, so that the browser's stays
 * @property {import("../../../viewer/board/js/board.js").Mode} mode
 * @property {number | null} point selected at first
 * @property {string} height a CSS length, which may use --ipviz-top
 * @property {[string, string]} axes their names
 * @property {import("../../../viewer/board/js/editor.js").Limits} limits
 * @typedef {import("../../js/streamlit.js").Component<Data>} Component
 * @typedef {{editor: Editor, serial: string, board: Board | null, stopMeasuring?: () => void}} Connection
 */

const DRAFT = "ipviz-board-draft";
const UNDOS_IN_DRAFT = 20;

/** @type {{ipvizBoards?: Map<string, Connection>}} */
const shared = Object(globalThis);
// Kept on the window, so that undo outlives both the element and a visit to another page.
const connections = (shared.ipvizBoards ??= new Map());

/**
 * The last report, which a reload may have overtaken, and what Undo would bring back. A browser
 * may refuse to store it.
 * @param {{serial: string, sketch: string | null, past: Editor["past"]}} [report]
 * @returns {typeof report}
 */
function draft(report) {
  try {
    if (report) sessionStorage.setItem(DRAFT, JSON.stringify(report));
    return JSON.parse(sessionStorage.getItem(DRAFT) ?? "");
  } catch {
    return undefined;
  }
}

/** @param {Data} data */
function connect({ key, serial, sketch, before, limits, mode, point }) {
  const earlier = draft();
  const editor = new Editor(
    JSON.parse((earlier?.serial === serial && earlier.sketch) || sketch),
    limits,
  );
  if (earlier?.serial === serial) editor.past = earlier.past;
  if (before && !editor.past.length) editor.remember(JSON.parse(before));
  editor.choose({
    showMap: mode === "full",
    showPotential: mode === "full",
    selected: point,
  });
  const connection = { editor, serial, board: null };
  connections.set(key, connection);
  return connection;
}

/** @param {Component} component */
export default function ({ data, parentElement, setStateValue }) {
  /** @type {Connection} */
  const connection = connections.get(data.key) ?? connect(data);
  const { editor } = connection;
  editor.onSettle = () => {
    const sketch = JSON.stringify(editor.settled);
    const past = editor.past.slice(-UNDOS_IN_DRAFT).filter((each) => !each.private);
    draft({
      serial: connection.serial,
      sketch: editor.settled.private ? null : sketch,
      past,
    });
    setStateValue("report", { serial: connection.serial, sketch });
  };

  const old = connection.board;
  const kept = old?.mode === data.mode && parentElement.contains(old.element);
  if (!kept) old?.destroy();
  const board = (connection.board = kept ? old : new Board(parentElement, editor, data.mode));
  board.element.style.setProperty("--ipviz-height", data.height);
  connection.stopMeasuring?.();
  connection.stopMeasuring = measureTop(board.element);
  board.picture.axisNames = data.axes;

  const replaced = connection.serial !== data.serial;
  connection.serial = data.serial;
  if (replaced && !data.restore) {
    board.stopMoving();
    editor.open(JSON.parse(data.sketch));
  } else if (replaced || !kept) {
    // The server is behind if an edit was made just before leaving the page, or before a reload.
    const known = JSON.stringify(JSON.parse(data.sketch)) === JSON.stringify(editor.settled);
    if (!known) editor.onSettle();
  }
  board.refit();
  return () => {
    connection.stopMeasuring?.();
    board.destroy();
    if (connection.board === board) connection.board = null;
  };
}
