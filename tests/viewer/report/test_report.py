"""The report, as a parser sees it."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

import ipviz
from ipviz import tables
from ipviz.paths import DATA_FOLDER
from ipviz.studies.audited import from_labels
from ipviz.viewer.report import page as report
from ipviz.viewer.report.page import report_html

HOSTILE = '<img src=x onerror="alert(1)">{{7*7}}</style>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self._texts, self._section = [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        self._texts.setdefault(self._section, []).append(data)

    def text(self, section):
        return " ".join(" ".join(self._texts[section]).split())

    def tone(self):
        return next(a["class"].split()[1] for _, a in self.tags if a.get("id") == "verdict")


def prepared(name="towns.csv", **choices):
    return tables.prepare(tables.read_file(DATA_FOLDER / name), tables.Choices(**choices))


def repair_report(dataset, **options):
    k = len(set(dataset.labels))
    run = ipviz.cluster(dataset.X, k, init=dataset.labels, metric=dataset.metric, **options)
    before, after = (from_labels(dataset, c, "mean", 1) for c in (dataset.labels, run.labels))
    return run, Page(report_html(after, before=before, settings={HOSTILE: HOSTILE}))


def test_an_audit_names_the_envious_and_rings_them():
    dataset = prepared(labels="region")
    page = Page(report_html(from_labels(dataset, dataset.labels, "mean", 1)))
    envious = silhouette_samples(dataset.X, dataset.labels) < 0
    assert f"{envious.sum()} of 117 points are envious" in page.text("verdict")
    assert [f" {name} " in page.text("envy") for name in dataset.names] == envious.tolist()
    rings = [tag for tag, attributes in page.tags if attributes.get("href") == "#ring"]
    assert len(rings) == envious.sum() + 1  # The legend has one.
    coast = pd.read_csv(DATA_FOLDER / "towns.csv").dropna().query("region == 'Coast'")
    assert f"{coast.rent.mean():,.0f}" in page.text("clusters")
    assert "lines 13, 42 and 75" in page.text("reading")


def test_only_no_envy_at_1_is_green():
    dataset = prepared(labels="region")
    assert Page(report_html(from_labels(dataset, dataset.labels, "mean", 5))).tone() == "neutral"
    run, page = repair_report(dataset)
    assert page.tone() == "good"
    moved = run.labels != dataset.labels
    assert [f" {name} " in page.text("repair") for name in dataset.names] == moved.tolist()


def test_users_text_stays_text_and_nothing_is_fetched():
    xs = [0, 1, 2, 6, 7, 20]
    columns = {f"n{HOSTILE}": [f"{x}{HOSTILE}" for x in xs], f"x{HOSTILE}": xs}
    columns |= {f"{role}{HOSTILE}": [f"{c}{HOSTILE}" for c in "aaaabb"] for role in "lg"}
    table = tables.read_table(pd.DataFrame(columns).to_csv(index=False).encode(), HOSTILE)
    choices = tables.Choices(names="1", features=("2",), labels="3", group="4")
    dataset = tables.prepare(table, choices)
    _, page = repair_report(dataset, max_moved=0)
    assert not {"img", "script", "link", "a"} & {tag for tag, _ in page.tags}
    assert all(a.get("href", "#").startswith("#") and "src" not in a for _, a in page.tags)
    for section in (None, "meaning", "clusters", "repair", "envy", "settings"):
        assert HOSTILE in page.text(section)


@pytest.mark.parametrize("metric", ["manhattan", "angular", "precomputed"])
def test_a_limited_repair_is_reported_under_every_metric(metric):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(0, 4, (30, 6)) + np.eye(6)[np.arange(30) % 6] * 4)
    table = tables.read_table(frame.add_prefix("f").to_csv(index=False).encode(), "counts.csv")
    matrix = metric == "precomputed"
    dataset = (
        prepared("ferries.csv") if matrix else tables.prepare(table, tables.Choices(metric=metric))
    )
    start = np.arange(dataset.n_points) % 3
    run = ipviz.cluster(dataset.X, 3, init=start, metric=dataset.metric, max_moved=2)
    before, after = (from_labels(dataset, c, "mean", 1) for c in (start, run.labels))
    assert 0 < (run.labels != start).sum() <= 2
    verdict = Page(report_html(after, before=before)).text("verdict")
    assert f"from {before.audit.n_envious} to {run.audit.n_envious}," in verdict


def test_a_repair_is_reported_in_the_users_weights_and_owns_up_to_new_envy():
    frame = pd.read_csv(DATA_FOLDER / "towns.csv").assign(share=0.5)
    table = tables.read_table(frame.to_csv(index=False).encode(), "towns.csv")
    dataset = tables.prepare(table, tables.Choices(labels="region", weights="share"))
    run, page = repair_report(dataset, max_moved=2)
    before, after = (silhouette_samples(dataset.X, c) for c in (dataset.labels, run.labels))
    assert f"Of those now envious, {((after < 0) & (before >= 0)).sum()} was not" in page.text(
        "verdict"
    )
    excesses = [f"{0.5 * (1 / (1 + s[s < 0]) - 1).sum():.3g}" for s in (before, after)]
    assert f"Total excess {' '.join(excesses)}" in page.text("repair")
    assert "Weight in Coast 20.5" in page.text("repair")


def test_a_doubtful_reading_stands_beside_the_verdict_which_is_not_green():
    text = "x,g\n" + "".join(f"{x},{'ab'[x > 99]}\n" for x in [*range(30), 10**7])
    dataset = tables.prepare(
        tables.read_table(text.encode(), "x\u202e.csv"), tables.Choices(labels="g")
    )
    html = report_html(from_labels(dataset, dataset.labels, "mean", 1))
    verdict = Page(html).text("verdict")
    assert verdict.startswith("If the data was read rightly Stable") and "Row 31" in verdict
    assert Page(html).tone() == "neutral" and "\u202e" not in html


def test_gower_reports_categories_and_rows_with_gaps():
    dataset = prepared(metric="gower", features=("rent", "region"))
    page = Page(report_html(from_labels(dataset, dataset.categories("region"), "mean", 1)))
    assert "region Coast (100%) Hills (100%) Valley (100%) Numbers" in page.text("clusters")
    assert "Of 120 rows, all became points" in page.text("reading")


def test_cut_lists_and_thinned_pictures_say_so(monkeypatch):
    monkeypatch.setattr(report, "_MOST_MARKS", 100)
    X = np.random.default_rng(0).normal(size=(300, 3))
    page = Page(
        report_html(from_labels(tables.Dataset.from_points(X), np.arange(300) % 40, "mean", 1))
    )
    assert "A random 100 of 300 points are drawn. PCA" in page.text("meaning")
    assert "30 largest clusters of 40" in page.text("clusters")
    assert "50 most envious points of" in page.text("envy")
