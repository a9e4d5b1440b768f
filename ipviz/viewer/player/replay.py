"""The player and a run in one HTML file, which works offline."""

import html
import json
import re
import tomllib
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
    """One page that holds the player and the run. It opens at `step`, or at its `#step=N`."""
    saved = json.dumps({"recording": recording.json, "position": {"step": step, "row": point}})
    frame_css = (_HERE / "replay.css").read_text(encoding="utf-8")
    return _REPLAY.format(
        title=html.escape(recording.title),
        style="\n".join([theme_css(), player_css(), frame_css]),
        player=bundle(_HERE / "js/replay.js"),
        # A name such as "</script>" must not end the element that it is in.
        saved=saved.replace("<", "\\u003c"),
    ).encode()


def player_css() -> str:
    return (_HERE / "player.css").read_text(encoding="utf-8")


def theme_css() -> str:
    """The app's colours, under the names that Streamlit gives them inside a component."""
    config = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text(encoding="utf-8"))

    def rule(mode: str) -> str:
        colours = "".join(
            "--st-" + re.sub("([A-Z])", r"-\1", name).lower() + f": {colour}; "
            for name, colour in config["theme"][mode].items()
        )
        return f":root {{ {colours}color-scheme: {mode}; }}"

    return f"{rule('light')}\n@media (prefers-color-scheme: dark) {{ {rule('dark')} }}"
