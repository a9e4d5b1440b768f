// The current step as a picture for a slide: title, state, points, legend and sentence.

import { element, saveFile } from "../../js/dom.js";
import { contextOf, traceMarker } from "../../js/markers.js";
import { shorten, whole } from "../../js/wording.js";
import { ringKeys } from "./legend.js";
import { stateAt } from "./verdict.js";

const DENSITY = 2;

/**
 * Lays pieces out in lines, as words are.
 * @param {number[]} widths
 * @param {number} room
 */
function flow(widths, room) {
  let [x, line] = [0, 0];
  return widths.map((width) => {
    if (x > 0 && x + width > room) [x, line] = [0, line + 1];
    x += width;
    return { x: x - width, line };
  });
}

/** Leaves the stages at the picture's density. @param {import("./stage.js").Stage[]} stages */
export function saveSnapshot(stages) {
  const parts = stages.map(snapshotOf);
  const canvas = element("canvas");
  canvas.width = parts.reduce((sum, { width }) => sum + width, 0);
  canvas.height = Math.max(...parts.map(({ height }) => height));
  const context = contextOf(canvas);
  context.fillStyle = stages[0].main.pen.theme.background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  parts.forEach((part, run) => context.drawImage(part, run * parts[0].width, 0));
  const { step } = stages[0].playback.clock;
  canvas.toBlob((picture) => picture && saveFile(picture, `ipviz-step-${step}.png`));
}

/** @param {import("./stage.js").Stage} stage */
function snapshotOf(stage) {
  const { main, inset, insetFrame, insetLabel, playback } = stage;
  stage.resize(main.pen.theme, DENSITY);
  stage.draw(1);
  const { recording, step, last } = playback;
  const { theme } = main.pen;
  const { width, height } = main.viewport;
  const [em, leading] = [theme.fontSize, theme.fontSize * 1.5];
  const canvas = element("canvas");
  const context = contextOf(canvas);
  /** What to draw, once the canvas's height is known. @type {(() => void)[]} */
  const jobs = [];
  let top = em / 2;

  /** @type {(pieces: string[], font: string, styles?: import("../../js/markers.js").ClusterStyle[]) => void} */
  const write = (pieces, font, styles) => {
    const [start, indent] = [top, styles ? em : 0];
    context.font = `${font} ${theme.font}`;
    const places = flow(
      pieces.map((piece) => indent + context.measureText(`${piece} `).width),
      width - 2 * em,
    );
    top += leading * (places[places.length - 1].line + 1);
    jobs.push(() =>
      places.forEach(({ x, line }, i) => {
        const y = start + leading * (line + 0.5);
        context.font = `${font} ${theme.font}`;
        context.fillStyle = theme.text;
        context.fillText(pieces[i], em + x + indent, y);
        if (!styles) return;
        context.beginPath();
        traceMarker(context, styles[i].shape, 1.35 * em + x, y, em * 0.3);
        context.fillStyle = styles[i].colour;
        context.fill();
      }),
    );
  };

  write(
    `${recording.title} · ${recording.runTitle ?? recording.algorithm.title} · step ${whole(step)} of ${whole(last)}`.split(
      " ",
    ),
    `600 ${em}px`,
  );
  const { when, text } = stateAt(playback);
  write(`${when}: ${text}.`.split(" "), `600 ${em}px`);
  for (const remark of recording.outcome.remarks) write(remark.split(" "), `${em * 0.8}px`);
  for (const warning of recording.outcome.warnings)
    write(`Warning: ${warning.text}`.split(" "), `${em * 0.8}px`);
  const [ring, dashed] = ringKeys(recording);
  const key = `Ring: ${ring}.${dashed ? ` Dashed: ${dashed}.` : ""}`;
  write(`${recording.caption} ${key}`.split(" "), `${em * 0.8}px`);
  const pictureTop = top;
  top += height + em / 2;
  write(
    recording.clusters.map(({ name }) => `${shorten(name, 20)}   `),
    `${em * 0.9}px`,
    recording.clusters,
  );
  write(recording.steps.sentences[step].split(" "), `${em}px`);

  canvas.width = width * DENSITY;
  canvas.height = (top + em / 2) * DENSITY;
  context.scale(DENSITY, DENSITY);
  context.textBaseline = "middle";
  context.fillStyle = theme.background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(main.canvas, 0, pictureTop, width, height);
  for (const job of jobs) job();
  if (inset) {
    const [x, y] = [insetFrame.offsetLeft, pictureTop + insetFrame.offsetTop];
    context.drawImage(inset.canvas, x, y, inset.viewport.width, inset.viewport.height);
    context.strokeStyle = theme.text;
    context.strokeRect(x, y, inset.viewport.width, inset.viewport.height);
    context.fillText(insetLabel.textContent ?? "", x + em / 2, y + em);
  }
  return canvas;
}
