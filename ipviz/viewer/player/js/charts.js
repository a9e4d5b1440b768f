// The curves. Plotly draws each one once; a frame only moves a clip and a cursor over it.

import { element, setText } from "../../js/dom.js";
import { number, ratio, whole } from "../../js/wording.js";

/** @typedef {import("../../js/theme.js").Theme} Theme */

export const PLOTLY_LOADED = "ipviz-plotly-loaded";

/** The bundle arrives after the first picture, so it may not be here yet. @returns {any} */
export function plotly() {
  return Reflect.get(globalThis, "ipvizPlotly");
}

/** A Plotly figure that fills its frame, in the page's theme. */
class Plot {
  /**
   * @param {import("./recording.js").Figure} figure with its margins in ems
   * @param {boolean} interactive
   */
  constructor(figure, interactive) {
    this.figure = figure;
    this.interactive = interactive;
    this.paper = element("div", { class: "ipviz-paper" });
    this.frame = element("div", { class: "ipviz-plot" }, this.paper);
    this.area = { left: 0, top: 0, width: 0, height: 0 };
    this.rendered = "";
    /** @type {{step: number, mark: SVGElement}[]} */
    this.marks = [];
  }

  /**
   * @param {Theme} theme
   * @returns {Promise<boolean>} whether there was anything new to draw
   */
  async render(theme) {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const wanted = JSON.stringify([width, height, theme]);
    if (!plotly() || width < 10 || height < 10 || wanted === this.rendered) return false;
    this.rendered = wanted;
    const { data, layout } = structuredClone(this.figure);
    const { margin } = layout;
    for (const side of "lrtb") margin[side] = Math.round(margin[side] * theme.fontSize);
    this.area = {
      left: margin.l,
      top: margin.t,
      width: width - margin.l - margin.r,
      height: height - margin.t - margin.b,
    };
    const axis = { gridcolor: theme.border, linecolor: theme.border, zeroline: false };
    const look = {
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      font: { family: theme.font, size: theme.fontSize * 0.78, color: theme.text },
      xaxis: axis,
      yaxis: { ...axis, nticks: Math.max(3, Math.floor(this.area.height / theme.fontSize / 1.7)) },
      shapedefaults: { line: { color: theme.text } },
    };
    const options = { staticPlot: !this.interactive, displayModeBar: false, showTips: false };
    await plotly().newPlot(
      this.paper,
      data,
      { ...layout, width, height, template: { layout: look } },
      options,
    );
    this.marks = this.parts(".point")
      .map((mark) => ({ step: Reflect.get(mark, "__data__").data, mark }))
      .filter(({ step }) => step !== undefined);
    return true;
  }

  /** @param {string} selector */
  parts(selector) {
    return /** @type {SVGElement[]} */ ([...this.paper.querySelectorAll(selector)]);
  }

  /** Hides the marks that belong to later steps. @param {number} step */
  reveal(step) {
    for (const each of this.marks) each.mark.style.visibility = each.step > step ? "hidden" : "";
  }

  destroy() {
    plotly()?.purge(this.paper);
  }
}

const FORMATS = { potential: number, violation: ratio, envious: whole };

export class Curve {
  /**
   * @param {import("./recording.js").Chart} chart
   * @param {import("./playback.js").Playback} playback
   * @param {boolean} open whether the curve shows at first, or only its value
   */
  constructor(chart, playback, open) {
    this.chart = chart;
    this.playback = playback;
    this.plot = new Plot(chart.figure, false);
    this.value = element("output", { "aria-live": "off" });
    this.cursor = element("div", { class: "ipviz-cursor", hidden: "" });
    /** @type {SVGElement[]} */
    this.strokes = [];
    const { frame } = this.plot;
    frame.append(this.cursor);
    frame.onpointerdown = frame.onpointermove = (event) => this.#scrub(event);
    const summary = element(
      "summary",
      { title: chart.meaning },
      element("h3", {}, chart.title, " ", element("small", {}, chart.note)),
      this.value,
      element("small", {}, chart.meaning),
    );
    // The frame is outside the <details>, whose content cannot be made to fill a flex box.
    const fold = element("details", open ? { open: "" } : {}, summary);
    this.element = element(
      "section",
      { class: "ipviz-chart", "data-chart": chart.name },
      fold,
      frame,
    );
  }

