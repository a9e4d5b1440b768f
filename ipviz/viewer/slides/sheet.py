"""A 16:9 sheet to draw on, measured in typographic points from its top left corner.

Only Matplotlib's lines, patches and texts are used, each with its whole style given. So a figure
looks the same whatever style the caller's own plots have, and needs no pyplot.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ipviz.arrays import Floats

WIDTH, HEIGHT = 960, 540
PAPER, INK, FAINT_INK, RULE = "#ffffff", "#1c2330", "#596273", "#dadfe8"

# Matplotlib ships this font. A viewer that lacks it draws an SVG's text in the generic family.
_FONT, _GENERIC = "DejaVu Sans", "sans-serif"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# No line ends at these spaces, since "β = 1.08" or "cluster 1 (2.58)" is misread in two halves.
_UNBROKEN = re.compile(r" (?==)|(?<==) | (?=\(?\d)")
# For each shape but the circle: its corners, their radii in turn, and where the first one is.
_OUTLINES = {
    "square": (4, [1.25], 0.5),
    "triangle-up": (3, [1.4], 0),
    "diamond": (4, [1.3], 0),
    "triangle-down": (3, [1.4], 0.5),
    "cross": (12, [1.25, 0.62, 1.25], 0.5),
    "star": (10, [1.45, 0.7], 0),
    "x": (12, [1.3, 1.3, 0.4], 1),
}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Floats, width: float, height: float) -> "Box":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


class Fonts(NamedTuple):
    families: tuple[str, ...]
    # Whether some character is in no font of this computer.
    lacking: bool
    all_truetype: bool


def fonts_for(texts: Iterable[str]) -> Fonts:
    """Our font, then installed ones for the characters that it lacks."""

    def lacks(path: str, characters: Iterable[str]) -> set[str]:
        font = font_manager.get_font(path)
        return {each for each in characters if not font.get_char_index(ord(each))}

    characters = set(_UNPRINTABLE.sub(" ", "".join(texts)))
    missing = lacks(font_manager.findfont(FontProperties(family=[_FONT])), characters)
    found: dict[str, str] = {}
    installed = {entry.name for entry in font_manager.fontManager.ttflist} if missing else set()
    for name in sorted(installed, key=lambda name: ("Sans" not in name, name)):
        # The last resort has a placeholder for every character, and emoji fonts are often bitmaps.
        if missing and not re.search("Last ?Resort|Color Emoji", name):
            try:
                path = font_manager.findfont(FontProperties(family=[name]))
                if (left := lacks(path, missing)) != missing:
                    found[name], missing = path, left
            except (OSError, RuntimeError):
                continue
    all_truetype = all(path.lower().endswith(".ttf") for path in found.values())
    return Fonts((_FONT, *found, _GENERIC), bool(missing), all_truetype)


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


class Sheet:
    """What is drawn later lies on top."""

    def __init__(self, fonts: Fonts, dpi: float) -> None:
        self.figure = Figure((WIDTH / 72, HEIGHT / 72), dpi, facecolor=PAPER, frameon=True)
        self.figure.set_layout_engine("none")
        self._families = fonts.families
        scale = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1)
        self._transform = scale + self.figure.transFigure
        self._widths: dict[tuple[str, bool], float] = {}

    def clear(self) -> None:
        self.figure.artists.clear()

    @contextmanager
    def as_bitmap(self, wanted: bool) -> Iterator[None]:
        """In a vector file, store what is drawn meanwhile as one bitmap."""
        first = len(self.figure.artists)
        yield
        for artist in self.figure.artists[first:]:
            artist.set_rasterized(wanted)

    def line(self, xy: ArrayLike, colour: str, width: float, *, dashes: Sequence[int] = ()) -> None:
        style: Any = (0, tuple(dashes)) if dashes else "-"
        line = Line2D(*np.transpose(xy), color=colour, lw=width, ls=style, marker="none")
        line.set(solid_capstyle="round", solid_joinstyle="round", dash_capstyle="butt")
        self._add(line)

    def markers(self, xy: ArrayLike, shape: str, colour: str, radius: float) -> None:
        outline = _outline(shape)
        size = 2 * radius * np.abs(outline.vertices).max()
        self._stamp(xy, marker=outline, ms=size, mfc=colour, mew=0)

    def rings(self, xy: ArrayLike, colour: str, radius: float, width: float, dashed: bool) -> None:
        outline = _dashed_circle() if dashed else _outline("circle")
        size = 2 * radius * np.abs(outline.vertices).max()
        self._stamp(xy, marker=outline, ms=size, mfc="none", mec=colour, mew=width)

    def area(self, xy: ArrayLike, colour: str, opacity: float) -> None:
        self._add(Polygon(np.asarray(xy), facecolor=colour, alpha=opacity, lw=0))

    def plate(self, box: Box, colour: str, *, edge: str = PAPER, rounding: float = 4) -> None:
        size = box.right - box.left, box.bottom - box.top
        style = f"round,pad=0,rounding_size={rounding}"
        self._add(FancyBboxPatch(box[:2], *size, boxstyle=style, fc=colour, ec=edge, lw=1.2))

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: float,
        colour: str = INK,
        *,
        bold: bool = False,
        align: Any = "left",
    ) -> float:
        """Write one line, exactly as typed, with its middle at height `y`. Return its width."""
        words = _UNPRINTABLE.sub(" ", words)
        text = Text(x, y + 0.36 * size, words, color=colour, fontproperties=self._font(size, bold))
        text.set(usetex=False, parse_math=False, ha=align, va="baseline")
        self._add(text)
        return self.width_of(words, size, bold)

    def width_of(self, words: str, size: float, bold: bool = False) -> float:
        """The sum of the letters' widths. Kerning would make it only a little less."""
        for letter in words:
            if (letter, bold) not in self._widths:
                # Between two bars, a letter is measured with the space that belongs to it.
                framed, frame = f"|{_UNPRINTABLE.sub(' ', letter)}|", "||"
                font, measure = self._font(1, bold), text_to_path.get_text_width_height_descent
                widths = [measure(each, font, ismath=False)[0] for each in (framed, frame)]
                self._widths[letter, bold] = widths[0] - widths[1]
        return size * sum(self._widths[letter, bold] for letter in words)

    def wrap(
        self, words: str, size: float, width: float, most: int, bold: bool = False
    ) -> list[str]:
        """Break text into at most `most` lines, and end it with an ellipsis if more remains."""
        lines: list[str] = []
        words = words.strip()
        while words and len(lines) < most:
            reach = np.cumsum([self.width_of(letter, size, bold) for letter in words[:400]])
            end = max(1, int(np.searchsorted(reach, width, side="right")))
            if end < len(words) and len(lines) == most - 1:
                return [*lines, f"{words[: int(np.searchsorted(reach, width - size))].rstrip()}…"]
            breaks = _UNBROKEN.sub("_", words[:420])
            if end < len(words) and (space := breaks.rfind(" ", 0, end + 1)) > end / 2:
                end = space
            lines.append(words[:end])
            words = words[end:].lstrip()
        return lines

    def fit(self, words: str, size: float, width: float, bold: bool = False) -> str:
        return "".join(self.wrap(words, size, width, 1, bold))

    def _font(self, size: float, bold: bool) -> FontProperties:
        weight = "bold" if bold else "normal"
        return FontProperties(family=list(self._families), style="normal", weight=weight, size=size)

    def _stamp(self, xy: ArrayLike, **style: Any) -> None:
        if np.size(xy):
            self._add(Line2D(*np.transpose(xy), ls="none", **style))

    def _add(self, artist: Artist) -> None:
        artist.set(transform=self._transform, zorder=1, clip_on=False, snap=False)
        self.figure.add_artist(artist)


@cache
def _outline(shape: str) -> Path:
    """The same shapes as viewer/js/markers.js, with about as much ink as a circle of radius 1."""
    if shape not in _OUTLINES:
        return Path.circle()
    corners, radii, turn = _OUTLINES[shape]
    angles, reach = 2 * np.pi * (np.arange(corners) + turn) / corners, np.resize(radii, corners)
    vertices = np.column_stack([reach * np.sin(angles), reach * np.cos(angles)])
    return Path(np.vstack([vertices, vertices[:1]]), closed=True)


@cache
def _dashed_circle() -> Path:
    return Path.make_compound_path(*(Path.arc(angle, angle + 25) for angle in range(0, 360, 45)))
