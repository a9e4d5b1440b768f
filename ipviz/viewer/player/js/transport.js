// The buttons, scrubber and speed under the picture.

import { element, icon, setText } from "../../js/dom.js";
import { whole } from "../../js/wording.js";
import { commandButton, COMMANDS, PAUSE_ICON } from "./commands.js";
import { SPEEDS } from "./playback.js";

const MOST_TICKS = 200;

export class Transport {
  /** @param {import("./player.js").Player} player */
  constructor(player) {
    const { playback } = player;
    /** @param {import("./commands.js").Command} command */
    const button = (command) => commandButton(command, player);
    this.playback = playback;
    this.play = button(COMMANDS.play);
    this.play.className = "ipviz-play";
    this.play.disabled = playback.last === 0;
    this.backward = [button(COMMANDS.first), button(COMMANDS.previous)];
    this.forward = [button(COMMANDS.next), button(COMMANDS.last)];
    this.jumps = [button(COMMANDS.previousLandmark), button(COMMANDS.nextLandmark)];
    this.scrubber = element("input", {
      type: "range",
      min: "0",
      max: `${playback.last}`,
      "aria-label": "Step",
    });
    this.scrubber.oninput = () => playback.seek(this.scrubber.valueAsNumber);
    // Wide enough for the last step, so that the scrubber keeps still.
    this.counter = element("span", {
      class: "ipviz-counter",
      style: `width: ${8 + 2 * whole(playback.last).length}ch`,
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
    this.speed.onchange = () => playback.setSpeed(Number(this.speed.value) || null);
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
      element(
        "div",
        { class: "ipviz-extras" },
        ...(playback.landmarks.length ? this.jumps : []),
        this.speed,
        ...(player.tour ? [button(COMMANDS.tour)] : []),
        button(COMMANDS.help),
        button(COMMANDS.present),
      ),
    );
  }

  #ticks() {
    const { landmarks, last, recording } = this.playback;
    const stride = Math.ceil(landmarks.length / MOST_TICKS);
    return landmarks
      .filter((_, i) => i % stride === 0)
      .map((step) =>
        element("i", {
          "data-kind": recording.steps.kinds[step],
          style: `left: ${(100 * step) / last}%`,
        }),
      );
  }

  draw() {
    const { playback, play } = this;
    const { step, last, playing } = playback;
    const label = playing ? "Pause" : "Play";
    if (play.ariaLabel !== label) {
      play.ariaLabel = label;
      play.replaceChildren(icon(playing ? PAUSE_ICON : COMMANDS.play.icon), label);
    }
    // Not `disabled`, which would throw the keyboard's focus out of the player.
    for (const button of this.backward) button.classList.toggle("ipviz-idle", step === 0);
    for (const button of this.forward) button.classList.toggle("ipviz-idle", step === last);
    this.jumps.forEach((button, forward) =>
      button.classList.toggle("ipviz-idle", playback.landmark(forward ? 1 : -1) === undefined),
    );
    this.scrubber.valueAsNumber = step;
    this.scrubber.style.setProperty("--done", `${(100 * step) / (last || 1)}%`);
    const speed = `${playback.chosenSpeed ?? ""}`;
    if (this.speed.value !== speed) this.speed.value = speed;
    setText(this.counter, `Step ${whole(step)} of ${whole(last)}`);
  }
}
