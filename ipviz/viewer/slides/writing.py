"""Slides as the bytes of an SVG, a PNG, a PDF or a GIF."""

import io
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgb
from PIL import Image

from ipviz.figures import palette, theme
from ipviz.progress import Progress
from ipviz.run import Run
from ipviz.viewer.player.recording import Recording
from ipviz.viewer.slides.sheet import FAINT_INK, INK, PAPER
from ipviz.viewer.slides.slide import CAUTION, GOOD, Slide
from ipviz.warning_filters import ignoring

# A PNG is 1920 by 1080 and a GIF 960 by 540. In the others, this is for points drawn as a bitmap.
_DPI = {"png": 144, "gif": 72, "svg": 144, "pdf": 144}
_GIF_SECONDS, _SHORTEST_FRAME_MS, _PAUSE_MS = 20, 200, 1500
_NO_FONT = "Some letters are in no font of the computer that drew this; an SVG keeps them."

# Matplotlib is not safe on several threads. They take turns frame by frame, so none waits long.
_TURN = threading.Lock()


def write(
    run: Run,
    recording: Recording,
    file_format: str,
    steps: Sequence[int],
    note: str,
    progress: Progress,
) -> bytes:
    with _matplotlib():
        slide = Slide(run, recording, steps, note, _DPI[file_format])
        if slide.fonts.lacking and file_format != "svg":
            slide.note = f"{note} {_NO_FONT}"
        slide.lay_out()
    figure, file = slide.sheet.figure, io.BytesIO()
    canvas = FigureCanvasAgg(figure)
    # Type 42 keeps a PDF's text searchable in any script, but can hold only TrueType outlines.
    font_type = 42 if slide.fonts.all_truetype else 3
    options: dict[str, Any] = {"dpi": _DPI[file_format], "facecolor": PAPER, "transparent": False}
    pages, frames = PdfPages(file, metadata={"CreationDate": None, "Subject": note}), []
    for done, step in enumerate(steps):
        progress(f"Drawing frame {done + 1:,} of {len(steps):,}", done / len(steps))
        with _matplotlib(font_type):
            slide.draw(step)
            if file_format == "gif":
                canvas.draw()
                frames.append(_in_few_colours(np.asarray(canvas.buffer_rgba())))
            elif file_format == "pdf":
                pages.savefig(figure, **options)
            else:
                undated = {"Date": None} if file_format == "svg" else {}
                figure.savefig(file, format=file_format, metadata=undated, **options)
    if file_format == "pdf":
        with _matplotlib(font_type):
            pages.close()
    elif file_format == "gif":
        progress("Packing the frames", None)
        options = {"duration": _durations(run, steps), "loop": 0, "comment": note}
        frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], **options)
    return file.getvalue()


@contextmanager
def _matplotlib(font_type: int = 42) -> Iterator[None]:
    """Take a turn, with the few settings that Matplotlib offers only globally."""
    ours = {
        "svg.fonttype": "none",
        "svg.hashsalt": "ipviz",
        "pdf.fonttype": font_type,
        "pdf.use14corefonts": False,
        "savefig.bbox": "standard",
    }
    settings: Any = matplotlib.rcParams
    font_log = logging.getLogger("matplotlib.font_manager")
    # The slide itself says when letters are missing, and a fallback font need have no bold.
    with _TURN, ignoring("Glyph "), ignoring("Matplotlib currently does not support"):
        theirs = {key: settings[key] for key in ours}
        settings.update(ours)
        font_log.addFilter(_not_about_weights)
        try:
            yield
        finally:
            font_log.removeFilter(_not_about_weights)
            settings.update(theirs)


def _not_about_weights(record: logging.LogRecord) -> bool:
    return "font weight" not in record.getMessage()


def _in_few_colours(pixels: Any) -> Image.Image:
    """Use our colours, each fading into the paper. With one palette, a GIF stores only changes."""
    marks = theme.ACCENT, theme.MERGE, theme.SPLIT, INK, FAINT_INK, GOOD, CAUTION
    inks = np.array([to_rgb(colour) for colour in (*palette.COLOURS, *marks)])
    strengths = np.array([0.09, *np.linspace(1 / 6, 1, 6)])
    tints = 1 - (1 - inks) * strengths[:, None, None]
    colours = Image.new("P", (1, 1))
    colours.putpalette([255, 255, 255, *(255 * tints).round().astype(int).ravel().tolist()])
    picture = Image.fromarray(pixels).convert("RGB")
    return picture.quantize(palette=colours, dither=Image.Dither.NONE)


def _durations(run: Run, steps: Sequence[int]) -> list[int]:
    """Moves pass quickly if they are many. The film pauses at its ends, merges and splits."""
    brief = int(np.clip(1000 * _GIF_SECONDS / len(steps), _SHORTEST_FRAME_MS, _PAUSE_MS))
    notable = [run.steps[step].kind in ("merge", "split") for step in steps]
    pause = int(np.clip(1000 * _GIF_SECONDS / max(1, sum(notable)), brief, _PAUSE_MS))
    durations = [pause if each else brief for each in notable]
    durations[0], durations[-1] = _PAUSE_MS, 2 * _PAUSE_MS
    return durations
