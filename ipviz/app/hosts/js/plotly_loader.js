// Starts Plotly once the points are on the screen. Any sooner, and it would hold them back.

const POLL_MS = 30;
let started = false;

/** @param {import("../../js/streamlit.js").Component<Uint8Array<ArrayBuffer>>} component */
export default function ({ data }) {
  if (started) return;
  started = true;
  const address = URL.createObjectURL(new Blob([data], { type: "text/javascript" }));
  const timer = setInterval(() => {
    if (!document.querySelector(".ipviz-player[data-step]")) return;
    clearInterval(timer);
    import(address).finally(() => URL.revokeObjectURL(address));
  }, POLL_MS);
}
