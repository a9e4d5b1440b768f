// What this step does: its lines of pseudocode, lit, and its sentence.

import { element, setAttribute, setText } from "../../js/dom.js";
import { whole } from "../../js/wording.js";
import { MEASURES } from "./explain.js";

export class Narration {
  #lit = "";

  /** @param {import("./playback.js").Playback} playback */
  constructor(playback) {
    const { algorithm, aggregate } = playback.recording;
    this.playback = playback;
    this.lines = new Map(
      algorithm.pseudocode.map(([key, text]) => {
        const indent = text.length - text.trimStart().length;
        return [key, element("li", { style: `--indent: ${indent}` }, text.trim())];
      }),
    );
    this.listing = element("ol", { "aria-label": "Pseudocode" }, ...this.lines.values());
    const hint =
      `A point is envious, and wears a ring, when it is ${MEASURES[aggregate]} more than α times ` +
      "as far from its own cluster as from another. Click any point to see its distances.";
    this.code = element(
      "section",
      { class: "ipviz-code ipviz-card" },
      element("h3", {}, algorithm.title),
      this.listing,
      element("small", { class: "ipviz-hint" }, hint),
    );
    this.kind = element("b", { class: "ipviz-kind" });
    this.words = element("span", { "data-testid": "ipviz-sentence" });
    this.sentence = element("p", { class: "ipviz-sentence" }, this.kind, this.words);
  }

  draw() {
    const { recording, step, last, playing, waiting } = this.playback;
    const { kinds, sentences, lines } = recording.steps;
    // A screen reader could not keep up with a playing run.
    setAttribute(this.sentence, "aria-live", playing ? "off" : "polite");
    const kind = waiting ? "ended" : kinds[step];
    setAttribute(this.kind, "data-kind", kind);
    setText(this.kind, kind);
    setText(this.words, waiting ? `This run ended at step ${whole(last)}.` : sentences[step]);
    this.#light(lines[step], step === last);
  }

  /**
   * @param {string} own the key of the step's line
   * @param {boolean} ended
   */
  #light(own, ended) {
    // The listing's height, and so its scrolling, depends on the cards around it.
    const wanted = [own, ended, this.playback.selected === null].join();
    if (this.#lit === wanted) return;
    this.#lit = wanted;
    const passed = [...(this.playback.recording.algorithm.litWith[own] ?? []), ended && "return"];
    for (const [key, line] of this.lines) {
      line.ariaCurrent = key === own ? "step" : passed.includes(key) ? "true" : null;
    }
    const { listing } = this;
    const line = this.lines.get(own);
    if (line) listing.scrollTop = line.offsetTop - (listing.clientHeight - line.offsetHeight) / 2;
  }
}
