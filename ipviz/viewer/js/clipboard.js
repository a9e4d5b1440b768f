// An address with a Copy button. It works on plain http too, which has no navigator.clipboard.

import { element } from "./dom.js";

const CONFIRMATION_MS = 2500;

/** Copies a field's text, and returns whether that worked. @param {HTMLInputElement} field */
async function copy(field) {
  field.focus();
  field.setSelectionRange(0, field.value.length);
  // The old way comes first, because Safari allows it only before anything has been awaited.
  if (document.execCommand("copy")) return true;
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    return false;
  }
}

/** Returns a field and its button, in a row of the class ipviz-link. @param {string} address */
export function linkWithCopy(address) {
  const field = element("input", { readonly: "", "aria-label": "Link", value: address });
  const button = element("button", { type: "button", "aria-live": "polite" }, "Copy");
  field.addEventListener("click", () => field.select());
  button.addEventListener("click", async () => {
    button.textContent = (await copy(field)) ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (button.textContent = "Copy"), CONFIRMATION_MS);
  });
  return element("div", { class: "ipviz-link" }, field, button);
}
