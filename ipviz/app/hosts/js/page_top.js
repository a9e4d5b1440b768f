// For a part that reaches down to the bottom of the window, from wherever it begins.

/**
 * Keeps --ipviz-top at the element's distance from the top of the page, as notices come and go.
 * @param {HTMLElement} element
 * @returns {() => void} stops it
 */
export function measureTop(element) {
  /** @type {Element[]} */
  const ancestors = [];
  for (let above = element.parentElement; above; above = above.parentElement) ancestors.push(above);
  const measure = () => {
    const scrolled = ancestors.reduce((sum, above) => sum + above.scrollTop, 0);
    const top = Math.ceil(element.getBoundingClientRect().top + scrolled);
    element.style.setProperty("--ipviz-top", `${top}px`);
  };
  const observer = new ResizeObserver(() => requestAnimationFrame(measure));
  for (const above of ancestors) observer.observe(above);
  measure();
  return () => observer.disconnect();
}
