// Where in the run the viewer is. Nothing here draws.

import { StepValues } from "./step_values.js";

/** Steps a second. */
export const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100, 250, 1000, 5000];
const COMFORTABLE_SECONDS = 30;
const LANDMARK_SECONDS = 2;
// Unless a speed is chosen, the first steps last long enough to read, and each is shorter than the last.
const READING_SECONDS = 3;
const SHORTENING = 0.72;
// A step that changes no cluster leaves only its sentence to look at.
const QUIET_SECONDS = 0.7;

export class Playback {
  /**
   * @param {import("./recording.js").Recording} recording
   * @param {() => void} onChange
   */
  constructor(recording, onChange) {
    this.recording = recording;
    this.onChange = onChange;
    this.labels = new StepValues(recording.labels, recording.x.length);
    this.envy = new StepValues(recording.envy, recording.x.length);
    this.mildEnvy = recording.mildEnvy && new StepValues(recording.mildEnvy, recording.x.length);
    const { kinds } = recording.steps;
    this.last = kinds.length - 1;
    this.landmarks = kinds.flatMap((kind, i) => (kind === "merge" || kind === "split" ? [i] : []));
    this.topSpeed = SPEEDS.find((speed) => this.last <= speed * COMFORTABLE_SECONDS) ?? 5000;
    /** @type {number | null} */
    this.chosenSpeed = null;
    this.step = 0;
    /** @type {number | null} */
    this.selected = null;
    /** A point that the tour is introducing. No other then wears a ring. @type {number | null} */
    this.introduced = null;
    this.playing = false;
    // Steps that the clock has earned and not yet taken; negative while lingering.
    this.due = 0;
    this.#wind();
  }

  #wind() {
    for (const values of [this.labels, this.envy, this.mildEnvy]) values?.seek(this.step);
  }

  /** Steps a second, at this step. */
  get speed() {
    if (this.chosenSpeed !== null) return this.chosenSpeed;
    const seconds = READING_SECONDS * SHORTENING ** Math.max(0, this.step - 1);
    const quiet = this.step === 0 || this.labels.changedAt(this.step).length === 0;
    return Math.min(this.topSpeed, 1 / (quiet ? Math.min(seconds, QUIET_SECONDS) : seconds));
  }

  /** @param {number} step */
  #show(step) {
    this.step = Math.max(0, Math.min(this.last, step));
    this.#wind();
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
    const { now } = this.envy;
    const after = this.selected ?? -1;
    const next = now.findIndex((envied, point) => envied >= 0 && point > after);
    const point = next >= 0 ? next : now.findIndex((envied) => envied >= 0);
    if (point >= 0) this.select(point);
  }

  /** @param {number} cluster */
  members(cluster) {
    return this.labels.now.reduce((found, label, point) => {
      if (label === cluster) found.push(point);
      return found;
    }, /** @type {number[]} */ ([]));
  }

  /** @returns {import("./recording.js").Position} */
  get position() {
    return {
      step: this.step,
      row: this.selected === null ? null : this.recording.rows[this.selected],
    };
  }

  set position({ step, row }) {
    const point = row === null ? -1 : this.recording.rows.indexOf(row);
    this.selected = point < 0 ? null : point;
    this.seek(step);
  }
}
