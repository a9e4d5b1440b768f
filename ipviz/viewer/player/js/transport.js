// The buttons, scrubber and speed under the picture.

import { element, icon, setText } from "../../js/dom.js";
import { whole } from "../../js/wording.js";
import { commandButton, COMMANDS, PAUSE_ICON } from "./commands.js";
import { SPEEDS } from "./clock.js";

const MOST_TICKS = 200;

export class Transport {
  /** @param {import("./player.js").Player} player */
  constructor(player) {
    const { clock } = player;
    /** @param {import("./commands.js").Command} command */
    const button = (command) => commandButton(command, player);
    this.clock = clock;
    this.play = button(COMMANDS.play);
    this.play.className = "ipviz-play";
    this.play.disabled = clock.last === 0;
    this.backward = [button(COMMANDS.first), button(COMMANDS.previous)];
    this.forward = [button(COMMANDS.next), button(COMMANDS.last)];
    this.jumps = [button(COMMANDS.previousLandmark), button(COMMANDS.nextLandmark)];
    this.scrubber = element("input", {
      type: "range",
      min: "0",
      max: `${clock.last}`,
      "aria-label": "Step",
    });
    this.scrubber.oninput = () => clock.seek(this.scrubber.valueAsNumber);
    // Wide enough for the last step, so that the scrubber keeps still.
    this.counter = element("span", {
      class: "ipviz-counter",
      style: `width: ${8 + 2 * whole(clock.last).length}ch`,
    });
    const speeds = SPEEDS.map((speed) =>
      element(
        "option",
        { value: `${speed}` },
        `${speed < 1 ? speed : whole(speed)} step${speed === 1 ? "" : "s"}/s`,
      ),
    );
    this.speed = element(
      "select",
      { "aria-label": "Speed", title: "Speed ([ and ])" },
      element("option", { value: "" }, "Slow, then fast"),
      ...speeds,
    );
    this.#listenToSpeed(player.element);
    this.element = element(
      "div",
      { class: "ipviz-transport", role: "group", "aria-label": "Transport" },
      ...this.backward,
      this.play,
      ...this.forward,
      element(
        "div",
        { class: "ipviz-scrubber" },
        element("div", {}, ...this.#ticks()),
        this.scrubber,
      ),
      this.counter,
      element("div", { class: "ipviz-jumps" }, ...(clock.landmarks.length ? this.jumps : [])),
      element(
        "div",
        { class: "ipviz-extras" },
        this.speed,
        ...(player.tour ? [button(COMMANDS.tour)] : []),
        button(COMMANDS.help),
        button(COMMANDS.present),
      ),
    );
  }

  /** The menu keeps the keys only while it is being worked by them. @param {HTMLElement} root */
  #listenToSpeed(root) {
    const { speed } = this;
    const giveKeysBack = () => root.focus({ preventScroll: true });
    let pointed = false;
    speed.onpointerdown = () => (pointed = true);
    // When Esc closes the open menu, the page hears only of the key's release.
    speed.onkeydown = speed.onkeyup = ({ key }) => {
      pointed = false;
      if (key === "Escape") giveKeysBack();
    };
    speed.onchange = () => {
      this.clock.setSpeed(Number(speed.value) || null);
      if (pointed) giveKeysBack();
    };
  }

  #ticks() {
    const { landmarks, landmarkKinds, last } = this.clock;
    const stride = Math.ceil(landmarks.length / MOST_TICKS);
    return landmarks
      .filter((_, i) => i % stride === 0)
      .map((step) =>
        element("i", {
          "data-kind": landmarkKinds.get(step) ?? "",
          style: `left: ${(100 * step) / last}%`,
        }),
      );
  }

  draw() {
    const { clock, play } = this;
    const { step, last, playing } = clock;
    const label = playing ? "Pause" : "Play";
    if (play.ariaLabel !== label) {
      play.ariaLabel = label;
      play.replaceChildren(icon(playing ? PAUSE_ICON : COMMANDS.play.icon), label);
    }
    // Not `disabled`, which would throw the keyboard's focus out of the player.
    for (const button of this.backward) button.classList.toggle("ipviz-idle", step === 0);
    for (const button of this.forward) button.classList.toggle("ipviz-idle", step === last);
    this.jumps.forEach((button, forward) =>
      button.classList.toggle("ipviz-idle", clock.landmark(forward ? 1 : -1) === undefined),
    );
    this.scrubber.valueAsNumber = step;
    this.scrubber.style.setProperty("--done", `${(100 * step) / (last || 1)}%`);
    const speed = `${clock.chosenSpeed ?? ""}`;
    if (this.speed.value !== speed) this.speed.value = speed;
    setText(this.counter, `Step ${whole(step)} of ${whole(last)}`);
  }
}
