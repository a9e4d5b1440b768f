// Each cluster's marker, name and size. Pointing at one outlines it in the picture.

import { element, setText } from "../../js/dom.js";
import { swatch } from "../../js/markers.js";
import { ratio, shorten, whole } from "../../js/wording.js";

const CROWDED = 12;
const RING_KEY = "envies the cluster of this colour";
const MILD_KEY = "envious only at α = 1";

/** What a ring means; and a dashed one, if there can be any. @param {import("./recording.js").Recording} recording */
export function ringKeys({ mildEnvy, alpha: [alpha] }) {
  return mildEnvy ? [`envious at α = ${ratio(alpha)}`, MILD_KEY] : [RING_KEY];
}

/** The key to the rings, for one run or for several. @param {import("./recording.js").Recording[]} recordings */
export function keyToRings(recordings) {
  const [first] = recordings;
  const mild = recordings.some(({ mildEnvy }) => mildEnvy);
  const keys = recordings.length > 1 ? [RING_KEY, ...(mild ? [MILD_KEY] : [])] : ringKeys(first);
  const entries = keys.map((key, dashed) =>
    element("span", {}, element("i", { class: "ipviz-ring", "data-mild": `${dashed}` }), key),
  );
  return element(
    "li",
    { class: "ipviz-rings" },
    ...entries,
    first.sampled ? "Sizes count the points drawn" : "",
  );
}

export class Legend {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {() => void} redraw
   */
  constructor(playback, redraw) {
    const { clusters, x } = playback.recording;
    this.playback = playback;
    /** @type {number | null} */
    this.pointedAt = null;
    // Room for a large size, so that the legend does not wrap anew as the clusters change.
    const width = `${whole(clusters.length > CROWDED ? x.length / 4 : x.length).length + 1.3}ch`;
    this.sizes = clusters.map(() => element("small", { style: `width: ${width}` }));
    const entries = clusters.map((style, cluster) => {
      const name = element("b", {}, shorten(style.name, 20));
      const entry = element(
        "li",
        { title: `Cluster ${style.name}` },
        swatch(style),
        name,
        this.sizes[cluster],
      );
      entry.onpointerenter = entry.onpointerleave = ({ type }) => {
        this.pointedAt = type === "pointerenter" ? cluster : null;
        redraw();
      };
      return entry;
    });
    this.element = element(
      "ul",
      { class: "ipviz-legend", "aria-label": "Clusters and their sizes" },
      ...entries,
    );
    this.element.classList.toggle("ipviz-crowded", clusters.length > CROWDED);
  }

  draw() {
    const { now } = this.playback.labels;
    const sizes = new Int32Array(this.sizes.length);
    for (let point = 0; point < now.length; point++) sizes[now[point]]++;
    sizes.forEach((size, cluster) => setText(this.sizes[cluster], `(${whole(size)})`));
  }
}
