// Short messages at the foot of the window, for what the browser knows and the server does not.

import { element, setText } from "../../viewer/js/dom.js";

export class Toast {
  #text = element("span");
  #box = element("div", { role: "status" }, this.#text);
  #timer;

  /** @param {string} text @param {number} [delay] milliseconds in which it may be closed unseen */
  constructor(text, delay = 0) {
    this.say(text);
    this.#timer = setTimeout(() => this.#show(), delay);
  }

  /** @param {string} text */
  say(text) {
    setText(this.#text, text);
  }

  /** Stays until it is dismissed. @param {string} text */
  fail(text) {
    const dismiss = element("button", {}, "Dismiss");
    dismiss.addEventListener("click", () => this.close());
    this.say(text);
    this.#box.setAttribute("role", "alert");
    this.#box.append(dismiss);
    this.#show();
  }

  close() {
    clearTimeout(this.#timer);
    this.#box.remove();
  }

  #show() {
    clearTimeout(this.#timer);
    const stack = document.querySelector(".ipviz-toasts");
    (stack ?? document.body.appendChild(element("div", { class: "ipviz-toasts" }))).append(
      this.#box,
    );
  }
}
