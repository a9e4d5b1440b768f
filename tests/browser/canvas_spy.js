// Notes what is written on each canvas, and every line that is stroked there, since it was last
// cleared. `collisions(canvas)` then lists the writing that something else runs through.

{
  const context = CanvasRenderingContext2D.prototype;
  const spy = (name, note) => {
    const original = context[name];
    context[name] = function (...values) {
      const drawn = (this.canvas.drawn ??= { texts: [], lines: [], path: [] });
      const at = (x, y) => this.getTransform().transformPoint({ x, y });
      note.call(this, drawn, at, ...values);
      return original.apply(this, values);
    };
  };
  spy("putImageData", (drawn) => Object.assign(drawn, { texts: [], lines: [] }));
  spy("beginPath", (drawn) => (drawn.path = []));
  spy("moveTo", (drawn, at, x, y) => drawn.path.push([at(x, y)]));
  spy("lineTo", ({ path }, at, x, y) =>
    path.length ? path.at(-1).push(at(x, y)) : path.push([at(x, y)]),
  );
  spy("closePath", ({ path }) => path.at(-1)?.push(path.at(-1)[0]));
  spy("stroke", function ({ path, lines }) {
    // A hairline ties a name to its point.
    if (this.lineWidth < 1) return;
    for (const corners of path) corners.slice(1).forEach((to, i) => lines.push([corners[i], to]));
  });
  spy("fillText", function ({ texts }, at, text, x, y) {
    const ink = this.measureText(text);
    const from = at(x - ink.actualBoundingBoxLeft, y - ink.actualBoundingBoxAscent);
    const to = at(x + ink.actualBoundingBoxRight, y + ink.actualBoundingBoxDescent);
    texts.push({ text, left: from.x, top: from.y, right: to.x, bottom: to.y });
  });

  globalThis.collisions = ({ drawn: { texts, lines } }) =>
    texts.flatMap((a, i) => {
      const covered = texts
        .slice(0, i)
        .filter(
          (b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom,
        );
      const crossed = lines.some(([from, to]) =>
        Array.from({ length: 201 }, (_, part) => part / 200).some((share) => {
          const [x, y] = [from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)];
          return a.left < x && x < a.right && a.top < y && y < a.bottom;
        }),
      );
      return [
        ...covered.map((b) => `${a.text} on ${b.text}`),
        ...(crossed ? [`${a.text} on a line`] : []),
      ];
    });
}
