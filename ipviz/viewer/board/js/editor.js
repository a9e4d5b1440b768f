// The current sketch, its history, and every edit that can be made to it. Nothing here draws.

import { number } from "../../js/wording.js";
import { audit, isEnvious, withChange, withCluster, withPoint } from "./sketch.js";

/**
 * @typedef {import("./sketch.js").Sketch} Sketch
 * @typedef {{points: number, styles: import("../../js/markers.js").ClusterStyle[]}} Limits
 * @typedef {"move" | "spray" | "paint" | "erase"} Tool
 */

const MOST_UNDOS = 500;

export class Editor {
  /** @type {Sketch[]} */
  past = [];
  /** @type {Sketch[]} */
  future = [];
  /** @type {number | null} */
  selected = null;
  /** @type {Tool} */
  tool = "move";
  brush = 0;
  showMap = true;
  showPotential = true;
  /** What the last edit did, in a sentence. */
  message = "";
  /** Counts the sketches that were opened; a sketch's number is kept in `#origins`. */
  #opened = 0;
  /** @type {WeakMap<Sketch, number>} */
  #origins = new WeakMap();
  /** The clusterings that moves have passed through since the last edit of another kind. */
  #visited = /** @type {string[]} */ ([]);
  onChange = () => {};
  onSettle = () => {};

  /**
   * @param {Sketch} sketch
   * @param {Limits} limits
   */
  constructor(sketch, limits) {
    this.limits = limits;
    /** The sketch on show, perhaps in the middle of a drag. */
    this.sketch = sketch;
    /** The sketch as the last finished edit left it. */
    this.settled = sketch;
    this.audited = { sketch, audit: audit(sketch) };
  }

  /** Envy is measured only when it is asked for, so at most once a frame. */
  get audit() {
    const { sketch } = this;
    if (this.audited.sketch !== sketch) this.audited = { sketch, audit: audit(sketch) };
    return this.audited.audit;
  }

  /** Changes when another sketch takes the place of this one, by opening or by undo. */
  get origin() {
    return this.#origins.get(this.settled) ?? 0;
  }

  /** @param {number} cluster */
  style(cluster) {
    return { ...this.limits.styles[cluster], name: this.sketch.clusters[cluster] };
  }

  /** Shows an edit that is still under way. @param {Sketch} sketch */
  preview(sketch) {
    this.sketch = sketch;
    this.onChange();
  }

  /**
   * Finishes an edit, as one step of undo.
   * @param {string} message
   * @param {Sketch} [sketch]
   * @param {number} [origin]
   */
  commit(message, sketch = this.sketch, origin = this.origin) {
    if (sketch === this.settled) return;
    this.#origins.set(sketch, origin);
    this.past = [...this.past.slice(1 - MOST_UNDOS), this.settled];
    this.future = [];
    this.#settle(sketch, message);
  }

