import pytest

from ipviz.app.state import links
from ipviz.app.state.app_state import Position
from ipviz.datasets import Recipe
from ipviz.figures.projections import View
from ipviz.job.presets import OPENING_RECIPE, OPENING_SETTINGS, PRESET_TITLES
from ipviz.job.settings import Settings
from ipviz.tables import Dataset

# Links like this one are in people's slides. Never edit it to make a test pass.
FIRST_RELEASE = {
    "data": "moons",
    "n": "90",
    "centres": "2",
    "seed": "7",
    "k": "3",
    "algorithm": "local-search",
    "aggregate": "median",
    "alpha": "1.25",
    "start": "k-center",
    "run_seed": "5",
    "view": "columns",
    "x": "y",
    "y": "x",
    "step": "4",
    "point": "11",
}


def test_a_link_of_the_first_release_opens_and_is_written_back():
    state = links.from_query(FIRST_RELEASE)
    assert state.recipe == Recipe("moons", n=90, centres=2, seed=7)
    assert state.settings == Settings(
        k=3,
        algorithm="local-search",
        aggregate="median",
        alpha=1.25,
        start="k-center",
        seed=5,
        prefer="potential",
    )
    assert (state.view, state.opening) == (View("columns", ("y", "x")), Position(4, 11))
    assert not state.notices
    assert links.to_query(state) == FIRST_RELEASE | {"prefer": "potential"}
    assert set(FIRST_RELEASE) <= set(links.LINK_KEYS)


@pytest.mark.parametrize(
    "query",
    [{}, {"data": "rings", "start": "default"}, *({"scene": name} for name in PRESET_TITLES)],
    ids=str,
)
def test_a_state_survives_its_link(query):
    state = links.from_query(query)
    again = links.from_query(links.to_query(state))
    assert (again.settings, again.dataset.fingerprint) == (
        state.settings,
        state.dataset.fingerprint,
    )
    assert state.notices == again.notices == []


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("n", "-1"),
        ("noise", "nan"),
        ("k", "0"),
        ("k", "2.5"),
        ("k", "91"),
        ("alpha", "0.5"),
        ("alpha", "inf"),
        ("alpha", "nan"),
        ("algorithm", "magic"),
        ("algorithm", "line"),
        ("aggregate", "mode"),
        ("start", ""),
        ("run_seed", "-1"),
        ("view", "mds"),
        ("x", "height"),
        ("step", "9" * 5000),
        ("point", "90"),
    ],
    ids=lambda text: text[:12],
)
def test_one_bad_parameter_gets_a_notice_and_spoils_no_other(key, value):
    state = links.from_query(FIRST_RELEASE | {key: value})
    (notice,) = state.notices
    assert notice.startswith(f"The link's {key}=")
    assert len(notice) < 250
    assert (state.recipe.name, state.recipe.seed) == ("moons", 7)


def test_data_that_cannot_be_made_falls_back_to_the_opening_scene():
    state = links.from_query({"data": "blobs", "features": "x,nothing"})
    assert (state.recipe, state.settings) == (OPENING_RECIPE, OPENING_SETTINGS)
    assert "nothing" in state.notices[0]


def test_nothing_of_a_visitors_own_data_is_in_the_link():
    state = links.from_query({})
    state.replace_dataset(Dataset.from_points([[0, 1], [2, 3]], title="Salaries"))
    assert links.to_query(state) == {"scene": "own"}
    assert "a link cannot carry" in links.from_query({"scene": "own"}).notices[0]
