// The player's bars of one point's distances, on the Inspect page.

import { distanceBars } from "../../../viewer/js/distance_bars.js";

/**
 * @typedef {Parameters<typeof distanceBars>[2] & {distances: (number | null)[], own: number}} Data
 * @param {import("../../js/streamlit.js").Component<Data>} component
 */
export default function ({ data, parentElement }) {
  const distances = data.distances.map((distance) => distance ?? Infinity);
  const place = parentElement.querySelector("figure") ?? document.createElement("figure");
  place.className = "ipviz-distances";
  place.replaceChildren(...distanceBars(distances, data.own, data));
  parentElement.append(place);
}
