// Cluster markers. Colours and shape names come from ipviz/figures/palette.py.

import { element } from "./dom.js";

/** @typedef {{name: string, colour: string, shape: string}} ClusterStyle */

/**
 * @param {number} corners
 * @param {number[]} radii taken in turn
 * @param {number} [turn] of the first corner from the top, in corners
 */
function polygon(corners, radii, turn = 0) {
  return Array.from({ length: corners }, (_, corner) => {
    const angle = (2 * Math.PI * (corner + turn)) / corners;
    const radius = radii[corner % radii.length];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

/** Sized to carry about as much ink as a circle of radius 1. @type {Record<string, number[][]>} */
const OUTLINES = {
  square: polygon(4, [1.25], 0.5),
  "triangle-up": polygon(3, [1.4]),
  diamond: polygon(4, [1.3]),
  "triangle-down": polygon(3, [1.4], 0.5),
  cross: polygon(12, [1.25, 0.62, 1.25], 0.5),
  star: polygon(10, [1.45, 0.7]),
  x: polygon(12, [1.3, 0.5, 1.3], 2),
};

/**
 * Adds a marker to the current path.
 * @param {CanvasRenderingContext2D} context
 * @param {string} shape
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function traceMarker(context, shape, x, y, radius) {
  const outline = OUTLINES[shape];
  if (outline) {
    context.moveTo(x + radius * outline[0][0], y + radius * outline[0][1]);
    for (const [across, down] of outline) context.lineTo(x + radius * across, y + radius * down);
  } else {
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  context.closePath();
}

/**
 * A marker as SVG path data.
 * @type {(shape: string, x: number, y: number, radius: number) => string}
 */
export function markerPath(shape, x, y, radius) {
  const outline = OUTLINES[shape] ?? polygon(20, [1]);
  return `M${outline.map(([across, down]) => [x + radius * across, y + radius * down]).join("L")}Z`;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {CanvasRenderingContext2DSettings} [settings]
 */
export function contextOf(canvas, settings) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", settings));
}

/**
 * A cluster's marker as an element, for legends.
 * @param {ClusterStyle} style
 */
export function swatch({ colour, shape }) {
  const canvas = element("canvas", { class: "ipviz-swatch", width: "48", height: "48" });
  const context = contextOf(canvas);
  context.fillStyle = colour;
  traceMarker(context, shape, 24, 24, 16);
  context.fill();
  return canvas;
}
