// The card that explains the point in focus, or lists the envious points if there is none.

import { distanceBars } from "../../js/distance_bars.js";
import { element, setText } from "../../js/dom.js";
import { swatch } from "../../js/markers.js";
import { number, ratio, shorten } from "../../js/wording.js";
import { MEASURES } from "../../player/js/explain.js";
import { commandButton, COMMANDS } from "./commands.js";
import { MOST_LISTED } from "./picture.js";
import { silhouette } from "./sketch.js";
import { ClusterButtons } from "./toolbar.js";

const SILHOUETTE = "A common score of fit, from −1 to 1. It is negative for envy at α = 1.";
const TERMS = {
  Violation:
    "a point's distance to its own cluster ÷ that to the nearest other. " +
    "Above α it is envious, and wears that cluster's ring.",
  Aggregate: "how the distances to a cluster's members become one.",
  Potential: "one score for how spread out all the clusters are.",
};

export class Card {
  body = element("div");
  grant = element("button");
  /** @type {unknown[]} */
  #drawn = [];

  /** @param {import("./board.js").Board} board */
  constructor(board) {
    const { editor } = board;
    this.board = board;
    this.grant.onclick = () => board.perform(COMMANDS.grant, "");
    this.clusters = new ClusterButtons("Put it in", (cluster) => {
      if (editor.selected !== null) editor.recolour(editor.selected, cluster);
    });
    this.actions = element(
      "div",
      { class: "ipviz-board-actions" },
      this.grant,
      this.clusters.element,
      ...(board.mode === "full" ? [commandButton(COMMANDS.remove, board)] : []),
    );
    const attributes = { class: "ipviz-board-card", "data-testid": "ipviz-point" };
    this.element = element("section", attributes, this.body, this.actions);
  }

  draw() {
    const { editor, picture } = this.board;
    const { focus } = picture;
    const wanted = [editor.sketch, focus, editor.selected];
    if (wanted.every((part, i) => part === this.#drawn[i])) return;
    this.#drawn = wanted;
    this.body.replaceChildren(...(focus === null ? this.#list() : this.#explain(focus)));
    this.actions.hidden = focus === null || focus !== editor.selected;
    if (focus === null) return;
    const { envious, envied } = editor.audit.envy[focus];
    this.grant.hidden = !envious;
    if (envious) setText(this.grant, `Move to ${shorten(editor.sketch.clusters[envied], 10)}`);
    this.clusters.draw(editor, editor.sketch.points[focus].cluster);
  }

  #list() {
    const { editor, picture } = this.board;
    const { envious, envy } = editor.audit;
    const rows = envious.slice(0, MOST_LISTED).map((point) => {
      const { name, cluster } = editor.sketch.points[point];
      const envied = editor.style(envy[point].envied);
      const button = element(
        "button",
        {},
        swatch(editor.style(cluster)),
        `${shorten(name, 16)} envies`,
        swatch(envied),
        shorten(envied.name, 10),
        element("b", {}, ratio(envy[point].violation)),
      );
      button.onclick = () => {
        editor.choose({ selected: point });
        picture.canvas.focus({ preventScroll: true });
      };
      return button;
    });
    const unlisted = envious.length - rows.length;
    const more = unlisted ? `And ${unlisted} more. ` : "";
    const hint = element("small", {}, `${more}Pick any point to see its distances.`);
    const terms = this.board.mode === "full" ? Object.entries(TERMS) : [];
    return [
      element("div", { class: "ipviz-board-list" }, ...rows),
      hint,
      ...terms.map(([term, text]) => element("small", {}, element("b", {}, `${term}: `), text)),
    ];
  }

  /** @param {number} point */
  #explain(point) {
    const { sketch, audit } = this.board.editor;
    const { name, cluster } = sketch.points[point];
    const envy = audit.envy[point];
    const rival = `cluster ${sketch.clusters[envy.envied]}`;
    const heading = element("h3", {}, `${name} envies ${this.board.editor.envied(point)}`);
    if (envy.envied < 0) return [heading, element("p", {}, "There is no other cluster.")];
    if (audit.sizes[cluster] === 1)
      return [heading, element("p", {}, "It is alone in its cluster, so its violation is 0.")];
    const times = envy.violation < Infinity ? ratio(envy.violation) : "infinitely many";
    const sentence = `It is ${MEASURES[sketch.aggregate]} ${times} times as far from its own cluster as from ${rival}.`;
    const figures = [element("span", {}, "Violation ", element("b", {}, ratio(envy.violation)))];
    if (sketch.aggregate === "mean") {
      const value = element("b", { "data-testid": "ipviz-silhouette" }, number(silhouette(envy)));
      figures.push(element("span", { title: SILHOUETTE }, "Silhouette ", value));
    }
    const clusters = sketch.clusters.map((_, each) => this.board.editor.style(each));
    const bars = distanceBars(envy.distances, cluster, { ...sketch, clusters });
    return [
      heading,
      element("p", {}, sentence),
      element("div", { class: "ipviz-board-bars" }, ...bars),
      element("p", { class: "ipviz-board-figures" }, ...figures),
    ];
  }
}
