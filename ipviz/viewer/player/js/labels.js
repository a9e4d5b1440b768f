// The writing on the picture: what each pile holds, and the names of points and clusters.

import { badge, caption, CAPTION_SIZE } from "../../js/marks.js";
import { shorten, whole } from "../../js/wording.js";
import { FEW_POINTS, RING } from "./scatter.js";

/**
 * @typedef {import("../../js/marks.js").Spot} Spot
 * @typedef {import("./scatter.js").Scatter} Scatter
 */

// Among more points than this, a cluster's name may cover a few.
const MOST_POINTS_AVOIDED = 80;
const PILE_SHADE = "#8a94a322";
const TURNS = [0, 1, -1, 2, -2, 3, -3, 4].map((eighths) => (eighths * Math.PI) / 4);
const BELOW_OR_ABOVE = [Math.PI / 2, -Math.PI / 2];
const ARROW_WIDTH = 8;

/** Keeps track of what is on the picture, so that writing goes where nothing is. */
class Room {
  /** Centres, half widths and half heights. @type {number[][]} */
  #taken = [];

  /** @param {Scatter} scatter */
  constructor({ screen, radius, viewport, piles, playback, pen }) {
    const axis = playback.recording.axes ? 1.2 * pen.theme.fontSize : 0;
    this.frame = { width: viewport.width, height: viewport.height - axis };
    this.onALine = screen.y.every((y) => y === screen.y[0]);
    if (screen.x.length > MOST_POINTS_AVOIDED) {
      for (const { x, y, reach } of piles) this.#taken.push([x, y, 0.8 * reach, 0.8 * reach]);
      return;
    }
    const reach = radius * RING * 0.85;
    screen.x.forEach((x, point) => this.#taken.push([x, screen.y[point], reach, reach]));
  }

  /** @param {[Spot, Spot]} path of an arrow */
  keepClear([[x, y], [toX, toY]]) {
    const parts = Math.min(200, Math.ceil(Math.hypot(toX - x, toY - y) / ARROW_WIDTH));
    for (let part = 0; part < parts; part++) {
      const [share, reach] = [part / parts, ARROW_WIDTH / 2];
      this.#taken.push([x + share * (toX - x), y + share * (toY - y), reach, reach]);
    }
  }

  /** Downwards, unless something is near. @type {(x: number, y: number) => number} */
  #awayFromNeighbours(x, y) {
    let [across, down] = [0, 1e-3];
    for (const [otherX, otherY] of this.#taken) {
      const push = Math.max(1, Math.hypot(x - otherX, y - otherY)) ** -3;
      across += (x - otherX) * push;
      down += (y - otherY) * push;
    }
    return Math.atan2(down, across);
  }

  /**
   * Takes the first free place for a box, at one of these gaps from a spot.
   * @param {Spot} spot
   * @param {Spot} size
   * @param {number[]} gaps 0 for the spot itself
   * @returns {Spot | null}
   */
  take([x, y], [width, height], gaps) {
    const [across, down] = [width / 2, height / 2];
    const outward = this.#awayFromNeighbours(x, y);
    const angles = this.onALine ? BELOW_OR_ABOVE : TURNS.map((turn) => outward + turn);
    for (const gap of gaps) {
      for (const angle of angles) {
        const atX = x + (gap && gap + across) * Math.cos(angle);
        const atY = y + (gap && gap + down) * Math.sin(angle);
        const { frame } = this;
        const inside =
          atX > across && atX < frame.width - across && atY > down && atY < frame.height - down;
        const covers = this.#taken.some(
          ([otherX, otherY, wide, high]) =>
            Math.abs(atX - otherX) < across + wide && Math.abs(atY - otherY) < down + high,
        );
        if (!inside || covers) continue;
        this.#taken.push([atX, atY, across, down]);
        return [atX, atY];
      }
    }
    return null;
  }
}

/**
 * @param {Scatter} scatter
 * @param {(Spot | null)[]} centres of the clusters; null for an empty one
 * @param {[Spot, Spot] | null} path of the step's arrow
 */
export function writeLabels(scatter, centres, path) {
  const room = new Room(scatter);
  namePoints(scatter, room);
  if (path && scatter.screen.x.length <= MOST_POINTS_AVOIDED) room.keepClear(path);
  describePiles(scatter, room);
  nameClusters(scatter, room, centres);
}

