// Tells the page which of the buttons in one of our own tables was pressed.

/** @param {import("../../js/streamlit.js").Component<{table: string}>} component */
export default function ({ data: { table }, setTriggerValue }) {
  /** @param {MouseEvent} event */
  const report = ({ target }) => {
    const button = target instanceof Element && target.closest(`[data-testid="${table}"] button`);
    if (button instanceof HTMLButtonElement) setTriggerValue("press", button.value);
  };
  document.addEventListener("click", report);
  return () => document.removeEventListener("click", report);
}
