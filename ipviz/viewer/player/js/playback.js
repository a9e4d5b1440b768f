// One run, wound to the clock's step. A run that has ended waits at its last step.

import { StepValues } from "./step_values.js";

export class Playback {
  /**
   * @param {import("./recording.js").Recording} recording
   * @param {import("./clock.js").Clock} clock
   */
  constructor(recording, clock) {
    this.recording = recording;
    this.clock = clock;
    this.labels = new StepValues(recording.labels, recording.x.length);
    this.envy = new StepValues(recording.envy, recording.x.length);
    this.mildEnvy = recording.mildEnvy && new StepValues(recording.mildEnvy, recording.x.length);
    this.last = recording.steps.kinds.length - 1;
    this.step = 0;
    /** A point that the tour is introducing. No other then wears a ring. @type {number | null} */
    this.introduced = null;
    this.wind(0);
  }

  /** @param {number} step of the clock */
  wind(step) {
    this.step = Math.min(step, this.last);
    for (const values of [this.labels, this.envy, this.mildEnvy]) values?.seek(this.step);
  }

  /** Whether the clock has gone on without this run. */
  get waiting() {
    return this.clock.step > this.last;
  }

  get playing() {
    return this.clock.playing;
  }

  get selected() {
    return this.clock.selected;
  }

  /** @param {number | null} point */
  select(point) {
    this.clock.select(point);
  }

  /** @param {number} step */
  seek(step) {
    this.clock.seek(step);
  }

  /** @param {number} cluster */
  members(cluster) {
    return this.labels.now.reduce((found, label, point) => {
      if (label === cluster) found.push(point);
      return found;
    }, /** @type {number[]} */ ([]));
  }
}