  /** @param {PointerEvent} event */
  #scrub(event) {
    const { area, frame, figure } = this.plot;
    if (event.buttons !== 1 || !area.width) return;
    const [low, high] = figure.layout.xaxis.range;
    const share = (event.clientX - frame.getBoundingClientRect().left - area.left) / area.width;
    this.playback.seek(Math.round(low + share * (high - low)));
  }

  /** @param {Theme} theme */
  async render(theme) {
    if (!(await this.plot.render(theme))) return;
    this.strokes = this.plot.parts(".lines, .fills");
    const [layer] = this.plot.parts(".scatterlayer");
    if (layer && this.playback.recording.spoilers) {
      // A faint copy shows where the curve is going.
      const preview = /** @type {Element} */ (layer.cloneNode(true));
      preview.setAttribute("class", "ipviz-preview");
      layer.before(preview);
    }
    this.draw();
  }

  draw() {
    const { name, values, estimated, band } = this.chart;
    const { step } = this.playback;
    const bounded = band && band[0][step] < band[1][step];
    const text = bounded
      ? `${number(band[0][step])} to ${number(band[1][step])}`
      : `${estimated[step] ? "≈ " : ""}${FORMATS[name](values[step])}`;
    setText(this.value, text);
    if (!this.strokes.length) return;

    const { area, figure } = this.plot;
    const { xaxis, yaxis } = figure.layout;
    /** @type {(value: number, range: number[]) => number} */
    const share = (value, [low, high]) => Math.max(0, Math.min(1, (value - low) / (high - low)));
    const x = share(step, xaxis.range) * area.width;
    const level = yaxis.type === "log" ? Math.log10(values[step]) : values[step];
    const y = (1 - share(level, yaxis.range)) * area.height;
    // In whole pixels, so that most steps of a long run repaint no curve.
    const edge = `${Math.round(x)}px`;
    const past = `polygon(-9px -9px, ${edge} -9px, ${edge} 100%, -9px 100%) view-box`;
    for (const stroke of this.strokes) stroke.style.clipPath = past;
    this.plot.reveal(step);
    this.cursor.hidden = Number.isNaN(y);
    this.cursor.style.translate = `${area.left + x}px ${area.top + y}px`;
  }
}

export class Dendrogram {
  /**
   * @param {import("./recording.js").Figure} figure
   * @param {import("./playback.js").Playback} playback
   */
  constructor(figure, playback) {
    this.playback = playback;
    this.plot = new Plot(figure, true);
    const note = element("small", {}, "β is a cluster's width ÷ the gap around it. ✕ is a cut.");
    this.element = element(
      "section",
      { class: "ipviz-chart", "data-chart": "tree" },
      element("h3", {}, "Top of the single-linkage tree"),
      note,
      this.plot.frame,
    );
  }

  /** @param {Theme} theme */
  async render(theme) {
    if (!(await this.plot.render(theme))) return;
    this.#thinLabels();
    this.draw();
  }

  /** Where labels would overprint, the last drawn stays: those are the chosen clusters'. */
  #thinLabels() {
    /** @type {DOMRect[]} */
    const kept = [];
    const labels = this.plot.parts(".textpoint").reverse();
    const boxes = labels.map((label) => label.getBoundingClientRect());
    boxes.forEach((box, i) => {
      const covers = kept.some(
        ({ left, right, top, bottom }) =>
          box.left < right && left < box.right && box.top < bottom && top < box.bottom,
      );
      if (covers) labels[i].style.visibility = "hidden";
      else kept.push(box);
    });
  }

  draw() {
    this.plot.reveal(this.playback.step);
  }
}
