// All that the player shows of one run. Runs side by side have a pane each.

import { element, unbroken } from "../../js/dom.js";
import { runTag } from "./curve.js";
import { Explanation } from "./explain.js";
import { keyToRings } from "./legend.js";
import { Narration } from "./narration.js";
import { Stage } from "./stage.js";
import { Verdict } from "./verdict.js";

export class Pane {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {import("./player.js").Player} player
   * @param {import("./verdict.js").Remedies} remedies
   */
  constructor(playback, player, remedies) {
    this.playback = playback;
    this.verdict = new Verdict(playback, remedies);
    this.narration = new Narration(playback);
    this.explanation = new Explanation(playback, player.connected);
    this.stage = new Stage(playback, player.viewport, player.theme, () => player.redraw());
  }

  /** The points under a header, for a run that has the player to itself. @param {HTMLElement} header */
  alone(header) {
    const { picture, legend } = this.stage;
    legend.element.append(keyToRings([this.playback.recording]));
    const parts = [header, this.verdict.state, picture, legend.element];
    return element("section", { class: "ipviz-stage ipviz-card" }, ...parts);
  }

  /** A column with the run's title, points and words. */
  column() {
    const { playback, stage, verdict, narration, explanation } = this;
    const { runTitle = "" } = playback.recording;
    return element(
      "section",
      { class: "ipviz-pane ipviz-card", "data-testid": "ipviz-pane", "aria-label": runTitle },
      element("h3", { title: runTitle }, runTag(playback), " ", ...unbroken(runTitle)),
      verdict.state,
      stage.picture,
      stage.legend.element,
      element(
        "div",
        { class: "ipviz-words" },
        explanation.element,
        narration.sentence,
        verdict.outcome,
      ),
    );
  }

  drawWords() {
    for (const part of [this.stage.legend, this.explanation, this.verdict, this.narration])
      part.draw();
  }
}
