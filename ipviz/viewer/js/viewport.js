// Which part of the picture a canvas shows. All in doubles, so a speck far from the origin opens up.

/** @typedef {{left: number, right: number, bottom: number, top: number}} Bounds */

const MIN_ZOOM = 0.5;
const MAX_ZOOM = 1e12;

/**
 * A view that fits some of a recording's points.
 * @param {import("../player/js/recording.js").Recording} recording
 * @param {Iterable<number>} points
 */
export function viewportOn({ x, y, sameScale }, points = x.keys()) {
  const bounds = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const point of points) {
    bounds.left = Math.min(bounds.left, x[point]);
    bounds.right = Math.max(bounds.right, x[point]);
    bounds.bottom = Math.min(bounds.bottom, y[point]);
    bounds.top = Math.max(bounds.top, y[point]);
  }
  return new Viewport(bounds, sameScale);
}

export class Viewport {
  /**
   * @param {Bounds} bounds what fits when not zoomed
   * @param {boolean} sameScale
   */
  constructor(bounds, sameScale) {
    this.bounds = bounds;
    this.sameScale = sameScale;
    this.width = this.height = this.fitX = this.fitY = this.zoom = 1;
    this.centreX = this.centreY = 0;
    this.reset();
  }

  reset() {
    const { left, right, bottom, top } = this.bounds;
    this.zoom = 1;
    this.centreX = (left + right) / 2;
    this.centreY = (bottom + top) / 2;
  }

  /**
   * @param {number} width
   * @param {number} height
   * @param {number} margin
   */
  resize(width, height, margin) {
    const { left, right, bottom, top } = this.bounds;
    const across = Math.max(1, width - 2 * margin) / (right - left);
    const up = Math.max(1, height - 2 * margin) / (top - bottom);
    const both = Math.min(across, up);
    /** Points that are all in line have no extent to fit. @param {number} fit */
    const finite = (fit) => (Number.isFinite(fit) ? fit : 1);
    this.width = width;
    this.height = height;
    this.fitX = finite(this.sameScale ? both : across);
    this.fitY = finite(this.sameScale ? both : up);
  }

  /** @param {number} x */
  screenX(x) {
    return this.width / 2 + (x - this.centreX) * this.fitX * this.zoom;
  }

  /** @param {number} y */
  screenY(y) {
    return this.height / 2 - (y - this.centreY) * this.fitY * this.zoom;
  }

  /** @returns {Bounds} */
  get visible() {
    const across = this.width / 2 / this.fitX / this.zoom;
    const up = this.height / 2 / this.fitY / this.zoom;
    const { centreX, centreY } = this;
    return {
      left: centreX - across,
      right: centreX + across,
      bottom: centreY - up,
      top: centreY + up,
    };
  }

  /**
   * @param {number} right in pixels
   * @param {number} down
   */
  pan(right, down) {
    this.centreX -= right / this.fitX / this.zoom;
    this.centreY += down / this.fitY / this.zoom;
  }

  /**
   * Zooms about a pixel, which stays where it is.
   * @param {number} factor
   * @param {number} x
   * @param {number} y
   */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(-right, -down);
    this.zoom = Math.max(MIN_ZOOM, Math.min(MAX_ZOOM, this.zoom * factor));
    this.pan(right, down);
  }
}
