"""One step as a slide: how things stand, the points, the potential, a legend and the sentence."""

import base64
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ipviz import wording
from ipviz.arrays import Ints
from ipviz.figures import palette, theme
from ipviz.run import Run, trace_of
from ipviz.viewer.player.recording import Recording
from ipviz.viewer.slides.scatter import FEW_POINTS, Scatter, State, ticks
from ipviz.viewer.slides.sheet import (
    FAINT_INK,
    HEIGHT,
    INK,
    PAPER,
    RULE,
    WIDTH,
    Box,
    Sheet,
    fonts_for,
    shorten,
)

GOOD, CAUTION = "#0b7252", "#a34a00"

_LEFT, _RIGHT, _SIDE = 24, WIDTH - 24, 630
_HEADLINE, _SENTENCE, _LABEL, _FOOTNOTE = 26, 21, 16, 13
_LEADING = 1.28
_KIND_WIDTH = 118
_KIND_COLOURS = {"merge": theme.MERGE, "split": theme.SPLIT}
# The shape and colour on the curve of a step of this kind, or with this flag.
_MARKS = {
    "potential rose": ("x", theme.ALARM),
    "not envious": ("ring", theme.ALARM),
    "merge": ("triangle-up", theme.MERGE),
    "split": ("triangle-down", theme.SPLIT),
}
_MOST_MARKS = 150
_LEGEND_ROWS = 4


