// One canvas of points and their rings: the main picture, or the magnified inset.

import { element } from "../../js/dom.js";
import { contextOf, traceMarker } from "../../js/markers.js";
import { fanOut } from "./piles.js";
import { makeSprite, Sheet } from "./sprites.js";

/** @typedef {import("../../js/marks.js").Spot} Spot */

/** A ring's radius, in radii of its marker. */
export const RING = 1.85;
/** With so few points, each gets a large marker and room for its name. */
export const FEW_POINTS = 30;

export class Scatter {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {import("../../js/viewport.js").Viewport} viewport
   * @param {import("../../js/theme.js").Theme} theme
   */
  constructor(playback, viewport, theme) {
    const { recording } = playback;
    this.playback = playback;
    this.viewport = viewport;
    this.canvas = element("canvas", { role: "img" });
    this.pen = { context: contextOf(this.canvas, { alpha: false }), theme };
    this.sheet = new Sheet(1, 1, theme.background);
    /** @type {Record<"marker" | "ring" | "mildRing", import("./sprites.js").Sprite>[]} */
    this.sprites = [];
    this.radius = this.density = 1;
    // Where each point is drawn, which for a point in a pile is only near where it is.
    this.screen = {
      x: new Float64Array(recording.x.length),
      y: new Float64Array(recording.x.length),
    };
    /** @type {import("./piles.js").Pile[]} */
    this.piles = [];
    // The view that `screen` is for, and what the sheet shows.
    this.placed = this.printed = "";
  }

  /**
   * Fits the canvas's size on the page.
   * @param {import("../../js/theme.js").Theme} theme
   * @param {number} [density] device pixels to a CSS pixel
   */
  resize(theme, density = Math.min(2, devicePixelRatio)) {
    const { canvas, playback } = this;
    const [width, height] = [Math.max(1, canvas.clientWidth), Math.max(1, canvas.clientHeight)];
    this.density = density;
    this.pen.theme = theme;
    const margin = theme.fontSize * (playback.recording.x.length <= FEW_POINTS ? 3 : 2.2);
    this.viewport.resize(width, height, Math.min(margin, Math.min(width, height) / 7));
    this.radius = this.#comfortableRadius();
    canvas.width = Math.round(width * this.density);
    canvas.height = Math.round(height * this.density);
    this.sheet = new Sheet(canvas.width, canvas.height, theme.background);
    this.sprites = playback.recording.clusters.map((style) => this.#spritesFor(style));
    this.placed = this.printed = "";
    this.#place();
  }

  /** Markers are as large as the room between the points allows, when all of them are in view. */
  #comfortableRadius() {
    const { x, y } = this.playback.recording;
    const { fitX, fitY, bounds, width, height } = this.viewport;
    const em = this.pen.theme.fontSize;
    if (x.length <= FEW_POINTS) return Math.max(0.33 * em, Math.sqrt(width * height) / 62);
    const cell = 3 * em;
    const cells = x.map(
      (_, point) =>
        Math.floor(((x[point] - bounds.left) * fitX) / cell) * 4096 +
        Math.floor(((y[point] - bounds.bottom) * fitY) / cell),
    );
    const spacing = 3 * Math.sqrt(new Set(cells).size / x.length);
    const side = Math.min(24, Math.min(width, height) / em);
    const least = Math.max(0.085, Math.min(0.4, (0.15 * side) / Math.sqrt(x.length)));
    return em * Math.max(least, Math.min(0.55, 0.21 * spacing ** 0.75));
  }

  /** @param {import("../../js/markers.js").ClusterStyle} style */
  #spritesFor({ colour, shape }) {
    const radius = this.radius * this.density;
    const thickness = Math.max(0.8, radius * 0.36);
    /** @type {(width: number, dashes: number[]) => import("./sprites.js").Sprite} */
    const ring = (width, dashes) =>
      makeSprite(radius * RING + width, (context) => {
        context.strokeStyle = colour;
        context.lineWidth = width;
        context.setLineDash(dashes);
        context.arc(0, 0, radius * RING, 0, 2 * Math.PI);
        context.stroke();
      });
    return {
      marker: makeSprite(radius * 1.5, (context) => {
        context.fillStyle = colour;
        traceMarker(context, shape, 0, 0, radius);
        context.globalAlpha = 0.92;
        context.fill();
      }),
      ring: ring(thickness, []),
      mildRing: ring(Math.max(0.8, thickness * 0.6), [(radius * RING * Math.PI) / 8]),
    };
  }

  /**
   * @param {number} point
   * @returns {Spot}
   */
  spot(point) {
    return [this.screen.x[point], this.screen.y[point]];
  }

  /** The point under a pointer, if any. @param {Spot} pointer */
  pointAt([x, y]) {
    let nearest = null;
    let least = Math.max(14, this.radius * 2.5);
    for (const point of this.playback.recording.x.keys()) {
      const spot = this.spot(point);
      const distance = Math.hypot(spot[0] - x, spot[1] - y);
      if (distance < least) [nearest, least] = [point, distance];
    }
    return nearest;
  }

  draw() {
    const { pen, playback } = this;
    this.#place();
    const wanted = [playback.step, playback.introduced, this.placed].join();
    if (wanted !== this.printed) this.#print();
    this.printed = wanted;
    pen.context.putImageData(this.sheet.image, 0, 0);
    pen.context.setTransform(this.density, 0, 0, this.density, 0, 0);
  }

  #place() {
    const { viewport, screen, radius } = this;
    const view = [viewport.zoom, viewport.centreX, viewport.centreY].join();
    if (view === this.placed) return;
    this.placed = view;
    const { x, y } = this.playback.recording;
    screen.x = x.map((value) => viewport.screenX(value));
    screen.y = y.map((value) => viewport.screenY(value));
    const spacing = radius * (x.length <= FEW_POINTS ? 2.2 * RING : 3);
    this.piles = fanOut(screen, viewport, radius, spacing, 1.4 * this.pen.theme.fontSize);
  }

  #print() {
    const { sheet, sprites, screen, density, playback } = this;
    const { labels, envy, mildEnvy } = playback;
    sheet.clear();
    for (const envious of [false, true]) {
      for (let point = 0; point < screen.x.length; point++) {
        const envied = envy.now[point];
        // Envious points go on top, so that a few among many still show.
        if (envied >= 0 !== envious) continue;
        const x = screen.x[point] * density;
        const y = screen.y[point] * density;
        const ring = envious
          ? sprites[envied].ring
          : mildEnvy && sprites[mildEnvy.now[point]]?.mildRing;
        if (ring && playback.introduced === null) sheet.press(ring, x, y);
        sheet.press(sprites[labels.now[point]].marker, x, y);
      }
    }
  }
}
