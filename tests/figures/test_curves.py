import json

import numpy as np
import plotly.graph_objects as go

from ipviz.figures import curves


def checked(figure):
    """The figure, if it is strict JSON and Plotly knows every property."""
    layout = {name: value for name, value in figure["layout"].items() if name != "margin"}
    go.Figure(figure["data"], layout)
    return json.loads(json.dumps(figure, allow_nan=False))


def test_merges_and_splits_are_marked_at_their_steps():
    kinds = ["start", "move", "merge", "split"]
    figure = curves.potential_figure(np.array([9.0, 8, 10, 5]), kinds, band=None, estimated=False)
    line, merges, splits = checked(figure)["data"]
    assert (line["y"], line["line"]["dash"]) == ([9, 8, 10, 5], "solid")
    assert (merges["x"], merges["y"], splits["x"], splits["y"]) == ([2], [10], [3], [5])


def test_a_band_fits_in_the_chart_and_an_estimate_is_dotted():
    band = np.array([[1.0, 0.5], [30, 20]])
    figure = curves.potential_figure(
        np.array([3.0, 2]), ["start", "move"], band=band, estimated=True
    )
    lower, upper, line = checked(figure)["data"]
    low, high = figure["layout"]["yaxis"]["range"]
    assert low < min(lower["y"]) < max(upper["y"]) < high
    assert (upper["fill"], line["line"]["dash"]) == ("tonexty", "dot")


def test_an_infinite_violation_runs_along_the_top():
    figure = checked(curves.violation_figure(np.array([np.inf, 3, 0]), 2.0, estimated=False))
    assert figure["data"][0]["y"] == [figure["layout"]["yaxis"]["range"][1], 3, 0]
    assert figure["layout"]["shapes"][0]["y0"] == 2


def test_violations_of_very_different_sizes_get_a_log_axis():
    figure = checked(curves.violation_figure(np.array([4e4, 30, 0]), 20.0, estimated=False))
    assert figure["layout"]["yaxis"]["type"] == "log"
    assert min(figure["data"][0]["y"]) > 0


def test_a_long_curve_is_thinned_without_losing_a_spike():
    values = np.zeros(20_000)
    values[12_345] = 7
    (line,) = checked(curves.envious_figure(values, estimated=False))["data"]
    assert len(line["x"]) < 1_000
    assert (line["x"][0], line["x"][-1], line["y"][line["x"].index(12_345)]) == (0, 19_999, 7)
