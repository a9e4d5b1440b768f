// Keeps a Plotly chart's zoom. Streamlit builds the chart anew whenever its figure changes.

/** @type {Map<string, {picture: string, ranges: object | null}>} */
const zooms = new Map();
const followed = new WeakSet();

/**
 * @param {any} plot
 * @param {string} chart
 */
function follow(plot, chart) {
  let size = "";
  let restoring = 0;
  // A new chart is resized after its first drawing, which stretches axes that share a scale.
  const restore = async () => {
    const ranges = zooms.get(chart)?.ranges;
    const before = size;
    size = `${plot.layout.width} ${plot.layout.height}`;
    if (!ranges || (size === before && !plot.layout.xaxis.autorange)) return;
    restoring += 1;
    await Reflect.get(window, "Plotly").relayout(plot, structuredClone(ranges));
    restoring -= 1;
  };
  plot.on("plotly_relayout", (/** @type {object} */ change) => {
    const zoom = zooms.get(chart);
    if (!zoom || restoring || !Object.keys(change).some((name) => name.includes("range"))) return;
    const { xaxis, yaxis } = plot.layout;
    zoom.ranges = xaxis.autorange
      ? null
      : { "xaxis.range": [...xaxis.range], "yaxis.range": [...yaxis.range] };
  });
  plot.on("plotly_react", restore);
  restore();
}

/** @param {import("../../js/streamlit.js").Component<{chart: string, picture: string}>} component */
export default function ({ data: { chart, picture } }) {
  if (zooms.get(chart)?.picture !== picture) zooms.set(chart, { picture, ranges: null });
  const look = () => {
    const plot = document.querySelector(`.st-key-${chart} .js-plotly-plot`);
    if (!plot || !("on" in plot) || followed.has(plot)) return;
    followed.add(plot);
    follow(plot, chart);
  };
  const observer = new MutationObserver(look);
  observer.observe(document.body, { childList: true, subtree: true });
  look();
  return () => observer.disconnect();
}
