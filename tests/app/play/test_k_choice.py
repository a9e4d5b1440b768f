import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from streamlit.testing.v1 import AppTest

from ipviz.app.state.app_state import Position
from ipviz.paths import APP_FOLDER
from ipviz.tables import Choices, ReadOptions, prepare, read_table


def found_in(points):
    """Play, as "Find clusters" leaves it."""
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).run()
    state = app.session_state["ipviz-state"]
    text = pd.DataFrame(points).add_prefix("measure_").to_csv(index=False)
    state.replace_dataset(prepare(read_table(text.encode(), "mine.csv", ReadOptions()), Choices()))
    state.auto_k, state.opening = True, Position(-1)
    assert not app.run().exception
    return app, state


def says(app):
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.slow
def test_k_is_chosen_and_a_change_of_k_stays_at_the_result():
    app, state = found_in(make_blobs(150, 4, centers=5, center_box=(-30, 30), random_state=1)[0])
    assert app.number_input(key="play-k").value == 5
    assert "5 separate groups" in says(app)
    app.number_input(key="play-k").set_value(7).run()
    assert len(set(state.result.run.labels)) == 7
    assert state.step == len(state.result.run.steps) - 1 > 0
    assert "An arbitrary cut" in says(app)
    assert "k = 5 was chosen" in says(app)
    assert "An arbitrary cut" in says(app.switch_page("pages/inspect.py").run())


def test_a_few_rows_are_clustered_without_a_choice():
    app, state = found_in(np.random.default_rng(0).normal(size=(8, 2)))
    assert not app.error
    assert state.up_to_date
    assert state.k_choice is None
