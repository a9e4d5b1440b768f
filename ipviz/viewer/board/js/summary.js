// The state of the whole sketch, the buttons that move envious points, and the rule of envy.

import { element, setText } from "../../js/dom.js";
import { number, ratio } from "../../js/wording.js";
import { commandButton, COMMANDS } from "./commands.js";
import { verdictOn } from "./verdict.js";

/** How each makes one distance to a cluster out of the distances to its members. */
const MEANINGS = {
  mean: "the mean distance to its members",
  median: "the median distance to its members",
  max: "the distance to its farthest member",
  min: "the distance to its nearest member",
};
const AGGREGATES = Object.keys(MEANINGS);
const USUAL_HIGHEST_ALPHA = 3;

export class Summary {
  verdict = element("h3", { "data-testid": "ipviz-verdict" });
  worst = element("b");
  potential = element("b");
  potentialLine = element("span", {}, "Potential ", this.potential);

  /** @param {import("./board.js").Board} board */
  constructor(board) {
    this.board = board;
    this.once = commandButton(COMMANDS.worst, board);
    this.once.className = "ipviz-board-primary";
    this.again = commandButton(COMMANDS.keepMoving, board);
    this.element = element(
      "section",
      { class: "ipviz-board-summary" },
      this.verdict,
      element("p", {}, element("span", {}, "Worst violation ", this.worst), this.potentialLine),
      element("div", { class: "ipviz-board-actions" }, this.once, this.again),
    );
  }

  draw() {
    const { editor, moving } = this.board;
    const { envious, worst, potential } = editor.audit;
    const { tone, headline } = verdictOn(editor.sketch, editor.audit);
    setText(this.verdict, tone === "good" ? `✓ ${headline}` : headline);
    this.verdict.dataset.tone = tone;
    setText(this.worst, ratio(worst));
    setText(this.potential, number(potential ?? NaN));
    this.potentialLine.hidden = potential === null || !editor.showPotential;
    this.once.ariaDisabled = this.again.ariaDisabled = `${!envious.length}`;
    this.again.ariaLabel = moving ? "Stop" : COMMANDS.keepMoving.label;
    setText(this.again, this.again.ariaLabel);
  }
}

export class Rule {
  slider = element("input", { type: "range", min: "1", step: "0.01", "aria-label": "α" });
  alpha = element("b");
  map = element("input", { type: "checkbox" });

  /** @param {import("./board.js").Board} board */
  constructor(board) {
    const { editor } = board;
    this.editor = editor;
    this.aggregates = Object.entries(MEANINGS).map(([aggregate, meaning]) => {
      const button = element("button", { title: `Judge a cluster by ${meaning}` }, aggregate);
      button.onclick = () => {
        if (aggregate === editor.sketch.aggregate) return;
        const message = `A point now judges a cluster by ${meaning}.`;
        editor.commit(message, { ...editor.sketch, aggregate });
      };
      return button;
    });
    this.slider.oninput = () => {
      board.stopMoving();
      editor.preview({ ...editor.sketch, alpha: this.slider.valueAsNumber });
    };
    this.slider.onchange = () => {
      const { alpha } = editor.sketch;
      const dashed = alpha > 1 ? " A dashed ring is envy at α = 1 only." : "";
      editor.commit(`Envy now starts above a violation of ${ratio(alpha)}.${dashed}`);
    };
    this.map.onchange = () => editor.choose({ showMap: this.map.checked });
    const group = { class: "ipviz-board-choice", role: "group", "aria-label": "Aggregate" };
    const rows = {
      aggregate: element("div", {}, "Aggregate", element("div", group, ...this.aggregates)),
      alpha: element("div", {}, element("span", {}, "Envy above α = ", this.alpha), this.slider),
      map: element("label", {}, this.map, "Shade the cluster a new point would prefer"),
    };
    const offered = Object.entries(rows).filter(([name]) => [name, "full"].includes(board.mode));
    const attributes = { class: "ipviz-board-rule" };
    this.element = element("section", attributes, ...offered.map(([, row]) => row));
    this.element.hidden = !offered.length;
  }

  draw() {
    const { sketch, settled, showMap } = this.editor;
    this.aggregates.forEach((button, i) => {
      button.ariaPressed = `${AGGREGATES[i] === sketch.aggregate}`;
    });
    this.slider.max = `${Math.max(USUAL_HIGHEST_ALPHA, Math.ceil(settled.alpha))}`;
    this.slider.value = `${sketch.alpha}`;
    setText(this.alpha, ratio(sketch.alpha));
    this.map.checked = showMap;
  }
}
