// Keeps track of what is on a picture, so that writing goes where nothing is.

/**
 * @typedef {import("../../js/marks.js").Spot} Spot
 * @typedef {object} Wishes
 * @property {number[]} gaps between the spot and the box, the best first; 0 for on the spot
 * @property {number} [towards] the best direction; by default, away from what is near
 * @property {boolean} [mayCrossLines] if there is no other place
 * @property {(place: Spot) => boolean} [suits] a further test of a place
 */

const TURNS = [0, 1, -1, 2, -2, 3, -3, 4].map((eighths) => (eighths * Math.PI) / 4);
const ALL_TURNS = [...TURNS, ...TURNS.map((turn) => turn + Math.PI / 8)];

/**
 * Whether a line passes through a box, by clipping it to each pair of the box's sides.
 * @type {(from: Spot, to: Spot, centre: Spot, reach: Spot) => boolean}
 */
function crosses(from, to, centre, reach) {
  let [enters, leaves] = [0, 1];
  for (const axis of [0, 1]) {
    const length = to[axis] - from[axis] || 1e-9;
    const near = (centre[axis] - reach[axis] - from[axis]) / length;
    const far = (centre[axis] + reach[axis] - from[axis]) / length;
    enters = Math.max(enters, Math.min(near, far));
    leaves = Math.min(leaves, Math.max(near, far));
  }
  return enters < leaves;
}

export class Room {
  /** Centres, half widths and half heights. @type {number[][]} */
  #boxes = [];
  /** @type {{from: Spot, to: Spot, reach: number}[]} */
  #lines = [];

  /** @param {{width: number, height: number}} frame */
  constructor(frame) {
    this.frame = frame;
  }

  /** @type {(centre: Spot, size: Spot) => void} */
  keepClearOfBox([x, y], [width, height]) {
    this.#boxes.push([x, y, width / 2, height / 2]);
  }

  /** @type {(from: Spot, to: Spot, reach: number) => void} */
  keepClearOfLine(from, to, reach) {
    this.#lines.push({ from, to, reach });
  }

  /** Downwards, unless something is near. @param {Spot} spot */
  #awayFromNeighbours([x, y]) {
    let [across, down] = [0, 1e-3];
    for (const [otherX, otherY] of this.#boxes) {
      const push = Math.max(1, Math.hypot(x - otherX, y - otherY)) ** -3;
      across += (x - otherX) * push;
      down += (y - otherY) * push;
    }
    return Math.atan2(down, across);
  }

  /** @type {(place: Spot, size: Spot, heedLines: boolean) => boolean} */
  #isFree([x, y], [width, height], heedLines) {
    const [across, down, { frame }] = [width / 2, height / 2, this];
    if (!(x > across && x < frame.width - across && y > down && y < frame.height - down))
      return false;
    const covers = this.#boxes.some(
      ([otherX, otherY, wide, high]) =>
        Math.abs(x - otherX) < across + wide && Math.abs(y - otherY) < down + high,
    );
    if (covers || !heedLines) return !covers;
    return !this.#lines.some(({ from, to, reach }) =>
      crosses(from, to, [x, y], [across + reach, down + reach]),
    );
  }

  /**
   * Takes the best free place for a box near a spot.
   * @param {Spot} spot
   * @param {Spot} size
   * @param {Wishes} wishes
   * @returns {Spot | null} the box's centre
   */
  take(spot, size, { gaps, towards, mayCrossLines = false, suits = () => true }) {
    const best = towards ?? this.#awayFromNeighbours(spot);
    for (const heedLines of mayCrossLines ? [true, false] : [true]) {
      for (const gap of gaps) {
        for (const turn of gap ? ALL_TURNS : [0]) {
          /** @type {Spot} */
          const place = [
            spot[0] + (gap && gap + size[0] / 2) * Math.cos(best + turn),
            spot[1] + (gap && gap + size[1] / 2) * Math.sin(best + turn),
          ];
          if (!this.#isFree(place, size, heedLines) || !suits(place)) continue;
          this.keepClearOfBox(place, size);
          return place;
        }
      }
    }
    return null;
  }
}
