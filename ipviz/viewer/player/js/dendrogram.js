// The top of the single-linkage tree. Its branches have the colours that their points have now.

import { element, setText, svg } from "../../js/dom.js";
import { markerPath } from "../../js/markers.js";
import { DIGIT_WIDTH, Plot, TEXT_SIZE } from "./plot.js";
import { Room } from "./room.js";

/** @typedef {import("./recording.js").TreeNode} TreeNode */

const TITLE = "Top of the single-linkage tree";
const MOST_LABELS = 24;
const HOVER_PIXELS = 20;

export class Dendrogram {
  #drawing = svg("g");
  #drawnStep = -1;

  /**
   * @param {import("./recording.js").Tree} tree
   * @param {import("./playback.js").Playback} playback
   */
  constructor(tree, playback) {
    this.tree = tree;
    this.playback = playback;
    this.plot = new Plot(TITLE, tree.scale, { right: 0.6, top: 0.9, bottom: 0.5 });
    this.tooltip = element("div", { class: "ipviz-tooltip", hidden: "" });
    const { frame } = this.plot;
    frame.append(this.tooltip);
    frame.onpointerdown = frame.onpointermove = (event) => this.#hover(event);
    // A finger leaves as soon as it has tapped.
    frame.onpointerleave = ({ pointerType }) => (this.tooltip.hidden ||= pointerType === "mouse");
    const note = element("small", {}, "β is a cluster's width ÷ the gap around it. ✕ is a cut.");
    this.element = element(
      "section",
      { class: "ipviz-chart", "data-chart": "tree" },
      element("h3", {}, TITLE),
      note,
      frame,
    );
  }

  /** @type {(node: TreeNode) => import("../../js/marks.js").Spot} */
  #spot({ across, height }) {
    const { left, width } = this.plot.area;
    return [left + (width * (across + 1)) / (this.tree.leaves + 1), this.plot.y(height)];
  }

  /** @param {PointerEvent} event */
  #hover({ clientX, clientY }) {
    const { tooltip } = this;
    const frame = this.plot.frame.getBoundingClientRect();
    const [x, y] = [clientX - frame.left, clientY - frame.top];
    /** @param {TreeNode} node */
    const away = (node) => Math.hypot(this.#spot(node)[0] - x, this.#spot(node)[1] - y);
    const nearest = this.tree.nodes.reduce((a, b) => (away(b) < away(a) ? b : a));
    tooltip.hidden = away(nearest) > HOVER_PIXELS;
    setText(tooltip, `β = ${nearest.beta}, ${nearest.size}`);
    const left = Math.max(0, Math.min(x + 8, frame.width - tooltip.offsetWidth));
    tooltip.style.translate = `${left}px ${y - tooltip.offsetHeight - 8}px`;
  }

  /** @param {number} em */
  render(em) {
    if (!this.plot.fit(em)) return;
    this.plot.paper.append(this.#drawing);
    this.#drawnStep = -1;
    this.draw();
  }

  draw() {
    const { plot, tree, playback } = this;
    const { step, recording } = playback;
    if (!plot.area.width || step === this.#drawnStep) return;
    this.#drawnStep = step;
    const room = new Room({ width: plot.frame.clientWidth, height: plot.frame.clientHeight });
    room.keepClearOfBox([0, 0], [2 * plot.area.left, 2 * plot.frame.clientHeight]);
    /** @type {SVGElement[][]} */
    const [branches, marks] = [[], []];
    /** @type {(number | null)[]} */
    const clusters = [];
    // A parent comes before its children, and passes its cluster on until it is cut.
    for (const node of tree.nodes) {
      const cut = node.cut !== null && node.cut <= step;
      const isCluster = !cut && node.born !== null && node.born <= step;
      const cluster = cut ? null : isCluster ? node.cluster : clusters[node.parent];
      clusters.push(cluster);
      const style = cluster === null ? null : recording.clusters[cluster];
      const [x, y] = this.#spot(node);
      const below = tree.nodes.filter((child) => tree.nodes[child.parent] === node);
      const ends = below.length ? below.map((child) => this.#spot(child)) : [[x, plot.y(0)]];
      const d = ends.map(([endX, endY]) => `M${x},${y}H${endX}V${endY}`).join("");
      branches.push(
        svg("path", { class: "ipviz-branch", d, ...(style && { color: style.colour }) }),
      );
      for (const [endX, endY] of ends) {
        room.keepClearOfLine([x, y], [endX, y], 1);
        room.keepClearOfLine([endX, y], [endX, endY], 1);
      }
      const radius = plot.em * (cut || isCluster ? 0.36 : 0.14);
      const shape = cut ? "x" : isCluster && style ? style.shape : "circle";
      const look = {
        class: cut ? "ipviz-cut" : "ipviz-node",
        ...(style && { color: style.colour }),
      };
      marks.push(svg("path", { ...look, d: markerPath(shape, x, y, radius) }));
      room.keepClearOfBox([x, y], [2 * radius, 2 * radius]);
    }
    this.#drawing.replaceChildren(...branches, ...marks, ...this.#labels(room));
  }

  /** The β of each node that is a cluster at some step. The rest show under the pointer. @param {Room} room */
  #labels(room) {
    const { step, recording } = this.playback;
    const { em } = this.plot;
    const wanted = this.tree.nodes.filter(
      ({ born }) => born && (recording.spoilers || born <= step),
    );
    if (wanted.length > MOST_LABELS) return [];
    // The last clusters have the first choice of place.
    wanted.sort((a, b) => Number(a.cut !== null) - Number(b.cut !== null));
    return wanted.flatMap((node) => {
      const width = (node.beta.length * DIGIT_WIDTH * TEXT_SIZE + 0.3) * em;
      const gaps = [0.3 * em, 0.55 * em, 0.8 * em];
      // Level with its node, a number would seem to have the branch for a minus sign.
      /** @param {import("../../js/marks.js").Spot} place */
      const suits = ([, y]) => Math.abs(y - this.#spot(node)[1]) > 0.55 * em;
      const options = { gaps, towards: -Math.PI / 4, mayCrossLines: true, suits };
      const place = room.take(this.#spot(node), [width, 0.9 * em], options);
      return place
        ? [svg("text", { class: "ipviz-beta", x: place[0], y: place[1] }, node.beta)]
        : [];
    });
  }
}
