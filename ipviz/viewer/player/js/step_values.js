/** One value a point, wound forward or back to any step by replaying only what changed. */
export class StepValues {
  /**
   * @param {import("./recording.js").Changes} changes
   * @param {number} size the number of points
   */
  constructor(changes, size) {
    this.changes = changes;
    this.now = new Int32Array(size).fill(-1);
    // What each change overwrote, so that it can be undone.
    this.overwritten = changes.points.map((point, i) => {
      const before = this.now[point];
      this.now[point] = changes.values[i];
      return before;
    });
    this.applied = changes.points.length;
  }

  /** @param {number} step */
  seek(step) {
    const { offsets, points, values } = this.changes;
    const end = offsets[step + 1];
    for (let i = this.applied; i < end; i++) this.now[points[i]] = values[i];
    for (let i = this.applied - 1; i >= end; i--) this.now[points[i]] = this.overwritten[i];
    this.applied = end;
  }

  /** The points that a step changed. @param {number} step */
  changedAt(step) {
    const { offsets, points } = this.changes;
    return points.subarray(offsets[step], offsets[step + 1]);
  }
}