  /**
   * @param {Sketch} sketch
   * @param {string} message
   */
  #settle(sketch, message) {
    if (sketch.points.length !== this.settled.points.length) this.selected = null;
    this.sketch = this.settled = sketch;
    this.brush = Math.min(this.brush, sketch.clusters.length - 1);
    this.#visited = [];
    this.say(message);
    this.onSettle();
  }

  /** @param {string} message */
  say(message) {
    this.message = message;
    this.onChange();
  }

  /** @param {Partial<Pick<Editor, "selected" | "tool" | "brush" | "showMap" | "showPotential">>} choice */
  choose(choice) {
    if (choice.tool) this.message = "";
    Object.assign(this, choice);
    this.onChange();
  }

  /** @param {Sketch} sketch */
  open(sketch) {
    this.selected = null;
    const news = sketch.points.length ? `Opened “${sketch.title}”.` : "Click or tap to add points.";
    this.commit(`${news} Undo brings back the last drawing.`, sketch, ++this.#opened);
  }

  /** Makes Undo bring back a sketch that was replaced before this editor began. @param {Sketch} sketch */
  remember(sketch) {
    this.#origins.set(sketch, ++this.#opened);
    this.past.push(sketch);
  }

  undo() {
    this.#travel(this.past, this.future, "Undone.");
  }

  redo() {
    this.#travel(this.future, this.past, "Redone.");
  }

  /**
   * @param {Sketch[]} from
   * @param {Sketch[]} to
   * @param {string} message
   */
  #travel(from, to, message) {
    const sketch = from.pop();
    if (!sketch) return;
    to.push(this.settled);
    this.#settle(sketch, message);
  }

  /**
   * Previews a new point in the brush's cluster, if there is room for one.
   * @param {{x: number, y: number}} place
   */
  drop(place) {
    const room = this.sketch.points.length < this.limits.points;
    if (room) this.preview(withPoint(this.sketch, { ...place, cluster: this.brush }));
    else this.say(`The board is full: it holds ${this.limits.points} points.`);
    return room;
  }

  /** @param {{x: number, y: number}} place */
  add(place) {
    if (!this.drop(place)) return;
    const { points, clusters } = this.sketch;
    const last = points.length - 1;
    const joined = `${points[last].name} joins cluster ${clusters[this.brush]}.`;
    this.commit(`${joined} ${this.mood(last)}`);
  }

  /** What a point envies: "cluster 2". @param {number} point */
  envied(point) {
    const { envious, envied, violation } = this.audit.envy[point];
    const cluster = `cluster ${this.sketch.clusters[envied]}`;
    if (envious) return cluster;
    return isEnvious(violation, 1) ? `${cluster} at α = 1, but is within α` : "no cluster";
  }

  /** @param {number} point */
  mood(point) {
    return `It envies ${this.envied(point)}.`;
  }

  /** Previews the sketch without some points. @param {number[]} which */
  rub(which) {
    this.selected = null;
    const points = this.sketch.points.filter((_, point) => !which.includes(point));
    this.preview({ ...this.sketch, points });
  }

  /** @param {number} point */
  remove(point) {
    const { name } = this.sketch.points[point];
    this.rub([point]);
    this.commit(`Deleted ${name}.`);
  }

  addCluster() {
    if (this.sketch.clusters.length >= this.limits.styles.length) return;
    const sketch = withCluster(this.sketch);
    this.brush = sketch.clusters.length - 1;
    this.commit(`New points now join cluster ${sketch.clusters[this.brush]}.`, sketch);
  }

  /**
   * Moves a point to a cluster, and says what that did to everyone.
   * @param {number} point
   * @param {number} cluster
   * @returns {boolean} whether these clusters have not come up before in this run of moves
   */
  recolour(point, cluster) {
    const { points, clusters } = this.sketch;
    const { name, cluster: from } = points[point];
    if (from === cluster) return true;
    const labels = () => this.sketch.points.map((each) => each.cluster).join("");
    const [before, visited] = [this.audit, [...this.#visited, labels()]];
    this.preview(withChange(this.sketch, [point], { cluster }));
    const seen = visited.lastIndexOf(labels());
    const route = `${name} moves from cluster ${clusters[from]} to cluster ${clusters[cluster]}.`;
    const effect =
      seen < 0
        ? consequences(before, this.audit, this.showPotential)
        : `These are the clusters of ${visited.length - seen} moves ago: a cycle.`;
    this.commit(`${route} ${effect}`);
    this.#visited = visited;
    return seen < 0;
  }

  /**
   * Selects an envious point and moves it to the cluster that it envies.
   * @param {number | null} [point] by default the most envious
   * @returns {boolean} whether a point moved, and not round a cycle
   */
  grant(point = this.audit.envious[0] ?? null) {
    if (point === null || !this.audit.envy[point].envious) return false;
    this.selected = point;
    return this.recolour(point, this.audit.envy[point].envied);
  }

  /**
   * Selects the point after or before the selected one.
   * @param {number[]} among
   * @param {1 | -1} direction
   */
  selectNext(among, direction) {
    const at = among.indexOf(this.selected ?? -1);
    const point = among.at(at < 0 ? Math.min(0, direction) : (at + direction) % among.length);
    if (point === undefined) return;
    this.selected = point;
    const { name, cluster } = this.sketch.points[point];
    this.say(`${name} is in cluster ${this.sketch.clusters[cluster]}. ${this.mood(point)}`);
  }
}

/**
 * @param {import("./sketch.js").Audit} before
 * @param {import("./sketch.js").Audit} after
 * @param {boolean} showPotential
 */
function consequences(before, after, showPotential) {
  const upset = after.envious.filter((point) => !before.envy[point].envious).length;
  const others = upset ? `That makes ${upset} more envious.` : "";
  if (!showPotential || before.potential === null || after.potential === null) return others;
  const change = after.potential - before.potential;
  return `The potential ${change > 0 ? "rises" : "falls"} by ${number(Math.abs(change))}. ${others}`;
}
