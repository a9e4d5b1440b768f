// The writing on the picture: what each pile holds, and the names of points and clusters.

import { badge, badgeSize, caption, captionSize } from "../../js/marks.js";
import { shorten, whole } from "../../js/wording.js";
import { Room } from "./room.js";
import { FEW_POINTS, RING } from "./scatter.js";

/**
 * @typedef {import("../../js/marks.js").Spot} Spot
 * @typedef {import("./scatter.js").Scatter} Scatter
 */

// Among more points than this, a cluster's name may cover a few.
const MOST_POINTS_AVOIDED = 80;
const PILE_SHADE = "#8a94a322";
// How much farther than usual a name may go when it is tied to its point by a line, in ems.
const TIED_GAPS = [0.7, 1.3, 2, 3, 4.5, 6];

/** The picture's room for writing, clear of its piles and, if they are few, its points. @param {Scatter} scatter */
export function roomOn({ screen, radius, viewport, piles }) {
  const room = new Room(viewport);
  for (const { x, y, reach } of piles) room.keepClearOfBox([x, y], [2 * reach, 2 * reach]);
  if (screen.x.length > MOST_POINTS_AVOIDED) return room;
  const side = 1.7 * radius * RING;
  screen.x.forEach((x, point) => room.keepClearOfBox([x, screen.y[point]], [side, side]));
  return room;
}

/**
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {(Spot | null)[]} centres of the clusters; null for an empty one
 */
export function writeLabels(scatter, room, centres) {
  shadePiles(scatter);
  namePoints(scatter, room);
  describePiles(scatter, room);
  nameClusters(scatter, room, centres);
}

/** @type {(scatter: Scatter, spot: Spot) => boolean} */
function inView({ viewport }, [x, y]) {
  return x >= 0 && x <= viewport.width && y >= 0 && y <= viewport.height;
}

/**
 * A place for a point's name: beside it, where no other point is as near; or else tied to it.
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {number} point
 * @param {Spot} size
 * @param {{gap: number, insists: boolean}} wishes
 * @returns {Spot | null}
 */
function placeName(scatter, room, point, size, { gap, insists }) {
  const { screen, pen, viewport } = scatter;
  const spot = scatter.spot(point);
  if (!inView(scatter, spot)) return null;
  const crowded = screen.x.length > MOST_POINTS_AVOIDED;
  /** From a name's edge to a point. @type {(place: Spot, other: number) => number} */
  const away = ([x, y], other) =>
    Math.hypot(
      Math.max(0, Math.abs(screen.x[other] - x) - size[0] / 2),
      Math.max(0, Math.abs(screen.y[other] - y) - size[1] / 2),
    );
  /** @param {Spot} place */
  const suits = (place) => {
    // In a crowd it is enough to cover no point.
    const least = crowded ? scatter.radius : away(place, point);
    return screen.x.every((_, other) => other === point || away(place, other) > least);
  };
  const onALine = screen.y.every((y) => y === screen.y[0]);
  const towards = onALine ? Math.PI / 2 : undefined;
  const near = { gaps: [gap, 1.35 * gap], towards };
  const beside =
    room.take(spot, size, { ...near, suits }) ?? (crowded ? room.take(spot, size, near) : null);
  if (beside) return beside;

  const gaps = TIED_GAPS.slice(0, insists ? undefined : 3).map(
    (ems) => gap + ems * pen.theme.fontSize,
  );
  /** @type {Spot} */
  const anywhere = [
    Math.max(size[0] / 2, Math.min(viewport.width - size[0] / 2, spot[0])),
    spot[1] + (spot[1] < viewport.height / 2 ? 1 : -1) * (gaps[0] + size[1] / 2),
  ];
  const place = room.take(spot, size, { gaps, towards, mayCrossLines: insists });
  if (!place && !insists) return null;
  tie(scatter, room, spot, place ?? anywhere, size);
  return place ?? anywhere;
}

/**
 * A thin line from a point's marker to the edge of its name.
 * @type {(scatter: Scatter, room: Room, spot: Spot, place: Spot, size: Spot) => void}
 */
