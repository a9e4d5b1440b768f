// A lesson: the prediction, the exhibits and the answer. ipviz/course/layout.py has decided what each
// phase shows, and pages.py has typeset it. A text is the number of a <template> on the page.

import { plainKey } from "../../course/js/keys.js";
import { Board } from "../../viewer/board/js/board.js";
import { Editor } from "../../viewer/board/js/editor.js";
import { element } from "../../viewer/js/dom.js";
import { decode } from "../../viewer/player/js/decode.js";
import { Player } from "../../viewer/player/js/player.js";
import { packSketch } from "./formats.js";
import { button, find, onThemeChange, radios, remembered, showAside, text } from "./page.js";
import { showPicture } from "./pictures.js";

/**
 * @typedef {import("../../viewer/board/js/sketch.js").Sketch} Sketch
 * @typedef {import("./pictures.js").Picture} Picture
 * @typedef {{why: number, caveat: number, statement: number, asides: [string, number][]}} Words
 * @typedef {Words & {exhibits: number[], prompt: number}} Screen
 * @typedef {{kind: "drawing", sketch: number, point: number | null, axes: [string, string], mode: import("../../viewer/board/js/board.js").Mode}} Drawing
 * @typedef {{kind: "replay", recording: string, sketch: number, steps: [string[], string][]}} Replay
 * @typedef {{kind: "experiment", counts: number[], usual: number, trials: (Picture & {words: Words})[][]}} Experiment
 * @typedef {{title: string} & (Drawing | Replay | Experiment | ({kind: "picture"} & Picture))} Exhibit
 *
 * @typedef {object} Data
 * @property {string} name
 * @property {string[]} choices
 * @property {number} answer
 * @property {boolean} watch whether the answer waits until the first exhibit has been played
 * @property {Record<string, Screen[]>} screens by phase, and then by prediction
 * @property {Exhibit[]} exhibits
 * @property {number} sketch what opens in the Sandbox from a picture
 * @property {string[]} sketches as JSON
 * @property {object[]} traces
 * @property {string} plotly its address
 * @property {import("../../viewer/board/js/editor.js").Limits} limits
 *
 * @typedef {{redraw: () => unknown, destroy: () => void, sketch?: () => Sketch}} Shown
 */

/** What the browser remembers of one lesson. Exhibits go by their titles, which outlast an update. */
function freshAttempt() {
  return {
    prediction: "",
    answered: false,
    exhibit: "",
    positions: /** @type {Record<string, {step: number, row: number | null}>} */ ({}),
    sketches: /** @type {Record<string, Sketch>} */ ({}),
    samples: 0,
    draws: 0,
  };
}

/** Marks the links to the lessons that have an answer. */
export function markAnswered() {
  for (const link of document.querySelectorAll("[data-lesson]")) {
    const attempt = remembered(`lesson-${link.getAttribute("data-lesson")}`).read();
    link.toggleAttribute("data-answered", Boolean(attempt?.answered));
  }
}

