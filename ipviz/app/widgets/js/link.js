// Shows an address with its Copy button.

import { linkWithCopy } from "../../../viewer/js/clipboard.js";

/** @param {import("../../js/streamlit.js").Component<{address: string}>} component */
export default function ({ data: { address }, parentElement }) {
  const shown = parentElement.querySelector(".ipviz-link");
  if (shown?.querySelector("input")?.value === address) return;
  shown?.remove();
  parentElement.append(linkWithCopy(address));
}
