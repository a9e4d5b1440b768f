"""Each lesson's text, against numbers that are worked out afresh from its scene."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz.course.lesson import Picture, Replay
from ipviz.course.lessons import LESSONS, epochs, potential, sampling
from ipviz.course.summary import RESULTS
from ipviz.distances.make_space import make_space
from ipviz.stability.sampling import ClusterSampler
from ipviz.wording import number, ratio


def lesson(name):
    return LESSONS[name].build()


def exhibit(name, title):
    return next(each for each in lesson(name).exhibits if each.title == title)


def cluster_potential(points):
    return math.log2(len(points)) / len(points) * cdist(points, points).sum()


def total_potential(points, labels):
    return sum(cluster_potential(points[labels == label]) for label in set(labels))


def titles(picture):
    return [panel.title for panel in picture.panels]


def test_envy_only_d_is_envious_and_has_the_only_negative_silhouette():
    envy = lesson("envy")
    points, codes = envy.sketch.points, envy.sketch.codes
    distances, (c, d) = cdist(points, points), (2, 3)
    silhouettes = silhouette_samples(points, codes)
    assert envy.answer == "Only D"
    assert np.flatnonzero(silhouettes < 0).tolist() == [d]
    assert distances.argsort()[[c, d], 1].tolist() == [d, c]
    assert codes[c] != codes[d]
    own, other = distances[d, 4:].mean(), distances[d, :3].mean()
    assert f"{number(own)} from its own cluster and {number(other)} from" in envy.why
    assert f"**{ratio(own / other)}**" in envy.why
    own, other = distances[c, :2].mean(), distances[c, 3:].mean()
    assert f"{number(own)} from its own cluster and {number(other)} from D's" in envy.why
    own, other = distances[0, 1:3].mean(), distances[0, 3:].mean()
    assert own < other
    assert f"A has {number(own)} ≤ {number(other)}" in envy.definition.here
    assert f"silhouette is −{number(-silhouettes[d])}" in envy.result.here


def test_k_means_has_converged_and_still_leaves_named_countries_envious():
    k_means = lesson("k-means")
    start = k_means.sketch
    centres = [start.points[start.codes == code].mean(axis=0) for code in range(5)]
    assert (cdist(start.points, centres).argmin(axis=1) == start.codes).all()
    envious = np.flatnonzero(silhouette_samples(start.points, start.codes) < 0)
    assert k_means.answer == "Yes, a few are"
    assert len(envious) > 1
    assert all(f"**{start.names[point]}**" in k_means.why for point in envious)

    worst = k_means.exhibits[0].point
    own, envied = (
        cdist(start.points[start.codes == code], [centres[code]]).mean()
        for code in (start.codes[worst], int(start.audit().envied[worst]))
    )
    assert own > envied
    assert f"{number(own)} from their centre on average, against {number(envied)}" in k_means.why

    compared = start.codes[worst], int(start.audit().envied[worst])
    near, far = cdist(start.points[[worst]], [centres[code] for code in compared])[0]
    distances = cdist(start.points[[worst]], start.points)[0]
    to_own, to_other = (distances[(start.codes == c) & (distances > 0)].mean() for c in compared)
    assert near < far <= to_other < to_own
    assert to_other <= far + envied
    assert f"{number(near)} < {number(far)} to the centres" in k_means.result.here
    assert f"{number(to_own)} > {number(to_other)} in mean" in k_means.result.here


def test_k_means_counts_the_runs_that_leave_envy():
    k_means = lesson("k-means")
    points = k_means.sketch.points
    runs = (
        ipviz.cluster(points, 5, init="k-means", algorithm="local-search", random_state=seed)
        for seed in range(20)
    )
    with_envy = sum(silhouette_samples(points, run.labels_at(0)).min() < 0 for run in runs)
    assert f"Of 20 runs of k-means, {with_envy} leave" in k_means.caveat


def test_k_means_repair_upsets_someone_else_and_ends_without_envy():
    k_means = lesson("k-means")
    run, start = k_means.replay.run, k_means.sketch
    movers = [step.details["point"] for step in run.steps[1:]]
    assert not start.audit().envious[movers].all()
    assert (silhouette_samples(start.points, run.labels) >= 0).all()
    assert f"{len(movers)} moves, and no envy is left" in k_means.why


@pytest.mark.parametrize("name", ["strays", "villages", "cut-town"])
def test_potential_every_move_keeps_within_both_bounds(name):
    replay = Replay.of_construction(name)
    replay = replace(replay, settings=replace(replay.settings, algorithm="local-search"))
    run, points = replay.run, replay.dataset.X
    ledger = potential.ledger_of(replay)
    assert {step.kind for step in run.steps[1:]} == {"move"}
    for move, step in enumerate(run.steps[1:]):
        before, after = run.labels_at(move), run.labels_at(move + 1)
        point = step.details["point"]
        old, new = points[after == before[point]], points[before == after[point]]
        gain = cluster_potential(points[before == before[point]]) - cluster_potential(old)
        cost = cluster_potential(points[after == after[point]]) - cluster_potential(new)
        floor = cdist(points[[point]], old).mean()
        ceiling = 2 * math.log2(len(points)) * cdist(points[[point]], new).mean()
        assert gain >= floor > ceiling >= cost
        assert np.array(ledger)[:, move] == pytest.approx([gain, floor, ceiling, cost])


def test_potential_quotes_its_start_and_its_first_move():
    why_it_ends = lesson("potential")
    gain, floor, ceiling, cost = map(
        number, np.array(potential.ledger_of(why_it_ends.replay))[:, 0]
    )
    assert why_it_ends.answer == "It falls at every move"
    here = why_it_ends.result.here
    assert f"gains {gain} (floor {floor}), and joining costs {cost} (ceiling {ceiling})" in here
    start = why_it_ends.sketch
    parts = [cluster_potential(start.points[start.codes == code]) for code in range(4)]
    assert f"{' + '.join(map(number, parts))} ≈ {number(sum(parts))}" in why_it_ends.definition.here


def test_potential_is_right_that_a_move_at_alpha_1_can_raise_it():
    run, points = lesson("no-way-out").replay.run, lesson("no-way-out").sketch.points
    assert run.alpha == 1
    assert np.diff([total_potential(points, run.labels_at(step)) for step in range(5)]).max() > 0
    assert "At α = 1, a move can raise Φ" in lesson("potential").why


def test_potential_is_right_that_a_random_start_meets_the_proven_alpha():
    points = lesson("k-means").sketch.points
    run = ipviz.cluster(points, 5, algorithm="local-search", init="random", random_state=0)
    assert len(run.steps) == 1
    assert (silhouette_samples(points, run.labels) < 0).mean() > 0.5


def test_merge_split_gains_far_more_than_moving_and_keeps_within_the_lemmas():
    merge_split = lesson("merge-split")
    run, start = merge_split.replay.run, merge_split.sketch
    assert [step.kind for step in run.steps[:3]] == ["start", "merge", "split"]
    first, merged, split = (total_potential(start.points, run.labels_at(i)) for i in range(3))
    envious = start.audit().envious
    moved = total_potential(start.points, np.where(envious, 1, start.codes))
    assert merge_split.answer == "Far more"
    assert first - split > 1000 * (first - moved) > 0
    cost, gain = merged - first, merged - split
    assert f"gains {number(first - moved)}. The merge costs {number(cost)}" in merge_split.why
    assert f"split gains **{number(gain)}**" in merge_split.why

    n, k = 16, 3
    sure_gain, limit = first / (4 * k * math.log2(n)), first / (20 * k * n * math.log2(n) ** 2)
    own = cdist(start.points[envious], start.points[(start.codes == 0) & ~envious]).mean()
    assert own < limit
    assert 2 * cost <= sure_gain <= gain
    assert f"{number(own)} from its cluster, and the limit is {number(limit)}" in (
        merge_split.definition.here
    )
    assert f"≤ {number(sure_gain)} ≤" in merge_split.result.here

    wide = start.points[start.codes == 2]
    halves = [np.isin(range(10), half) for half in itertools.combinations(range(10), 5)]
    gains = [cluster_potential(wide) - total_potential(wide, half) for half in halves]
    assert np.median(gains) < gain / 1.5


def test_merge_split_draws_every_point_of_the_spot_apart():
    traces = lesson("merge-split").opening.panels[1].figure["data"]
    markers = [trace for trace in traces if trace["hoverinfo"] != "skip"]
    drawn = np.vstack([np.column_stack([trace["x"], trace["y"]]) for trace in markers])
    assert len(drawn) == 6
    assert pdist(drawn).min() > pdist(drawn).max() / 10


@pytest.mark.parametrize("n", epochs.SIZES)
def test_epochs_follow_the_papers_bound_which_covers_every_true_error(n):
    replay = epochs.two_towns(n)
    run, drift = replay.run, epochs.drift_of(replay)
    distances = cdist(replay.dataset.X, replay.dataset.X)
    blue = [run.labels_at(step) == run.cluster_names[0] for step in range(len(run.steps))]
    stale, bound = distances[:, blue[0]].mean(axis=1), 0
    assert drift.budget == pytest.approx(epochs.BUDGET * stale[blue[0]].mean())
    for move, (before, after) in enumerate(itertools.pairwise(blue)):
        truth = distances[:, after].mean(axis=1)
        bound += (stale[before != after].item() + bound) / after.sum()
        error = abs(truth - stale).max()
        assert (drift.bounds[move], drift.errors[move]) == pytest.approx((bound, error))
        assert error <= bound * (1 + 1e-9)
        if bound > drift.budget:
            stale, bound = truth, 0
    assert len(drift.bounds) == pytest.approx(n / 2, rel=0.05)
    assert f"**{drift.refreshes}**" in lesson("epochs").why


def test_epochs_need_no_more_refreshes_for_more_points_and_play_every_kind_of_step():
    assert lesson("epochs").answer == "About as many"
    steps = lesson("epochs").replay.run.steps
    assert {step.kind for step in steps} >= {"epoch", "refresh", "move", "merge", "split"}
    after_moves = [after for step, after in itertools.pairwise(steps) if step.kind == "move"]
    assert {step.details["reason"] for step in after_moves} == {"error"}


def test_epochs_end_below_their_dashed_line_but_for_the_last():
    replay = lesson("epochs").replay
    figure = exhibit("epochs", "Epochs").panels[0].figure
    steps = range(len(replay.run.steps))
    truth = [total_potential(replay.dataset.X, replay.run.labels_at(step)) for step in steps]
    assert figure["data"][0]["y"] == pytest.approx(truth)
    lines = [shape for shape in figure["layout"]["shapes"] if shape["type"] == "line"]
    assert len(lines) > 2
    for line in lines:
        first, last = truth[round(line["x0"])], truth[round(line["x1"])]
        assert line["y0"] == pytest.approx(first / 2)
        assert (last < line["y0"]) == (line is not lines[-1])


def test_no_way_out_shows_every_clustering_each_with_envy():
    no_way_out = lesson("no-way-out")
    points = no_way_out.sketch.points
    every = [(0, *rest) for rest in itertools.product((0, 1), repeat=3) if any(rest)]
    worst = [1 / (1 + silhouette_samples(points, codes).min()) for codes in every]
    assert no_way_out.answer == "None"
    assert min(worst) > 1
    assert f"**{ratio(min(worst))}**" in no_way_out.why
    assert ratio(min(worst)) in no_way_out.result.here
    shown = [title.split("**")[3] for title in titles(no_way_out.exhibits[0])]
    assert sorted(shown) == sorted(map(ratio, worst))


def test_no_way_out_top_row_is_the_cycle_that_the_search_finds():
    no_way_out = lesson("no-way-out")
    run = no_way_out.replay.run
    assert run.status == "cycle"
    assert (run.labels_at(4) == run.labels_at(0)).all()
    assert "after 4 moves" in no_way_out.why
    assert [title[-1] for title in titles(no_way_out.exhibits[0])[:4]] == ["2", "3", "4", "1"]
    assert ipviz.cluster(no_way_out.sketch.points, 2).status != "stable"


@pytest.fixture(scope="module")
def town():
    points = lesson("sampling").sketch.points
    space = make_space(points, np.ones(len(points)), "euclidean")
    members = np.arange(len(points) - 1)
    sampler = ClusterSampler.around_central_point(space, members, np.random.default_rng(0))
    return sampler, len(members), cdist(points[-1:], points[:-1])[0]


def test_sampling_uniform_is_usually_too_low_and_importance_is_close(town):
    sampler, point, distances = town
    text, truth = lesson("sampling").why, distances.mean()
    uniform, importance = sampling.sample(sampler, point, sampling.SAMPLES, 0)
    errors = [np.median(abs(each.repeats / truth - 1)) for each in (uniform, importance)]
    assert lesson("sampling").answer == "Much too low"
    assert f"the truth is **{number(truth)}**" in text
    assert f"make up {distances[-5:].sum() / distances.sum():.0%}" in text
    assert f"**{errors[1]:.1%}**, against {errors[0]:.1%}" in text
    assert errors[0] > 5 * errors[1]
    assert importance.repeats.mean() == pytest.approx(truth, rel=0.02)
    assert (uniform.repeats < truth).mean() == pytest.approx((394 / 399) ** 20, abs=0.08)
    assert (distances[-5:].min() + 19 * distances.min()) / 20 > truth


@pytest.mark.parametrize("samples", [6, 20, 100])
def test_sampling_draws_the_samples_that_made_each_estimate(town, samples):
    sampler, point, distances = town
    uniform, importance = sampling.sample(sampler, point, samples, seed=1)
    assert len(uniform.drawn) == len(importance.drawn) == samples
    assert uniform.estimate == pytest.approx(distances[uniform.drawn].mean())
    to_centre = distances[sampler.centre]
    shares = (distances / (sampler.radii + to_centre))[importance.drawn].reshape(2, -1).mean(axis=1)
    assert importance.estimate == pytest.approx(shares @ [sampler.radii.mean(), to_centre])


def worst_beta(points, labels):
    distances = cdist(points, points)
    insides = (labels == label for label in set(labels))
    return max(distances[i][:, i].max() / distances[i][:, ~i].min() for i in insides)


def test_separated_beats_cutting_the_widest_gaps():
    separated = lesson("separated")
    points, found = separated.sketch.points, separated.replay.run.labels
    by_gaps = ipviz.cluster(points, 3, algorithm="single-linkage", aggregate="min").labels
    left = points[:, 0] < 10
    assert separated.answer == "The right"
    assert (len(set(found[left])), len(set(by_gaps[left]))) == (1, 2)
    best, rival = worst_beta(points, found), worst_beta(points, by_gaps)
    assert ipviz.audit(points, found).max_violation <= best < rival
    assert f"β = {ratio(rival)}. Cutting the right gives **{ratio(best)}**" in separated.why
    gaps = [
        cdist(*(points[side & (labels == label)] for label in set(labels[side]))).min()
        for side, labels in ((left, by_gaps), (~left, found))
    ]
    assert f"{number(gaps[0])} on the left and {number(gaps[1])} on the right" in separated.setup
    layout = separated.opening.panels[0].figure["layout"]
    drawn = [math.hypot(s["x1"] - s["x0"], s["y1"] - s["y0"]) for s in layout["shapes"]]
    assert drawn == pytest.approx(gaps)
    assert [note["text"] for note in layout["annotations"]] == list(map(number, gaps))
    tree = exhibit("separated", "The tree").panels[0].figure
    assert ratio(best) in tree["data"][-2]["text"]
    width, gap = pdist(points[left]).max(), cdist(points[left], points[~left]).min()
    assert f"{number(width)} ÷ {number(gap)} = {ratio(width / gap)}" in separated.definition.here
    assert best > 3 * 0.001


def test_aggregates_disagree_about_p():
    aggregates = lesson("aggregates")
    points, codes = aggregates.sketch.points, aggregates.sketch.codes
    distances = cdist(points[:1], points[1:])[0]
    rules = {"mean": np.mean, "median": lambda d: np.sort(d)[(len(d) - 1) // 2]}
    rules |= {"max": np.max, "min": np.min}
    assert aggregates.answer == "By the max and the mean"
    for (name, rule), title in zip(rules.items(), titles(aggregates.exhibits[0]), strict=True):
        own, other = (rule(distances[codes[1:] == code]) for code in (0, 1))
        assert (own > other) == (name in ("mean", "max")) == ("is envious" in title)
        assert f"Own {number(own)}, other {number(other)}" in title
        assert f"{ratio(own / other)})" in aggregates.why
    assert all("Stable" in title for title in titles(aggregates.exhibits[1]))
    assert "α = 2 log n is enough" in aggregates.why


@pytest.mark.parametrize("name", LESSONS)
def test_every_figure_is_valid_and_every_run_fits_the_sandbox(name):
    built = lesson(name)
    for each in (built.opening, *built.exhibits, built.replay):
        if isinstance(each, Picture):
            assert all(go.Figure(panel.figure).data for panel in each.panels)
        elif isinstance(each, Replay):
            ending = each.sketch(-1).audit()
            assert ending.max_violation == pytest.approx(each.run.audit.max_violation)
    assert not built.watch or len(built.exhibits[0].run.steps) > 1


@pytest.mark.parametrize("name", LESSONS)
def test_every_lesson_states_its_result_with_the_scenes_numbers_and_a_proof(name):
    built = lesson(name)
    assert built.result.proof
    assert all(re.search(r"\d", each.here) for each in (built.definition, built.result))


def test_old_addresses_stay_and_alpha_is_explained_before_it_is_used():
    names = list(LESSONS)
    released = "envy k-means potential merge-split no-way-out sampling separated aggregates"
    assert {*released.split(), *(name for *_, name in RESULTS)} <= set(names)
    for name in names[: names.index("no-way-out")]:
        built = lesson(name)
        assert not re.search("α|alpha", f"{built.setup}{built.why}{built.definition}{built.result}")


def test_a_scene_that_contradicts_its_question_is_refused():
    with pytest.raises(ValueError, match="no single answer"):
        replace(lesson("envy"), choices={"Yes": False, "No": False})
