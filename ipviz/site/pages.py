"""Every file of the site. A page is HTML from templates/, with the data that js/site.js acts on.

Browsers refuse modules and fetches from ``file://``, so the script is a classic one, and each page
holds its own data. All addresses are relative, so the site works under any path.
"""

import hashlib
import math
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ipviz import __version__
from ipviz.arrays import Floats, Ints
from ipviz.course.drawings import EXAMPLES, INVITATION, OPENING
from ipviz.course.layout import CONTENTS, SUMMARY, Screen, page_after, screen_of
from ipviz.course.lesson import Drawing, Exhibit, Experiment, Lesson, Picture, Replay, envied_in
from ipviz.course.lessons import LESSONS
from ipviz.course.paper import CITATION
from ipviz.course.summary import SECTIONS
from ipviz.figures import palette
from ipviz.figures.projections import project
from ipviz.job.presets import PRESETS
from ipviz.paths import VIEWER_FOLDER
from ipviz.progress import Progress, silent
from ipviz.run import trace_of
from ipviz.site.markup import html_of
from ipviz.stability.timeline import envy_timeline
from ipviz.viewer.board.sketch import BOARD_LIMITS
from ipviz.viewer.board.sketch_formats import CLUSTER_COLUMNS
from ipviz.viewer.bundling import bundle
from ipviz.viewer.player.recording import build_recording, join_recordings
from ipviz.viewer.player.replay import player_css, theme_css

# With no server to draw new samples, "Draw again" goes round this many that were drawn beforehand.
DRAWS = 6

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_HERE = Path(__file__).parent
_Json = dict[str, Any]


def site_files(progress: Progress = silent) -> dict[str, bytes]:
    """Return the content of each file, by its path within the site."""
    pages: dict[str, str] = {}
    lessons, replays = {}, {}
    total = len(LESSONS) + len(PRESETS)
    for name, entry in LESSONS.items():
        progress("Writing the lessons", len(pages) / total)
        lessons[name] = entry.build()
        pages[name] = _lesson_page(name, lessons[name])
    for name, preset in PRESETS.items():
        progress("Recording the replays", len(pages) / total)
        replay = replays[name] = Replay.of_construction(name)
        data = {"page": "replay", "recording": _recording(replay, spoilers=True)}
        pages[f"replay-{name}"] = _render(
            "replay", preset.title, data, name=name, presets=PRESETS, names=list(PRESETS)
        )
    pages[SUMMARY] = _render(SUMMARY, "Summary", {"page": SUMMARY}, name=SUMMARY, sections=SECTIONS)
    pages["sandbox"] = _sandbox_page()
    pages["index"] = _index_page(lessons, replays)
    return {f"{name}.html": page.encode() for name, page in pages.items()} | _assets()


@cache
def _assets() -> dict[str, bytes]:
    sheets = (VIEWER_FOLDER / "board/board.css", _HERE / "site.css")
    styles = [theme_css(), player_css(), *(path.read_text(encoding="utf-8") for path in sheets)]
    plotly = files("plotly").joinpath("package_data/plotly.min.js")
    return {
        "assets/site.js": f"{bundle(_HERE / 'js/site.js')}();\n".encode(),
        "assets/site.css": "\n".join(styles).encode(),
        "assets/plotly.min.js": plotly.read_bytes(),
        "assets/icon.svg": (_HERE.parent / "app/icon.svg").read_bytes(),
    }


@cache
def _asset_address(name: str) -> str:
    """The address changes with the content, so that no browser pairs a page with an old script."""
    path = f"assets/{name}"
    return f"{path}?v={hashlib.sha256(_assets()[path]).hexdigest()[:8]}"


def _render(template: str, title: str, data: _Json, **values: Any) -> str:
    page = _TEMPLATES.get_template(f"{template}.html")
    return page.render(title=title, data=data, **values)