function tie({ pen: { context, theme }, radius }, room, [x, y], [toX, toY], [width, height]) {
  const [across, down] = [toX - x, toY - y];
  const inside = Math.min(width / 2 / Math.abs(across), height / 2 / Math.abs(down));
  /** @type {Spot[]} */
  const [from, to] = [radius / Math.hypot(across, down), 1 - inside].map((share) => [
    x + share * across,
    y + share * down,
  ]);
  context.beginPath();
  context.moveTo(...from);
  context.lineTo(...to);
  context.strokeStyle = theme.text;
  context.lineWidth = 0.8;
  context.stroke();
  room.keepClearOfLine(from, to, 0);
}

/**
 * Finds a place for the selected point's plate, and returns what draws it.
 * @type {(scatter: Scatter, room: Room, point: number, gap: number) => () => void}
 */
export function nameSelected(scatter, room, point, gap) {
  const { pen, playback } = scatter;
  const name = shorten(playback.recording.names[point], 24);
  room.keepClearOfBox(scatter.spot(point), [2 * gap + 2, 2 * gap + 2]);
  const place = placeName(scatter, room, point, badgeSize(pen, name), {
    gap: gap + 4,
    insists: true,
  });
  return () => place && badge(pen, name, place, pen.theme.accent);
}

/**
 * The points that the sentence speaks of are always named, and the others if they are few.
 * @type {(scatter: Scatter, room: Room) => void}
 */
function namePoints(scatter, room) {
  const { pen, playback } = scatter;
  const { recording, selected, introduced, step, waiting } = playback;
  const { names, steps } = recording;
  const spokenOf = waiting ? [] : [steps.subject[step], steps.partner[step]];
  for (const point of new Set([...spokenOf, ...(names.length > FEW_POINTS ? [] : names.keys())])) {
    // The selected point is named on a plate.
    if (point < 0 || point === (selected ?? introduced)) continue;
    const insists = spokenOf.includes(point);
    const name = shorten(names[point], insists ? 24 : 14);
    const gap = scatter.radius * RING + (insists ? 6 : 2);
    const place = placeName(scatter, room, point, captionSize(pen, name, insists), {
      gap,
      insists,
    });
    if (place) caption(pen, name, place, insists);
  }
}

/** @param {Scatter} scatter */
function shadePiles({ piles, pen: { context } }) {
  for (const { x, y, reach } of piles.filter(({ fanned }) => fanned)) {
    context.beginPath();
    context.roundRect(x - reach, y - reach, 2 * reach, 2 * reach, reach / 3);
    context.fillStyle = PILE_SHADE;
    context.fill();
  }
}

/** @type {(scatter: Scatter, room: Room) => void} */
function describePiles({ piles, pen }, room) {
  const em = pen.theme.fontSize;
  for (const { x, y, reach, count, fanned } of piles) {
    const gaps = [3, 0.7 * em, 1.3 * em, 0.4 * reach + 1.3 * em].map((gap) => reach + gap);
    // Where the words have no room, the count alone may.
    for (const text of [
      ...(fanned ? [`${whole(count)} points on one spot`] : []),
      `×${whole(count)}`,
    ]) {
      // The spare width keeps a name from being read as the first word.
      const [width, height] = captionSize(pen, text, false);
      const place = room.take([x, y], [width + (text.includes(" ") ? em : 0), height], { gaps });
      if (!place) continue;
      caption(pen, text, place, false);
      break;
    }
  }
}

/**
 * Names that find no room are left out. Those that the step is about look hardest.
 * @type {(scatter: Scatter, room: Room, centres: (Spot | null)[]) => void}
 */
function nameClusters(scatter, room, centres) {
  const { playback, pen } = scatter;
  const { recording, step, waiting } = playback;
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
    const [width, height] = badgeSize(pen, label);
    const wouldHide = sparse || spreads[cluster] < 0.7 * em;
    const concerned =
      !waiting && [recording.steps.first[step], recording.steps.second[step]].includes(cluster);
    const aside = [1, 1.5, 2, 2.7, 3.5, 4.5, 6].map((gap) => gap * em);
    const insists = concerned || scatter.piles.length > 0;
    const gaps = wouldHide ? aside : [0, ...(insists ? aside : [])];
    const place = room.take(centre, [width + 3, height + 3], { gaps, mayCrossLines: concerned });
    if (place) badge(pen, label, place, colour);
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
