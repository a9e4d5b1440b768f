// The marks that are drawn over the points, in screen pixels.

/**
 * @typedef {[number, number]} Spot
 * @typedef {[Spot, Spot]} Line
 * @typedef {{context: CanvasRenderingContext2D, theme: import("./theme.js").Theme}} Pen
 */

/**
 * Strokes the current path over a halo, so that it reads on top of any points.
 * @param {Pen} pen
 * @param {string} colour
 * @param {number} width
 */
function stroke({ context, theme }, colour, width) {
  context.lineCap = context.lineJoin = "round";
  context.strokeStyle = theme.background;
  context.lineWidth = width + 3;
  context.stroke();
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/**
 * Four corners around a spot, to single a point out. A ring would say that it is envious.
 * @param {Pen} pen
 * @param {Spot} spot
 * @param {number} reach
 * @param {string} colour
 */
export function brackets(pen, [x, y], reach, colour) {
  const { context } = pen;
  context.beginPath();
  for (const across of [-reach, reach]) {
    for (const down of [-reach, reach]) {
      context.moveTo(x + across / 2, y + down);
      context.lineTo(x + across, y + down);
      context.lineTo(x + across, y + down / 2);
    }
  }
  stroke(pen, colour, pen.theme.fontSize / 7);
}

/**
 * @param {Pen} pen
 * @param {Spot} from
 * @param {Spot} to
 * @param {{colour: string, gap: number, grown: number}} look `grown` goes from 0 to 1
 * @returns {Line[]} its shaft and barbs, once it has grown
 */
export function arrow(pen, from, to, { colour, gap, grown }) {
  const { context, theme } = pen;
  const head = theme.fontSize * 0.7;
  const room = Math.hypot(to[0] - from[0], to[1] - from[1]) - gap - theme.fontSize;
  const growth = Math.max(0, Math.min(room, 5000) - head);
  const tip = gap + head + growth * grown;
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  context.save();
  context.translate(...from);
  context.rotate(angle);
  context.beginPath();
  context.moveTo(gap, 0);
  context.lineTo(tip, 0);
  context.moveTo(tip - head, -0.6 * head);
  context.lineTo(tip, 0);
  context.lineTo(tip - head, 0.6 * head);
  stroke(pen, colour, theme.fontSize / 5);
  context.restore();
  /** @type {(along: number, aside: number) => Spot} */
  const at = (along, aside) => [
    from[0] + along * Math.cos(angle) - aside * Math.sin(angle),
    from[1] + along * Math.sin(angle) + aside * Math.cos(angle),
  ];
  const tails = [at(gap, 0), at(gap + growth, 0.6 * head), at(gap + growth, -0.6 * head)];
  return tails.map((tail) => [tail, at(gap + head + growth, 0)]);
}

/**
 * A distance, as a dotted line.
 * @param {Pen} pen
 * @param {Spot} from
 * @param {Spot} to
 */
export function edge(pen, from, to) {
  const { context, theme } = pen;
  context.beginPath();
  context.moveTo(...from);
  context.lineTo(...to);
  context.setLineDash([1, 5]);
  stroke(pen, theme.text, theme.fontSize / 7);
  context.setLineDash([]);
}

/** The convex hull, clockwise on screen (Andrew's monotone chain). @param {Spot[]} spots */
function hull(spots) {
  /** @param {Spot[]} ordered */
  const side = (ordered) => {
    /** @type {Spot[]} */
    const kept = [];
    for (const spot of ordered) {
      while (kept.length > 1) {
        const [a, b] = [kept[kept.length - 2], kept[kept.length - 1]];
        if ((b[0] - a[0]) * (spot[1] - a[1]) > (b[1] - a[1]) * (spot[0] - a[0])) break;
        kept.pop();
      }
      kept.push(spot);
    }
    return kept.slice(0, -1);
  };
  const sorted = spots.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...side(sorted), ...side(sorted.toReversed())];
}

/**
 * A tinted fence around some points. It has corners, so that a small one is not taken for a ring.
 * @param {Pen} pen
 * @param {Spot[]} spots
 * @param {{colour: string, gap: number, dashed?: boolean}} look
 * @returns {Line[]} its sides
 */
export function outline(pen, spots, { colour, gap, dashed = false }) {
  if (!spots.length) return [];
  const { context, theme } = pen;
  const corners = [-gap, gap].flatMap((across) => [-gap, gap].map((down) => [across, down]));
  const outermost = spots.length > 2 ? hull(spots) : spots;
  const around = outermost.flatMap(([x, y]) =>
    corners.map(([across, down]) => /** @type {Spot} */ ([x + across, y + down])),
  );
  const posts = hull(around);
  context.save();
  context.beginPath();
  for (const post of posts) context.lineTo(...post);
  context.lineJoin = "round";
  context.closePath();
  context.fillStyle = context.strokeStyle = colour;
  context.lineWidth = theme.fontSize / 6;
  if (dashed) context.setLineDash([7, 6]);
  context.stroke();
  context.globalAlpha = 0.09;
  context.fill();
  context.restore();
  return posts.map((post, i) => [post, posts[(i + 1) % posts.length]]);
}