def _index_page(lessons: dict[str, Lesson], replays: dict[str, Replay]) -> str:
    opening = EXAMPLES[OPENING]()
    lesson_cards = [
        (name, LESSONS[name].title, each.question, _card_picture(each))
        for name, each in lessons.items()
    ]
    replay_cards = [(name, PRESETS[name], _start_of(each)) for name, each in replays.items()]
    return _render(
        "index",
        "Clusters that nobody wants to leave",
        {"page": "index"},
        hero=_dots(opening.points, opening.codes, envied_in(opening)),
        lessons=lesson_cards,
        replays=replay_cards,
    )


def _card_picture(lesson: Lesson) -> _Json:
    """If the answer is how a run ends, the card shows only its start."""
    sketch = lesson.sketch
    return _start_of(lesson.replay) if lesson.watch else _dots(sketch.points, sketch.codes)


def _start_of(replay: Replay) -> _Json:
    return _dots(project(replay.dataset).xy, trace_of(replay.run).codes_at(0))


def _dots(xy: Floats, codes: Ints, envied: Ints | None = None) -> _Json:
    """A small picture of a clustering, for the macro `dots`, which draws it in a 160 x 100 box."""
    low, span = xy.min(axis=0), np.ptp(xy, axis=0)
    scale = 1 / max(span[0] / 136, span[1] / 78)
    size = round(float(np.clip(32 / np.sqrt(len(xy)), 3.4, 8)), 1)
    spots = _fanned((xy - low - span / 2) * [scale, -scale], size)
    # A fan at the edge must not stick out of the box.
    spots = (spots / max(1, *np.abs(spots).max(axis=0) / [68, 39]) + [80, 50]).round(1)

    def by_colour(clusters: Ints) -> list[tuple[str, list[list[float]]]]:
        used = np.unique(clusters[clusters >= 0]).tolist()
        return [(palette.colour(code), spots[clusters == code].tolist()) for code in used]

    rings = [] if envied is None else by_colour(envied)
    return {"size": size, "points": by_colour(codes), "rings": rings}


def _fanned(spots: Floats, size: float) -> Floats:
    """Spread points that lie on one spot in a spiral, where the last would hide all the others."""
    spots = spots.copy()
    n_heaps, heaps = connected_components(cdist(spots, spots) < size / 2)
    for members in (np.flatnonzero(heaps == heap) for heap in range(n_heaps)):
        if len(members) > 2 and np.ptp(spots[members], axis=0).max() < size:
            turns = np.arange(len(members))
            places = 0.6 * size * np.sqrt(turns + 0.5) * np.exp(1j * _GOLDEN_ANGLE * turns)
            middle = spots[members].mean(axis=0)
            spots[members] = middle + np.column_stack([places.real, places.imag])
    return spots


def _sandbox_page() -> str:
    data = {
        "page": "sandbox",
        "examples": [(title, make().to_json()) for title, make in EXAMPLES.items()],
        "opening": OPENING,
        "limits": BOARD_LIMITS,
        "clusterColumns": CLUSTER_COLUMNS,
    }
    return _render("sandbox", "Sandbox", data, invitation=INVITATION, examples=list(EXAMPLES))


class _Pool:
    """Values that a page holds once and refers to by position, since its screens repeat a lot."""

    def __init__(self) -> None:
        self.values: list[Any] = []

    def add(self, value: Any) -> int:
        if value not in self.values:
            self.values.append(value)
        return self.values.index(value)


