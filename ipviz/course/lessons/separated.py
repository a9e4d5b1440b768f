"""Well-separated clusters are nodes of a tree, and a dynamic programme finds the best ones."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from ipviz.algorithms.separated import Tree
from ipviz.arrays import Bools, Floats, Ints
from ipviz.course.drawings import lesson_sketch
from ipviz.course.lesson import Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import Statement, cite
from ipviz.figures import axes
from ipviz.figures.axes import Spec
from ipviz.figures.tree import tree_figure
from ipviz.job.search import run_search
from ipviz.job.settings import Settings
from ipviz.run import trace_of
from ipviz.wording import number, ratio

_K = 3


def _large_tree(tree: Tree, cuts: dict[int, int]) -> Spec:
    """The player's tree, enlarged to fill a screen."""
    small = tree_figure(tree, cuts)
    for trace in small["data"]:
        trace |= {"line": trace.get("line", {}) | {"width": 3}, "textfont": {"size": 17}}
        if "marker" in trace:
            trace["marker"] = trace["marker"] | {"size": 1.6 * trace["marker"]["size"]}
    layout = small["layout"] | {"margin": {"l": 8, "r": 24, "t": 16, "b": 8}}
    layout["yaxis"] |= {"title": "The gap at which two parts join"}
    return axes.figure(small["data"], **layout)


def _gap(points: Floats, side: Bools, labels: Ints) -> tuple[int, int]:
    """The nearest two points of a side that a cut has parted."""
    parted = side & side[:, None] & (labels != labels[:, None])
    first, second = np.unravel_index(
        np.where(parted, cdist(points, points), np.inf).argmin(), parted.shape
    )
    return int(first), int(second)


@cache
def build() -> Lesson:
    sketch = lesson_sketch("islands", "Two shores")
    dataset, n = sketch.dataset(), len(sketch.names)
    replay = Replay("The cuts", dataset, Settings(k=_K, algorithm="separated"))
    tree: Tree = trace_of(replay.run).exhibits["tree"]
    on_left = sketch.points[:, 0] < sketch.points[:, 0].mean()
    cuts_left = len(set(replay.run.labels[on_left])) > 1

    # The root's children are the two sides. The one that is not a chosen node was cut.
    sides = tree.linkage[-1, :2].astype(np.int64)
    whole, cut = sorted(sides.tolist(), key=lambda node: node not in tree.chosen)
    best = tree.beta[tree.chosen].max()
    rival = tree.beta[[cut, *tree.linkage[whole - n, :2].astype(np.int64)]].max()
    wide_gap, narrow_gap = tree.linkage[[whole - n, cut - n], 2]
    by_gaps = run_search(dataset, Settings(k=_K, algorithm="single-linkage", aggregate="min"))
    options = [
        Panel(
            figure_of(replace(sketch, codes=run.labels, clusters=("0", "1", "2")), size=13),
            f"{how}: worst β = **{ratio(beta)}**",
            lit=run is replay.run,
        )
        for how, run, beta in (
            ("Cut the left", by_gaps, rival),
            ("Cut the right", replay.run, best),
        )
    ]
    gaps = {
        number(wide_gap): _gap(sketch.points, on_left, by_gaps.labels),
        number(narrow_gap): _gap(sketch.points, ~on_left, replay.run.labels),
    }
    plain = figure_of(replace(sketch, codes=np.full(n, -1)), rings=False, size=15, spans=gaps)
    cuts = {step.details["node"]: index for index, step in enumerate(replay.run.steps) if index}
    left, across = cut if cuts_left else whole, tree.linkage[-1, 2]
    return Lesson(
        setup="With wide gaps, violations can be far below 1. A cluster's **β** (beta) is its "
        "width ÷ the gap around it. No member's violation is above β, so we want the worst β low."
        "\n\n"
        f"We need {_K} clusters. One cut parts left from right. The widest gap that remains is "
        f"{number(wide_gap)} on the left and {number(narrow_gap)} on the right.",
        question="Which side should get the second cut?",
        choices={"The left, at the wider gap": cuts_left, "The right": not cuts_left},
        opening=Picture(
            "Two shores", [Panel(plain)], f"{n} points, and the widest gap within each side."
        ),
        definition=Statement(
            name="Width over gap",
            source=cite("Appendix C"),
            claim="The width of a cluster $C$ is the longest distance within it. Its gap is the "
            "shortest distance from it to any other point.",
            formula=r"\beta(C) = \max_{p, q \in C} d(p, q) \div "
            r"\min_{p \in C,\, q \notin C} d(p, q)",
            here=f"the left side as a whole has β = {number(tree.beta[left] * across)} ÷ "
            f"{number(across)} = {ratio(tree.beta[left])}.",
        ),
        exhibits=(
            replay,
            Picture(
                "The tree",
                [Panel(_large_tree(tree, cuts))],
                "A node's number is its β. A cross is a cut, and a coloured branch a cluster.",
            ),
            Picture(
                "Both choices",
                options,
                f"The two ways to share {_K} clusters between the sides. The lower β wins.",
            ),
        ),
        watch="Watch where the second cut falls.",
        result=Statement(
            name="Nearly the best possible",
            source=cite("Theorems 3 and 9"),
            claim=r"If a worst $\beta$ below 1 is possible, the lowest is found in polynomial "
            r"time. If some clustering has no violation above $\alpha^* < 0.001$, the one "
            "found has:",
            formula=r"\text{worst violation} \le \beta \le 3 \alpha^*",
            here=f"{ratio(replay.run.audit.max_violation)} ≤ {ratio(best)}. The second ≤ needs "
            "far wider gaps than these.",
            proof="1. No member is farther from its own cluster than the width, or nearer to "
            r"another than the gap. So no violation is above $\beta$."
            "\n"
            r"2. With $\beta < 1$, all distances within a cluster are shorter than all that leave "
            "it. Joining the nearest parts first completes it before anything else joins, so it "
            "is a node of the tree.\n"
            "3. A dynamic programme works from the leaves up. For each node and number of "
            "clusters, it tries every way to share them between the two children.\n"
            r"4. A clustering that meets a tiny $\alpha^*$ has, by the triangle inequality, "
            r"$\beta$ only a little above $2 \alpha^*$. The one found is no worse.",
        ),
        why=f"Cutting the left leaves wide halves: β = {ratio(rival)}. Cutting the right gives "
        f"**{ratio(best)}**.\n\n"
        "Join the two nearest parts again and again, and you get **the tree**. Every cluster with "
        "β below 1 is one of its nodes, so only the tree needs searching.",
        caveat="This method promises nothing unless β can be below 1, which is rare in real data.",
        sketch=replay.sketch(-1),
        replay=replay,
    )
