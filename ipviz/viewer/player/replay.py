"""The player and a run in one HTML file, which works offline."""

import base64
import gzip
import html
import json
import re
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path

from ipviz.paths import APP_FOLDER
from ipviz.viewer.bundling import bundle
from ipviz.viewer.player.recording import Recording

_HERE = Path(__file__).parent
_REPLAY = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline';
    img-src data: blob:">
<title>{title} · ipviz replay</title>
<style>{style}</style>
<body>
<noscript>This replay needs JavaScript.</noscript>
<script type="module">{player}({saved});</script>
</body>
</html>
"""


def replay_html(recording: Recording, step: int = 0, point: int | None = None) -> bytes:
    """One page that holds the player, Plotly and the run, and opens at `step`."""
    position = {"step": step, "row": point}
    saved = json.dumps(
        {"scene": recording.json, "position": position, "plotly": packed_plotly_script()}
    )
    sheets = [(_HERE / name).read_text(encoding="utf-8") for name in ("player.css", "replay.css")]
    return _REPLAY.format(
        title=html.escape(recording.title),
        style="\n".join([_theme_css(), *sheets]),
        player=bundle(_HERE / "js/replay.js"),
        # A name such as "</script>" must not end the element that it is in.
        saved=saved.replace("<", "\\u003c"),
    ).encode()


def _theme_css() -> str:
    """The app's colours, under the names that Streamlit gives them inside a component."""
    config = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text(encoding="utf-8"))

    def rule(mode: str) -> str:
        colours = "".join(
            "--st-" + re.sub("([A-Z])", r"-\1", name).lower() + f": {colour}; "
            for name, colour in config["theme"][mode].items()
        )
        return f":root {{ {colours}color-scheme: {mode}; }}"

    return f"{rule('light')}\n@media (prefers-color-scheme: dark) {{ {rule('dark')} }}"


@cache
def plotly_script() -> bytes:
    """Plotly from the installed package, as a module that hands it to js/charts.js.

    This copy is separate from the one that Streamlit loads for its own charts.
    """
    bundle = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return (
        # Plotly 5 takes itself for a CommonJS module only if `exports` exists too.
        b"const module = { exports: {} }, exports = module.exports;\n" + bundle + b"\n"
        b"globalThis.ipvizPlotly = module.exports;\n"
        b'dispatchEvent(new Event("ipviz-plotly-loaded"));\n'
    )


@cache
def packed_plotly_script() -> str:
    """`plotly_script`, gzipped and in base64, so that a notebook can hold many replays."""
    return base64.b64encode(gzip.compress(plotly_script(), compresslevel=6, mtime=0)).decode()
