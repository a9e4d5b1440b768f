import tomllib
from itertools import combinations

import numpy as np
import pytest

from ipviz.figures import palette, theme
from ipviz.paths import APP_FOLDER

THEMES = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text())["theme"]


def linear_rgb(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)


def contrast(first, second):
    dim, bright = sorted(linear_rgb(c) @ [0.2126, 0.7152, 0.0722] + 0.05 for c in (first, second))
    return bright / dim


def test_the_first_seventy_clusters_all_look_different():
    assert len({(palette.colour(cluster), palette.shape(cluster)) for cluster in range(70)}) == 70


def test_no_two_of_the_first_seven_clusters_rely_on_colour_alone():
    assert all(palette.shape(a) != palette.shape(b) for a, b in combinations(range(7), 2))


@pytest.mark.parametrize("mode", ["light", "dark"])
def test_marks_and_text_stand_out_from_the_page(mode):
    colours = THEMES[mode]
    page = colours["backgroundColor"]
    assert min(contrast(colour, page) for colour in palette.COLOURS) > 1.9
    for mark in (theme.ACCENT, theme.MUTED, theme.ALARM, theme.MERGE, theme.SPLIT):
        assert contrast(mark, page) >= 3
    for text in ("textColor", "greenTextColor", "orangeTextColor"):
        assert contrast(colours[text], page) >= 4.5


def test_plotly_markup_in_a_name_is_escaped():
    assert theme.plain("<b>R&D</b> %{x}") == "&lt;b&gt;R&amp;D&lt;/b&gt; &#37;{x}"
