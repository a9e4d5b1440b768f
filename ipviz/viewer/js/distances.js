// One point's distance to every cluster. The browser tests hold this to `ipviz.audit`.

/**
 * Row-major coordinates, as `metrics.coordinates` gives them, or the square matrix for "precomputed".
 * @typedef {{metric: string, width: number, values: Float64Array, weights: Float64Array | null}} Space
 * @typedef {(a: Float64Array, b: Float64Array) => number} Metric
 */

/**
 * The sum of a term over the columns.
 * @param {(x: number, y: number) => number} term
 * @returns {Metric}
 */
const sumOf = (term) => (a, b) => a.reduce((sum, value, i) => sum + term(value, b[i]), 0);

/**
 * One sum divided by another, or 0 if both are.
 * @param {Metric} part
 * @param {Metric} whole
 * @returns {Metric}
 */
const share = (part, whole) => (a, b) => part(a, b) / (whole(a, b) || 1);

const squared = sumOf((x, y) => (x - y) ** 2);
const manhattan = sumOf((x, y) => Math.abs(x - y));
const mismatches = sumOf((x, y) => Number(x !== y));
const amounts = sumOf((x, y) => x + y);
// A missing value is NaN.
const knownColumns = sumOf((x, y) => Number(!Number.isNaN(x - y)));
const knownGaps = sumOf((x, y) => Math.min(Math.abs(x - y), 1) || 0);
/** @type {Metric} */
const arc = (a, b) => 2 * Math.asin(Math.min(1, Math.sqrt(squared(a, b)) / 2));

/** @type {Record<string, Metric>} */
const METRICS = {
  euclidean: (a, b) => Math.sqrt(squared(a, b)),
  manhattan,
  chebyshev: (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0),
  angular: arc,
  haversine: arc,
  cosine: squared,
  correlation: squared,
  sqeuclidean: squared,
  braycurtis: share(manhattan, amounts),
  jaccard: share(manhattan, sumOf(Math.max)),
  hamming: share(mismatches, knownColumns),
  gower: share(knownGaps, knownColumns),
};

/**
 * @param {Space} space
 * @param {number} point
 */
export function distancesFrom({ metric, width, values }, point) {
  /** @param {number} index */
  const row = (index) => values.subarray(index * width, (index + 1) * width);
  if (metric === "precomputed") return row(point);
  if (!(metric in METRICS)) throw new Error(`The metric ${metric} is missing from distances.js.`);
  const from = row(point);
  return new Float64Array(values.length / width).map((_, to) => METRICS[metric](from, row(to)));
}

/** @typedef {{distance: number, weight: number}[]} Members */

/** @param {Members} members */
const totalWeight = (members) => members.reduce((sum, { weight }) => sum + weight, 0);

/** @type {Record<string, (members: Members) => number>} */
const AGGREGATES = {
  mean: (members) =>
    members.reduce((sum, { distance, weight }) => sum + distance * weight, 0) /
    totalWeight(members),
  max: (members) => members.reduce((most, { distance }) => Math.max(most, distance), 0),
  min: (members) => members.reduce((least, { distance }) => Math.min(least, distance), Infinity),
  // The lower median, never a midpoint.
  median(members) {
    let remaining = totalWeight(members) / 2;
    members.sort((a, b) => a.distance - b.distance);
    return members.find(({ weight }) => (remaining -= weight) <= 0)?.distance ?? NaN;
  },
};

/**
 * The point is left out of its own cluster, which is at 0 if it holds nothing else. An empty
 * cluster is at NaN.
 * @param {Float64Array} distances from `point`
 * @param {number} point
 * @param {{labels: ArrayLike<number>, k: number, weights: Float64Array | null, aggregate: string}} clustering
 */
export function distancesToClusters(distances, point, { labels, k, weights, aggregate }) {
  const clusters = Array.from({ length: k }, () => /** @type {Members} */ ([]));
  distances.forEach((distance, other) => {
    // A weight of w is w copies, and only one of them is the point itself.
    const weight = (weights ? weights[other] : 1) - (other === point ? 1 : 0);
    if (weight > 0) clusters[labels[other]].push({ distance, weight });
  });
  return clusters.map((members, cluster) => {
    if (members.length) return AGGREGATES[aggregate](members);
    return cluster === labels[point] ? 0 : NaN;
  });
}
