// What would stop a reader: text that is clipped, off the side of the screen, or on other text.

(root) => {
  const problems = [];
  const lines = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  // Formulas stack their own parts, and have an unseen copy for screen readers.
  // The player's hint goes out of sight, whole, where it does not fit.
  // A curve's cursor is an opaque marker, which covers another where two runs have one value.
  const skipped = ".katex-mathml, .hovertext, .ipviz-hint, .ipviz-cursor, kbd, option, style";
  const isScrolledAway = (element, box) => {
    if (element === root) return false;
    const { top, bottom } = element.getBoundingClientRect();
    const scrolls = getComputedStyle(element).overflowY === "auto";
    const outside = box.top < top - 1 || box.bottom > bottom + 1;
    return (scrolls && outside) || isScrolledAway(element.parentElement, box);
  };
  while (walker.nextNode()) {
    const { currentNode: node } = walker;
    const parent = node.parentElement;
    const text = node.data.replace(/\u200b/g, "").trim();
    if (!text || parent.closest(skipped) || !parent.checkVisibility({ visibilityProperty: true }))
      continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) {
      if (box.width < 1 || isScrolledAway(parent, box)) continue;
      lines.push({ text, box, owner: parent.closest(".katex, math, text") ?? node });
      if (box.left < 0 || box.right > innerWidth) problems.push(`off the screen: ${text}`);
      for (let frame = parent; frame !== root; frame = frame.parentElement) {
        if (!/hidden|clip/.test(getComputedStyle(frame).overflow) || !frame.clientWidth) continue;
        const edge = frame.getBoundingClientRect();
        const across = Math.max(edge.left - box.left, box.right - edge.right);
        const down = Math.max(edge.top - box.top, box.bottom - edge.bottom);
        if (across > 1 || down > box.height / 4) problems.push(`clipped: ${text}`);
      }
    }
  }
  lines.forEach((a, i) => {
    for (const b of lines.slice(0, i)) {
      const across = Math.min(a.box.right, b.box.right) - Math.max(a.box.left, b.box.left);
      const down = Math.min(a.box.bottom, b.box.bottom) - Math.max(a.box.top, b.box.top);
      // A line's box is taller than its letters.
      if (a.owner !== b.owner && across > 1 && down > Math.min(a.box.height, b.box.height) / 2)
        problems.push(`overprinted: ${a.text} and ${b.text}`);
    }
  });
  for (const chart of root.querySelectorAll(".js-plotly-plot")) {
    const room = chart.closest("[class*=st-key-ipviz-chart]")?.getBoundingClientRect();
    const drawn = chart.querySelector(".main-svg")?.getBoundingClientRect();
    if (room && !(Math.abs(drawn?.width - room.width) + Math.abs(drawn?.height - room.height) < 4))
      problems.push("a chart does not fit its place");
  }
  if (root.querySelector(".katex-error") || root.innerText.includes("$"))
    problems.push("a formula is not typeset");
  return problems;
};
