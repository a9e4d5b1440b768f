"""Random settings are written as text and read back, through the one table of fields."""

import pickle
from urllib.parse import parse_qsl, urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipviz
from ipviz.algorithms.registry import NAMES
from ipviz.app.state import links
from ipviz.cli.arguments import parse
from ipviz.cli.flags import job_from
from ipviz.datasets import Recipe
from ipviz.errors import SettingError
from ipviz.job import parsers
from ipviz.job.parsers import Parameters
from ipviz.job.search import run_search
from ipviz.job.settings import (
    FIELDS,
    Job,
    Limits,
    Settings,
    read_settings,
    values_of,
    with_values,
    write_settings,
)
from ipviz.tables import Choices, ReadOptions

RECIPE = Recipe("blobs", n=30, centres=3)
DATASET = RECIPE.build()
AMOUNTS = st.floats(0, 1e12)


def tuples_of(items):
    return st.lists(items, min_size=1, max_size=4).map(tuple)


def values_for(field):
    """Values by the kind of the field, so that a new setting is tested without being named here."""
    by_parser = {
        parsers.TEXT.read: st.text(),
        parsers.SWITCH.read: st.booleans(),
        parsers.POINTS.read: tuples_of(st.integers(0, 29)),
        parsers.ROWS.read: tuples_of(st.integers(1, 10**6)),
        parsers.COLUMNS.read: tuples_of(st.text()),
        parsers.SIZES.read: AMOUNTS | tuples_of(st.tuples(st.text() | st.integers(), AMOUNTS)),
    }
    options = field.parser.flag_options
    if "choices" in options:
        return st.sampled_from([name for name in options["choices"] if name != "default"])
    if "type" in options:
        numbers = st.integers(0, 30) if options["type"] is int else st.floats(0, 30)
        return numbers.filter(lambda value: is_in_range(field, value))
    return by_parser[field.parser.read]


def is_in_range(field, value):
    return Parameters({"x": repr(value)}).read("x", field.parser, DATASET) is not None


def changes_to(part):
    optional = {name: values_for(FIELDS[name]) for name in values_of(part)}
    return st.fixed_dictionaries({}, optional=optional)


def through_an_address(query):
    return dict(parse_qsl(urlencode(query), keep_blank_values=True))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(changes_to(Job()), st.sampled_from(["", "other_"]))
def test_any_job_is_read_back_as_it_was_written(changes, prefix):
    job = with_values(Job(), changes)
    assert changes.items() <= values_of(job).items()
    source = Parameters(through_an_address(write_settings(job, prefix)))
    assert with_values(Job(), read_settings(source, Job(), DATASET, prefix)) == job
    assert source.notices == []


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    changes_to(Settings()),
    st.sampled_from([{}, {"algorithm": NAMES[0], "aggregate": "mean", "start": "labels"}]),
)
def test_any_settings_of_play_survive_their_link(changes, repairing):
    state = links.from_query(RECIPE.to_query())
    state.change_settings(**changes | repairing)
    query = links.to_query(state)
    again = links.from_query(through_an_address(query))
    assert (again.settings, again.notices) == (state.settings, [])
    assert set(query) <= set(links.LINK_KEYS)


def test_an_absent_key_can_mean_something_other_than_the_default(monkeypatch):
    monkeypatch.setattr(FIELDS["max_steps"], "absent", 7)
    old = links.from_query({"k": "3"})
    assert old.settings.max_steps == 7
    old.change_settings(max_steps=None)
    assert links.from_query(links.to_query(old)).settings.max_steps is None


def test_flags_fill_each_part_of_the_job():
    words = "cluster f --no-header --exclude a --drop-rows 2-3 --init random --min-size 5 --seed 0"
    assert job_from(parse(words.split())) == Job(
        reading=ReadOptions(header=False),
        choices=Choices(exclude=("a",), drop_rows=(2, 3)),
        search=Settings(start="random", limits=Limits(min_size=5)),
    )


def test_a_misspelt_setting_is_refused():
    with pytest.raises(TypeError, match="max_move"):
        with_values(Settings(), {"max_move": 1})


def test_an_error_names_its_settings_and_leaves_the_users_text_alone():
    labels = ["{min_size} pinned"] * 3 + ["b"]
    with pytest.raises(SettingError) as caught:
        ipviz.cluster([[0], [1], [2], [9]], 2, init=labels, pinned=[1, 1, 1, 0], max_size=2)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.fields == ("pinned", "max_size")
    assert error.worded(str.upper).startswith("PINNED holds 3 rows in cluster '{min_size} pinned'")


def test_cluster_takes_every_setting_of_the_search():
    run = run_search(Recipe("blobs", n=60).build(), Settings(k=3, start="random", max_steps=2))
    assert (run.status, len(run.steps)) == ("step-limit", 3)
