// Takes the clicks on download buttons, and asks the server for each file until all of it is here.

import { saveFile } from "../../../viewer/js/dom.js";
import { Toast } from "../../js/toast.js";

/**
 * @typedef {{id: string, name: string, size: number, digest: string, start: number}} Part
 * @typedef {{serial: string, work: string} & (Part | {id: string, error: string} | {id: string, doing: string} | {id?: undefined})} Answer
 * @typedef {import("../../js/streamlit.js").Component<Uint8Array<ArrayBuffer>>} Component
 */

const BUTTON = /st-key-(ipviz-download-\w+)/;
const QUIET_MS = 400;
const PATIENCE_MS = 4000;
const TYPES = new Map([
  ["csv", "text/csv"],
  ["gif", "image/gif"],
  ["html", "text/html"],
  ["pdf", "application/pdf"],
  ["png", "image/png"],
  ["svg", "image/svg+xml"],
]);
// On plain http, Chromium lets only plain text and pictures through without asking.
const NEVER_HELD_BACK = ["csv", "tsv", "txt", "json", "png", "gif"];

class Order {
  id = Math.random().toString(36).slice(2);
  /** @type {Blob[]} */
  parts = [];
  received = 0;
  digest = "";

  /** @param {string} button @param {string} label @param {string} work what was on show */
  constructor(button, label, work) {
    this.work = work;
    this.button = button;
    this.label = label;
    this.toast = new Toast(`${label}: preparing the file…`, QUIET_MS);
  }

  /** @param {Part} part @param {Uint8Array<ArrayBuffer>} bytes @returns whether the file is whole */
  take({ name, size, digest, start }, bytes) {
    if (digest !== this.digest) Object.assign(this, { parts: [], received: 0, digest });
    if (start !== this.received) return false;
    this.parts.push(new Blob([bytes]));
    this.received += bytes.length;
    if (this.received < size) {
      this.toast.say(`${this.label}: ${Math.floor((100 * this.received) / size)}% received…`);
      return false;
    }
    this.#save(name);
    return true;
  }

  /** @param {string} name */
  #save(name) {
    const ending = name.split(".").at(-1) ?? "";
    saveFile(new Blob(this.parts, { type: TYPES.get(ending) }), name);
    if (isSecureContext || NEVER_HELD_BACK.includes(ending)) {
      this.toast.close();
      return;
    }
    // A page is not told whether its download was held back, so the advice is always given.
    const asText = () => saveFile(new Blob(this.parts, { type: "text/plain" }), `${name}.txt`);
    this.toast.stay(
      `This address is plain http, so Chrome and Edge may block ${name} as an insecure download. ` +
        "If so, open the browser's downloads and press Keep. Or save it as .txt, and then take " +
        ".txt off its name.",
      { "Save as .txt": asText },
    );
  }
}

/** One channel serves the whole page load, so an order survives a change of page or connection. */
class DownloadChannel {
  /** @type {Order[]} */
  orders = [];
  serial = "";
  work = "";
  timer = 0;

  /** @param {Component} component */
  constructor(component) {
    this.component = component;
    addEventListener("click", (event) => this.#clicked(event), true);
  }

  /** @param {MouseEvent} event */
  #clicked(event) {
    const pressed = event.target instanceof Element ? event.target.closest("button") : null;
    const holder = pressed?.closest("[class*=st-key-ipviz-download-]");
    const button = holder?.className.match(BUTTON)?.[1];
    if (!pressed || !button) return;
    event.stopPropagation();
    // The label is read from its paragraph, because the button's text includes its icon's name.
    const label = (pressed.querySelector("p") ?? pressed).textContent;
    this.orders.push(new Order(button, label, this.work));
    this.#call();
  }

  /** @param {Component} component */
  update(component) {
    this.component = component;
    const end = component.data.indexOf(10);
    /** @type {Answer} */
    const answer = JSON.parse(new TextDecoder().decode(component.data.subarray(0, end)));
    this.work = answer.work;
    if (answer.serial === this.serial || !this.orders.length) return;
    this.serial = answer.serial;
    const [order] = this.orders;
    if ("doing" in answer) {
      const doing = answer.doing.replace(/^./, (first) => first.toLowerCase());
      if (answer.id === order.id) order.toast.say(`${order.label}: ${doing}…`);
    } else if (answer.id === order.id) {
      if ("error" in answer) order.toast.fail(`${order.label} was not saved. ${answer.error}`);
      if ("error" in answer || order.take(answer, component.data.subarray(end + 1))) {
        this.orders.shift();
      }
    }
    // The server is called even when no order is left, so that it can forget the file.
    this.#call();
  }

  #call() {
    const orders = this.orders.map(({ id, button, work, received, digest }) => {
      return { id, button, work, received, digest };
    });
    this.component.setStateValue("call", { orders, at: performance.now() });
    clearTimeout(this.timer);
    if (orders.length) this.timer = setTimeout(() => this.#unanswered(), PATIENCE_MS);
  }

  #unanswered() {
    for (const { toast, label, received } of this.orders) {
      if (!received) toast.say(`${label}: waiting for the server. The file will follow.`);
    }
  }
}

/** @type {{ipvizDownloadChannel?: DownloadChannel}} */
const shared = Object(globalThis);

/** @param {Component} component */
export default function (component) {
  (shared.ipvizDownloadChannel ??= new DownloadChannel(component)).update(component);
}
