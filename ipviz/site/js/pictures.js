// A lesson's charts. Plotly is large, so it is loaded only when the first one is shown.

import { element } from "../../viewer/js/dom.js";
import { readTheme } from "../../viewer/js/theme.js";
import { text } from "./page.js";

/**
 * @typedef {{title: number, lit: boolean, traces: number[], layout: object}} Panel
 * @typedef {{panels: Panel[], columns: number, caption: number}} Picture
 */

/** @type {Promise<any> | undefined} */
let loading;

/** @param {string} src */
function loadPlotly(src) {
  return (loading ??= new Promise((resolve, reject) => {
    const script = element("script", { src });
    script.onload = () => resolve(Object(globalThis).Plotly);
    script.onerror = (error) => {
      loading = undefined;
      reject(error);
    };
    document.head.append(script);
  }));
}

/** What Streamlit's theme gives the same figures in the app. @param {Element} inside */
function template(inside) {
  const { text: color, border, font } = readTheme(inside);
  const axis = { automargin: true, gridcolor: border, linecolor: border, zerolinecolor: border };
  return {
    layout: {
      // A finger on the figure then scrolls the page.
      dragmode: false,
      font: { color, family: font },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: { ...axis, ticklabelstandoff: 4 },
      hoverlabel: { bgcolor: "#1c2330", font: { color: "#fff" } },
    },
  };
}

/**
 * @param {HTMLElement} parent
 * @param {Picture} picture
 * @param {{traces: object[], plotly: string}} lesson
 */
export function showPicture(parent, { panels, columns, caption }, lesson) {
  const plots = panels.map(() => element("div"));
  const frames = plots.map((plot) => element("div", { class: "plot" }, plot));
  const grid = element(
    "div",
    { class: "panels", "data-columns": `${columns}`, "data-waiting": "Drawing the figure…" },
    ...panels.map(({ title, lit }, i) =>
      element("div", { class: lit ? "panel lit" : "panel" }, text(title), frames[i]),
    ),
  );
  parent.append(grid, element("figcaption", {}, text(caption)));

  async function redraw() {
    const Plotly = await loadPlotly(lesson.plotly).catch(() => null);
    if (!Plotly) grid.dataset.waiting = "The figure did not load. Reload the page to try again.";
    if (!Plotly || !grid.isConnected) return;
    delete grid.dataset.waiting;
    panels.forEach(({ traces, layout }, i) => {
      // Plotly writes into what it is given.
      const figure = structuredClone({ data: traces.map((each) => lesson.traces[each]), layout });
      const { clientWidth: width, clientHeight: height } = frames[i];
      const themed = { ...figure.layout, width, height, template: template(grid) };
      Plotly.react(plots[i], figure.data, themed, { displayModeBar: false });
    });
  }
  const observer = new ResizeObserver(redraw);
  observer.observe(grid);
  return {
    redraw,
    destroy() {
      observer.disconnect();
      for (const plot of plots) Object(globalThis).Plotly?.purge(plot);
    },
  };
}
