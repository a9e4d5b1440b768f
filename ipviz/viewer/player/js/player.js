// The player: puts the parts on the page and keeps them in step. It needs no server.

import { element } from "../../js/dom.js";
import { stopPresenting, togglePresenting } from "../../js/presenting.js";
import { prefersReducedMotion, readTheme } from "../../js/theme.js";
import { viewportOn } from "../../js/viewport.js";
import { Clock } from "./clock.js";
import { commandButton, commandFor, COMMANDS, helpPanel, leavesControl } from "./commands.js";
import { curvesOf } from "./curve.js";
import { Dendrogram } from "./dendrogram.js";
import { keyToRings } from "./legend.js";
import { Pane } from "./pane.js";
import { saveSnapshot } from "./snapshot.js";
import { stopsFor, Tour } from "./tour.js";
import { Transport } from "./transport.js";

/**
 * @typedef {object} Options
 * @property {boolean} [tour] whether to offer it
 * @property {boolean} [roomy] whether the type grows with the window
 * @property {boolean} [connected] whether a server can measure what the recording cannot
 * @property {import("./verdict.js").Remedies} [remedies] for the first run's warnings
 */

const ANIMATION_MS = 320;
const READABLE_SPEED = 20;
// After a stall, such as a hidden tab, carry on rather than leap ahead.
const LONGEST_FRAME_MS = 250;

/** With several players on a page, keys go to the one that was used last. @type {Player | null} */
let listening = null;

export class Player {
  #frame = 0;
  #lastFrameAt = 0;
  #shownStep = -1;
  #steppedAt = 0;
  #wordsAt = 0;
  #stop = new AbortController();

  /**
   * @param {HTMLElement} parent
   * @param {import("./recording.js").Recording} recording of one run, or of several in its `runs`
   * @param {(() => void) | null} onChange told of every change
   * @param {Options} [options]
   */
  constructor(parent, recording, onChange, options = {}) {
    const { tour = false, roomy = false, connected = false, remedies = [] } = options;
    const recordings = recording.runs?.map((run) => ({ ...recording, ...run })) ?? [recording];
    const [first] = recordings;
    const alone = recordings.length === 1;
    this.clock = new Clock(recordings, () => {
      this.redraw();
      onChange?.();
    });
    this.element = element("div", {
      class: `ipviz-player${roomy ? " ipviz-roomy" : ""}`,
      "data-testid": "ipviz-player",
      role: "region",
      "aria-label": "Player",
      tabindex: "0",
      "data-steps": `${this.clock.last}`,
      "data-runs": `${recordings.length}`,
    });
    parent.append(this.element);
    this.connected = connected;
    this.theme = this.#readTheme();
    this.viewport = viewportOn(first);
    const { playbacks } = this.clock;
    /** @type {Pane[]} */
    this.panes = playbacks.map((playback, run) => new Pane(playback, this, run ? [] : remedies));
    this.charts = [
      ...(alone && first.tree ? [new Dendrogram(first.tree, playbacks[0])] : []),
      ...curvesOf(this.clock),
    ];
    const stops = tour && alone ? stopsFor(first) : [];
    this.tour = stops.length ? new Tour(playbacks[0], stops, this.element) : null;
    this.transport = new Transport(this);
    this.help = helpPanel(this.tour !== null);
    this.observer = new ResizeObserver(() => this.refit());
    this.element.append(alone ? this.#layOutOne() : this.#layOutSeveral());
    this.tour?.draw();
    this.#listen();
    for (const { stage } of this.panes) stage.resize(this.theme);
  }

  #readTheme() {
    const theme = readTheme(this.element);
    // CSS cannot fade a colour before Safari 16.2.
    const faded = /^#[\da-f]{6}$/i.test(theme.text) ? `${theme.text}b8` : theme.text;
    this.element.style.setProperty("--muted", faded);
    return theme;
  }

