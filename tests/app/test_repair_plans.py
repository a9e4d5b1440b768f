"""A budget of moves, pins and refusals stay until the visitor clears them."""

import numpy as np
import pandas as pd

from ipviz.app.inspect.planning import plan_in_link
from tests.app.test_study_pages import html_of, visit, with_upload

LIMITED = "with at most 3 moves and 1 point pinned"


def table(seed):
    rng = np.random.default_rng(seed)
    cells = pd.DataFrame(rng.normal(size=(40, 2)).round(2), columns=["x", "y"])
    cells["cluster"] = np.digitize(cells["x"] + rng.normal(size=40), [-0.5, 0.5])
    cells["shop"], cells["day"] = rng.choice(list("ab"), 40), rng.choice(list("uv"), 40)
    return cells.to_csv(index=False)


def inspection_of(app):
    return list(app.session_state["ipviz-inspection"].values())[-1]


def limited():
    app = with_upload("inspect", table(0))
    app.session_state["ipviz-tabs"]["inspect-view"] = "Repair"
    inspection_of(app).plan.change(pinned=[7], max_moved=3)
    assert LIMITED in html_of(app.run())
    return app


def test_they_outlast_other_groups_and_follow_their_rows():
    app = limited()
    app.session_state["ipviz-editor"].choose(group="day", drop_rows=(1, 2))
    page = html_of(app.run())
    assert LIMITED in page
    assert "Allow to move Row 8" in page


def test_each_clustering_has_its_own_and_another_file_has_none():
    app = limited()
    inspection = inspection_of(app)
    source = inspection.source
    inspection.switch_to("run")
    assert inspection.plan.terms.max_moved is None
    inspection.switch_to(source)
    assert LIMITED in html_of(app.run())
    app.session_state["ipviz-editor"].open(table(1), "mine.csv")
    app.run()
    assert inspection_of(app).plan.pinned == []


def test_an_address_without_limits_leaves_those_on_own_data_alone():
    app = limited()
    app.session_state["ipviz-state"].arrival = {"tab": "repair"}
    assert LIMITED in html_of(app.run())


def test_a_link_carries_pins_and_refusals():
    setup = {"data": "gapminder", "labels": "continent", "tab": "repair"}
    first = visit("inspect", **setup)
    plan = inspection_of(first).plan
    plan.change(pinned=[5, 90], max_moved=3)
    plan.pin_column, plan.pin_values = "continent", ["Oceania"]
    query = {key: str(value) for key, value in plan_in_link(plan).items() if value is not None}
    again = visit("inspect", **setup, **query)
    assert inspection_of(again).plan == plan
    assert html_of(again).count("Pinned by you.") == 2
    bad = visit("inspect", **setup, repair_pinned="[500]")
    assert "repair_pinned=[500] was ignored" in bad.session_state["ipviz-state"].notices[0]
