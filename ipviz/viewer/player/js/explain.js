// Why the selected point is, or is not, envious at the current step.

import { distanceBars, nearestOthers } from "../../js/distance_bars.js";
import { distancesFrom, distancesToClusters } from "../../js/distances.js";
import { element, unbroken } from "../../js/dom.js";
import { ratio } from "../../js/wording.js";

/** @type {Record<string, string>} */
export const MEASURES = {
  mean: "on average",
  median: "by median distance",
  max: "by farthest member",
  min: "by nearest member",
};

export class Explanation {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {boolean} connected whether a server can measure what the recording cannot
   */
  constructor(playback, connected) {
    this.playback = playback;
    this.connected = connected;
    /** @type {import("./recording.js").Answer | null} */
    this.answer = null;
    /** @type {{point: number, distances: Float64Array} | null} */
    this.measured = null;
    this.shown = "";
    this.body = element("div");
    const close = element(
      "button",
      { "aria-label": "Close the explanation", title: "Close (Esc)" },
      "×",
    );
    close.onclick = () => playback.select(null);
    this.element = element(
      "section",
      { class: "ipviz-explanation ipviz-card", "data-testid": "ipviz-explanation", hidden: "" },
      close,
      this.body,
    );
  }

  /** @param {number} point */
  #distances(point) {
    const { recording, labels, step } = this.playback;
    const { space, clusters, aggregate } = recording;
    if (!space) {
      const { answer } = this;
      return answer?.step === step && answer.row === recording.rows[point]
        ? [...answer.distances]
        : null;
    }
    if (this.measured?.point !== point)
      this.measured = { point, distances: distancesFrom(space, point) };
    const clustering = {
      labels: labels.now,
      k: clusters.length,
      weights: space.weights,
      aggregate,
    };
    return distancesToClusters(this.measured.distances, point, clustering);
  }

  draw() {
    const { selected: point, step, recording, labels, envy, playing } = this.playback;
    const showing = [point, step, playing, this.answer?.step, this.answer?.row].join();
    if (showing === this.shown) return;
    this.shown = showing;
    this.element.hidden = point === null;
    if (point === null) return;
    const [own, envied] = [labels.now[point], recording.clusters[envy.now[point]]];
    const distances = this.#distances(point);
    const mildly = recording.clusters[this.playback.mildEnvy?.now[point] ?? -1];
    const wish = envied ?? mildly;
    const verdict = `envies ${wish ? `cluster ${wish.name}` : "no cluster"}${wish === envied ? "" : " only at α = 1"}`;
    const heading = element("h3", {}, `${recording.names[point]} ${verdict}`);
    if (recording.space?.weights?.[point] === 0) {
      this.body.replaceChildren(
        heading,
        element("p", {}, "Its weight is 0, so it only follows its nearest point."),
      );
    } else if (distances) {
      const others = nearestOthers(distances, own);
      const sentence = element("p", {}, ...unbroken(this.#sentence(distances, own, others[0])));
      const { clusters, aggregate, alpha } = recording;
      const bars = distanceBars(distances, own, { clusters, aggregate, alpha: alpha[0] });
      this.body.replaceChildren(heading, sentence, ...bars);
    } else {
      const waiting = playing ? "Pause to measure its distances." : "Measuring its distances…";
      const why = this.connected
        ? waiting
        : "This data is too large for a replay to hold its distances.";
      this.body.replaceChildren(
        heading,
        element("p", {}, `It is in cluster ${recording.clusters[own].name}. ${why}`),
      );
    }
  }

  /**
   * @param {number[]} distances
   * @param {number} own
   * @param {number | undefined} nearest
   */
  #sentence(distances, own, nearest) {
    const {
      clusters,
      aggregate,
      alpha: [alpha],
    } = this.playback.recording;
    if (nearest === undefined) return "There is no other cluster.";
    if (distances[own] === 0)
      return "It is alone in its cluster, or at distance 0 from it, so its violation is 0.";
    const times = distances[nearest]
      ? `${ratio(distances[own] / distances[nearest])} times`
      : "infinitely many times";
    const threshold = alpha === 1 ? "1" : `α = ${ratio(alpha)}`;
    return (
      `It is ${MEASURES[aggregate]} ${times} as far from its own cluster as from cluster ` +
      `${clusters[nearest].name}. That is its violation; envy starts above ${threshold}.`
    );
  }
}
