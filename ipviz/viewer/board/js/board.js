// The board: puts the parts on the page and keeps them in step with the editor.

import { element, setText } from "../../js/dom.js";
import { prefersReducedMotion, readTheme } from "../../js/theme.js";
import { Card } from "./card.js";
import { COMMANDS, helpPanel, pressKey } from "./commands.js";
import { Picture } from "./picture.js";
import { listenForPointers } from "./pointer.js";
import { PreferenceMap } from "./preference.js";
import { withChange } from "./sketch.js";
import { Rule, Summary } from "./summary.js";
import { Toolbar } from "./toolbar.js";

/** @typedef {"full" | "drag" | "alpha" | "aggregate" | "veiled"} Mode as in app/hosts/board.py */

const MOVE_MS = { first: 700, least: 60 };
const HINTS = {
  move: "Drag a point. Click or tap an empty place to add one.",
  spray: "Press and sweep to scatter points in the chosen cluster.",
  paint: "Sweep over points to put them in the chosen cluster.",
  erase: "Sweep over points to delete them.",
};
/** For the boards of the lessons. @type {Partial<Record<Mode, string>>} */
const TASKS = {
  drag: "Drag a point, and watch the rings.",
  alpha: "Raise α with the slider, until nobody's violation is above it.",
  aggregate: "Pick another aggregate, or drag a point, and watch the rings.",
};

export class Board {
  element = element("div", { class: "ipviz-board", "data-testid": "ipviz-board" });
  sentence = element("p", { "aria-live": "polite", "data-testid": "ipviz-board-sentence" });
  map = new PreferenceMap();
  /** Whether a pointer is in the middle of a stroke. */
  pressed = false;
  moving = false;
  #timer = 0;
  #frame = 0;
  #origin = -1;
  #stop = new AbortController();

  /**
   * @param {HTMLElement} parent
   * @param {import("./editor.js").Editor} editor
   * @param {Mode} mode
   */
  constructor(parent, editor, mode) {
    parent.append(this.element);
    this.element.dataset.mode = mode;
    this.editor = editor;
    this.mode = mode;
    this.picture = new Picture(editor, readTheme(this.element));
    this.help = helpPanel(mode);
    this.toolbar = new Toolbar(this);
    this.panels = [new Summary(this), new Card(this), new Rule(this)];
    const { canvas } = this.picture;
    const frame = element(
      "div",
      { class: "ipviz-board-frame" },
      this.map.element,
      canvas,
      this.help,
    );
    const stage = element("section", {}, this.toolbar.element, frame, this.sentence);
    const side = element("aside", {}, ...this.panels.map((panel) => panel.element));
    this.element.append(element("div", {}, stage, side));

    editor.onChange = () => this.redraw();
    listenForPointers(this);
    this.help.onclick = () => this.dismiss();
    addEventListener("keydown", (event) => pressKey(event, this), { signal: this.#stop.signal });
    this.observer = new ResizeObserver(() => this.refit());
    this.observer.observe(frame);
  }

  /** Where the keyboard adds a point; the middle, until it is moved. */
  get crosshair() {
    const { width, height } = this.picture.viewport;
    return (this.picture.crosshair ??= [width / 2, height / 2]);
  }

  /**
   * @param {import("./commands.js").Command} command
   * @param {string} key
   */
  perform(command, key) {
    if (this.pressed) return;
    if (command !== COMMANDS.keepMoving) this.stopMoving();
    this.picture.hovered = null;
    command.run(this, key);
    this.redraw();
  }

  /**
   * Shifts the selected point, or else the crosshair.
   * @param {number} across in pixels
   * @param {number} down
   */
  nudge(across, down) {
    const { editor, picture } = this;
    const { selected, sketch } = editor;
    if (selected === null && this.mode !== "full") return;
    const [x, y] = selected === null ? this.crosshair : picture.spotOf(sketch.points[selected]);
    const { width, height } = picture.viewport;
    if (selected === null) {
      /** @type {(value: number, most: number) => number} */
      const within = (value, most) => Math.max(0, Math.min(most, value));
      picture.crosshair = [within(x + across, width), within(y + down, height)];
      return;
    }
    editor.preview(withChange(sketch, [selected], picture.roundPlaceAt([x + across, y + down])));
    editor.commit(`Shifted ${sketch.points[selected].name}. ${editor.mood(selected)}`);
  }

  /** @param {number} factor */
  zoomBy(factor) {
    const { editor, picture } = this;
    if (editor.selected === null) picture.viewport.zoomBy(factor);
    else picture.viewport.zoomBy(factor, ...picture.spotOf(editor.sketch.points[editor.selected]));
  }

  /** Moves the most envious point, ever faster, until none is left or a cycle closes. */
  toggleMoving() {
    /** @param {number} pause */
    const move = (pause) => {
      this.moving = this.editor.grant() && this.editor.audit.envious.length > 0;
      const next = prefersReducedMotion() ? pause : Math.max(MOVE_MS.least, pause * 0.88);
      if (this.moving) this.#timer = setTimeout(() => move(next), pause);
    };
    if (this.moving) this.stopMoving();
    else move(MOVE_MS.first);
  }

  stopMoving() {
    clearTimeout(this.#timer);
    this.moving = false;
  }

  dismiss() {
    if (this.help.hidden) this.editor.choose({ selected: null });
    this.help.hidden = true;
  }

  /** Draws everything afresh, for a new size or theme. */
  refit() {
    // Streamlit takes the element away a moment before it says so.
    if (!this.element.isConnected) return;
    this.picture.resize(readTheme(this.element));
    this.#draw();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { editor, picture, mode } = this;
    if (this.#origin !== editor.origin) picture.fit();
    this.#origin = editor.origin;
    this.map.element.hidden = mode === "veiled" || !editor.showMap;
    if (!this.map.element.hidden) this.map.draw(this);
    picture.draw(mode === "veiled");
    this.toolbar.draw();
    if (mode === "veiled") return;
    for (const panel of this.panels) panel.draw();
    setText(this.sentence, editor.message || (TASKS[mode] ?? HINTS[editor.tool]));
    // What is on show, for tests and for anyone who looks inside.
    Object.assign(this.element, { shown: { ...editor.audited, view: picture.viewport.visible } });
    this.element.dataset.points = `${editor.sketch.points.length}`;
    this.element.dataset.envious = `${editor.audit.envious.length}`;
  }

  destroy() {
    this.stopMoving();
    this.map.stop();
    this.#stop.abort();
    this.observer.disconnect();
    cancelAnimationFrame(this.#frame);
    this.editor.onChange = () => {};
    this.element.remove();
  }
}
