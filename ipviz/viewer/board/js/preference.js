// The background map: which cluster a new point would prefer, at each place.

import { element } from "../../js/dom.js";
import { contextOf } from "../../js/markers.js";
import { ruler } from "./sketch.js";

// Distances are measured on a grid and interpolated between, within these budgets of distances.
const ROUGH = { budget: 60_000, cell: 20, pixel: 3 };
const FINE = { budget: 1_200_000, cell: 5, pixel: 1 };
const REST_MS = 160;

export class PreferenceMap {
  element = element("canvas", { class: "ipviz-board-map", "data-testid": "ipviz-map" });
  #timer = 0;
  /** @type {unknown[]} */
  #drawn = [];

  /**
   * Draws roughly at once, and finely when the sketch has come to rest.
   * @param {import("./board.js").Board} board
   */
  draw(board) {
    const { editor, picture } = board;
    const { left, right, top, bottom } = picture.viewport.visible;
    const wanted = [editor.sketch, left, right, top, bottom];
    if (wanted.every((part, i) => part === this.#drawn[i])) return;
    this.#drawn = wanted;
    this.stop();
    this.#paint(editor, picture, ROUGH);
    const refine = () => {
      if (board.pressed || board.moving) this.#timer = setTimeout(refine, REST_MS);
      else this.#paint(editor, picture, FINE);
    };
    this.#timer = setTimeout(refine, REST_MS);
  }

  stop() {
    clearTimeout(this.#timer);
  }

  /**
   * @param {import("./editor.js").Editor} editor
   * @param {import("./picture.js").Picture} picture
   * @param {typeof ROUGH} quality
   */
  #paint({ sketch, limits }, picture, quality) {
    const { width, height } = picture.viewport;
    const affordable = Math.sqrt((width * height * sketch.points.length) / quality.budget);
    const cell = Math.max(quality.cell, affordable);
    const columns = Math.ceil(width / cell) + 2;
    const measure = ruler(sketch);
    const grid = Array.from({ length: columns * (Math.ceil(height / cell) + 2) }, (_, node) => {
      const { x, y } = picture.placeAt([
        (node % columns) * cell,
        Math.floor(node / columns) * cell,
      ]);
      return measure(x, y);
    });
    const fields = sketch.clusters.map((_, cluster) => Float64Array.from(grid, (d) => d[cluster]));
    const image = new ImageData(
      Math.ceil(width / quality.pixel),
      Math.ceil(height / quality.pixel),
    );
    const inks = limits.styles.map(({ colour }) => opaquePixel(colour));
    fillByNearest(image, fields, columns, quality.pixel / cell, inks);
    Object.assign(this.element, { width: image.width, height: image.height });
    contextOf(this.element).putImageData(image, 0, 0);
    this.element.dataset.fine = `${quality === FINE}`;
  }
}

/** @param {string} colour as #rrggbb */
function opaquePixel(colour) {
  const bytes = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Int32Array(Uint8Array.of(...bytes, 255).buffer)[0];
}

/**
 * @param {ImageData} image
 * @param {Float64Array[]} fields each cluster's distance at the nodes of the grid
 * @param {number} columns of the grid
 * @param {number} stride cells to a pixel
 * @param {number[]} inks
 */
function fillByNearest({ data, width, height }, fields, columns, stride, inks) {
  const pixels = new Int32Array(data.buffer);
  const [least, line] = [new Float64Array(width), new Float64Array(columns)];
  for (let y = 0; y < height; y++) {
    const above = Math.floor(y * stride) * columns;
    const down = (y * stride) % 1;
    least.fill(Infinity);
    fields.forEach((field, cluster) => {
      for (let i = 0; i < columns; i++)
        line[i] = field[above + i] * (1 - down) + field[above + columns + i] * down;
      for (let x = 0; x < width; x++) {
        const before = (x * stride) | 0;
        const distance = line[before] + (line[before + 1] - line[before]) * (x * stride - before);
        if (distance < least[x]) {
          least[x] = distance;
          pixels[y * width + x] = inks[cluster];
        }
      }
    });
  }
}
