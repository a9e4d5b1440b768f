// Where the viewer is in a run, or in several that are side by side. Nothing here draws.

import { Playback } from "./playback.js";

/** Steps a second. */
export const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100, 250, 1000, 5000];
const COMFORTABLE_SECONDS = 30;
const LANDMARK_SECONDS = 2;
// Unless a speed is chosen, the first steps last long enough to read, and each is shorter than the last.
const READING_SECONDS = 3;
const SHORTENING = 0.72;
// A step that changes no cluster leaves only its sentence to look at.
const QUIET_SECONDS = 0.7;

export class Clock {
  /**
   * @param {import("./recording.js").Recording[]} recordings of the same points
   * @param {() => void} onChange
   */
  constructor(recordings, onChange) {
    this.rows = recordings[0].rows;
    this.onChange = onChange;
    /** @type {Playback[]} */
    this.playbacks = recordings.map((recording) => new Playback(recording, this));
    this.last = Math.max(...this.playbacks.map(({ last }) => last));
    /** The kind of each step at which a run merges or splits. @type {Map<number, string>} */
    this.landmarkKinds = new Map();
    for (const { steps } of recordings) {
      steps.kinds.forEach((kind, step) => {
        if (kind === "merge" || kind === "split") this.landmarkKinds.set(step, kind);
      });
    }
    this.landmarks = [...this.landmarkKinds.keys()].sort((a, b) => a - b);
    this.topSpeed = SPEEDS.find((speed) => this.last <= speed * COMFORTABLE_SECONDS) ?? 5000;
    /** @type {number | null} */
    this.chosenSpeed = null;
    this.step = 0;
    /** @type {number | null} */
    this.selected = null;
    this.playing = false;
    // Steps that the clock has earned and not yet taken; negative while lingering.
    this.due = 0;
  }

  /** Steps a second, at this step. */
  get speed() {
    if (this.chosenSpeed !== null) return this.chosenSpeed;
    const seconds = READING_SECONDS * SHORTENING ** Math.max(0, this.step - 1);
    const changes = this.playbacks.some(
      ({ waiting, labels, step }) => !waiting && labels.changedAt(step).length,
    );
    const quiet = this.step === 0 || !changes;
    return Math.min(this.topSpeed, 1 / (quiet ? Math.min(seconds, QUIET_SECONDS) : seconds));
  }

  /** @param {number} step */
  #show(step) {
    this.step = Math.max(0, Math.min(this.last, step));
    for (const playback of this.playbacks) playback.wind(this.step);
    this.onChange();
  }

  /** Goes to a step and stays there. @param {number} step */
  seek(step) {
    this.playing = false;
    this.#show(step);
  }

  toggle() {
    this.playing = !this.playing && this.last > 0;
    const again = this.playing && this.step === this.last;
    this.due = again ? 0 : 1;
    this.#show(again ? 0 : this.step);
  }

  /** Lets time pass, lingering on merges and splits so that they can be seen. @param {number} seconds */
  advance(seconds) {
    this.due += seconds * this.speed;
    if (this.due < 1) return;
    const landmark = this.landmark(1) ?? Infinity;
    const step = Math.min(this.step + Math.floor(this.due), landmark, this.last);
    const linger = Math.min(LANDMARK_SECONDS, COMFORTABLE_SECONDS / 2 / this.landmarks.length);
    this.playing = step < this.last;
    this.#show(step);
    this.due = step === landmark ? Math.min(0, 1 - linger * this.speed) : this.due % 1;
  }

  /** The next (1) or previous (-1) merge or split, if any. @param {number} direction */
  landmark(direction) {
    return direction > 0
      ? this.landmarks.find((step) => step > this.step)
      : this.landmarks.findLast((step) => step < this.step);
  }

  /** @param {number} direction */
  seekLandmark(direction) {
    this.seek(this.landmark(direction) ?? this.step);
  }

  /** @param {number | null} speed null to start slowly and gather speed */
  setSpeed(speed) {
    this.chosenSpeed = speed;
    this.due = 0;
    this.onChange();
  }

  /** @param {number} direction */
  shiftSpeed(direction) {
    const { speed } = this;
    const next = direction > 0 ? SPEEDS.find((s) => s > speed) : SPEEDS.findLast((s) => s < speed);
    this.setSpeed(next ?? this.chosenSpeed);
  }

  /** @param {number | null} point */
  select(point) {
    this.selected = point;
    this.onChange();
  }

  /** Takes the envious points in turn, for those who have no pointer. */
  selectNextEnvious() {
    const envious = [...this.rows.keys()].filter((point) =>
      this.playbacks.some(({ envy }) => envy.now[point] >= 0),
    );
    if (envious.length) this.select(envious.find((p) => p > (this.selected ?? -1)) ?? envious[0]);
  }

  /** @returns {import("./recording.js").Position} */
  get position() {
    return {
      step: this.step,
      row: this.selected === null ? null : this.rows[this.selected],
    };
  }

  set position({ step, row }) {
    const point = row === null ? -1 : this.rows.indexOf(row);
    this.selected = point < 0 ? null : point;
    this.seek(step);
  }
}
