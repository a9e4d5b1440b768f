"""Profiles, pulls, moves, intervals and warnings on size, against pandas and the definitions."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import binomtest

import ipviz
from ipviz.distances.metrics import FEATURE_METRICS
from ipviz.run import imbalance_of_run
from ipviz.stability.imbalance import imbalance
from ipviz.studies.audited import from_labels
from ipviz.studies.meaning import about_pulls, in_units, moves, profiles, pulling_columns, pulls
from ipviz.studies.summaries import Tally, by_group
from ipviz.tables import Choices, Dataset, prepare, read_table

RNG = np.random.default_rng(0)
SHOPS = pd.DataFrame(
    {
        "shop": [f"shop {letter}{digit}" for letter in "abcdef" for digit in range(10)],
        "sales": RNG.normal(np.repeat([2000, 5000, 2000], 20), 200).round(),
        "staff": RNG.normal(np.repeat([30, 30, 10], 20), 2).round(1),
        "noise": RNG.normal(size=60).round(3),
        "site": ["mall"] * 20 + ["street", "mall"] * 20,
        "copies": RNG.integers(1, 4, 60),
        "mine": np.repeat(["A", "B", "C"], 20),
    }
)
SHOPS.loc[0, "sales"] = 5200


def audited_shops(aggregate="mean", **choices):
    choices = {"features": ("sales", "staff", "noise", "site"), "labels": "mine", **choices}
    dataset = prepare(read_table(SHOPS.to_csv(index=False), "shops.csv"), Choices(**choices))
    return from_labels(dataset, dataset.labels, aggregate, 1.0)


@pytest.mark.parametrize("weights", [None, "copies"])
def test_a_profile_has_the_means_in_the_files_own_units(weights):
    rows = SHOPS.loc[SHOPS.index.repeat(SHOPS["copies"] if weights else 1)]
    a, b, c = profiles(audited_shops(weights=weights))
    means, overall = rows.groupby("mine")["sales"].mean(), rows["sales"].mean()
    assert [p.traits[0].value for p in (a, b, c)] == [f"{mean:,.0f}" for mean in means]
    assert b.traits[0].gap == pytest.approx((means["B"] - overall) / rows["sales"].std(ddof=0))
    assert b.sentence.startswith(
        f"Cluster B has 20 points (33.3%), set apart by high sales ({means['B']:,.0f}, against "
        f"{overall:,.0f} overall)"
    )
    assert c.apart[0].words.startswith("low staff")
    assert a.traits[3].value == "mall (100%)"


@pytest.mark.parametrize("aggregate", ["mean", "min"])
def test_the_most_typical_member_is_the_medoid(aggregate):
    audited = audited_shops(aggregate)
    for profile in profiles(audited):
        members = np.flatnonzero(audited.codes == profile.code)
        X = audited.dataset.X[members]
        assert profile.typical[0] == members[cdist(X, X).sum(axis=1).argmin()]


def test_a_matrix_is_profiled_by_its_members_and_nothing_pulls():
    text = ",Ax,By,Cu,Dee\nAx,0,1,2,9\nBy,1,0,1,9\nCu,2,1,0,9\nDee,9,9,9,0\n"
    audited = from_labels(prepare(read_table(text, "m.csv")), [1, 1, 1, 2], "mean", 1.0)
    assert profiles(audited)[0].sentence.endswith("(75%), centred on By, Ax and Cu.")
    assert pulls(audited, 0) == []


@pytest.mark.parametrize("metric", FEATURE_METRICS[:4])
@pytest.mark.parametrize("weights", [None, "copies"])
def test_pulls_add_up_to_the_difference_in_distance(metric, weights):
    audited = audited_shops(metric=metric, weights=weights, features=("sales", "staff", "site"))
    for point in (0, 25, 59):
        total = sum(pull.strength for pull in pulls(audited, point))
        assert total == pytest.approx(audited.audit.own[point] - audited.audit.other[point])


def test_on_the_globe_the_pull_goes_the_short_way_round():
    text = "lat,lon,mine\n0,179,a\n1,170,a\n-1,170,a\n0,-179,b\n1,-179,b\n"
    dataset = prepare(read_table(text, "ports.csv"), Choices(metric="haversine", labels="mine"))
    assert pulling_columns(pulls(from_labels(dataset, dataset.labels, "mean", 1.0), 0)) == ["lon"]


def test_the_feature_that_was_planted_pulls_hardest():
    found = pulls(audited_shops(), 0, rival=1)
    means = SHOPS.groupby("mine")["sales"].mean()
    assert found[0][:4] == ("sales", "5200", f"{means['A']:,.0f}", f"{means['B']:,.0f}")
    assert about_pulls(found, "B").startswith("It is pulled towards cluster B by its sales")
    assert found[-1][:4] == ("site", "mall", "mall (100%)", "mall (50%)")


def test_a_feature_that_does_not_vary_sets_nothing_apart():
    dataset = Dataset.from_points([[0.1, 1], [0.1, 2], [0.1, 1], [0.1, 2], [0.1, 1.5]])
    for profile in profiles(from_labels(dataset, [0, 0, 1, 1, 1], "mean", 1.0)):
        assert profile.sentence.endswith("near the average of all points in every feature.")


@pytest.mark.parametrize(
    ("mean", "spread", "text"),
    [
        (2008.03, 0.8, "2008"),
        (2008.26, 0.8, "2008.3"),
        (0.012345, 0.1, "0.0123"),
        (1e-17, 1, "0"),
    ],
)
def test_means_have_the_digits_that_tell_them_apart(mean, spread, text):
    assert in_units(mean, spread) == text


def test_a_drained_cluster_is_named_with_its_sizes():
    names = np.array(["low", "high"])
    found = imbalance(names, np.array([30_930, 1_631]), np.array([24_720, 7_841]))
    assert "drains cluster high from 7,841 points to 1,631" in found.text
    assert "Nearly everything is in cluster low" in found.text
    assert found.keep_sizes == 0.2
    assert imbalance(names, np.array([96, 4]), np.array([95, 5])) is None
    assert imbalance(names, np.array([60, 40]), np.array([50, 50])) is None


def test_the_limit_offered_for_a_lopsided_run_rules_it_out():
    run = ipviz.cluster(np.append(np.linspace(0, 1, 99), 50)[:, None], 2)
    found = imbalance_of_run(run, repair=False)
    assert "99 of 100 points" in found.text
    assert found.remedy == "Give every cluster at least 13 and at most 75 points"
    assert imbalance(run.cluster_names, np.array([found.max_size, 100 - found.max_size])) is None


def test_intervals_are_wilsons():
    sizes, envious = np.array([3, 10, 10, 4000]), np.array([1, 0, 10, 37])
    low, high = Tally(sizes, sizes, envious, sizes).intervals
    for at, (size, count) in enumerate(zip(sizes, envious, strict=True)):
        expected = binomtest(count, size).proportion_ci(method="wilson")
        assert (low[at], high[at]) == pytest.approx(expected)


def test_one_of_three_does_not_lead_a_large_group_that_is_badly_served():
    points = [*[0] * 80, *[10] * 80, *[9] * 21]
    audited = from_labels(Dataset.from_points(points), [0] * 80 + [1] * 80 + [0] * 21, "mean", 1.0)
    groups = np.array(["tiny"] * 2 + ["large"] * 78 + ["rest"] * 80 + ["large"] * 20 + ["tiny"])
    assert by_group(audited, groups).names.tolist() == ["large", "tiny", "rest"]


def test_the_limit_that_is_offered_counts_weights_as_they_were_given():
    points, weights = np.r_[np.linspace(0, 1, 78), 90, 91], np.full(80, 0.25)
    run = ipviz.cluster(points[:, None], 2, sample_weight=weights)
    found = imbalance_of_run(run, repair=False, weights=weights)
    assert "19.5 of 20" in found.text
    assert found.max_size == 15


def test_each_move_has_its_reason():
    dataset = Dataset.from_points([0, 1, 2, 5.2, 8.5, 9, 10, 11], names=list("abcdefgh"))
    before = from_labels(dataset, list("LLLLLRRR"), "mean", 1.0)
    after = from_labels(dataset, list("LLRRRRRR"), "mean", 1.0)
    found = moves(before, after, 10)
    assert [move[1:4] for move in found] == [(name, "L", "R") for name in "edc"]
    assert found[0].why == "It envied cluster R (violation 4.3), pulled by x."
    assert "nearest to this cluster once the others have moved" in found[1].why
    assert "for the sake of others" in found[2].why
