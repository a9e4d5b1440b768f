// Giving an element the whole screen; or the whole window, on an iPhone or in a strict iframe.

const FILLING = "position: fixed; inset: 0; z-index: 1000000; overflow: auto;";

/** Ends the presentation that is going on. @type {(() => void) | null} */
let end = null;

/**
 * While it is presented, the element has the attribute `data-presenting`.
 * @param {HTMLElement} element
 */
export function togglePresenting(element) {
  if (stopPresenting()) return;
  const listening = new AbortController();
  const { signal } = listening;
  const sheet = document.createElement("style");
  sheet.textContent = `[data-presenting] { ${FILLING} }`;
  document.head.append(sheet);
  element.dataset.presenting = "";
  end = () => {
    listening.abort();
    sheet.remove();
    delete element.dataset.presenting;
    if (document.fullscreenElement) document.exitFullscreen();
  };
  const leftFullScreen = () => {
    if (!element.matches(":fullscreen")) stopPresenting();
  };
  document.addEventListener("fullscreenchange", leftFullScreen, { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && stopPresenting(), { signal });
  // If the browser refuses, the element still fills the window.
  if (document.fullscreenEnabled) element.requestFullscreen().catch(() => {});
}

/** @returns {boolean} whether anything was being presented */
export function stopPresenting() {
  const ending = end;
  end = null;
  ending?.();
  return ending !== null;
}