/**
 * The size of a plate for some text. It leaves the pen in the plate's font.
 * @type {(pen: Pen, text: string) => Spot}
 */
export function badgeSize({ context, theme }, text) {
  const height = theme.fontSize * 1.15;
  context.font = `700 ${theme.fontSize * 0.9}px ${theme.font}`;
  return [context.measureText(text).width + height * 0.65, height];
}

/**
 * Text on a small plate, centred on a spot. Its corners keep it from looking like a ring.
 * @param {Pen} pen
 * @param {string} text
 * @param {Spot} spot
 * @param {string} colour of the plate, as #rrggbb
 */
export function badge(pen, text, [x, y], colour) {
  const { context, theme } = pen;
  const [width, height] = badgeSize(pen, text);
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, 3);
  context.fillStyle = colour;
  context.strokeStyle = theme.background;
  context.lineWidth = 3;
  context.stroke();
  context.fill();
  // The green channel is most of a colour's brightness.
  context.fillStyle = parseInt(colour.slice(3, 5), 16) > 0x85 ? "#10141b" : "#fff";
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillText(text, x, y + 0.5);
}

/**
 * The size of a caption. It leaves the pen in the caption's font.
 * @type {(pen: Pen, text: string, bold: boolean) => Spot}
 */
export function captionSize({ context, theme }, text, bold) {
  context.font = `${bold ? 700 : 400} ${theme.fontSize * 0.92}px ${theme.font}`;
  return [context.measureText(text).width + 3, theme.fontSize * 0.9];
}

/**
 * Small text, centred on a spot.
 * @type {(pen: Pen, text: string, spot: Spot, bold: boolean) => void}
 */
export function caption(pen, text, spot, bold) {
  const { context, theme } = pen;
  captionSize(pen, text, bold);
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.lineJoin = "round";
  context.strokeStyle = theme.background;
  context.lineWidth = 4;
  context.strokeText(text, ...spot);
  context.fillStyle = theme.text;
  context.fillText(text, ...spot);
}

/**
 * Round numbers from one value to another, with at most `gaps` gaps between them.
 * @type {(low: number, high: number, gaps: number) => number[]}
 */
export function roundNumbers(low, high, gaps) {
  const rough = (high - low) / gaps || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / gap);
  return Array.from({ length: gaps + 1 }, (_, i) =>
    Number(((first + i) * gap).toPrecision(14)),
  ).filter((value) => value <= high);
}

/**
 * Values along the bottom and left edges, and the axes' names.
 * @param {Pen} pen
 * @param {import("./viewport.js").Viewport} viewport
 * @param {[string, string]} names a picture of one dimension has no second name
 * @returns {{centre: Spot, size: Spot}[]} the places that it wrote on
 */
export function axes({ context, theme }, viewport, [across, up]) {
  const { left, right, bottom, top } = viewport.visible;
  const { width, height } = viewport;
  const em = theme.fontSize;
  /** @param {number} value */
  const text = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 14 });
  context.save();
  context.font = `${em * 0.78}px ${theme.font}`;
  context.fillStyle = theme.text;
  context.globalAlpha = 0.7;
  context.textBaseline = "middle";
  context.textAlign = "center";
  /** @type {{centre: Spot, size: Spot}[]} */
  const written = [];
  /** `side` is 1 for text that starts at x, and -1 for text that ends there.
   * @type {(words: string, x: number, y: number, side: number) => void} */
  const write = (words, x, y, side) => {
    const { width: length } = context.measureText(words);
    written.push({ centre: [x + (side * length) / 2, y], size: [length + 4, em] });
    context.fillText(words, x + (side * length) / 2, y);
  };
  write(`${across} →`, width - em / 2, height - em * 0.7, -1);
  const end = width - context.measureText(across).width - 4 * em;
  for (const value of roundNumbers(left, right, width < 15 * em ? 4 : 6)) {
    const x = viewport.screenX(value);
    if (x < em || x > end) continue;
    write(text(value), x, height - em * 0.8, 0);
    context.fillRect(x, height - 4, 1, 4);
  }
  if (up) write(`↑ ${up}`, em / 2, em * 0.9, 1);
  for (const value of up ? roundNumbers(bottom, top, 6) : []) {
    const y = viewport.screenY(value);
    if (y < 2 * em || y > height - 2 * em) continue;
    write(text(value), em / 2, y, 1);
    context.fillRect(0, y, 4, 1);
  }
  context.restore();
  return written;
}
