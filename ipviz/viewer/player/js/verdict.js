// How things stand at the step on show, and the outcome, which waits for the last step.
// The words come from ipviz/studies/verdict.py.

import { element, setAttribute, setText, unbroken } from "../../js/dom.js";
import { whole } from "../../js/wording.js";

/** @typedef {((() => void) | null)[]} Remedies what applies each warning's remedy, if anything can */

/** @param {import("./playback.js").Playback} playback */
export function stateAt({ recording: { states, outcome }, step, last }) {
  if (step === last) return { when: "Result", text: outcome.headline, tone: outcome.tone };
  return {
    when: step ? `After step ${whole(step)}` : "At the start",
    text: states[step],
    tone: "",
  };
}

export class Verdict {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {Remedies} remedies
   */
  constructor(playback, remedies) {
    const { outcome } = playback.recording;
    this.playback = playback;
    this.when = element("small");
    this.words = element("b");
    this.state = element(
      "p",
      { class: "ipviz-state", "data-testid": "ipviz-state" },
      this.when,
      this.words,
    );
    this.warnings = element("div", { class: "ipviz-warnings" });
    outcome.warnings.forEach(({ text, remedy, ofResult }, index) => {
      this.warnings.append(element("p", { role: "note", "data-of-result": `${ofResult}` }, text));
      if (!remedy || !remedies[index]) return;
      const button = element("button", { class: "ipviz-action" }, remedy);
      button.onclick = remedies[index];
      this.warnings.append(button);
    });
    if (outcome.warnings.length) {
      const flag = element("button", { class: "ipviz-flag" }, "See the warning");
      flag.onclick = () => {
        playback.select(null);
        requestAnimationFrame(() => this.warnings.scrollIntoView({ block: "nearest" }));
      };
      this.state.append(flag);
    }

    const skip = element("button", { class: "ipviz-action" }, "Jump to the result");
    skip.onclick = () => playback.seek(playback.last);
    const steps = `${whole(playback.last)} step${playback.last === 1 ? "" : "s"}`;
    this.waiting = [
      element("div", { class: "ipviz-waiting" }, `The run takes ${steps}.`, skip),
      this.warnings,
    ];
    this.ended = [
      element("h3", { "data-tone": outcome.tone }, ...unbroken(outcome.headline)),
      ...outcome.remarks.map((remark) => element("p", {}, remark)),
      this.warnings,
      element("p", {}, ...unbroken(outcome.detail)),
      element("p", { class: "ipviz-guarantee" }, ...unbroken(outcome.proof)),
    ];
    this.outcome = element("section", {
      class: "ipviz-outcome ipviz-card",
      "data-testid": "ipviz-outcome",
    });
  }

  draw() {
    const { step, last, selected, recording } = this.playback;
    const { when, text, tone } = stateAt(this.playback);
    setText(this.when, when);
    setText(this.words, text);
    setAttribute(this.words, "data-tone", tone);
    this.outcome.hidden = selected !== null || (!recording.spoilers && step < last);
    const parts = step === last ? this.ended : this.waiting;
    if (this.outcome.firstChild !== parts[0]) this.outcome.replaceChildren(...parts);
  }
}
