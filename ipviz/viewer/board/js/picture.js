// The points on their canvas, with rings, names, and the distances of the point in focus.

import { element } from "../../js/dom.js";
import { contextOf, traceMarker } from "../../js/markers.js";
import { number, shorten } from "../../js/wording.js";
import { axes, badge, brackets } from "../../js/marks.js";
import { Viewport } from "../../js/viewport.js";
import { isEnvious } from "./sketch.js";

/** @typedef {[number, number]} Spot */

const MOST_NAMED = 26;
/** So many of the most envious points are named, here and on the card. */
export const MOST_LISTED = 4;
const MOST_WITH_LENGTHS = 8;
const ROOMY_PIXELS = 560;
const EMPTY_BOARD = { left: 0, right: 10, bottom: 0, top: 7 };

export class Picture {
  canvas = element("canvas", {
    tabindex: "0",
    role: "application",
    "aria-label": "The points. Press N to select one, or the question mark for every key.",
  });
  viewport = new Viewport(EMPTY_BOARD, true);
  /** @type {number | null} */
  hovered = null;
  /** Where the keyboard would add a point. @type {Spot | null} */
  crosshair = null;
  /** @type {[string, string]} */
  axisNames = ["x", "y"];

  /**
   * @param {import("./editor.js").Editor} editor
   * @param {import("../../js/theme.js").Theme} theme
   */
  constructor(editor, theme) {
    this.editor = editor;
    this.pen = { context: contextOf(this.canvas), theme };
  }

