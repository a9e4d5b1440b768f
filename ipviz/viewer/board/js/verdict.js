// The verdict's headline, as ipviz/studies/verdict.py words it. A browser test compares the two.

import { ratio, whole } from "../../js/wording.js";
import { MEASURES } from "../../player/js/explain.js";
import { isEnvious } from "./sketch.js";

/**
 * @param {import("./sketch.js").Sketch} sketch
 * @param {import("./sketch.js").Audit} audit
 * @returns {{tone: "good" | "neutral" | "bad", headline: string}}
 */
export function verdictOn({ points, alpha, aggregate, leftOut }, { envy, envious, sizes }) {
  if (!points.length) return { tone: "neutral", headline: "No points yet" };
  if (sizes.filter(Boolean).length === 1)
    return { tone: "neutral", headline: "One cluster, so no envy" };
  if (sizes.every((size) => size <= 1))
    return { tone: "neutral", headline: "Every point is alone in its cluster, so no envy" };
  const by = aggregate === "mean" ? "" : ` ${MEASURES[aggregate]}`;
  /** @param {number} count */
  const share = (count) =>
    `${whole(count)} of ${whole(points.length)} points ${count === 1 ? "is" : "are"} envious${by}`;
  const atOne = envy.filter(({ violation }) => isEnvious(violation, 1)).length;
  if (!atOne && leftOut) {
    const rows = leftOut === 1 ? "1 row was" : `${whole(leftOut)} rows were`;
    return { tone: "neutral", headline: `No envy here${by}, but ${rows} left out` };
  }
  if (!atOne) return { tone: "good", headline: `Stable: no point is envious${by}` };
  if (!envious.length)
    return { tone: "neutral", headline: `Meets α = ${ratio(alpha)}, but ${share(atOne)} at α = 1` };
  const atAlpha = alpha === 1 ? "" : ` at α = ${ratio(alpha)}`;
  return { tone: "bad", headline: `${share(envious.length)}${atAlpha}` };
}