class Lesson {
  /** @type {Shown | null} */
  shown = null;
  // What `shown` is, so that it is left alone when only the words change.
  #shownKey = "";
  /** Kept, so that Undo outlasts a look at another exhibit. @type {Map<string, Editor>} */
  #editors = new Map();

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.memory = remembered(`lesson-${data.name}`);
    const saved = this.memory.read();
    /** @type {ReturnType<typeof freshAttempt>} */
    this.attempt = { ...freshAttempt(), ...(data.choices.includes(saved?.prediction) && saved) };
  }

  get phase() {
    return this.attempt.answered ? "answered" : this.attempt.prediction ? "watching" : "asking";
  }

  /** @param {Partial<ReturnType<typeof freshAttempt>>} changes */
  change(changes) {
    const before = this.phase;
    Object.assign(this.attempt, changes);
    this.memory.write(this.attempt);
    this.draw();
    if (this.phase === before) return;
    markAnswered();
    // On a phone a lesson is several screens long. There site.css gives the reply a scroll margin.
    const leads = parseFloat(getComputedStyle(find(".reply")).scrollMarginTop) > 0;
    if (leads) find(this.phase === "asking" ? ".top" : ".reply").scrollIntoView();
  }

  /** @param {number} place */
  predict(place) {
    const prediction = this.data.choices[place];
    if (prediction && this.phase === "asking")
      this.change({ prediction, answered: !this.data.watch });
  }

  askAgain() {
    this.#editors.clear();
    this.change(freshAttempt());
  }

  drawAgain() {
    if (document.querySelector(".trial")) this.change({ draws: this.attempt.draws + 1 });
  }

  async openInSandbox() {
    const sketch = this.shown?.sketch?.() ?? this.#sketch(this.data.sketch);
    location.assign(`sandbox.html#open=${await packSketch(sketch)}`);
  }

  /** @param {number} number @returns {Sketch} */
  #sketch(number) {
    return JSON.parse(this.data.sketches[number]);
  }

  draw() {
    const { data, attempt, phase } = this;
    const screen = data.screens[phase][Math.max(0, data.choices.indexOf(attempt.prediction))];
    const exhibits = screen.exhibits.map((number) => data.exhibits[number]);
    const exhibit = exhibits.find(({ title }) => title === attempt.exhibit) ?? exhibits[0];
    const words = exhibit.kind === "experiment" ? this.#trial(exhibit).words : screen;

    find(".lesson").dataset.phase = phase;
    find(".bar").hidden = find(".onward").hidden = phase !== "answered";
    const titles = exhibits.length > 1 ? exhibits.map(({ title }) => title) : [];
    const choose = (/** @type {number} */ place) => this.change({ exhibit: titles[place] });
    find(".switch").replaceChildren(...radios(titles, exhibits.indexOf(exhibit), choose));
    find(".reply").replaceChildren(...this.#reply(screen.prompt, words, exhibit));
    const asides = words.asides.map(([label, number]) =>
      button(label, () => {
        find("#aside-title").textContent = label;
        showAside(text(number));
      }),
    );
    find(".statement").replaceChildren(text(words.statement), element("div", {}, ...asides));

    const key = JSON.stringify([exhibit.title, phase === "asking", attempt.samples, attempt.draws]);
    if (key === this.#shownKey) return;
    this.#shownKey = key;
    this.shown?.destroy();
    find(".exhibit").replaceChildren();
    this.shown = this.#show(exhibit, find(".exhibit"));
  }

  /**
   * @param {number} prompt
   * @param {Words} words
   * @param {Exhibit} exhibit
   */
  #reply(prompt, { why, caveat }, exhibit) {
    const { data, attempt, phase } = this;
    const box = element("div", { class: "prompt" }, text(prompt));
    if (phase === "answered") {
      box.classList.toggle("wrong", attempt.prediction !== data.choices[data.answer]);
      return [box, text(why), element("div", { class: "caveat" }, text(caveat))];
    }
    if (phase === "watching") {
      const skip = () => {
        // The answer speaks of how the run ends, so the player goes there.
        const step = exhibit.kind === "replay" ? exhibit.steps.length - 1 : 0;
        this.#shownKey = "";
        this.change({ answered: true, positions: { [exhibit.title]: { step, row: null } } });
      };
      box.append(button("Skip to the answer", skip));
    } else {
      data.choices.forEach((choice, place) => {
        const made = button(choice, () => this.predict(place), { class: "choice" });
        made.prepend(element("kbd", { "aria-hidden": "true" }, `${place + 1}`));
        box.append(made);
      });
    }
    return [box];
  }

  /** @param {Experiment} experiment */
  #trial({ counts, usual, trials }) {
    const draws = trials[counts.indexOf(this.attempt.samples)] ?? trials[usual];
    return draws[this.attempt.draws % draws.length];
  }

  /**
   * @param {Exhibit} exhibit
   * @param {HTMLElement} place
   * @returns {Shown}
   */
  #show(exhibit, place) {
    if (exhibit.kind === "drawing") return this.#showDrawing(exhibit, place);
    if (exhibit.kind === "replay") return this.#showReplay(exhibit, place);
    const figure = place.appendChild(element("figure", { class: "picture prose" }));
    if (exhibit.kind === "picture") return showPicture(figure, exhibit, this.data);
    const { counts, usual } = exhibit;
    const chosen = counts.indexOf(this.attempt.samples || counts[usual]);
    const group = { class: "switch", role: "radiogroup", "aria-label": "Distances measured" };
    const choices = radios(counts, chosen, (i) => this.change({ samples: counts[i] }));
    const again = button("Draw again", () => this.drawAgain(), { title: "Draw again (D)" });
    const controls = ["Distances measured", element("div", group, ...choices), again];
    figure.append(element("div", { class: "trial" }, ...controls));
    return showPicture(figure, this.#trial(exhibit), this.data);
  }

  /** @param {Drawing & {title: string}} drawing @param {HTMLElement} place */
  #showDrawing({ title, sketch, point, mode, axes }, place) {
    let editor = this.#editors.get(title);
    if (!editor) {
      const [original, edited] = [this.#sketch(sketch), this.attempt.sketches[title]];
      const made = (editor = new Editor(edited ?? original, this.data.limits));
      if (edited) made.remember(original);
      made.choose({ showMap: false, showPotential: false, selected: point });
      made.onSettle = () => {
        this.attempt.sketches[title] = made.settled;
        this.memory.write(this.attempt);
      };
      this.#editors.set(title, made);
    }
    const board = new Board(place, editor, this.phase === "asking" ? "veiled" : mode);
    board.picture.axisNames = axes;
    board.refit();
    return {
      redraw: () => board.refit(),
      destroy: () => board.destroy(),
      sketch: () => board.editor.settled,
    };
  }

  /** @param {Replay & {title: string}} replay @param {HTMLElement} place */
  #showReplay({ title, recording, sketch, steps }, place) {
    const position = this.attempt.positions[title] ?? { step: 0, row: null };
    let onMove = () => {};
    const player = new Player(place, decode(recording), () => onMove(), { roomy: true });
    const { clock } = player;
    clock.position = position;
    onMove = () => {
      this.attempt.positions[title] = clock.position;
      this.memory.write(this.attempt);
      if (this.phase === "watching" && clock.step === clock.last) this.change({ answered: true });
    };
    return {
      redraw: () => player.followTheme(),
      destroy: () => player.destroy(),
      sketch: () => {
        // Beside a longer run, the clock goes past this one's end.
        const [clusters, codes] = steps[Math.min(clock.step, steps.length - 1)];
        const start = this.#sketch(sketch);
        const points = start.points.map((point, i) => ({ ...point, cluster: Number(codes[i]) }));
        return { ...start, clusters, points };
      },
    };
  }
}

/** @param {Data} data */
export function startLesson(data) {
  const lesson = new Lesson(data);
  lesson.draw();
  find(".again").onclick = () => lesson.askAgain();
  find(".to-sandbox").onclick = () => lesson.openInSandbox();
  onThemeChange(() => lesson.shown?.redraw());
  addEventListener("keydown", (event) => {
    const key = plainKey(event);
    if (/^[1-9]$/.test(key)) lesson.predict(Number(key) - 1);
    if (key === "d") lesson.drawAgain();
    if (key === "l" && lesson.phase === "answered") find(".onward a").click();
  });
}
