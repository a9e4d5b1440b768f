"""Where a move gains next to nothing, a merge and a split gain a lot."""

from dataclasses import replace
from functools import cache

import numpy as np

from ipviz.arrays import Ints
from ipviz.course.figures import changes_figure, points_figure
from ipviz.course.lesson import Lesson, Panel, Picture, Replay, envied_in, figure_of
from ipviz.course.paper import OWN, Statement, cite
from ipviz.job.search import run_search
from ipviz.viewer.board.sketch import Sketch
from ipviz.wording import number

# How many times larger a gain must be to count as far larger.
_FAR = 10


def _close_up(start: Sketch, spot: Ints, mover: int) -> Panel:
    """A close-up of the spot's two heaps, each spread out so that its points can be counted."""
    points = start.points[spot] - start.points[spot].mean(axis=0)
    width = np.ptp(points[:, 0])
    for heap in (points[:, 0] < 0, points[:, 0] >= 0):
        offsets = points[heap] - points[heap].mean(axis=0)
        points[heap] += offsets * (width / 6 / np.abs(offsets).max() - 1)
    names = [start.names[point] for point in spot]
    named = np.flatnonzero(spot == mover).tolist()
    figure = points_figure(points, start.codes[spot], envied_in(start)[spot], names, named=named)
    return Panel(figure, f"The spot, magnified: it is {number(width)} wide", lit=True)


@cache
def build() -> Lesson:
    replay = Replay.of_construction("shared-spot", "Merge and split")
    run, start = replay.run, replay.sketch()
    first, merge, split, *_ = run.steps
    cost, gain = merge.potential - first.potential, merge.potential - split.potential
    moving = run_search(replay.dataset, replace(replay.settings, algorithm="local-search"))
    by_moving = first.potential - moving.steps[1].potential
    mover, n, k = merge.details["point"], len(start.names), replay.settings.k
    name, spot = start.names[mover], np.flatnonzero(np.isin(start.codes, merge.clusters))
    counted = [f"{len(spot)} points" if row in spot else old for row, old in enumerate(start.names)]
    # No ring here: it would be drawn round whichever point lies on top.
    overview = figure_of(replace(start, names=tuple(counted)), rings=False, named=[mover], size=14)
    changes = {f"Moving {name}": -by_moving, "The merge": cost, "The split": -gain}
    return Lesson(
        setup="With enough slack α, local search ends. But each move may lower the potential so "
        "little that it takes very long.\n\n"
        f"Here two of the k = {k} clusters share a spot, and {name} is envious. Instead of moving "
        "it, the paper **merges** the two, and **splits** the cluster of largest potential into "
        "random halves.",
        question=f"Compared with moving {name}, how much does that lower the potential?",
        choices={
            "Less": gain - cost < by_moving,
            "A little more": by_moving <= gain - cost < _FAR * by_moving,
            "Far more": gain - cost >= _FAR * by_moving,
        },
        opening=Picture(
            "Shared spot",
            [Panel(overview, f"All {n} points"), _close_up(start, spot, mover)],
            f"{name} lies in the other cluster's heap (both are drawn spread out), and is envious "
            f"at α = 4 log n = {number(run.alpha)}. The third cluster covers two villages.",
            columns=2,
        ),
        definition=Statement(
            name="When to merge and split",
            source=cite("Section 3"),
            claim=r"At $\alpha = 4 \log n$ an envious point $p$ moves, unless it is this close to "
            "its own cluster. (The 20 comes from the proofs.)",
            formula=rf"{OWN} < \Phi / (20\, k\, n \log^2 n)",
            here=f"{name} is {number(merge.details['own'])} from its cluster, and the limit is "
            f"{number(merge.details['worth_moving'])}.",
        ),
        exhibits=(
            replay,
            Picture(
                "Gains and costs",
                [Panel(changes_figure(changes))],
                f"The potential starts at {number(first.potential)}.",
            ),
        ),
        watch="Watch the spot, then the two villages.",
        result=Statement(
            name="Polynomial time",
            source=cite("Section 3"),
            claim="When $p$ is too close to move, the merge costs at most half of what the split "
            r"is sure to gain. So $\alpha = 4 \log n$ is met in time $n^2 k$, up to logs.",
            formula=r"2 \cdot \text{merge's cost} \le {\Phi / (4\, k \log n)} \le "
            r"\text{split's gain}",
            here=f"2 × {number(cost)} ≤ {number(first.potential / (4 * k * np.log2(n)))} ≤ "
            f"{number(gain)}.",
            proof="1. **The split.** Some cluster holds at least $1/k$ of the potential. Random "
            r"halves keep its mean distances, on average, but lower $\log |C|$ by 1. Drawing "
            r"again if need be saves $1 / (4 \log n)$ of its potential (Lemma 2)."
            "\n"
            "2. **The merge.** Both clusters are near $p$, so by the triangle inequality they are "
            r"near each other. Merging costs at most $2 n \log n$ times the sum of "
            "$p$'s two distances (Lemma 3).\n"
            r"3. **The time.** Up to logs, a move removes $1/(nk)$ of $\Phi$ and takes time $n$. "
            r"A merge and split removes $1/k$ and takes $n^2$. Either way, $\Phi$ halves in about "
            "$n^2 k$.\n"
            "4. **The start.** The paper picks $k$ far-apart centres, and gives each point to the "
            "nearest. That is within a power of $n$ of the lowest potential (Lemma 4), so "
            r"$\Phi$ can halve only about $\log n$ times.",
        ),
        why=f"Moving {name} gains {number(by_moving)}. The merge costs {number(cost)}, and the "
        f"split gains **{number(gain)}**.\n\n"
        f"Both clusters are near {name}, so **the merge is cheap**, and it frees a cluster for the "
        "split. Together they always remove a set share of Φ.",
        caveat="This random half was picked for its luck: it nearly parts the villages. Most "
        "halves stay mixed, and gain less.",
        sketch=start,
        replay=replay,
    )
