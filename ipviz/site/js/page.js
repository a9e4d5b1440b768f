// What the site's pages share: their elements, their storage and their theme.

import { element } from "../../viewer/js/dom.js";

/** An element that the page's template is known to have. @param {string} selector */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** A copy of one of the texts that were typeset when the site was written. @param {number} number */
export function text(number) {
  return /** @type {HTMLTemplateElement} */ (find(`#text-${number}`)).content.cloneNode(true);
}

/**
 * @param {string} label
 * @param {() => void} onPress
 * @param {Record<string, string>} [attributes]
 */
export function button(label, onPress, attributes = {}) {
  const made = element("button", attributes, label);
  made.onclick = onPress;
  return made;
}

/**
 * Buttons of which one is chosen.
 * @param {(string | number)[]} labels
 * @param {number} chosen
 * @param {(place: number) => void} onChoose
 */
export function radios(labels, chosen, onChoose) {
  return labels.map((label, place) =>
    button(`${label}`, () => onChoose(place), {
      role: "radio",
      "aria-checked": `${place === chosen}`,
    }),
  );
}

/** Shows the page's dialog with this content. @param {Node[]} content */
export function showAside(...content) {
  const dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
  find("dialog .prose").replaceChildren(...content);
  // The exhibit behind it must not take its keys, least of all Esc.
  dialog.onkeydown = (event) => event.stopPropagation();
  dialog.onclick = (event) => event.target === dialog && dialog.close();
  // The focus goes back to the button that opened it, where the exhibit would not get the keys.
  dialog.onclose = () => Object(document.activeElement).blur?.();
  if (!dialog.open) dialog.showModal();
}

/** Makes a player or a board in `place` reach the bottom of the window. @param {HTMLElement} place */
export function fillWindow(place) {
  const measure = () => {
    const top = Math.ceil(place.getBoundingClientRect().top + scrollY);
    place.style.setProperty("--ipviz-height", `calc(100dvh - ${top}px - 0.8rem)`);
  };
  new ResizeObserver(() => requestAnimationFrame(measure)).observe(document.body);
  measure();
  return place;
}

/** @param {() => void} redraw */
export function onThemeChange(redraw) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}

/**
 * A value that the browser remembers as JSON. If it refuses to, the page works all the same.
 * @param {string} name
 * @param {"localStorage" | "sessionStorage"} [where]
 */
export function remembered(name, where = "localStorage") {
  const key = `course-ipviz-${name}`;
  return {
    read() {
      try {
        return JSON.parse(window[where].getItem(key) ?? "null");
      } catch {
        return null;
      }
    },
    /** @param {unknown} value */
    write(value) {
      try {
        window[where].setItem(key, JSON.stringify(value));
      } catch {
        // Storage is blocked or full, so the value lasts only as long as the page.
      }
    },
  };
}
