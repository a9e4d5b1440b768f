"""The points of one step: their markers and rings, what the step did, and their names."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

from ipviz.arrays import Floats, Ints
from ipviz.figures import palette, theme
from ipviz.viewer.slides.sheet import FAINT_INK, INK, PAPER, Box, Sheet, shorten

# A ring's radius, in radii of its marker.
RING = 1.85
FEW_POINTS = 30
PILE_SHADE = "#eef0f3"
_SMALL = 15
# Among more points than this, writing may cover a few; and beyond the second, overlap is density.
_MOST_AVOIDED, _MOST_FANNED = 80, 600
# More markers than this would make a vector file slow to show.
_MOST_VECTOR_MARKERS = 3_000


class State(NamedTuple):
    """For each drawn point, its cluster and the one that it envies (-1 for none)."""

    labels: Ints
    envy: Ints
    # The same at α = 1, where the run has a higher threshold.
    mild_envy: Ints
    # The points that the step moved.
    moved: Ints


class _Pile(NamedTuple):
    spot: Floats
    reach: float
    n_points: int
    fanned: bool


def ticks(low: float, high: float, most: int, *, whole: bool = False) -> list[tuple[float, str]]:
    """Round values between `low` and `high`, each with its text."""
    values = MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high)
    gap = values[1] - values[0]
    digits = "12g" if gap > 1e-4 and max(-low, high) < 1e7 else "4g"
    inside = [round(value / gap) * gap for value in values if low <= value <= high]
    return [(value, f"{value + 0.0:,.{digits}}".replace("-", "−")) for value in inside]


class Scatter:
    """`recording` is the player's, decoded. Points stay in one place from step to step."""

    def __init__(self, sheet: Sheet, recording: dict[str, Any], frame: Box) -> None:
        self.sheet, self.recording, self.frame = sheet, recording, frame
        xy = np.column_stack([recording["x"], recording["y"]])
        self._axes = recording["axes"] or ("", "")
        margin = 44 if len(xy) <= FEW_POINTS else 18
        left = frame.left + margin + (36 if self._axes[1] else 0)
        bottom = frame.bottom - margin - (20 if self._axes[0] else 0)
        room = np.array([frame.right - margin - left, bottom - frame.top - margin])
        spans = np.ptp(xy, axis=0)
        scale = room / np.where(spans > 0, spans, spans.max() or 1)
        if recording["sameScale"]:
            scale[:] = scale[spans > 0].min() if spans.any() else 1
        self._scale = scale * [1, -1]
        self._middle = xy.min(axis=0) + spans / 2
        self._centre = np.array([left, frame.top + margin]) + room / 2
        self.spots = self._centre + (xy - self._middle) * self._scale
        cells = len(np.unique(self.spots // 40, axis=0))
        # Markers are as large as the room between points allows, but a tight crowd stays visible.
        roomy, least = 8.8 * (cells / len(xy)) ** 0.45, min(5.5, 60 / np.sqrt(len(xy)))
        self.radius = float(np.clip(max(roomy, least), 1.3, 7.5))
        if len(xy) <= FEW_POINTS:
            self.radius = 7.5
        self._piles = self._fan_out() if len(xy) <= _MOST_FANNED else []
        self._taken: list[Box] = []

    def draw(self, step: int, state: State) -> None:
        sheet, spots, radius = self.sheet, self.spots, self.radius
        self._draw_axes()
        for pile in self._piles:
            if pile.fanned:
                sheet.plate(Box.around(pile.spot, 2 * pile.reach, 2 * pile.reach), PILE_SHADE)
        self._fence_changes(step, state)
        with sheet.as_bitmap(len(spots) > _MOST_VECTOR_MARKERS):
            self._draw_points(state)
        reach = 2 * radius * RING
        avoided = spots if len(spots) <= _MOST_AVOIDED else []
        self._taken = [Box.around(spot, reach, reach) for spot in avoided]
        self._taken += [Box.around(p.spot, 1.7 * p.reach, 1.7 * p.reach) for p in self._piles]
        self._mark_subject(step, state)
        self._write_names(step, state)

    def _draw_points(self, state: State) -> None:
        sheet, spots, radius = self.sheet, self.spots, self.radius
        styles = state.labels % (len(palette.COLOURS) * len(palette.SHAPES))
        # In a crowd, clusters take turns, or the last one would hide the others.
        turns = np.arange(len(spots)) % (8 if len(spots) > _MOST_FANNED else 1)
        for turn in range(turns.max() + 1):
            for style in np.unique(styles).tolist():
                members = spots[(styles == style) & (turns == turn)]
                sheet.markers(members, palette.shape(style), palette.colour(style), radius)
        mild = np.where(state.envy < 0, state.mild_envy, -1)
        for envy, dashed in ((mild, True), (state.envy, False)):
            colours = np.where(envy < 0, -1, envy % len(palette.COLOURS))
            for colour in np.unique(colours[colours >= 0]).tolist():
                width = max(radius, 3.5) * (0.25 if dashed else 0.36)
                ringed = spots[colours == colour]
                sheet.rings(ringed, palette.colour(colour), max(radius, 2.6) * RING, width, dashed)

    def _draw_axes(self) -> None:
        sheet, (left, top, right, bottom) = self.sheet, self.frame
        across, up = self._axes
        corners = (
            self._middle + (np.array([[left, bottom], [right, top]]) - self._centre) / self._scale
        )
        if across:
            name = f"{sheet.fit(across, _SMALL, 230)} →"
            end = right - sheet.text(right, bottom - 8, name, _SMALL, FAINT_INK, align="right")
            for value, text in ticks(corners[0, 0], corners[1, 0], 5):
                x = self._centre[0] + (value - self._middle[0]) * self._scale[0]
                half = sheet.width_of(text, _SMALL) / 2
                if left + half < x < end - half - 12:
                    sheet.text(x, bottom - 8, text, _SMALL, FAINT_INK, align="center")
        if up:
            sheet.text(left, top + 4, f"↑ {sheet.fit(up, _SMALL, 400)}", _SMALL, FAINT_INK)
            for value, text in ticks(corners[0, 1], corners[1, 1], 5):
                y = self._centre[1] + (value - self._middle[1]) * self._scale[1]
                if top + 26 < y < bottom - 26:
                    sheet.text(left, y, text, _SMALL, FAINT_INK)

    def _fan_out(self) -> list[_Pile]:
        """Spread points that would be drawn as one dot, where there is room, and count them."""
        spots, piles, spacing = self.spots, [], 2.1 * RING * self.radius
        _, heaps = connected_components(cdist(spots, spots) < self.radius)
        for heap in np.flatnonzero(np.bincount(heaps) > 1):
            members = np.flatnonzero(heaps == heap)
            middle, order = spots[members].mean(axis=0), np.arange(len(members))
            # A sunflower's spiral packs any number of points evenly.
            places = 0.62 * spacing * np.sqrt(order + 0.5) * np.exp(2.39996j * order)
            reach, spread = (
                np.abs(places).max() + spacing / 2,
                np.abs(spots[members] - middle).max(),
            )
            # In a crowd, a few points that merely overlap are no pile.
            several, notable = len(members) > 2, len(members) >= len(spots) / 20
            identical = spread < self.radius / 20 and (several or notable)
            if not (identical or (several and notable and spread < reach / 4)):
                continue
            low, high = np.add(self.frame[:2], reach + 24), np.subtract(self.frame[2:], reach + 24)
            centre = np.clip(middle, low, high)
            nearest = np.abs(spots[heaps != heap] - centre).max(axis=1).min(initial=np.inf)
            if (low > high).any() or nearest < reach + self.radius:
                if spread < self.radius:
                    piles.append(_Pile(middle, self.radius * RING, len(members), False))
                continue
            places = np.sort(places)
            members = members[np.argsort(spots[members, 0], kind="stable")]
            spots[members] = centre + np.column_stack([places.real, places.imag])
            piles.append(_Pile(centre, reach, len(members), True))
        return piles

    def _fence_changes(self, step: int, state: State) -> None:
        steps = self.recording["steps"]
        kind, first, second = (steps[key][step] for key in ("kinds", "first", "second"))
        if kind == "split":
            self._fence(state.labels == first, first)
            self._fence(state.labels == second, second)
        elif kind == "merge" and len(state.moved):
            merged = state.labels[state.moved[0]] if first not in state.labels else first
            self._fence(state.labels == merged, merged)
            self._fence(state.moved[state.labels[state.moved] == merged], second, inner=True)

    def _fence(self, members: Any, cluster: int, *, inner: bool = False) -> None:
        gap = self.radius * RING + (0 if inner else 4)
        corners = self.spots[members][:, None] + gap * np.array(
            [[1, 1], [1, -1], [-1, 1], [-1, -1]]
        )
        if len(corners := corners.reshape(-1, 2)):
            outline, colour = corners[ConvexHull(corners).vertices], palette.colour(cluster)
            self.sheet.area(outline, colour, 0.09)
            self.sheet.line([*outline, outline[0]], colour, 2.6, dashes=(3, 2) if inner else ())

    def _mark_subject(self, step: int, state: State) -> None:
        """Bracket and name the point that the sentence is about, and point to where it went."""
        steps = self.recording["steps"]
        if (point := steps["subject"][step]) < 0:
            return
        spot, reach = self.spots[point], max(9.0, self.radius * RING + 4)
        if (partner := steps["partner"][step]) >= 0:
            self.sheet.line([spot, self.spots[partner]], INK, 2.2, dashes=(1, 2))
        strokes = [
            spot + reach * np.array([[x / 2, y], [x, y], [x, y / 2]])
            for x in (-1, 1)
            for y in (-1, 1)
        ]
        if steps["kinds"][step] == "move":
            way = self.spots[state.labels == state.labels[point]].mean(axis=0) - spot
            if (length := np.hypot(*way)) > reach + 45:
                ahead, aside = way / length, np.array([-way[1], way[0]]) / length
                tip = spot + (length - 22) * ahead
                strokes.append(np.array([spot + 1.3 * reach * ahead, tip]))
                strokes.append(
                    tip + np.array([7 * aside - 12 * ahead, [0, 0], -7 * aside - 12 * ahead])
                )
                self._taken += [Box.around(each, 8, 8) for each in np.linspace(spot, tip, 20)]
        for colour, width in ((PAPER, 5.5), (INK, 2.6)):
            for stroke in strokes:
                self.sheet.line(stroke, colour, width)
        self._taken.append(Box.around(spot, 2 * reach, 2 * reach))
        name = shorten(self.recording["names"][point], 24)
        self._write(name, spot, [reach + 4, reach + 20, reach + 40], theme.ACCENT)

    def _write_names(self, step: int, state: State) -> None:
        recording, reach = self.recording, self.radius * RING
        for spot, size, count, fanned in self._piles:
            words = f"{count:,} points on one spot" if fanned else f"×{count:,}"
            self._write(words, spot, [size + 3, size + 18])
        if len(self.spots) <= FEW_POINTS:
            for point, name in enumerate(recording["names"]):
                if point != recording["steps"]["subject"][step]:
                    # With less to write, it is clearer which marker a name belongs to.
                    brief = re.sub(r"^(Point|Row) (?=\d+$)", "", name)
                    self._write(shorten(brief, 14), self.spots[point], [reach + 2])
            return
        for cluster in np.unique(state.labels)[:60].tolist():
            members = self.spots[state.labels == cluster]
            middle = members.mean(axis=0)
            # A name must stand among its own points, which the middle of a ring or a mix does not.
            nearest = np.argsort(np.hypot(*(self.spots - middle).T))[: min(5, len(members))]
            if (state.labels[nearest] == cluster).all():
                name = shorten(recording["clusters"][cluster]["name"], 14)
                small = members.std(axis=0).max() < 12
                gaps = [18, 30, 45] if small or len(self.spots) <= _MOST_AVOIDED else [0, 18, 30]
                self._write(name, middle, gaps, palette.colour(cluster))

    def _write(
        self, words: str, spot: Floats, gaps: Sequence[float], plate: str | None = None
    ) -> None:
        """Write in the first free place at one of these gaps from `spot`, if there is any."""
        size = _SMALL + 1
        width = self.sheet.width_of(words, size, bool(plate)) + (10 if plate else 2)
        height = size + (7 if plate else 1)
        taken, frame = np.reshape(self._taken, (-1, 4)), self.frame
        for gap in gaps:
            for across, down in (
                (0, -1),
                (0, 1),
                (1, 0),
                (-1, 0),
                (1, -1),
                (-1, -1),
                (1, 1),
                (-1, 1),
            ):
                offset = (gap + np.array([width, height]) / 2) * (across, down) if gap else 0
                x, y = spot + offset
                box = Box.around(spot + offset, width, height)
                inside = np.all(np.greater(box[:2], frame[:2]) & np.less(box[2:], frame[2:]))
                if (
                    inside
                    and not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(1).any()
                ):
                    self._taken.append(box)
                    if plate:
                        self.sheet.plate(box, plate)
                    # The green channel is most of a colour's brightness.
                    ink = PAPER if plate and int(plate[3:5], 16) <= 0x85 else INK
                    self.sheet.text(x, y, words, size, ink, bold=bool(plate), align="center")
                    return
