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

  /** @param {string} text */
  fail(text) {
    this.#box.setAttribute("role", "alert");
    this.stay(text);
  }

  /**
   * Stays until one of its buttons is pressed.
   * @param {string} text
   * @param {Record<string, () => void>} [actions] what each button besides Dismiss does, by label
   */
  stay(text, actions = {}) {
    this.say(text);
    for (const [label, act] of Object.entries({ ...actions, Dismiss() {} })) {
      const button = element("button", {}, label);
      button.addEventListener("click", () => {
        act();
        this.close();
      });
      this.#box.append(button);
    }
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
