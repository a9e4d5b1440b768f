// Building elements. Strings always become text nodes, so a user's words are never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} [attributes]
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Text in which "α = 1" is never broken across lines. @param {string} text */
export function unbroken(text) {
  return text
    .split(/(α [=≥] \S+)/)
    .map((part, i) => (i % 2 ? element("span", { style: "white-space: nowrap" }, part) : part));
}

/**
 * Like `element`, for SVG.
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

/**
 * A picture on a 24 x 24 grid, in the colour of the text.
 * @param {string} outline SVG path data
 */
export function icon(outline) {
  return svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: outline }));
}

/**
 * Leaves the page alone when the text is already there, which spares a layout on most frames.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  // Editing a text node costs less than replacing it, which restyles its surroundings.
  const only = node.firstChild === node.lastChild ? node.firstChild : null;
  const target = only instanceof Text ? only : node;
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Like `setText`, for an attribute.
 * @param {Element} node
 * @param {string} name
 * @param {string} value
 */
export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const address = URL.createObjectURL(content);
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
