// The picture of the points, with its legend, tooltip and magnified inset.

import { element, setText } from "../../js/dom.js";
import { viewportOn } from "../../js/viewport.js";
import { number } from "../../js/wording.js";
import { annotate, fence } from "./annotations.js";
import { listenForGestures } from "./gestures.js";
import { axes, outline } from "../../js/marks.js";
import { roomOn } from "./labels.js";
import { Legend } from "./legend.js";
import { Scatter } from "./scatter.js";

export class Stage {
  /**
   * @param {import("./playback.js").Playback} playback
   * @param {import("../../js/viewport.js").Viewport} viewport which runs side by side share
   * @param {import("../../js/theme.js").Theme} theme
   * @param {() => void} redraw
   */
  constructor(playback, viewport, theme, redraw) {
    const { recording } = playback;
    this.playback = playback;
    this.redraw = redraw;
    this.tooltip = element("div", { class: "ipviz-tooltip", hidden: "" });
    this.main = this.#scatter(viewport, theme);
    this.main.canvas.setAttribute("aria-label", `The points of ${recording.title}, by cluster`);
    /** @type {Scatter | null} */
    this.inset = null;
    this.insetLabel = element("span");
    this.insetFrame = element("div", { class: "ipviz-inset", hidden: "" });
    this.picture = element(
      "div",
      { class: "ipviz-picture" },
      this.main.canvas,
      this.insetFrame,
      this.tooltip,
    );
    this.legend = new Legend(playback, redraw);
    if (recording.magnify) this.toggleInset();
  }

  /**
   * @param {import("../../js/viewport.js").Viewport} viewport
   * @param {import("../../js/theme.js").Theme} theme
   */
  #scatter(viewport, theme) {
    const scatter = new Scatter(this.playback, viewport, theme);
    listenForGestures(scatter, {
      moved: this.redraw,
      hovered: (point, event) => {
        scatter.canvas.style.cursor = point === null ? "" : "pointer";
        this.#hover(point, event);
      },
    });
    return scatter;
  }

  /**
   * @param {number | null} point
   * @param {PointerEvent} event
   */
  #hover(point, event) {
    const { tooltip, playback } = this;
    tooltip.hidden = point === null;
    if (point === null) return;
    const { names, clusters } = playback.recording;
    const envied = clusters[playback.envy.now[point]];
    const own = clusters[playback.labels.now[point]];
    setText(
      tooltip,
      `${names[point]} · cluster ${own.name}${envied ? ` · envies ${envied.name}` : ""}`,
    );
    const frame = this.picture.getBoundingClientRect();
    const left = Math.min(event.clientX - frame.left + 12, frame.width - tooltip.offsetWidth - 4);
    const top = Math.min(event.clientY - frame.top + 16, frame.height - tooltip.offsetHeight - 4);
    tooltip.style.translate = `${left}px ${top}px`;
  }

  /** Magnifies the selected point's cluster, or else the recording's inset, or else a cluster. */
  toggleInset() {
    const { playback } = this;
    const { theme } = this.main.pen;
    const cluster = playback.labels.now[playback.selected ?? 0];
    const asked = playback.selected === null ? playback.recording.magnify : null;
    const viewport = viewportOn(playback.recording, asked ?? playback.members(cluster));
    this.inset = this.inset ? null : this.#scatter(viewport, theme);
    this.insetFrame.hidden = !this.inset;
    if (this.inset) {
      this.inset.canvas.setAttribute("aria-label", "A magnified part of the picture");
      this.insetFrame.replaceChildren(this.inset.canvas, this.insetLabel);
    }
    this.resize(theme);
    this.redraw();
  }

  /**
   * @param {import("../../js/theme.js").Theme} theme
   * @param {number} [density]
   */
  resize(theme, density) {
    this.main.resize(theme, density);
    if (!this.inset) return;
    // The last share is the fallback: where every size hides points, the inset may as well be large.
    for (const share of [1, 0.85, 0.7, 0.6, 1]) {
      this.insetFrame.style.setProperty("--share", String(share));
      const { corner, hidden } = this.#emptiestCorner();
      this.insetFrame.dataset.corner = corner;
      if (hidden === 0) break;
    }
    this.inset.resize(theme, density);
  }

  #emptiestCorner() {
    const { width, height } = this.main.viewport;
    const { offsetWidth, offsetHeight } = this.insetFrame;
    const spots = Array.from(this.playback.recording.x.keys(), (point) => this.main.spot(point));
    /** @param {string} corner */
    const covered = (corner) =>
      spots.filter(
        ([x, y]) =>
          (corner.endsWith("left") ? x - 40 : width - x - 20) < offsetWidth &&
          (corner.startsWith("top") ? y : height - y) - 35 < offsetHeight,
      ).length;
    const corners = ["top left", "top right", "bottom right", "bottom left"];
    return corners
      .map((corner) => ({ corner, hidden: covered(corner) }))
      .reduce((best, other) => (other.hidden < best.hidden ? other : best));
  }

  /** @param {number} factor */
  zoomBy(factor) {
    const { main, playback } = this;
    if (playback.selected === null) main.viewport.zoomBy(factor);
    else main.viewport.zoomBy(factor, ...main.spot(playback.selected));
    this.redraw();
  }

  resetZoom() {
    this.main.viewport.reset();
    this.inset?.viewport.reset();
    this.redraw();
  }

  /** @param {number} grown how far the step's animation has come, from 0 to 1 */
  draw(grown) {
    const { main, inset } = this;
    const { recording } = this.playback;
    main.draw();
    const room = roomOn(main);
    const written = recording.axes ? axes(main.pen, main.viewport, recording.axes) : [];
    for (const { centre, size } of written) room.keepClearOfBox(centre, size);
    if (inset) this.#outlineInset(inset, room);
    annotate(main, room, grown);
    if (this.legend.pointedAt !== null) fence(main, room, this.legend.pointedAt);
    if (!inset) return;
    inset.draw();
    annotate(inset, roomOn(inset), grown);
  }

  /**
   * @param {Scatter} inset
   * @param {import("./room.js").Room} room on the main picture
   */
  #outlineInset(inset, room) {
    const { viewport, pen } = this.main;
    const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = this.insetFrame;
    room.keepClearOfBox(
      [offsetLeft + offsetWidth / 2, offsetTop + offsetHeight / 2],
      [offsetWidth, offsetHeight],
    );
    const { left, right, bottom, top } = inset.viewport.visible;
    /** @type {import("../../js/marks.js").Spot[]} */
    const corners = [left, right].flatMap((x) =>
      [bottom, top].map(
        (y) => /** @type {[number, number]} */ ([viewport.screenX(x), viewport.screenY(y)]),
      ),
    );
    const look = { colour: pen.theme.text, gap: this.main.radius * 3, dashed: true };
    for (const side of outline(pen, corners, look)) room.keepClearOfLine(...side, 2);
    const times = (inset.viewport.fitX * inset.viewport.zoom) / (viewport.fitX * viewport.zoom);
    setText(this.insetLabel, `Magnified ${number(times)} times`);
  }
}
