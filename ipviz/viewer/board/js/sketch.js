// A sketch, and who is envious in it. The browser tests compare these numbers with `ipviz.audit`.

import { distancesToClusters } from "../../js/distances.js";

/**
 * Never changed in place, so that undo only has to keep the old ones.
 * @typedef {object} Sketch
 * @property {string} title
 * @property {Point[]} points
 * @property {string[]} clusters their names; a cluster may be empty
 * @property {number} alpha
 * @property {string} aggregate
 * @property {boolean} private whether it is kept out of the address
 * @property {number} leftOut how many rows of its file could not be drawn
 *
 * @typedef {{name: string, x: number, y: number, cluster: number}} Point
 *
 * @typedef {object} Envy
 * @property {number[]} distances to each cluster; NaN for an empty one
 * @property {number} own
 * @property {number} other
 * @property {number} envied the nearest other cluster, or -1
 * @property {number} violation
 * @property {boolean} envious
 *
 * @typedef {ReturnType<typeof audit>} Audit
 */

// As in ipviz/stability/envy.py: the margin keeps a tie from rounding up.
const TIE_MARGIN = 1 + 1e-9;
const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];

/**
 * Makes the function that measures from a place to each cluster, leaving out the point `self`.
 * @param {Sketch} sketch
 * @param {string} [aggregate]
 * @returns {(x: number, y: number, self?: number) => number[]}
 */
export function ruler(sketch, aggregate = sketch.aggregate) {
  const { points } = sketch;
  const labels = points.map(({ cluster }) => cluster);
  const clustering = { labels, k: sketch.clusters.length, weights: null, aggregate };
  const distances = new Float64Array(points.length);
  return (x, y, self = -1) => {
    for (let i = 0; i < points.length; i++)
      distances[i] = Math.sqrt((points[i].x - x) ** 2 + (points[i].y - y) ** 2);
    return distancesToClusters(distances, self, clustering);
  };
}

/**
 * The first of the nearest clusters, or -1 if all are empty.
 * @param {number[]} distances
 * @param {number} [except]
 */
export function nearest(distances, except = -1) {
  let best = -1;
  for (let cluster = 0; cluster < distances.length; cluster++) {
    if (cluster !== except && distances[cluster] < (distances[best] ?? Infinity)) best = cluster;
  }
  return best;
}

/**
 * @param {number} violation
 * @param {number} alpha
 */
export function isEnvious(violation, alpha) {
  return violation > alpha * TIE_MARGIN;
}

/** @param {Sketch} sketch */
export function audit(sketch) {
  const measure = ruler(sketch);
  const sizes = sketch.clusters.map(() => 0);
  /** @type {Envy[]} */
  const envy = sketch.points.map(({ x, y, cluster }, point) => {
    const distances = measure(x, y, point);
    const envied = nearest(distances, cluster);
    const [own, other] = [distances[cluster], distances[envied] ?? Infinity];
    const violation = own > 0 ? own / other : 0;
    sizes[cluster]++;
    const envious = isEnvious(violation, sketch.alpha);
    return { distances, own, other, envied, violation, envious };
  });
  const ranked = [...envy.keys()].sort((a, b) => envy[b].violation - envy[a].violation || a - b);
  return {
    envy,
    sizes,
    /** The envious points, worst first. */
    envious: ranked.filter((point) => envy[point].envious),
    worst: envy[ranked[0]]?.violation ?? 0,
    /** Only for the mean: the other aggregates have potentials of their own. */
    potential: sketch.aggregate === "mean" ? potential(sketch, envy, sizes) : null,
  };
}

/**
 * @param {Sketch} sketch
 * @param {Envy[]} envy
 * @param {number[]} sizes
 */
function potential({ points }, envy, sizes) {
  return points.reduce((sum, { cluster }, point) => {
    const size = sizes[cluster];
    return sum + (Math.log2(size) / size) * (size - 1) * envy[point].own;
  }, 0);
}

/** For a point that is not alone in its cluster. @param {Envy} envy */
export function silhouette({ own, other }) {
  return (other - own) / (Math.max(own, other) || 1);
}

/**
 * @param {Sketch} sketch
 * @param {number[]} which
 * @param {Partial<Point>} change
 * @returns {Sketch}
 */
export function withChange(sketch, which, change) {
  const points = sketch.points.map((old, i) => (which.includes(i) ? { ...old, ...change } : old));
  return { ...sketch, points };
}

/**
 * @param {Sketch} sketch
 * @param {Omit<Point, "name">} point
 * @returns {Sketch}
 */
export function withPoint(sketch, point) {
  const taken = new Set(sketch.points.map(({ name }) => name));
  const lettered = sketch.points.every(({ name }) => name.length === 1);
  let name = lettered ? LETTERS.find((letter) => !taken.has(letter)) : undefined;
  for (let count = sketch.points.length + 1; !name || taken.has(name); count++)
    name = `Point ${count}`;
  return { ...sketch, points: [...sketch.points, { name, ...point }] };
}

/**
 * @param {Sketch} sketch
 * @returns {Sketch}
 */
export function withCluster(sketch) {
  let number = sketch.clusters.length;
  while (sketch.clusters.includes(`${number}`)) number++;
  return { ...sketch, clusters: [...sketch.clusters, `${number}`] };
}