  #header() {
    const { title, caption } = this.panes[0].playback.recording;
    const { zoomIn, zoomOut, fit, magnify, picture } = COMMANDS;
    const tools = [zoomIn, zoomOut, fit, magnify, picture].map((each) => commandButton(each, this));
    const words = [element("h2", {}, title), " ", element("small", {}, caption)];
    return element(
      "header",
      { class: "ipviz-header" },
      element("div", { title: caption }, ...words),
      element("div", { class: "ipviz-tools" }, ...tools),
    );
  }

  #chartCard() {
    const charts = this.charts.map((chart) => chart.element);
    return element("div", { class: "ipviz-charts ipviz-card" }, ...charts);
  }

  #layOutOne() {
    const [pane] = this.panes;
    const { narration, verdict, explanation } = pane;
    const notes = [narration.code, verdict.outcome, explanation.element];
    return element(
      "div",
      { class: "ipviz-layout" },
      pane.alone(this.#header()),
      this.#chartCard(),
      element("div", { class: "ipviz-notes" }, ...(this.tour ? [this.tour.element] : []), ...notes),
      element("footer", { class: "ipviz-card" }, narration.sentence, this.transport.element),
      this.help,
    );
  }

  #layOutSeveral() {
    const rings = keyToRings(this.clock.playbacks.map(({ recording }) => recording));
    return element(
      "div",
      { class: "ipviz-beside" },
      this.#header(),
      element("div", { class: "ipviz-panes" }, ...this.panes.map((pane) => pane.column())),
      element("ul", { class: "ipviz-legend" }, rings),
      element("footer", { class: "ipviz-card" }, this.transport.element),
      this.#chartCard(),
      this.help,
    );
  }

  #listen() {
    const { signal } = this.#stop;
    listening = this;
    this.element.onpointerdown = () => (listening = this);
    this.element.addEventListener("focusin", () => (listening = this));
    this.help.onclick = () => this.dismiss();
    for (const { stage } of this.panes) this.observer.observe(stage.picture);
    for (const { plot } of this.charts) this.observer.observe(plot.frame);
    addEventListener("keydown", (event) => this.#press(event), { signal });
    // In the capture phase, a menu that this key closes is still open.
    addEventListener("keydown", (event) => this.#takeKeys(event), { signal, capture: true });
  }

  /** @param {KeyboardEvent} event */
  #takeKeys(event) {
    if ((listening ?? this) !== this || !leavesControl(event, this.element)) return;
    this.element.focus({ preventScroll: true });
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    listening ??= this;
    const command = listening === this && commandFor(event, this.element);
    if (!command) return;
    event.preventDefault();
    command.run(this);
  }

  /** Draws everything afresh, for a new size or theme. */
  refit() {
    // Leaving a page resizes the player one last time, to nothing.
    if (!this.element.isConnected) return;
    this.theme = this.#readTheme();
    for (const { stage } of this.panes) stage.resize(this.theme);
    this.#draw(performance.now());
    for (const chart of this.charts) chart.render(this.theme.fontSize);
  }

  followTheme() {
    if (JSON.stringify(readTheme(this.element)) === JSON.stringify(this.theme)) this.redraw();
    else this.refit();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame((now) => this.#tick(now));
  }

  /** @param {number} now */
  #tick(now) {
    const { clock } = this;
    const elapsed = this.#lastFrameAt ? Math.min(now - this.#lastFrameAt, LONGEST_FRAME_MS) : 0;
    if (clock.playing) clock.advance(elapsed / 1000);
    this.#frame = 0;
    this.#lastFrameAt = clock.playing ? now : 0;
    const animating = this.#draw(now);
    if (clock.playing || animating) this.redraw();
  }

  /**
   * @param {number} now
   * @returns {boolean} whether the step's animation has further to go
   */
  #draw(now) {
    const { step, playing, speed } = this.clock;
    if (step !== this.#shownStep) this.#steppedAt = step === this.#shownStep + 1 ? now : -Infinity;
    this.#shownStep = step;
    const still = prefersReducedMotion() || (playing && speed > 10);
    const duration = Math.min(ANIMATION_MS, playing ? 600 / speed : Infinity);
    const done = still ? 1 : Math.max(0, Math.min(1, (now - this.#steppedAt) / duration));
    this.tour?.draw();
    for (const { stage } of this.panes) stage.draw(1 - (1 - done) ** 3);
    // When steps fly by, only the points need every frame; nobody can read the numbers that fast.
    if (!playing || speed <= READABLE_SPEED || now - this.#wordsAt > 1000 / READABLE_SPEED) {
      this.#wordsAt = now;
      for (const pane of this.panes) pane.drawWords();
      for (const part of [...this.charts, this.transport]) part.draw();
    }
    this.element.dataset.step = `${step}`;
    return done < 1;
  }

  dismiss() {
    if (this.help.hidden) this.clock.select(null);
    this.help.hidden = true;
  }

  /** A page that would rather present more than the player cancels the event. */
  present() {
    const asked = new Event("ipviz-present", { bubbles: true, cancelable: true });
    if (this.element.dispatchEvent(asked)) togglePresenting(this.element);
  }

  savePicture() {
    saveSnapshot(this.panes.map(({ stage }) => stage));
    this.refit();
  }

  destroy() {
    if (listening === this) listening = null;
    this.#stop.abort();
    this.observer.disconnect();
    cancelAnimationFrame(this.#frame);
    if ("presenting" in this.element.dataset) stopPresenting();
    this.element.remove();
  }
}
