"""Why local search ends: each move gains more potential than it costs."""

from functools import cache

import numpy as np

from ipviz.algorithms.local_search import log
from ipviz.course.figures import Ledger, ledger_figure
from ipviz.course.lesson import Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import Statement, cite
from ipviz.distances.make_space import make_space
from ipviz.stability.potential import potential_of
from ipviz.studies.verdict import envious_at
from ipviz.wording import count, number


def potentials_at(replay: Replay, step: int) -> list[float]:
    """Return each cluster's potential at a step."""
    space = make_space(replay.dataset.X, np.ones(replay.dataset.n_points), "euclidean")
    labels = replay.run.labels_at(step)
    return [potential_of(space, np.flatnonzero(labels == c)) for c in replay.run.cluster_names]


def ledger_of(replay: Replay) -> Ledger:
    """Return the gain and cost of each step, for a run whose steps are all moves."""
    entries, log_n = [], log(replay.dataset.n_points)
    for index, step in enumerate(replay.run.steps[1:], 1):
        change = np.subtract(potentials_at(replay, index), potentials_at(replay, index - 1))
        gain, cost = -change[step.clusters[0]], change[step.clusters[1]]
        entries.append((gain, step.details["own"], 2 * log_n * step.details["other"], cost))
    return Ledger(*np.array(entries).T)


@cache
def build() -> Lesson:
    replay = Replay.of_construction("strays")
    run, start, ledger = replay.run, replay.sketch(), ledger_of(replay)
    n, alpha = len(start.names), number(run.alpha)
    gain, least_gain, most_cost, cost = (number(values[0]) for values in ledger)
    changes = np.diff([step.potential for step in run.steps])
    mover = run.steps[1].details["point"]
    parts = " + ".join(map(number, potentials_at(replay, 0)))
    return Lesson(
        setup="At α = 1, local search can loop. Does enough slack make it end? Give the clustering "
        "one score, its **potential** Φ, which is high when clusters are spread out.\n\n"
        f"With n = {n} points, allow α = 2 log n = {alpha}. (Logs are to base 2.) Of the "
        f"{count(envious_at(start.audit(), 1), 'stray')} that sit among another colour, only "
        f"{start.audit().n_envious} then count as envious.",
        question=f"As points move at α = {alpha}, what does the potential do?",
        choices={
            "It falls at every move": bool((changes < 0).all()),
            "It falls, with some rises": changes.sum() < 0 <= changes.max(),
            "It ends higher": changes.sum() >= 0,
        },
        opening=Picture(
            "Strays",
            [Panel(figure_of(start, named=[mover], size=16))],
            f"Colours are clusters. A ringed point is over {alpha} times as far from its own as "
            "from another.",
        ),
        definition=Statement(
            name="The potential",
            source=cite("Section 2.1"),
            claim="Add up the members' mean distances to their cluster $C$ (now counting "
            "themselves), and multiply by the log of its size. Then add up the clusters.",
            formula=r"\Phi(C) = \log |C| \cdot \sum_{p \in C} \operatorname{avg}(p, C)",
            here=f"the clusters start at Φ = {parts} ≈ {number(run.steps[0].potential)}.",
        ),
        exhibits=(
            replay,
            Picture(
                "Gain and cost",
                [Panel(ledger_figure(ledger))],
                "Each gain from leaving is above its floor, and each cost of joining below its "
                "ceiling. The grey band is the fall that is guaranteed.",
            ),
        ),
        watch="Watch the potential's curve.",
        result=Statement(
            name="Local search ends",
            source=cite("Theorems 1 and 6"),
            claim=r"For $n \ge 3$ points, it ends if $\alpha \ge 2 \log n$, in any metric (a "
            "distance with no shortcuts). For any cluster $C$ and point $p$ outside it:",
            formula=r"\operatorname{avg}(p, C) \le {\Phi(C \cup \{p\}) - \Phi(C)} \le "
            r"{2 \log n \cdot \operatorname{avg}(p, C)}",
            here=f"{start.names[mover]} moves first. Leaving gains {gain} (floor {least_gain}), "
            f"and joining costs {cost} (ceiling {most_cost}).",
            proof=r"$\Phi(C)$ is the sum of distances over ordered pairs in $C$, times the weight "
            r"$\log |C| / |C|$."
            "\n\n"
            r"1. **The ceiling.** The newcomer adds $2 |C| \operatorname{avg}(p, C)$ to that sum. "
            r"After weighting, that is at most $2 \log n \cdot \operatorname{avg}(p, C)$."
            "\n"
            "2. **The floor.** The weight also shrinks a little, which takes something back. But "
            "by the triangle inequality through $p$, the mean distance within $C$ is at most "
            r"$2 \operatorname{avg}(p, C)$ (Lemma 1), so at least $\operatorname{avg}(p, C)$ is "
            "left. Clusters of one or two points are checked apart.\n"
            r"3. **The end.** A mover is over $2 \log n$ times as far from its old cluster as "
            r"from its new one. So $\Phi$ falls, no clustering comes twice, and there are only "
            "finitely many.",
        ),
        why="Leaving lowers Φ: that **gain** is at least the point's distance to its old cluster. "
        "Joining raises Φ: that **cost** is at most 2 log n times its distance to the new one.\n\n"
        "With a violation above 2 log n, the gain wins. So Φ falls, and no loop is possible. "
        "At α = 1, a move can raise Φ.",
        caveat="2 log n is enough; the paper does not say that it is needed. This scene was built "
        "to reach it. On ordinary data even a random start meets it, with much envy at α = 1.",
        sketch=start,
        replay=replay,
    )
