// What a step did, drawn over the points: fences, an arrow, and the points that are spoken of.

import { traceMarker } from "../../js/markers.js";
import { arrow, brackets, edge, outline } from "../../js/marks.js";
import { nameSelected, writeLabels } from "./labels.js";
import { FEW_POINTS, RING } from "./scatter.js";

/**
 * @typedef {import("../../js/marks.js").Spot} Spot
 * @typedef {import("./room.js").Room} Room
 * @typedef {import("./scatter.js").Scatter} Scatter
 */

const MOST_SPOKES = 100;
const ENLARGED = 1.6;

/**
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {number} grown how far the step's animation has come, from 0 to 1
 */
export function annotate(scatter, room, grown) {
  const { pen, playback } = scatter;
  const centres = centresOf(scatter);
  if (!playback.waiting) {
    fenceChanges(scatter, room);
    markSubject(scatter, room);
    markMove(scatter, room, centres, grown);
  }
  const point = playback.selected ?? playback.introduced;
  const gap = scatter.radius * RING * (point === playback.introduced ? ENLARGED : 1) + 5;
  // The plate is given its place first and drawn last, over the tour's veil.
  const drawPlate = point === null ? null : nameSelected(scatter, room, point, gap);
  writeLabels(scatter, room, centres);
  introduce(scatter);
  if (point !== null) brackets(pen, scatter.spot(point), gap, pen.theme.accent);
  drawPlate?.();
}

/**
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {number} cluster
 * @param {Iterable<number>} points
 * @param {boolean} inner whether it is drawn inside another fence
 */
export function fence(
  scatter,
  room,
  cluster,
  points = scatter.playback.members(cluster),
  inner = false,
) {
  const { colour } = scatter.playback.recording.clusters[cluster];
  const spots = Array.from(points, (point) => scatter.spot(point));
  const gap = scatter.radius * RING + (inner ? 0 : 4);
  const sides = outline(scatter.pen, spots, { colour, gap, dashed: inner });
  for (const side of sides) room.keepClearOfLine(...side, 2);
}

/** The middle of each cluster; null for an empty one. @type {(scatter: Scatter) => (Spot | null)[]} */
function centresOf({ playback: { recording, labels }, screen }) {
  const sums = recording.clusters.map(() => ({ x: 0, y: 0, size: 0 }));
  for (let point = 0; point < screen.x.length; point++) {
    const sum = sums[labels.now[point]];
    sum.x += screen.x[point];
    sum.y += screen.y[point];
    sum.size++;
  }
  return sums.map(({ x, y, size }) => (size ? [x / size, y / size] : null));
}

/** @type {(scatter: Scatter, room: Room) => void} */
function fenceChanges(scatter, room) {
  const { recording, step, labels } = scatter.playback;
  const { steps } = recording;
  const kind = steps.kinds[step];
  const moved = labels.changedAt(step);
  if (kind === "split") {
    fence(scatter, room, steps.first[step]);
    fence(scatter, room, steps.second[step]);
  } else if (kind === "merge") {
    fence(scatter, room, steps.first[step]);
    fence(scatter, room, steps.second[step], moved, true);
  } else if (kind === "refresh") {
    fence(scatter, room, steps.first[step], undefined, true);
  } else if (kind !== "start" && kind !== "move" && moved.length) {
    const target = labels.now[moved[0]];
    if (moved.every((point) => labels.now[point] === target))
      fence(scatter, room, target, moved, true);
  }
}

/**
 * Makes the tour's point stand out; and once it is selected, its envy and the distances behind it.
 * @param {Scatter} scatter
 */
function introduce(scatter) {
  const { playback, pen, viewport } = scatter;
  const { introduced: point, selected, labels, envy, recording } = playback;
  if (point === null) return;
  const { context, theme } = pen;
  const [spot, radius] = [scatter.spot(point), scatter.radius * ENLARGED];
  context.save();
  context.globalAlpha = 0.55;
  context.fillStyle = theme.background;
  context.fillRect(0, 0, viewport.width, viewport.height);
  const envious = point === selected && envy.now[point] >= 0;
  for (const cluster of envious ? [labels.now[point], envy.now[point]] : []) {
    context.beginPath();
    for (const member of playback.members(cluster).slice(0, MOST_SPOKES)) {
      context.moveTo(...spot);
      context.lineTo(...scatter.spot(member));
    }
    context.strokeStyle = recording.clusters[cluster].colour;
    context.lineWidth = 1;
    context.stroke();
  }
  context.globalAlpha = 1;
  context.beginPath();
  context.arc(...spot, radius * RING, 0, 2 * Math.PI);
  context.fill();
  context.lineWidth = radius * 0.36;
  if (envious) context.stroke();
  const { shape, colour } = recording.clusters[labels.now[point]];
  context.beginPath();
  traceMarker(context, shape, ...spot, radius);
  context.fillStyle = colour;
  context.fill();
  context.restore();
}

/**
 * @param {Scatter} scatter
 * @param {Room} room
 * @param {(Spot | null)[]} centres
 * @param {number} grown
 */
function markMove(scatter, room, centres, grown) {
  const { playback, pen } = scatter;
  const { steps, clusters } = playback.recording;
  const point = steps.subject[playback.step];
  if (steps.kinds[playback.step] !== "move" || point < 0) return;
  const gap = scatter.radius * RING + 4;
  const [from, to] = [scatter.spot(point), centres[playback.labels.now[point]]];
  const look = { colour: pen.theme.text, gap, grown };
  const shortest = gap + 2.5 * pen.theme.fontSize;
  let strokes;
  if (to && Math.hypot(to[0] - from[0], to[1] - from[1]) > shortest) {
    strokes = arrow(pen, from, to, look);
  } else {
    // The point is already amid its new cluster, so the arrow arrives from the old one's side.
    const [x, y] = centres[steps.first[playback.step]] ?? from;
    const angle = Math.atan2(y - from[1], x - from[0]);
    const length = Math.max(shortest, Math.min(2 * shortest, Math.hypot(x - from[0], y - from[1])));
    /** @type {Spot} */
    const tail = [from[0] + length * Math.cos(angle), from[1] + length * Math.sin(angle)];
    strokes = arrow(pen, tail, from, { ...look, gap: 0 });
  }
  // A name close to the arrow would be taken for that of the point that moves.
  const clearance = scatter.screen.x.length <= FEW_POINTS ? 0.6 * pen.theme.fontSize : 2;
  for (const stroke of strokes) room.keepClearOfLine(...stroke, clearance);
  // The colour that it left shrinks away.
  pen.context.beginPath();
  const left = clusters[steps.first[playback.step]];
  traceMarker(pen.context, left.shape, ...from, gap * 0.7 * (1 - grown));
  pen.context.fillStyle = left.colour;
  pen.context.fill();
}

/**
 * The point that the sentence is about, joined to the other one named.
 * @type {(scatter: Scatter, room: Room) => void}
 */
function markSubject(scatter, room) {
  const { pen, playback } = scatter;
  const { subject, partner } = playback.recording.steps;
  if (subject[playback.step] < 0) return;
  const [spot, reach] = [scatter.spot(subject[playback.step]), scatter.radius * RING + 3];
  if (partner[playback.step] >= 0) {
    edge(pen, spot, scatter.spot(partner[playback.step]));
    room.keepClearOfLine(spot, scatter.spot(partner[playback.step]), 2);
  }
  brackets(pen, spot, reach, pen.theme.text);
  room.keepClearOfBox(spot, [2 * reach + 2, 2 * reach + 2]);
}
