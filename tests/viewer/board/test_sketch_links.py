"""The Sandbox's drawing, as text in an address."""

import base64
import json
import re
import zlib
from dataclasses import replace

import numpy as np
import pytest

from ipviz.course.drawings import EXAMPLES
from ipviz.viewer.board.sketch import MOST_POINTS, Sketch
from ipviz.viewer.board.sketch_formats import LONGEST_LINK, link_text, read_link

CONTENT = {"title": "Two", "x": [0, 1.5], "y": [2, -3], "names": ["A", None], "cluster": [0, 2]}
CONTENT |= {"clusters": ["0", "1", "far"], "alpha": 1.25, "aggregate": "max"}
# As version 1 wrote it. Later releases must keep opening this.
SAVED = (
    "1.eNpFzTsOwjAQBNC7TL1YtqM07rgDHaJYIWOQNgE5jkiEcncmNBRbvNnfB-3RLCPh9H5CsCCdvfMSXH8RrFS"
    "kDp3z5KhDnhjhCBlnM0ZXm6eW674l8e_flOe9wLppBVtqr7siBRd7opSai7b986ALti9c0ydO"
)


def packed(plain):
    return f"1.{base64.urlsafe_b64encode(zlib.compress(plain)).decode().rstrip('=')}"


def test_version_one_still_opens():
    sketch = read_link(SAVED)
    assert (sketch.title, sketch.names) == ("Two", ("A", "Point 2"))
    assert (sketch.points.tolist(), sketch.labels.tolist()) == ([[0, 2], [1.5, -3]], ["0", "far"])
    assert (sketch.clusters, sketch.alpha, sketch.aggregate) == (("0", "1", "far"), 1.25, "max")


def test_a_drawing_comes_back_exactly():
    odd = Sketch.of("é & <b>", [[1 / 3, -2e7], [1e-9, 1e100]], ["=1", "🙂"], ["Point 2", ""])
    for sketch in [*(make() for make in EXAMPLES.values()), replace(odd, alpha=1.07)]:
        text = link_text(sketch)
        assert re.fullmatch(r"1\.[\w-]+", text, re.ASCII)
        assert read_link(text).to_json() == sketch.to_json()


def test_a_full_board_drawn_by_hand_fits_and_a_larger_one_gets_no_link():
    rng = np.random.default_rng(0)
    points, codes = rng.uniform(-50, 50, (MOST_POINTS, 2)), rng.integers(10, size=MOST_POINTS)
    assert len(link_text(Sketch.of("by hand", points.round(4), codes))) <= LONGEST_LINK
    assert link_text(Sketch.of("every digit", points, codes)) is None
    assert link_text(Sketch.of("long", [(0, 0)], [0], ["a" * 200_000])) is None


def test_no_cut_or_changed_letter_opens_as_another_drawing():
    whole = read_link(SAVED).to_json()
    for place in range(len(SAVED)):
        with pytest.raises(ValueError, match="damaged"):
            read_link(SAVED[:place])
        for letter in "A_%é":
            try:
                opened = read_link(SAVED[:place] + letter + SAVED[place + 1 :]).to_json()
            except ValueError as error:
                opened = whole if "damaged" in str(error) else error
            assert opened == whole


@pytest.mark.parametrize(
    "change",
    [
        {"x": [0]},
        {"x": [0, "1"]},
        {"x": [0, [1]]},
        {"y": [0, float("nan")]},
        {"y": [0, 10**400]},
        {"x": "ab", "y": "cd"},
        {"names": ["A", 7]},
        {"names": ["A", "\ud800"]},
        {"title": None},
        {"cluster": [0, 3]},
        {"cluster": [0, -1]},
        {"cluster": [0, 0.5]},
        {"clusters": ["0", "0", "1"]},
        {"clusters": [*"abcdefghijk"]},
        {"alpha": 0.5},
        {"alpha": float("inf")},
        {"alpha": 10**400},
        {"alpha": "2"},
        {"aggregate": "mode"},
        {"x": [0] * 401, "y": [0] * 401, "names": [None] * 401, "cluster": [0] * 401},
    ],
    ids=lambda change: ascii(change)[:24],
)
def test_a_whole_link_to_an_impossible_drawing_is_refused(change):
    assert read_link(packed(json.dumps(CONTENT).encode())).title == "Two"
    with pytest.raises(ValueError, match="damaged"):
        read_link(packed(json.dumps(CONTENT | change).encode()))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"2{SAVED[1:]}", "another version"),
        (SAVED + "A" * LONGEST_LINK, "longer than the 6,000"),
        (packed(json.dumps(CONTENT | {"title": "a" * 1_000_000}).encode()), "damaged"),
        (packed(b"[" * 50_000), "damaged"),
        (packed(b"[]"), "damaged"),
        (packed(b"{}"), "damaged"),
    ],
    ids=lambda value: value[:16],
)
def test_other_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_link(text)
