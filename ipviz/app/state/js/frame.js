// Running inside another site's iframe, as on Streamlit Community Cloud and Hugging Face Spaces.
// There the visitor sees the host's address, and reloads the host's page.

const [ARRIVED, LEFT] = ["ipviz-arrived", "ipviz-left"];

export const inFrame = window.parent !== window;

/** Asks the host to show our query in its address. The query never holds anything private. */
export function tellHost() {
  const query = location.search;
  // Community Cloud reads the first three fields, and Hugging Face the last.
  const message = { stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: query };
  if (inFrame) window.parent.postMessage({ ...message, queryString: query }, "*");
}

/** @param {Window} view */
export function wasReloaded(view) {
  return Object(view.performance.getEntriesByType("navigation")[0]).type === "reload";
}

/** The order of parameters is ignored, as are those that hosts add. @param {URL} address */
function setupOf(address) {
  const ours = [...address.searchParams].filter(([name]) => !/^(embed|__)/.test(name));
  return JSON.stringify(ours.sort());
}

/**
 * When its host is reloaded, a frame is opened anew, with no history. If that is how this page was
 * opened, returns the address that the visitor was at.
 * @param {{getItem(key: string): string | null | undefined, setItem(key: string, value: string): unknown}} session
 */
export function addressBeforeHostReload(session) {
  if (!inFrame) return null;
  addEventListener("pagehide", () => session.setItem(LEFT, location.href));
  if (wasReloaded(window) || history.state?.ipviz) return null;
  const here = new URL(location.href);
  const [arrived, left] = [session.getItem(ARRIVED), session.getItem(LEFT)];
  session.setItem(ARRIVED, here.href);
  if (!arrived || !left || hostWasOpenedAnew()) return null;
  // A host opens its frame as it did before, or with the query that we told it.
  const samePage = [arrived, left].some((each) => new URL(each).pathname === here.pathname);
  const followed = samePage && setupOf(here) === setupOf(new URL(left));
  return followed || here.href === arrived ? new URL(left) : null;
}

function hostWasOpenedAnew() {
  try {
    return !wasReloaded(window.top ?? window);
  } catch {
    // A page of another origin cannot be asked.
    return false;
  }
}