  /** @param {import("../../js/theme.js").Theme} theme */
  resize(theme) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth || 1, canvas.clientHeight || 1];
    pen.theme = theme;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    pen.context.scale(devicePixelRatio, devicePixelRatio);
    // The margin must at least hold the name over the topmost point.
    const few = this.editor.sketch.points.length <= MOST_NAMED;
    const margin = Math.max(0.08 * Math.min(width, height), (few ? 3.2 : 2.2) * theme.fontSize);
    this.viewport.resize(width, height, margin);
  }

  /** Brings every point into view. */
  fit() {
    const { points } = this.editor.sketch;
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const [left, right] = [Math.min(...xs), Math.max(...xs)];
    const [bottom, top] = [Math.min(...ys), Math.max(...ys)];
    const pad = left === right && bottom === top ? 4 : 0;
    const bounds = { left: left - pad, right: right + pad, bottom: bottom - pad, top: top + pad };
    this.viewport.bounds = points.length ? bounds : EMPTY_BOARD;
    this.viewport.reset();
    this.resize(this.pen.theme);
  }

  get radius() {
    const crowding = Math.sqrt(this.editor.sketch.points.length);
    const room = Math.min(1, Math.sqrt(this.viewport.width / ROOMY_PIXELS));
    return this.pen.theme.fontSize * Math.max(0.27, room * (0.72 - 0.038 * crowding));
  }

  /** The radius of a ring, which must show among small points too. */
  get #reach() {
    return Math.max(this.radius * 1.85, this.pen.theme.fontSize * 0.65);
  }

  /** The point that is being explained. */
  get focus() {
    const point = this.hovered ?? this.editor.selected;
    return point !== null && point < this.editor.sketch.points.length ? point : null;
  }

  /**
   * @param {{x: number, y: number}} place
   * @returns {Spot}
   */
  spotOf({ x, y }) {
    return [this.viewport.screenX(x), this.viewport.screenY(y)];
  }

  /** @param {Spot} spot */
  placeAt([across, down]) {
    const { left, right, top } = this.viewport.visible;
    const pixel = (right - left) / this.viewport.width;
    return { x: left + across * pixel, y: top - down * pixel };
  }

  /** With no more digits than a pixel can tell apart, for a tidy file. @param {Spot} spot */
  roundPlaceAt(spot) {
    const { left, right } = this.viewport.visible;
    const digits = Math.ceil(-Math.log10((right - left) / this.viewport.width));
    /** @param {number} value */
    const round = (value) => (digits > 99 ? value : Number(value.toFixed(Math.max(0, digits))));
    const { x, y } = this.placeAt(spot);
    return { x: round(x), y: round(y) };
  }

  /**
   * The points within reach of a spot, nearest first.
   * @param {Spot} spot
   * @param {number} slack in pixels, beyond the marker
   */
  pointsNear(spot, slack) {
    const gaps = this.editor.sketch.points.map((point) => {
      const [x, y] = this.spotOf(point);
      return Math.hypot(x - spot[0], y - spot[1]);
    });
    const reach = this.radius + slack;
    return [...gaps.keys()].filter((i) => gaps[i] <= reach).sort((a, b) => gaps[a] - gaps[b]);
  }

  /** @param {boolean} veiled whether to give no envy away */
  draw(veiled) {
    const { editor, pen, viewport, radius } = this;
    const { points } = editor.sketch;
    const focus = veiled ? null : this.focus;
    pen.context.clearRect(0, 0, viewport.width, viewport.height);
    axes(pen, viewport, this.axisNames);
    const lengths = focus === null ? [] : this.#spokes(focus);
    for (const point of points) this.#marker(point);
    // The point is drawn again on top, so that its colour shows in a crowd.
    if (focus !== null) this.#marker(points[focus]);
    editor.audit.envy.forEach(({ violation, envied, envious }, point) => {
      if (!veiled && isEnvious(violation, 1))
        this.#ring(this.spotOf(points[point]), editor.style(envied).colour, !envious);
    });
    if (!veiled && editor.selected !== null)
      brackets(pen, this.spotOf(points[editor.selected]), this.#reach + 5, pen.theme.text);
    const worst = veiled ? [] : editor.audit.envious.slice(0, MOST_LISTED);
    this.#names(focus, points.length <= MOST_NAMED ? [...points.keys()] : worst);
    for (const { text, spot, colour } of lengths) badge(pen, text, spot, colour);
    if (this.crosshair && editor.selected === null)
      brackets(pen, this.crosshair, radius * 1.4, editor.style(editor.brush).colour);
  }

  /** @param {import("./sketch.js").Point} point */
  #marker(point) {
    const { context, theme } = this.pen;
    const { colour, shape } = this.editor.style(point.cluster);
    context.beginPath();
    traceMarker(context, shape, ...this.spotOf(point), this.radius);
    Object.assign(context, { fillStyle: colour, strokeStyle: theme.background, lineWidth: 2.5 });
    context.stroke();
    context.fill();
  }

  /**
   * Its pale edge sets it off from points of the same colour.
   * @param {Spot} spot
   * @param {string} colour
   * @param {boolean} tolerated whether the envy is within α; as in the player, that is dashed
   */
  #ring(spot, colour, tolerated) {
    const { context, theme } = this.pen;
    const width = tolerated ? 2 : Math.max(2.5, this.radius * 0.36);
    context.beginPath();
    context.arc(...spot, this.#reach, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: theme.background, lineWidth: width + 2.5 }).stroke();
    context.setLineDash(tolerated ? [4, 3] : []);
    Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
    context.setLineDash([]);
  }

  /**
   * A name that would print over an earlier one, or over a point, is left out.
   * @param {number | null} focus
   * @param {number[]} others
   */
  #names(focus, others) {
    const { context, theme } = this.pen;
    context.font = `600 ${theme.fontSize * 1.1}px ${theme.font}`;
    Object.assign(context, { fillStyle: theme.text, textAlign: "center", textBaseline: "bottom" });
    Object.assign(context, { strokeStyle: theme.background, lineWidth: 3, lineJoin: "round" });
    /** @type {{x: number, y: number, half: number}[]} */
    const written = [];
    const { points } = this.editor.sketch;
    // The lengths are written between a point and the one in focus, so its name goes on the far side.
    const level =
      focus !== null && points.length <= MOST_WITH_LENGTHS ? points[focus].y : -Infinity;
    for (const index of focus === null ? others : [focus, ...others]) {
      const point = points[index];
      const text = shorten(point.name, index === focus ? 40 : 20);
      const [x, y] = this.spotOf(point);
      const half = context.measureText(text).width / 2;
      const covers = written.some(
        (old) => Math.abs(old.x - x) < old.half + half && Math.abs(old.y - y) < theme.fontSize,
      );
      const drop = point.y < level ? this.#reach + 1.2 * theme.fontSize : -this.#reach - 6;
      if (covers || (index !== focus && this.#hidesAPoint([x, y + drop], half))) continue;
      written.push({ x, y, half });
      for (const write of [context.strokeText, context.fillText])
        write.call(context, text, x, y + drop);
    }
  }

  /**
   * @param {Spot} spot the middle of the name's lower edge
   * @param {number} half of the name's width
   */
  #hidesAPoint([x, y], half) {
    const { points } = this.editor.sketch;
    const high = 0.55 * this.pen.theme.fontSize;
    const { radius } = this;
    return points.some((point) => {
      const [across, down] = this.spotOf(point);
      return Math.abs(across - x) < half + radius && Math.abs(down - y + high) < high + radius;
    });
  }

  /**
   * Lines to the members of the point's own cluster and of the nearest other one.
   * @param {number} focus
   * @returns their lengths, where there is room to write them
   */
  #spokes(focus) {
    const { context } = this.pen;
    const { points } = this.editor.sketch;
    const from = points[focus];
    const compared = [from.cluster, this.editor.audit.envy[focus].envied];
    const ends = points.filter((point) => point !== from && compared.includes(point.cluster));
    context.save();
    context.globalAlpha = Math.min(0.85, 2.2 / Math.sqrt(ends.length));
    context.lineWidth = points.length <= MOST_WITH_LENGTHS ? 2.5 : 1.4;
    const lengths = ends.map((end) => {
      const { colour } = this.editor.style(end.cluster);
      context.strokeStyle = colour;
      context.beginPath();
      context.moveTo(...this.spotOf(from));
      context.lineTo(...this.spotOf(end));
      context.stroke();
      const spot = this.spotOf({ x: (from.x + end.x) / 2, y: (from.y + end.y) / 2 });
      return { text: number(Math.hypot(from.x - end.x, from.y - end.y)), spot, colour };
    });
    context.restore();
    return points.length <= MOST_WITH_LENGTHS ? lengths : [];
  }
}