/**
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {string} text
 * @param {Spot} spot
 * @param {number[]} gaps
 */
function writeNear({ pen }, room, text, spot, gaps) {
  const em = pen.theme.fontSize;
  pen.context.font = `${em * CAPTION_SIZE}px ${pen.theme.font}`;
  const place = room.take(spot, [pen.context.measureText(text).width + 3, em * 0.8], gaps);
  if (place) caption(pen, text, place);
}

/** @type {(scatter: Scatter, room: Room) => void} */
function namePoints(scatter, room) {
  const { recording, selected, introduced } = scatter.playback;
  if (recording.names.length > FEW_POINTS) return;
  const gaps = [scatter.radius * RING + 2];
  recording.names.forEach((name, point) => {
    // That one is named on a plate.
    if (point === (selected ?? introduced)) return;
    writeNear(scatter, room, shorten(name, 14), scatter.spot(point), gaps);
  });
}

/** @type {(scatter: Scatter, room: Room) => void} */
function describePiles(scatter, room) {
  const { context, theme } = scatter.pen;
  for (const { x, y, reach, count, fanned } of scatter.piles) {
    if (fanned) {
      context.beginPath();
      context.roundRect(x - reach, y - reach, 2 * reach, 2 * reach, reach / 3);
      context.fillStyle = PILE_SHADE;
      context.fill();
    }
    const text = fanned ? `${whole(count)} points on one spot` : `×${whole(count)}`;
    writeNear(
      scatter,
      room,
      text,
      [x, y],
      [reach + 3, reach + 1.1 * theme.fontSize, 1.4 * reach + theme.fontSize],
    );
  }
}

/**
 * Names that find no room are left out, unless the step is about them.
 * @type {(scatter: Scatter, room: Room, centres: (Spot | null)[]) => void}
 */
function nameClusters(scatter, room, centres) {
  const { playback, pen } = scatter;
  const { recording, step } = playback;
  const em = pen.theme.fontSize;
  const sparse = recording.x.length <= MOST_POINTS_AVOIDED;
  const spreads = spreadsOf(scatter, centres);
  centres.forEach((middle, cluster) => {
    if (!middle) return;
    // The middle of a sparse cluster can be far from all its members.
    const centre = sparse ? nearest(scatter, playback.members(cluster), middle) : middle;
    const { name, colour } = recording.clusters[cluster];
    // Beside large markers, a bare number on its plate would pass for one more point.
    const spelt = recording.x.length <= FEW_POINTS && /^\d+$/.test(name);
    const label = spelt ? `cluster ${name}` : shorten(name, 14);
    const size = /** @type {Spot} */ ([em * (0.9 + 0.42 * label.length), em * 1.3]);
    const wouldHide = sparse || spreads[cluster] < 0.7 * em;
    const concerned =
      cluster === recording.steps.first[step] || cluster === recording.steps.second[step];
    const aside = [1, 1.5, 2, 2.7, 3.5, 4.5, 6].map((gap) => gap * em);
    const insists = concerned || scatter.piles.length > 0;
    const place = room.take(centre, size, wouldHide ? aside : [0, ...(insists ? aside : [])]);
    if (place || concerned) badge(pen, label, place ?? centre, colour);
  });
}

/**
 * How far above or below its middle each cluster reaches.
 * @type {(scatter: Scatter, centres: (Spot | null)[]) => number[]}
 */
function spreadsOf({ playback: { labels }, screen }, centres) {
  const middles = centres.map((centre) => centre?.[1] ?? 0);
  const spreads = centres.map(() => 0);
  for (let point = 0; point < screen.y.length; point++) {
    const cluster = labels.now[point];
    spreads[cluster] = Math.max(spreads[cluster], Math.abs(screen.y[point] - middles[cluster]));
  }
  return spreads;
}

/** @type {(scatter: Scatter, points: number[], spot: Spot) => Spot} */
function nearest(scatter, points, [x, y]) {
  /** @param {Spot} spot */
  const away = (spot) => Math.hypot(spot[0] - x, spot[1] - y);
  return points.map((point) => scatter.spot(point)).reduce((a, b) => (away(b) < away(a) ? b : a));
}