class _LessonData:
    """Turns a lesson into the data that js/lesson.js describes."""

    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.texts, self.traces, self.sketches = _Pool(), _Pool(), _Pool()
        self.exhibits = list(dict.fromkeys([lesson.opening, *lesson.exhibits]))

    def whole(self) -> _Json:
        lesson, choices = self.lesson, self.lesson.choices
        screens = {"asking": [self.screen(screen_of(lesson, "asking"))]}
        for phase in ("watching", "answered"):
            screens[phase] = [self.screen(screen_of(lesson, phase, each)) for each in choices]
        return {
            "choices": list(choices),
            "answer": list(choices).index(lesson.answer),
            "watch": bool(lesson.watch),
            "screens": screens,
            "exhibits": [self.exhibit(each) for each in self.exhibits],
            "sketch": self.sketches.add(lesson.sketch.to_json()),
            "traces": self.traces.values,
            "sketches": self.sketches.values,
            "limits": BOARD_LIMITS,
        }

    def screen(self, screen: Screen) -> _Json:
        return {
            "exhibits": [self.exhibits.index(each) for each in screen.exhibits],
            "prompt": self.texts.add("\n\n".join(screen.prompt)),
            **self.words(screen),
        }

    def words(self, screen: Screen) -> _Json:
        add = self.texts.add
        return {
            "why": add(screen.why),
            "caveat": add(screen.caveat),
            "statement": add("\n\n".join(screen.statement)),
            "asides": [(label, add(text)) for label, text in screen.asides.items()],
        }

    def exhibit(self, exhibit: Exhibit) -> _Json:
        named: _Json = {"title": exhibit.title}
        if isinstance(exhibit, Picture):
            return named | {"kind": "picture", **self.picture(exhibit)}
        if isinstance(exhibit, Drawing):
            sketch = self.sketches.add(exhibit.sketch.to_json())
            look = {"point": exhibit.point, "mode": exhibit.mode, "axes": exhibit.axes}
            return named | {"kind": "drawing", "sketch": sketch, **look}
        if isinstance(exhibit, Experiment):
            counts = exhibit.sample_counts
            trials = [[self.trial(exhibit, n, seed) for seed in range(DRAWS)] for n in counts]
            usual = counts.index(exhibit.usual_samples)
            return named | {
                "kind": "experiment",
                "counts": counts,
                "usual": usual,
                "trials": trials,
            }
        # A board has at most ten clusters, so each point's is one digit.
        sketches = [exhibit.sketch(step) for step in range(len(exhibit.run.steps))]
        steps = [(each.clusters, "".join(map(str, each.codes))) for each in sketches]
        named["sketch"] = self.sketches.add(sketches[0].to_json())
        recording = _recording(exhibit, spoilers=False)
        return named | {"kind": "replay", "recording": recording, "steps": steps}

    def trial(self, experiment: Experiment, samples: int, seed: int) -> _Json:
        screen = screen_of(self.lesson, "answered", None, samples, seed)
        return {**self.picture(experiment.draw(samples, seed)), "words": self.words(screen)}

    def picture(self, picture: Picture) -> _Json:
        panels = [
            {
                "title": self.texts.add(panel.title),
                "lit": panel.lit,
                "traces": [self.traces.add(_plain(trace)) for trace in panel.figure["data"]],
                "layout": _plain(panel.figure["layout"]),
            }
            for panel in picture.panels
        ]
        caption = self.texts.add(picture.caption)
        return {"panels": panels, "columns": picture.columns, "caption": caption}


def _lesson_page(name: str, lesson: Lesson) -> str:
    packed = _LessonData(lesson)
    plotly = _asset_address("plotly.min.js")
    return _render(
        "lesson",
        LESSONS[name].title,
        {"page": "lesson", "name": name, "plotly": plotly, **packed.whole()},
        name=name,
        setup=screen_of(lesson, "asking").setup,
        texts=packed.texts.values,
        following=page_after(name),
    )


def _recording(replay: Replay, *, spoilers: bool) -> str:
    picture = project(replay.dataset)
    titled = []
    for title, run in replay.titled_runs:
        timeline = envy_timeline(trace_of(run), picture.rows)
        recording = build_recording(replay.dataset, run, picture, timeline, spoilers=spoilers)
        titled.append((title, recording))
    return (join_recordings(titled) if replay.rival else recording).json


def _plain(value: Any) -> Any:
    """Part of a figure as JSON can hold it, with no more digits than a screen can show."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else None
    return value


_TEMPLATES = Environment(
    loader=FileSystemLoader(_HERE / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["markdown"] = html_of
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
_TEMPLATES.globals |= {
    "asset": _asset_address,
    "contents": CONTENTS,
    "credit": html_of(f"The course follows {CITATION}. Made with ipviz {__version__}."),
}
