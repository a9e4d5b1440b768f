// Tells the page which of the buttons in one of our own tables were pressed.

// After this long, the table that a press was meant for has probably been left.
const PATIENCE_MS = 60_000;

/** @type {{id: string, table: string, value: string, at: number}[]} */
let unheard = [];
/** @type {Map<string, AbortController>} */
const listeners = new Map();

/** @param {import("../../js/streamlit.js").Component<{table: string, heard: string[]}>} component */
export default function ({ data: { table, heard }, setTriggerValue }) {
  const send = () => {
    unheard = unheard.filter(({ id, at }) => !heard.includes(id) && Date.now() - at < PATIENCE_MS);
    const waiting = unheard.filter((press) => press.table === table);
    if (waiting.length) setTriggerValue("presses", { waiting });
  };
  /** @param {MouseEvent} event */
  const report = ({ target }) => {
    const button = target instanceof Element && target.closest(`[data-testid="${table}"] button`);
    if (!(button instanceof HTMLButtonElement)) return;
    unheard.push({ id: String(Math.random()), table, value: button.value, at: Date.now() });
    send();
  };
  send();
  // The script runs again after each rerun, with no clean-up in between.
  listeners.get(table)?.abort();
  const listener = new AbortController();
  listeners.set(table, listener);
  document.addEventListener("click", report, { signal: listener.signal });
  return () => listener.abort();
}
