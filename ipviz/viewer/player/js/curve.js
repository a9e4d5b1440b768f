// One quantity at each step, for one run or several. It is drawn once, and a frame only moves a
// clip and the cursors over it.

import { element, setAttribute, setText, svg, unbroken } from "../../js/dom.js";
import { markerPath } from "../../js/markers.js";
import { roundNumbers } from "../../js/marks.js";
import { number, ratio, whole } from "../../js/wording.js";
import { Plot, tickLabels } from "./plot.js";

/**
 * @typedef {import("./recording.js").Chart} Chart
 * @typedef {import("./playback.js").Playback} Playback
 * @typedef {{chart: Chart, playback: Playback}} Series
 */

const FORMATS = { potential: number, violation: ratio, envious: whole };
/** The shape of each kind of mark. @type {Record<string, string>} */
const SHAPES = {
  merge: "triangle-up",
  split: "triangle-down",
  "not envious": "circle",
  "potential rose": "x",
};
/** The marks of a search's faults need a key. */
const KEYS = { "not envious": "point not envious", "potential rose": "potential rose" };
const MOST_MARKS = 150;
// The potential's scale spans at least this share of its height, so that noise is drawn flat.
const LEAST_SPAN = 0.2;
// The first and last steps lie this share of the run inside the plot's edges.
const PADDING = 0.02;

/** The letter that stands for a run that is beside others. @param {Playback} playback */
export function runTag(playback) {
  const run = playback.clock.playbacks.indexOf(playback);
  const { runTitle = "" } = playback.recording;
  return element("b", { class: "ipviz-tag", "data-run": `${run}`, title: runTitle }, "ABCD"[run]);
}

/**
 * The curves of the clock's runs. Potentials that measure different things share no scale.
 * @param {import("./clock.js").Clock} clock
 */
export function curvesOf(clock) {
  /** @type {Map<string, Series[]>} */
  const groups = new Map();
  for (const playback of clock.playbacks) {
    for (const chart of playback.recording.charts) {
      const key = chart.name === "potential" ? chart.title : chart.name;
      groups.set(key, [...(groups.get(key) ?? []), { chart, playback }]);
    }
  }
  const [{ recording }, ...others] = clock.playbacks;
  const exhaustive = recording.algorithm.pseudocode.some(([line]) => line === "improve");
  const all = [...groups.values()];
  if (others.length) {
    // What every run has comes first, because a narrow player shows only one curve.
    const order = ["potential", "envious", "violation"];
    /** @param {Series[]} group */
    const rank = (group) => order.indexOf(group[0].chart.name) - order.length * group.length;
    return all.sort((a, b) => rank(a) - rank(b)).map((group, i) => new Curve(group, clock, i < 2));
  }
  // The curve that the algorithm lowers is open.
  const open = recording.tree ? [] : [exhaustive ? "violation" : "potential", "envious"];
  return all.map((group) => new Curve(group, clock, open.includes(group[0].chart.name)));
}

