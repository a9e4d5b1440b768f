// The player: puts the parts on the page and keeps them in step. It needs no server.

import { element } from "../../js/dom.js";
import { prefersReducedMotion, readTheme } from "../../js/theme.js";
import { Curve, Dendrogram, PLOTLY_LOADED } from "./charts.js";
import { commandButton, commandFor, COMMANDS, helpPanel, leavesControl } from "./commands.js";
import { Explanation } from "./explain.js";
import { Narration } from "./narration.js";
import { Playback } from "./playback.js";
import { saveSnapshot } from "./snapshot.js";
import { Stage } from "./stage.js";
import { stopsFor, Tour } from "./tour.js";
import { Transport } from "./transport.js";
import { Verdict } from "./verdict.js";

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
   * @param {import("./recording.js").Recording} recording
   * @param {(() => void) | null} onChange told of every change; null where there is no server
   * @param {{tour?: boolean, roomy?: boolean, remedies?: import("./verdict.js").Remedies}} [options]
   */
  constructor(parent, recording, onChange, { tour = false, roomy = false, remedies = [] } = {}) {
    this.element = element("div", {
      class: `ipviz-player${roomy ? " ipviz-roomy" : ""}`,
      "data-testid": "ipviz-player",
      role: "region",
      "aria-label": "Player",
      tabindex: "0",
      "data-steps": `${recording.steps.kinds.length - 1}`,
    });
    parent.append(this.element);
    this.playback = new Playback(recording, () => {
      this.redraw();
      onChange?.();
    });
    this.verdict = new Verdict(this.playback, remedies);
    this.stage = new Stage(
      this.playback,
      readTheme(this.element),
      () => this.redraw(),
      this.verdict.state,
    );
    const exhaustive = recording.algorithm.pseudocode.some(([line]) => line === "improve");
    // The curve that the algorithm lowers is open.
    const unfolded = recording.tree ? [] : [exhaustive ? "violation" : "potential", "envious"];
    this.charts = [
      ...(recording.tree ? [new Dendrogram(recording.tree, this.playback)] : []),
      ...recording.charts.map(
        (chart) => new Curve(chart, this.playback, unfolded.includes(chart.name)),
      ),
    ];
    this.narration = new Narration(this.playback);
    this.explanation = new Explanation(this.playback, onChange !== null);
    const stops = tour ? stopsFor(recording) : [];
    this.tour = stops.length ? new Tour(this.playback, stops, this.element) : null;
    this.transport = new Transport(this);
    this.help = helpPanel(this.tour !== null);
    this.observer = new ResizeObserver(() => this.refit());
    this.#layOut();
    this.tour?.draw();
    this.#listen();
    this.stage.resize(readTheme(this.element));
  }

  #layOut() {
    const { stage, narration } = this;
    const { zoomIn, zoomOut, fit, magnify, picture } = COMMANDS;
    stage.tools.append(
      ...[zoomIn, zoomOut, fit, magnify, picture].map((command) => commandButton(command, this)),
    );
    const charts = element(
      "div",
      { class: "ipviz-charts ipviz-card" },
      ...this.charts.map((chart) => chart.element),
    );
    const notes = element(
      "div",
      { class: "ipviz-notes" },
      ...(this.tour ? [this.tour.element] : []),
      narration.code,
      this.verdict.outcome,
      this.explanation.element,
    );
    const footer = element(
      "footer",
      { class: "ipviz-card" },
      narration.sentence,
      this.transport.element,
    );
    this.element.append(
      element("div", { class: "ipviz-layout" }, stage.element, charts, notes, footer, this.help),
    );
  }

  #listen() {
    const { signal } = this.#stop;
    listening = this;
    this.element.onpointerdown = () => (listening = this);
    this.element.addEventListener("focusin", () => (listening = this));
    this.help.onclick = () => this.dismiss();
    this.observer.observe(this.stage.picture);
    for (const { plot } of this.charts) this.observer.observe(plot.frame);
    addEventListener(PLOTLY_LOADED, () => this.refit(), { signal });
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
    const theme = readTheme(this.element);
    this.stage.resize(theme);
    this.#draw(performance.now());
    // Plotly is slow enough to hold the points back, so it waits until they are on the screen.
    requestAnimationFrame(() =>
      setTimeout(() => {
        if (this.#stop.signal.aborted) return;
        for (const chart of this.charts) chart.render(theme);
      }),
    );
  }

  followTheme() {
    const same =
      JSON.stringify(readTheme(this.element)) === JSON.stringify(this.stage.main.pen.theme);
    if (same) this.redraw();
    else this.refit();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame((now) => this.#tick(now));
  }

  /** @param {number} now */
  #tick(now) {
    const { playback } = this;
    const elapsed = this.#lastFrameAt ? Math.min(now - this.#lastFrameAt, LONGEST_FRAME_MS) : 0;
    if (playback.playing) playback.advance(elapsed / 1000);
    this.#frame = 0;
    this.#lastFrameAt = playback.playing ? now : 0;
    const animating = this.#draw(now);
    if (playback.playing || animating) this.redraw();
  }

  /**
   * @param {number} now
   * @returns {boolean} whether the step's animation has further to go
   */
  #draw(now) {
    const { step, playing, speed } = this.playback;
    if (step !== this.#shownStep) this.#steppedAt = step === this.#shownStep + 1 ? now : -Infinity;
    this.#shownStep = step;
    const still = prefersReducedMotion() || (playing && speed > 10);
    const duration = Math.min(ANIMATION_MS, playing ? 600 / speed : Infinity);
    const done = still ? 1 : Math.max(0, Math.min(1, (now - this.#steppedAt) / duration));
    this.tour?.draw();
    this.stage.draw(1 - (1 - done) ** 3);
    // When steps fly by, only the points need every frame; nobody can read the numbers that fast.
    if (!playing || speed <= READABLE_SPEED || now - this.#wordsAt > 1000 / READABLE_SPEED) {
      this.#wordsAt = now;
      const { stage, charts, transport, explanation, narration, verdict } = this;
      for (const part of [stage.legend, ...charts, transport, explanation, verdict, narration])
        part.draw();
    }
    this.element.dataset.step = `${step}`;
    return done < 1;
  }

  dismiss() {
    if (this.help.hidden) this.playback.select(null);
    this.help.hidden = true;
  }

  savePicture() {
    saveSnapshot(this.stage);
    this.refit();
  }

  destroy() {
    if (listening === this) listening = null;
    this.#stop.abort();
    this.observer.disconnect();
    cancelAnimationFrame(this.#frame);
    for (const { plot } of this.charts) plot.destroy();
    this.element.remove();
  }
}
