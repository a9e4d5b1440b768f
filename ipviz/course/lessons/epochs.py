"""The paper's main result: stale estimates, refreshed only about k times an epoch."""

from functools import cache

import numpy as np

from ipviz.algorithms.fast import LazyAverages
from ipviz.course.figures import Drift, drift_figure, epochs_figure
from ipviz.course.lesson import Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import Statement, cite
from ipviz.distances.make_space import make_space
from ipviz.job.settings import Settings
from ipviz.tables import Dataset
from ipviz.wording import number

SIZES = (40, 400)
# The error budget, as a share of the mean distance within the cluster at the start.
BUDGET = 0.25
_BLUE = 0


def two_towns(n: int) -> Replay:
    """Local search, from clusters that each hold half of each town."""
    points = np.random.default_rng(n).normal(size=(n, 2))
    points[n // 2 :, 0] += 8
    dataset = Dataset.from_points(points, title=f"Two towns of {n // 2}", labels=np.arange(n) % 2)
    settings = Settings(k=2, algorithm="local-search", alpha=1.0, start="labels")
    return Replay(dataset.title, dataset, settings)


def drift_of(replay: Replay) -> Drift:
    """Follow a run's moves with the bookkeeping of `fast`, for the blue cluster."""
    run, n = replay.run, replay.dataset.n_points
    space = make_space(replay.dataset.X, np.ones(n), "euclidean")
    averages = LazyAverages(space, replay.sketch().codes.copy(), 2, np.random.default_rng(0))
    averages.refresh(_BLUE)
    budget = BUDGET * float(averages.estimates[_BLUE, averages.members(_BLUE)].mean())
    bounds, errors = [], []
    for step in run.steps[1:]:
        averages.move(step.details["point"], step.clusters[1])
        truth = space.sums_to(averages.members(_BLUE), None) / averages.sizes[_BLUE]
        bounds.append(averages.errors[_BLUE])
        errors.append(np.abs(truth - averages.estimates[_BLUE]).max())
        if bounds[-1] > budget:
            averages.refresh(_BLUE)
    return Drift(np.array(bounds), np.array(errors), budget)


@cache
def build() -> Lesson:
    towns = [two_towns(n) for n in SIZES]
    few, many = drifts = [drift_of(each) for each in towns]
    growth, n = many.refreshes / few.refreshes, SIZES[1]
    moves = len(many.bounds)
    fast = Replay.of_construction("epochs", "Step by step")
    charts = [
        Panel(
            drift_figure(drift),
            f"{size} points: {len(drift.bounds)} moves, **{drift.refreshes} refreshes**",
        )
        for size, drift in zip(SIZES, drifts, strict=True)
    ]
    return Lesson(
        setup="A move changes all n points' mean distances to two clusters. Updating them is "
        "what takes the time. So the paper's fast algorithm lets them go stale.\n\n"
        "Each cluster keeps one bound on its error. When that passes its **error budget**, a "
        "**refresh** samples its mean distances anew.",
        question="Ten times the points take ten times the moves. How many refreshes?",
        choices={
            "About as many": growth < 2,
            "About three times as many": 2 <= growth < 6,
            "About ten times as many": growth >= 6,
        },
        opening=Picture(
            "Two towns",
            [
                Panel(figure_of(each.sketch(), rings=False, size=marker), f"{size} points")
                for size, marker, each in zip(SIZES, (9, 5), towns, strict=True)
            ],
            "Both clusters start with half of each town, so half of the points will move.",
            columns=2,
        ),
        definition=Statement(
            name="What one move changes",
            source=cite("Lemma 7"),
            claim="When $p$ joins a cluster $C$, no point $q$ sees its mean distance to $C$ change "
            "by more than this. Leaving is the same, backwards.",
            formula=r"\lvert \operatorname{avg}(q, C \cup \{p\}) - \operatorname{avg}(q, C) \rvert "
            r"\le {\operatorname{avg}(p, C) / (|C| + 1)}",
            here=f"among {SIZES[0]} points, the first move adds {number(few.bounds[0])} to blue's "
            f"bound. Its budget is {number(few.budget)}.",
            proof=r"The new member pulls the mean by $(d(q, p) - \operatorname{avg}(q, C)) / "
            r"(|C| + 1)$. By the triangle inequality, $d(q, p)$ differs from $q$'s distance to a "
            "member by at most $p$'s distance to that member. Average that over the members.",
        ),
        exhibits=(
            Picture(
                "Error budgets",
                charts,
                "The blue cluster's error. Line: its bound. Grey: the worst true error. "
                "Triangle: a refresh.",
                columns=2,
            ),
            Picture(
                "Epochs",
                [Panel(epochs_figure(fast.run.steps))],
                f"The paper's algorithm, on {fast.dataset.n_points} points. An epoch ends below "
                "half of its first potential (dashed), or when nobody seems envious.",
            ),
            fast,
        ),
        result=Statement(
            name="The main result",
            source=cite("Theorem 2"),
            claim=r"In any metric, $\alpha = 16 \log n$ is very probably met in time "
            r"$\tilde O(nk)$: at most $nk$, up to constants and logs. Each of about $\log n$ "
            "epochs takes this time:",
            formula=r"{(nk \text{ moves} \times 1)} + {(k \text{ refreshes} \times n)} = "
            r"\tilde O(nk)",
            here=f"blue's {many.refreshes} refreshes × {n} = {many.refreshes * n:,} updates, in "
            f"place of {moves} moves × {n} = {moves * n:,}.",
            proof=r"1. An epoch estimates the potential $\Phi$, and sets $t^*$ to about "
            r"$\Phi / (k \log^2 n)$. A cluster's budget is $t^* / (100 \alpha |C|)$."
            "\n"
            "2. Two clusters that cost at most about $t^*$ to merge are merged, and one is split. "
            "So the rest are far apart, compared with their errors.\n"
            r"3. A point moves if it *seems* envious by $\alpha / 2$. With such small errors the "
            r"move is a real gain, and no envy above $\alpha$ is missed. A heap finds it at once."
            "\n"
            "4. Error grows only in step with the fall in potential. A spent budget, or half of a "
            "cluster coming or going, means a fall of about $t^*$. So an epoch has "
            r"$\tilde O(k)$ refreshes, each of which takes $\tilde O(n)$ by sampling."
            "\n"
            r"5. An epoch ends by meeting $\alpha$, or with under ¾ of its potential (Theorem 7). "
            "The start is within a power of $n$ of the lowest potential (Lemma 4), so "
            r"about $\log n$ epochs are enough.",
        ),
        why=f"{SIZES[0]} points need **{few.refreshes}** refreshes, and {n} only "
        f"**{many.refreshes}**. A cluster ten times as large feels each move a tenth as much.\n\n"
        "Budgets are set from the potential. Once that has about halved, a new **epoch** sets "
        "them again. An epoch has about k refreshes, and each takes about n steps: "
        "nk in all, leaving out factors of log n.",
        caveat=f"The two towns use α = 1, and a budget of {BUDGET:.0%} of a cluster's mean "
        "distance. The paper's is far stricter: in a small scene, one move spends it.",
        sketch=towns[0].sketch(),
        replay=fast,
    )
