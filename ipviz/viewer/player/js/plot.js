// What the curves and the tree share: an SVG that fills its frame, with a scale up its left side.

import { element, svg } from "../../js/dom.js";
import { roundNumbers } from "../../js/marks.js";

/**
 * @typedef {{low: number, high: number, logarithmic?: boolean, whole?: boolean}} Scale
 * @typedef {{right: number, top: number, bottom: number}} Margins in ems
 */

/** The size of a plot's text, in ems, and the width of a digit in that size. */
export const TEXT_SIZE = 0.78;
export const DIGIT_WIDTH = 0.62;

const COMPACT = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 6,
});

/** Short labels, all in one style. @param {number[]} values */
export function tickLabels(values) {
  const largest = Math.max(...values.map(Math.abs));
  return values.map((value) => {
    const size = Math.abs(value);
    if (size >= 1e15 || (size > 0 && size < 1e-3)) return value.toExponential();
    return (largest >= 1e4 ? COMPACT.format(value).replace("K", "k") : `${value}`).replace(
      "-",
      "−",
    );
  });
}

/** @type {(scale: Scale, most: number) => number[]} */
function ticksOf({ low, high, logarithmic, whole }, most) {
  if (!logarithmic) {
    // Rounding the gap up can leave a single number, which gives no sense of scale.
    const found = roundNumbers(low, high, most);
    const enough = found.length > 1 ? found : roundNumbers(low, high, most + 2);
    return whole ? enough.filter(Number.isInteger) : enough;
  }
  const [first, last] = [Math.ceil(Math.log10(low)), Math.floor(Math.log10(high))];
  const stride = Math.ceil((last - first + 1) / most);
  const powers = Array.from({ length: last - first + 1 }, (_, i) => first + i);
  return powers.filter((power) => power % stride === 0).map((power) => Number(`1e${power}`));
}

export class Plot {
  #fitted = "";

  /**
   * @param {string} label for screen readers
   * @param {Scale} scale
   * @param {Margins} margins
   */
  constructor(label, scale, margins) {
    this.scale = scale;
    this.margins = margins;
    this.paper = svg("svg", { class: "ipviz-paper", role: "img", "aria-label": label });
    this.frame = element("div", { class: "ipviz-plot" }, this.paper);
    this.area = { left: 0, top: 0, width: 0, height: 0 };
    this.em = 0;
  }

  /**
   * Clears the plot down to its scale, if its size has changed.
   * @param {number} em
   * @returns {boolean} whether it must now be drawn again
   */
  fit(em) {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const wanted = [width, height, em].join();
    if (width < 10 || height < 10 || wanted === this.#fitted) return false;
    [this.#fitted, this.em] = [wanted, em];
    const { right, top, bottom } = this.margins;
    const inside = Math.max(1, height - (top + bottom) * em);
    const ticks = ticksOf(this.scale, Math.max(2, Math.min(7, Math.floor(inside / em / 1.5))));
    const labels = tickLabels(ticks);
    const letters = Math.max(4, ...labels.map((label) => label.length));
    const left = (letters * DIGIT_WIDTH * TEXT_SIZE + 0.6) * em;
    this.area = { left, top: top * em, width: width - left - right * em, height: inside };
    this.paper.replaceChildren(
      ...ticks.flatMap((value, i) => [
        this.rule(this.y(value), "ipviz-grid"),
        svg("text", { class: "ipviz-level", x: left - 0.35 * em, y: this.y(value) }, labels[i]),
      ]),
    );
    return true;
  }

  /** Where a value is drawn. One that is off the scale is drawn at its edge. @param {number} value */
  y(value) {
    const { low, high, logarithmic } = this.scale;
    const share = logarithmic
      ? Math.log(Math.max(low, value) / low) / Math.log(high / low)
      : (value - low) / (high - low);
    return this.area.top + (1 - Math.max(0, Math.min(1, share))) * this.area.height;
  }

  /** A line right across. @type {(y: number, name: string) => SVGElement} */
  rule(y, name) {
    const { left, width } = this.area;
    return svg("line", { class: name, x1: left, x2: left + width, y1: y, y2: y });
  }
}