class Slide:
    """The layout suits all of `steps`, so that nothing jumps from one to the next."""

    def __init__(
        self, run: Run, recording: Recording, steps: Sequence[int], note: str, dpi: float
    ) -> None:
        self.run, self.last = run, len(run.steps) - 1
        shown = json.loads(recording.json, object_hook=_unpack)
        # Of runs that are side by side, `run` is the first.
        self.recording = shown = shown | shown.get("runs", [{}])[0]
        self._sentences = {step: self._sentence(step) for step in steps}
        self._warning = " ".join(each.text for each in recording.verdict.warnings)
        self._remark = " ".join(recording.verdict.remarks) if self.last in steps else ""
        names = shown["names"] if len(shown["names"]) <= FEW_POINTS else []
        written = [shown["title"], *(shown["axes"] or ()), *names, *self._sentences.values()]
        written += [self._warning, self._remark, *map(str, run.cluster_names)]
        self.fonts = fonts_for(written)
        self.sheet = Sheet(self.fonts, dpi)
        self.note = note
        self._values = np.array([each.potential for each in run.steps])
        self._bounds = np.array([each.band or (each.potential,) * 2 for each in run.steps])
        self._marked = {
            name: [at for at, each in enumerate(run.steps) if name in _marks_of(each)]
            for name in _MARKS
        }
        self._doubted = bool(recording.verdict.doubts)
        self._warned = self.last in steps or self._doubted

    def lay_out(self) -> None:
        sheet, width = self.sheet, _RIGHT - _LEFT
        self._lines = {
            step: sheet.wrap(sentence, _SENTENCE, width - _KIND_WIDTH, 4)
            for step, sentence in self._sentences.items()
        }
        shown = self.recording
        about = (
            f"{shorten(shown['title'], 40)} · {shown['algorithm']['title']} · {shown['caption']}"
        )
        self._footnotes = sheet.wrap(about, _FOOTNOTE, width, 2)
        self._footnotes += sheet.wrap(self.note, _FOOTNOTE, width, 2)
        self._warnings = sheet.wrap(self._warning, _LABEL, width, 2) if self._warned else []
        self._remarks = sheet.wrap(self._remark, _LABEL, width, 3)
        self._foot = HEIGHT - 10 - len(self._footnotes) * _FOOTNOTE * _LEADING
        self._aside = self._foot - 4 - len(self._remarks) * _LABEL * _LEADING
        self._caution = self._aside - len(self._warnings) * _LABEL * _LEADING
        self._band = self._caution - 4 - max(map(len, self._lines.values())) * _SENTENCE * _LEADING
        self._scatter = Scatter(sheet, shown, Box(_LEFT, 64, _SIDE - 26, self._band - 12))

    def draw(self, step: int) -> None:
        shown, sheet = self.recording, self.sheet
        sheet.clear()
        labels, offsets = _at(shown["labels"], step, len(shown["x"])), shown["labels"]["offsets"]
        envy, mild = (_at(shown[key], step, len(labels)) for key in ("envy", "mildEnvy"))
        moved = shown["labels"]["points"][offsets[step] : offsets[step + 1]]
        self._scatter.draw(step, State(labels, envy, mild, moved))
        self._headline(step)
        top = self._legend(labels, self._band - 12)
        self._curve(step, Box(_SIDE, 64, _RIGHT, top - 6))

        kind = self.run.steps[step].kind
        plate = Box(_LEFT, self._band, _LEFT + _KIND_WIDTH - 12, self._band + 26)
        sheet.plate(plate, _KIND_COLOURS.get(kind, FAINT_INK), rounding=13)
        middle = (plate.left + plate.right) / 2
        sheet.text(middle, plate.top + 13, kind.upper(), 14, PAPER, bold=True, align="center")
        self._paragraph(_LEFT + _KIND_WIDTH, self._band, self._lines[step], _SENTENCE, INK)
        if step == self.last or self._doubted:
            self._paragraph(_LEFT, self._caution, self._warnings, _LABEL, CAUTION)
        if step == self.last:
            self._paragraph(_LEFT, self._aside, self._remarks, _LABEL, INK)
        self._paragraph(_LEFT, self._foot, self._footnotes, _FOOTNOTE, FAINT_INK)

    def _sentence(self, step: int) -> str:
        """The player's sentence. Long names are cut, so that they cannot push the rest out."""
        sentence, taken = self.recording["steps"]["sentences"][step], self.run.steps[step]
        points = [self.recording["steps"][key][step] for key in ("subject", "partner")]
        names = [self.recording["names"][point] for point in points if point >= 0]
        for name in [*names, *(str(self.run.cluster_names[code]) for code in taken.clusters)]:
            sentence = sentence.replace(name, shorten(name, 40))
        return str(sentence)

    def _paragraph(self, x: float, top: float, lines: list[str], size: float, colour: str) -> None:
        for row, line in enumerate(lines):
            self.sheet.text(x, top + (row + 0.5) * size * _LEADING, line, size, colour)

    def _headline(self, step: int) -> None:
        sheet, outcome = self.sheet, self.recording["outcome"]
        counter = f"Step {step:,} of {self.last:,}"
        sheet.text(_RIGHT, 32, counter, 20, FAINT_INK, align="right")
        room = _RIGHT - _LEFT - 40 - sheet.width_of(f"Step {self.last:,} of {self.last:,}", 20)
        words, colour = (
            outcome["headline"],
            {"good": GOOD, "bad": CAUTION}.get(outcome["tone"], INK),
        )
        if step < self.last:
            words, colour = self.recording["states"][step], INK
        size = min(_HEADLINE, room / sheet.width_of(words, 1, bold=True))
        sheet.text(_LEFT, 32, words, size, colour, bold=True)

    def _legend(self, labels: Ints, bottom: float) -> float:
        """Draw upwards from `bottom`, and return where the legend begins."""
        sheet, shown, height = self.sheet, self.recording, _LABEL * 1.45
        keys = ["envies the cluster of this colour"]
        if shown["mildEnvy"]:
            keys = [f"envious at α = {wording.ratio(shown['alpha'][0])}", "envious only at α = 1"]
        bottom -= height * len(keys)
        for row, key in enumerate(keys):
            y = bottom + (row + 0.5) * height
            sheet.rings([[_SIDE + 8, y]], INK, 7.5, 2, dashed=row > 0)
            sheet.text(_SIDE + 22, y, key, _LABEL, FAINT_INK)

        names = [style["name"] for style in shown["clusters"]]
        sizes = np.bincount(labels, minlength=len(names))
        count = "" if shown["sampled"] else " ({:,})"
        longest = max(names, key=len) + count.format(len(labels))
        columns = int(np.clip((_RIGHT - _SIDE) // (sheet.width_of(longest, _LABEL) + 28), 1, 4))
        columns = max(columns, 2) if len(names) > _LEGEND_ROWS else columns
        rows, width = min(_LEGEND_ROWS, -(-len(names) // columns)), (_RIGHT - _SIDE) / columns
        # Where there is room for all, an empty cluster keeps its place.
        listed = range(len(names)) if len(names) <= rows * columns else np.flatnonzero(sizes)
        top = bottom - rows * height
        for place, cluster in enumerate(listed[: rows * columns]):
            x, y = _SIDE + place % columns * width, top + (place // columns + 0.5) * height
            if place == rows * columns - 1 < len(listed) - 1:
                sheet.text(x, y, f"+{len(listed) - place:,} more", _LABEL, FAINT_INK)
            elif sizes[cluster]:
                size = count.format(sizes[cluster])
                name = sheet.fit(names[cluster], _LABEL, width - 26 - sheet.width_of(size, _LABEL))
                sheet.markers([[x + 8, y]], palette.shape(cluster), palette.colour(cluster), 6.5)
                sheet.text(x + 22, y, name + size, _LABEL)
        return top

    def _curve(self, step: int, box: Box) -> None:
        """The potential up to `step`. The rest of the run is faint."""
        sheet, steps, now = self.sheet, self.run.steps, self.run.steps[step]
        values, band, marked = self._values, self._bounds, self._marked
        figure = f"{'≈ ' if now.estimated else ''}{wording.number(now.potential)}"
        room = box.right - box.left - 12
        room -= sheet.text(box.right, box.top + 8, figure, 20, bold=True, align="right")
        title = trace_of(self.run).script.potential_name
        lines = sheet.wrap(title, 20, room, 1, bold=True)
        if lines == [title]:
            sheet.text(box.left, box.top + 8, title, 20, bold=True)
        else:
            lines = sheet.wrap(title, _LABEL, room, 2)
            self._paragraph(box.left, box.top + 9 - 10 * len(lines), lines, _LABEL, INK)

        bottom = box.bottom - 24 - self._curve_key([name for name in marked if marked[name]], box)
        finite = band[np.isfinite(band)]
        low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
        # The axis spans at least a fifth of its height, so that noise is drawn flat.
        reach = 0.56 * (max(high - low, 0.2 * abs(high)) or 1)
        low, high = (low + high) / 2 - reach, (low + high) / 2 + reach
        levels = ticks(low, high, 4 if bottom - box.top > 150 else 3)
        left = box.left + 8 + max((sheet.width_of(text, 15) for _, text in levels), default=0)

        def across(at: Any) -> Any:
            return np.interp(at, [0, max(1, self.last)], [left + 6, box.right - 10])

        def up(value: Any) -> Any:
            return np.interp(value, [low, high], [bottom, box.top + 32])

        for value, text in levels:
            sheet.line([[left, up(value)], [box.right, up(value)]], RULE, 1)
            sheet.text(left - 6, up(value), text, 15, FAINT_INK, align="right")
        sheet.line([[left, bottom], [box.right, bottom]], FAINT_INK, 1)
        for at, text in ticks(0, max(1, self.last), 3, whole=True):
            words = text if at else "step 0"
            sheet.text(across(at), bottom + 12, words, 15, FAINT_INK, align="center")
        xs = across(np.arange(len(steps)))
        xy, dashes = np.column_stack([xs, up(values)]), (1, 1) if now.estimated else ()
        if (band[:, 0] < band[:, 1]).any():
            lower, upper = (np.column_stack([xs, up(bound)])[: step + 1] for bound in band.T)
            sheet.area(np.vstack([lower, upper[::-1]]), theme.ACCENT, 0.25)
        sheet.line(xy[step:], RULE, 2.6)
        sheet.line(xy[: step + 1], theme.ACCENT, 3.4, dashes=dashes)
        sheet.markers(xy[[step]], "circle", INK, 6)
        for name, places in marked.items():
            passed = [at for at in places[:: 1 + len(places) // _MOST_MARKS] if at <= step]
            self._mark(xy[passed], name, 6.5 if len(places) < 20 else 3.5)

    def _mark(self, xy: Any, name: str, radius: float) -> None:
        shape, colour = _MARKS[name]
        if shape == "ring":
            self.sheet.rings(xy, colour, 1.3 * radius, radius / 3, dashed=False)
        else:
            self.sheet.markers(xy, shape, colour, radius)

    def _curve_key(self, names: list[str], box: Box) -> float:
        """Explain the curve's marks at the bottom of `box`, and return the height that it took."""
        rows = [names[at : at + 2] for at in range(0, len(names), 2)]
        for row, pair in enumerate(rows[::-1]):
            x, y = box.left, box.bottom - 12 - 20 * row
            for name in pair:
                self._mark([[x + 8, y]], name, 5.5)
                x += 40 + self.sheet.text(x + 22, y, name, 15, FAINT_INK)
        return 20 * len(rows) + (4 if rows else 0)


def _marks_of(step: Any) -> tuple[str, ...]:
    return (step.kind, *step.details.get("flags", ()))


def _unpack(value: dict[str, Any]) -> Any:
    """Undo `recording.encode`."""
    if value.keys() != {"array", "base64"}:
        return value
    kind = np.dtype(value["array"]).newbyteorder("<")
    array = np.frombuffer(base64.b64decode(value["base64"]), kind)
    return array if kind.kind == "f" else array.astype(np.int64)


def _at(changes: dict[str, Ints] | None, step: int, n_points: int) -> Ints:
    """Each point's latest value after `step`, or -1."""
    latest = np.full(n_points, -1)
    if changes is None:
        return latest
    end = changes["offsets"][step + 1]
    np.maximum.at(latest, changes["points"][:end], np.arange(end))
    return np.append(changes["values"][:end], -1)[latest]
