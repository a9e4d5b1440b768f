// A short tour of the run on show. It never covers a control, and any use of the transport ends it.

import { element } from "../../js/dom.js";
import { whole } from "../../js/wording.js";
import { MEASURES } from "./explain.js";
import { StepValues } from "./step_values.js";

/**
 * @typedef {object} Stop
 * @property {string} title
 * @property {string} text
 * @property {number} step
 * @property {number} [introduced] the point that it is about
 * @property {boolean} [explained] whether that point is selected
 * @property {boolean} [curve] whether it is about the potential's curve
 */

const SEEN = "ipviz-tour-seen";
// This lasts until the page is closed, so it works even in a browser that stores nothing.
let seenHere = false;

function hasSeen() {
  try {
    return seenHere || localStorage.getItem(SEEN) !== null;
  } catch {
    return seenHere;
  }
}

function remember() {
  seenHere = true;
  try {
    localStorage.setItem(SEEN, "yes");
  } catch {
    // It is remembered until the page is closed.
  }
}

/**
 * The stops that this run can show; none if no envious point moves in it.
 * @param {import("./recording.js").Recording} recording
 * @returns {Stop[]}
 */
export function stopsFor({ steps, names, clusters, aggregate, charts, envy, mildEnvy }) {
  const { kinds, subject, first, second } = steps;
  const envied = new StepValues(envy, names.length);
  // Under limits, a point can also move to make room for another.
  const move = kinds.findIndex((kind, step) => {
    if (kind !== "move" || subject[step] < 0) return false;
    envied.seek(step - 1);
    return envied.now[subject[step]] === second[step];
  });
  if (move < 0) return [];
  const [point, merge] = [subject[move], kinds.indexOf("merge")];
  const [name, own, other] = [
    names[point],
    clusters[first[move]].name,
    clusters[second[move]].name,
  ];
  /** @param {number} step */
  const hasRings = (step) => {
    envied.seek(step);
    return envied.now.some((cluster) => cluster >= 0);
  };
  const afterwards = hasRings(move) ? " Each with a ring is still envious." : "";
  const before = { step: move - 1, introduced: point };
  /** @type {Stop[]} */
  const stops = [
    {
      ...before,
      title: "A point",
      text: `Each mark is a point. Its colour and shape show its cluster: ${name} is in cluster ${own}.`,
    },
    {
      ...before,
      explained: true,
      title: "Its envy",
      text: `It is, ${MEASURES[aggregate]}, nearer to cluster ${other} than to its own. So it is envious, and wears a ring in that cluster's colour.`,
    },
    {
      step: move,
      title: "A move",
      text: `${name} moves to cluster ${other}. That changes the distances of other points.${afterwards}`,
    },
  ];
  const later = merge > move ? merge - 1 : kinds.length - 1;
  const ringless = !mildEnvy && !hasRings(later);
  if (charts[0].meaning) {
    const leap = `This is step ${whole(later)}${ringless ? ", and no ring is left" : ""}.`;
    stops.push({
      step: later,
      curve: true,
      title: "The potential",
      text: `${leap} The curve adds up how spread out the clusters are. Moves tend to lower it.`,
    });
  }
  if (merge >= 0 && kinds[merge + 1] === "split") {
    const afterMoves = ringless ? "Even with no envy, there can be" : "Moves can leave";
    const lead = merge > move ? afterMoves : "A start can have";
    const text = `${lead} two clusters where one would do. Merging them frees a cluster…`;
    const mending = hasRings(merge + 1) ? " Moves then mend the envy." : "";
    const split = `…to divide a wide one.${mending} Once no envy is left, the clustering is IP-stable.`;
    // The stops follow the run, in which a merge may come before the first move.
    stops.splice(
      merge > move ? stops.length : 0,
      0,
      { step: merge, title: "A merge", text },
      { step: merge + 1, title: "And a split", text: split },
    );
  }
  return stops;
}

/** @type {(label: string, act: () => void, main?: boolean) => HTMLElement} */
function action(label, act, main = false) {
  const button = element("button", { class: `ipviz-action${main ? " ipviz-main" : ""}` }, label);
  button.onclick = act;
  return button;
}

export class Tour {
  /** @type {Stop | null} */
  #stop = null;
  #welcoming = !hasSeen();

  /**
   * @param {import("./playback.js").Playback} playback
   * @param {Stop[]} stops
   * @param {HTMLElement} root the player's element
   */
  constructor(playback, stops, root) {
    this.playback = playback;
    this.stops = stops;
    this.root = root;
    this.words = element("div", { "aria-live": "polite" });
    this.actions = element("div", { class: "ipviz-actions" });
    this.element = element(
      "section",
      { class: "ipviz-tour ipviz-card", "data-testid": "ipviz-tour", "aria-label": "Tour" },
      this.words,
      this.actions,
    );
    this.#say(
      "New here?",
      playback.envy.now.some((cluster) => cluster >= 0)
        ? "Each ring marks a point that would rather be in another cluster. See how a search mends that, in a minute."
        : "See how a search looks for clusters that no point wants to leave, in a minute.",
      action("Take the tour", () => this.show(0), true),
      action("Skip", () => this.#leave()),
    );
  }

  /** @type {(title: string, text: string, ...actions: HTMLElement[]) => void} */
  #say(title, text, ...actions) {
    this.words.replaceChildren(element("h3", {}, title), element("p", {}, text));
    this.actions.replaceChildren(...actions);
  }

  /** @param {number} index */
  show(index) {
    const { playback, stops } = this;
    const stop = (this.#stop = stops[index]);
    const onward =
      index + 1 < stops.length
        ? action("Continue", () => this.show(index + 1), true)
        : action("Watch it all", () => this.#leave(true), true);
    this.#say(
      stop.title,
      stop.text,
      onward,
      ...(index ? [action("Back", () => this.show(index - 1))] : []),
      action("Skip", () => this.#leave()),
      element("small", {}, `${index + 1} of ${stops.length}`),
    );
    playback.introduced = stop.introduced ?? null;
    playback.select(stop.explained ? playback.introduced : null);
    playback.seek(stop.step);
    this.draw();
    onward.focus({ preventScroll: true });
  }

  /** @param {boolean} [play] */
  #leave(play = false) {
    const { playback } = this;
    if (this.#stop) playback.seek(0);
    this.#end();
    this.root.focus({ preventScroll: true });
    if (play) playback.clock.toggle();
  }

  #end() {
    const { playback } = this;
    const ours = playback.selected === playback.introduced;
    remember();
    this.#stop = playback.introduced = null;
    this.#welcoming = false;
    playback.select(ours ? null : playback.selected);
  }

  draw() {
    const { step, playing, selected } = this.playback;
    if (this.#stop && (playing || step !== this.#stop.step)) this.#end();
    // A viewer who has already begun to use the player is not offered the tour.
    if (step > 0 || selected !== null) [this.#welcoming, seenHere] = [false, true];
    const showing = this.#stop
      ? this.#stop.curve
        ? "curve"
        : "stop"
      : this.#welcoming
        ? "welcome"
        : "";
    if (this.root.dataset.tour === showing) return;
    this.root.dataset.tour = showing;
    this.element.hidden = !showing;
  }
}