/** The least and greatest finite values above `floor`. @param {Float64Array[]} arrays */
function extent(arrays, floor = -Infinity) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (const value of values) {
      if (!(value > floor && value < Infinity)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

/** @type {(series: Series[]) => import("./plot.js").Scale} */
function scaleOf(series) {
  const { name } = series[0].chart;
  const arrays = series.flatMap(({ chart }) => [chart.values, ...(chart.band ?? [])]);
  if (name === "violation") arrays.push(...series.map(({ playback }) => playback.recording.alpha));
  const [low, high] = extent(arrays);
  if (name === "envious") return { low: 0, high: 1.1 * Math.max(1, high), whole: true };
  if (name === "potential") {
    // A rise that is marked as a fault must be seen, however small.
    const least = series.some(({ chart }) => chart.marks["potential rose"]) ? 1e-3 : LEAST_SPAN;
    const reach = 0.58 * (Math.max(high - low, least * Math.abs(high)) || 1);
    return { low: (low + high) / 2 - reach, high: (low + high) / 2 + reach };
  }
  const [smallest] = extent(arrays, 0);
  return high > 30 * Math.max(smallest, 1)
    ? { low: smallest / 1.5, high: 2 * high, logarithmic: true }
    : { low: 0, high: 1.1 * high || 1 };
}

/**
 * Enough steps to draw a curve: the ends, and the extremes of each stretch that is a pixel wide.
 * @param {Float64Array} values
 * @param {number} stretch in steps
 */
function outlineSteps(values, stretch) {
  const kept = new Set([0]);
  for (let start = 0; start < values.length; start += stretch) {
    let [lowest, highest] = [start, start];
    for (let step = start; step < Math.min(values.length, start + stretch); step++) {
      if (values[step] < values[lowest]) lowest = step;
      if (values[step] > values[highest]) highest = step;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return [...kept.add(values.length - 1)];
}

/** @param {Series} series */
function reading({ chart: { name, values, estimated, band }, playback: { step } }) {
  return band && band[0][step] < band[1][step]
    ? `${number(band[0][step])} to ${number(band[1][step])}`
    : `${estimated[step] ? "≈ " : ""}${FORMATS[name](values[step])}`;
}

/** @type {(kind: string, x: number, y: number, radius: number) => SVGElement} */
function mark(kind, x, y, radius) {
  return svg("path", {
    class: "ipviz-mark",
    "data-kind": kind,
    d: markerPath(SHAPES[kind], x, y, radius),
  });
}

/** The key to the marks of a search's faults, if there are any. @param {Series[]} series */
function keyTo(series) {
  return Object.entries(KEYS)
    .filter(([kind]) => series.some(({ chart }) => chart.marks[kind]))
    .map(([kind, key]) =>
      element("span", {}, svg("svg", { viewBox: "0 0 14 14" }, mark(kind, 7, 7, 5)), key),
    );
}

class Curve {
  /** @type {{step: number, mark: SVGElement}[]} */
  #marks = [];
  // A nested SVG shows only what is within its width.
  #past = svg("svg");

  /**
   * @param {Series[]} series
   * @param {import("./clock.js").Clock} clock
   * @param {boolean} open whether the curve shows at first, or only its value
   */
  constructor(series, clock, open) {
    const [{ chart }] = series;
    this.series = series;
    this.clock = clock;
    this.beside = clock.playbacks.length > 1;
    const alike = series.every((each) => each.chart.title === chart.title);
    const title = alike ? chart.title : "Envious points";
    const meaning = alike ? chart.meaning : "Each run is judged by its own α.";
    this.plot = new Plot(`${title} at each step`, scaleOf(series), {
      right: 0.7,
      top: 0.5,
      bottom: 1.3,
    });
    this.values = series.map(() => element("output", { "aria-live": "off" }));
    this.cursors = series.map(({ playback }) =>
      element("div", { class: "ipviz-cursor", hidden: "" }, this.beside ? runTag(playback) : ""),
    );
    const { frame } = this.plot;
    frame.append(...this.cursors);
    frame.onpointerdown = frame.onpointermove = (event) => this.#scrub(event);
    const summary = element(
      "summary",
      { title: meaning },
      element(
        "h3",
        {},
        ...unbroken(title),
        " ",
        element("small", {}, this.beside ? "" : chart.note),
      ),
      this.beside ? this.#readings(alike) : this.values[0],
      element("small", {}, meaning),
    );
    // The frame is outside the <details>, whose content cannot be made to fill a flex box.
    this.element = element(
      "section",
      { class: "ipviz-chart", "data-chart": chart.name },
      element("details", open ? { open: "" } : {}, summary),
      frame,
      element("small", { class: "ipviz-key" }, ...keyTo(series)),
    );
  }

  /** @param {boolean} alike whether the title holds for every run */
  #readings(alike) {
    const readings = this.series.map(({ chart, playback }, i) => {
      const alpha = alike ? "" : `at α = ${ratio(playback.recording.alpha[0])}`;
      const note = element("small", {}, `${alpha} ${chart.note}`.trim());
      return element("span", {}, runTag(playback), this.values[i], note);
    });
    return element("span", { class: "ipviz-readings" }, ...readings);
  }

  /** @param {number} step */
  #x(step) {
    const { left, width } = this.plot.area;
    return left + (width * (step / (this.clock.last || 1) + PADDING)) / (1 + 2 * PADDING);
  }

  /** @param {PointerEvent} event */
  #scrub(event) {
    if (event.buttons !== 1 || !this.plot.area.width) return;
    const x = event.clientX - this.plot.frame.getBoundingClientRect().left;
    this.clock.seek(Math.round((x - this.#x(0)) / (this.#x(1) - this.#x(0))));
  }

  /** @param {number} em */
  render(em) {
    const { plot, series } = this;
    if (!plot.fit(em)) return;
    this.#past = svg("svg", { class: "ipviz-past" }, ...series.map((each) => this.#strokes(each)));
    this.#marks = series.flatMap((each) => this.#marksOf(each));
    const marks = this.#marks.map((each) => each.mark);
    plot.paper.append(...this.#stepAxis(), ...series.flatMap((each) => this.#threshold(each)));
    if (series[0].playback.recording.spoilers) {
      // A faint copy shows where the curve is going.
      const copies = [...this.#past.children, ...marks].map((part) => part.cloneNode(true));
      plot.paper.append(svg("g", { class: "ipviz-preview" }, ...copies));
    }
    plot.paper.append(this.#past, ...marks);
    this.draw();
  }

  #stepAxis() {
    const { area, em } = this.plot;
    const most = Math.max(2, Math.min(6, Math.floor(area.width / em / 2.8)));
    const steps = roundNumbers(0, this.clock.last, most).filter(Number.isInteger);
    const floor = area.top + area.height;
    const labels = tickLabels(steps).map((label, i) =>
      svg(
        "text",
        // The word hangs to the left, under the scale, where it is clear of the next number.
        { class: "ipviz-step", x: this.#x(steps[i]) - (i ? 0 : 0.7 * em), y: floor + 0.95 * em },
        i ? label : "step 0",
      ),
    );
    return [this.plot.rule(floor, "ipviz-grid"), ...labels];
  }

  /** The dashed line at α. @param {Series} series */
  #threshold({ chart, playback }) {
    const [alpha] = playback.recording.alpha;
    if (chart.name !== "violation" || !Number.isFinite(alpha)) return [];
    const line = this.plot.rule(this.plot.y(alpha), "ipviz-threshold");
    const shared = this.series.every((each) => each.playback.recording.alpha[0] === alpha);
    if (!shared) line.dataset.run = `${this.clock.playbacks.indexOf(playback)}`;
    return [line];
  }

  /** The corners of a line, as "x,y", with "" where a value is missing. @param {Float64Array} values */
  #corners(values) {
    const stretch = Math.max(1, Math.ceil(this.clock.last / Math.max(1, this.plot.area.width)));
    return outlineSteps(values, stretch).map((step) =>
      Number.isNaN(values[step])
        ? ""
        : `${this.#x(step).toFixed(1)},${this.plot.y(values[step]).toFixed(1)}`,
    );
  }

  /** @param {Series} series */
  #strokes({ chart, playback }) {
    const { name, values, estimated, band } = chart;
    const corners = this.#corners(values);
    const run = this.clock.playbacks.indexOf(playback);
    const group = svg("g", this.beside ? { "data-run": run } : {});
    const [from, to, floor] = [this.#x(0), this.#x(playback.last), this.plot.y(0)];
    /** @param {string[]} around */
    const shade = (around) =>
      group.append(svg("polygon", { class: "ipviz-shade", points: around.join(" ") }));
    if (band) shade([...this.#corners(band[0]), ...this.#corners(band[1]).reverse()]);
    if (name === "envious" && !this.beside)
      shade([`${from},${floor}`, ...corners, `${to},${floor}`]);
    const d = corners.map((corner, i) => corner && `${corners[i - 1] ? "L" : "M"}${corner}`);
    const dotted = `${estimated.includes(1)}`;
    group.append(svg("path", { class: "ipviz-line", "data-estimated": dotted, d: d.join("") }));
    const level = this.plot.y(values[playback.last]);
    if (playback.last < this.clock.last && !Number.isNaN(level)) {
      const onward = `M${to},${level}H${this.#x(this.clock.last)}`;
      group.append(svg("path", { class: "ipviz-wait", d: onward }));
    }
    return group;
  }

  /** @param {Series} series */
  #marksOf({ chart }) {
    return Object.entries(chart.marks).flatMap(([kind, steps]) => {
      const stride = Math.ceil(steps.length / MOST_MARKS);
      const radius = this.plot.em * (steps.length < 20 ? 0.32 : 0.2);
      return [...steps]
        .filter((step, i) => i % stride === 0 && !Number.isNaN(chart.values[step]))
        .map((step) => ({
          step,
          mark: mark(kind, this.#x(step), this.plot.y(chart.values[step]), radius),
        }));
    });
  }

  draw() {
    const { series, plot, clock } = this;
    series.forEach((each, i) => setText(this.values[i], reading(each)));
    if (!plot.area.width) return;
    // In whole pixels, so that most steps of a long run repaint no curve.
    setAttribute(this.#past, "width", `${Math.round(this.#x(clock.step))}`);
    for (const { step, mark: drawn } of this.#marks)
      setAttribute(drawn, "visibility", step > clock.step ? "hidden" : "visible");
    series.forEach(({ chart, playback }, i) => {
      const y = plot.y(chart.values[playback.step]);
      this.cursors[i].hidden = Number.isNaN(y);
      this.cursors[i].style.translate = `${this.#x(playback.step)}px ${y}px`;
    });
  }
}
