// The player inside Streamlit. It reports back only when the viewer comes to rest.

import { decode } from "../../../viewer/player/js/decode.js";
import { Player } from "../../../viewer/player/js/player.js";
import { measureTop } from "./page_top.js";

/**
 * @typedef {object} Data
 * @property {string} key
 * @property {string} id of the recording
 * @property {string | null} recording left out once the browser has reported that it holds it
 * @property {import("../../../viewer/player/js/recording.js").Position & {serial: number}} cue where the page wants the player
 * @property {number | null} heard when the last report that reached the server was made
 * @property {string | null} answers the selected point's distances in each run, where the browser cannot measure them
 * @property {string} height a CSS length, which may use --ipviz-top
 * @property {boolean} tour
 * @property {boolean[]} remedies for each warning, whether the page can apply its remedy
 * @typedef {import("../../js/streamlit.js").Component<Data>} Component
 */

const REST_MS = 200;
const PATIENCE_MS = 1500;

/** Outlives the element, which Streamlit rebuilds whenever something above it comes or goes. */
class Connection {
  /** @type {Player | null} */
  player = null;
  /** @type {import("../../../viewer/player/js/recording.js").Recording | null} */
  recording = null;
  /** @type {import("../../../viewer/player/js/recording.js").Position} */
  position = { step: 0, row: null };
  recordingId = "";
  serial = -1;
  timer = 0;
  stopMeasuring = () => {};
  // The position that the server knows of.
  reported = "";
  /** @type {{at: number, timer: number, link?: HTMLElement} | null} */
  unheard = null;

  /** @param {Component} component */
  constructor(component) {
    this.component = component;
  }

  /** @param {Component} component */
  update(component) {
    const { data, parentElement } = component;
    this.component = component;
    if (data.heard === this.unheard?.at) this.#stopWaiting();
    if (this.recordingId !== data.id) {
      this.unmount();
      this.recording = data.recording === null ? null : decode(data.recording);
      this.recordingId = this.recording ? data.id : "";
    }
    if (!this.recording) {
      this.#send();
      return;
    }
    if (!parentElement.contains(this.player?.element ?? null)) this.unmount();
    const cued = data.cue.serial !== this.serial;
    if (cued) {
      this.serial = data.cue.serial;
      this.position = { step: data.cue.step, row: data.cue.row };
      this.reported = JSON.stringify(this.position);
    }
    const fresh = !this.player;
    const player = (this.player ??= this.#mount(this.recording));
    if (fresh || cued) player.clock.position = this.position;
    player.element.style.setProperty("--ipviz-height", data.height);
    const answers = data.answers === null ? [] : decode(data.answers);
    player.panes.forEach(({ explanation }, run) => (explanation.answer = answers[run] ?? null));
    player.followTheme();
  }

  /** @param {import("../../../viewer/player/js/recording.js").Recording} recording */
  #mount(recording) {
    const { data, parentElement } = this.component;
    const remedies = data.remedies.map((can, warning) => (can ? () => this.#send(warning) : null));
    const options = { tour: data.tour, roomy: true, connected: true, remedies };
    const player = new Player(parentElement, recording, () => this.#changed(), options);
    addEventListener("pointerdown", this.#leave, true);
    addEventListener("click", this.#followAfterReport, true);
    this.stopMeasuring = measureTop(player.element);
    return player;
  }

  #changed() {
    if (!this.player) return;
    this.position = this.player.clock.position;
    clearTimeout(this.timer);
    if (!this.player.clock.playing) this.timer = setTimeout(() => this.#report(), REST_MS);
  }

  /** A link or download outside the player must find the step that is on show. @param {Event} event */
  #leave = (event) => {
    const { player } = this;
    if (!player || event.composedPath().includes(player.element)) return;
    if (player.clock.playing) player.clock.toggle();
    this.#report();
  };

  /** A change of page would cut short the rerun that takes the report. @param {MouseEvent} event */
  #followAfterReport = (event) => {
    // A click made with the keyboard has no pointer event before it.
    this.#leave(event);
    const link = event.target instanceof Element && event.target.closest("a[href]");
    const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
    if (!(link instanceof HTMLAnchorElement) || link.target === "_blank" || elsewhere) return;
    if (link.download || !this.unheard) return;
    event.preventDefault();
    event.stopPropagation();
    this.unheard.link = link;
  };

  #stopWaiting() {
    const { timer, link } = this.unheard ?? {};
    clearTimeout(timer);
    this.unheard = null;
    setTimeout(() => link?.click());
  }

  #report() {
    if (JSON.stringify(this.position) !== this.reported) this.#send();
  }

  /** @param {number | null} remedy the warning whose remedy was pressed */
  #send(remedy = null) {
    this.reported = JSON.stringify(this.position);
    const at = Date.now();
    this.component.setStateValue("report", {
      ...this.position,
      recording: this.recordingId,
      remedy,
      serial: this.serial,
      at,
    });
    clearTimeout(this.unheard?.timer);
    const timer = setTimeout(() => this.#stopWaiting(), PATIENCE_MS);
    this.unheard = { ...this.unheard, at, timer };
  }

  unmount() {
    clearTimeout(this.timer);
    removeEventListener("pointerdown", this.#leave, true);
    removeEventListener("click", this.#followAfterReport, true);
    this.stopMeasuring();
    this.player?.destroy();
    this.player = null;
  }
}

/** @type {Map<string, Connection>} */
const connections = new Map();

/** @param {Component} component */
export default function (component) {
  const connection = connections.get(component.data.key) ?? new Connection(component);
  connections.set(component.data.key, connection);
  connection.update(component);
  return () => {
    if (connection.component.parentElement === component.parentElement) connection.unmount();
  };
}
