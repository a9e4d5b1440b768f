// Streamlit closes the connection, without a word, on a message of more than 25 MB.

import { Toast } from "../../js/toast.js";

const MOST_MEGABYTES = 20;

/** @type {Toast | null} */
let refusal = null;

/** @param {Event} event @param {string} added */
function check(event, added) {
  const field = event.target;
  if (!(field instanceof HTMLTextAreaElement || field instanceof HTMLInputElement)) return;
  const { value, selectionStart, selectionEnd } = field;
  const parts = [value.slice(0, selectionStart ?? 0), added, value.slice(selectionEnd ?? 0)];
  const megabytes = new Blob(parts).size / 1e6;
  refusal?.close();
  if (megabytes <= MOST_MEGABYTES) return;
  event.preventDefault();
  event.stopPropagation();
  // Too late to prevent: a script or an extension has put it there.
  if (event.type === "input") field.value = "";
  refusal = new Toast("");
  refusal.fail(
    `That text is too large to paste: ${Math.ceil(megabytes)} MB, where the limit is ` +
      `${MOST_MEGABYTES} MB. Save it as a file and upload that.`,
  );
}

export function guardPastes() {
  addEventListener("beforeinput", (event) => check(event, event.data ?? ""), true);
  addEventListener("input", (event) => check(event, ""), true);
}
