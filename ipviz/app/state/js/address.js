// Keeps the setup in the address bar. st.query_params would add a history entry for every step.

import { pageOf } from "./entries.js";
import { tellHost } from "./frame.js";

/** @param {import("../../js/streamlit.js").Component<{ours: string[], query: Record<string, string>, otherPages: string[]}>} component */
export default function ({ data }) {
  // The last run of a page may arrive after the visitor has left it.
  if (data.otherPages.includes(pageOf(location.href))) return;
  const address = new URL(location.href);
  for (const name of data.ours) address.searchParams.delete(name);
  for (const [name, value] of Object.entries(data.query)) address.searchParams.set(name, value);
  if (address.href !== location.href) history.replaceState(history.state, "", address);
  tellHost();
}
