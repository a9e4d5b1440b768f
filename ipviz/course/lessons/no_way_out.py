"""Four points whose every clustering has envy, which is why α is needed."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np

from ipviz.algorithms.exhaustive import count_clusterings
from ipviz.course.drawings import lesson_sketch
from ipviz.course.lesson import Drawing, Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import OTHER, OWN, Statement, cite
from ipviz.job.search import run_search
from ipviz.job.settings import Settings
from ipviz.viewer.board.sketch import Sketch
from ipviz.wording import ratio

Codes = tuple[int, ...]


def _canonical(codes: Codes) -> Codes:
    """Name a clustering in one way, since swapping its two colours does not change it."""
    return tuple(code ^ codes[0] for code in codes)


def _panel(sketch: Sketch, clusterings: list[Codes], codes: Codes, *, lit: bool) -> Panel:
    """One clustering, and which of `clusterings` its most envious point leads to."""
    sketch = replace(sketch, codes=np.array(codes))
    audit = sketch.audit()
    mover = int(audit.violation.argmax())
    after = _canonical(tuple(code ^ (point == mover) for point, code in enumerate(codes)))
    numbers = {_canonical(each): place for place, each in enumerate(clusterings, 1)}
    title = (
        f"**{numbers[_canonical(codes)]}.** Violation **{ratio(audit.max_violation)}**  \n"
        f"{sketch.names[mover]} moves → picture {numbers[after]}"
    )
    return Panel(figure_of(sketch, named=[mover], size=15), title, lit=lit)


@cache
def build() -> Lesson:
    lettered = lesson_sketch("no-way-out", "No way out").dataset()
    replay = replace(Replay.of_construction("no-way-out", "The loop"), dataset=lettered)
    run, sketch = replay.run, replay.sketch()
    n, total = len(sketch.names), count_clusterings(len(sketch.names), 2)
    moves = [index for index, step in enumerate(run.steps) if step.kind == "move"]
    cycle = [tuple(replay.sketch(index - 1).codes.tolist()) for index in moves]
    every = [(0, *rest) for rest in itertools.product((0, 1), repeat=n - 1) if any(rest)]
    clusterings = cycle + [each for each in every if each not in map(_canonical, cycle)]
    panels = [_panel(sketch, clusterings, codes, lit=codes in cycle) for codes in clusterings]
    stable = sum(not replace(sketch, codes=np.array(codes)).audit().n_envious for codes in every)
    best = run_search(replay.dataset, Settings(k=2, algorithm="exhaustive")).audit.max_violation
    movers = sorted({sketch.names[run.steps[index].details["point"]] for index in moves})
    plain = figure_of(replace(sketch, codes=np.full(n, -1)), rings=False, named=range(n))
    return Lesson(
        setup="So far an IP-stable clustering has always turned up. Does one always exist?\n\n"
        f"There are {total} ways to make k = 2 clusters of these n = {n} points. A point that is "
        "alone is never envious.",
        question=f"How many of the {total} leave nobody envious?",
        choices={"None": stable == 0, "Exactly one": stable == 1, "Several": stable > 1},
        opening=Picture("Four points", [Panel(plain)], "Where would you cut them in two?"),
        definition=Statement(
            name="IP stability",
            source=cite("Definition 1"),
            claim="No cluster is empty, and this holds for every point $p$ that is not alone.",
            formula=rf"{OWN} \le {OTHER}",
            here=f"there are $2^{{n-1}} - 1 = {total}$ clusterings to try.",
        ),
        exhibits=(
            Picture(
                f"All {total}",
                panels,
                "Each names its most envious point, with that violation. Move it, and you get "
                f"another picture: 1 to {len(cycle)} form a loop.",
                columns=4,
            ),
            replay,
            Drawing("Raise α", sketch, mode="alpha"),
        ),
        result=Statement(
            name="Stability with slack",
            source=cite("Definition 1"),
            claim=r"A clustering meets $\alpha$, or is $\alpha$-IP stable, if this holds for every "
            r"point that is not alone. At $\alpha = 1$ there may be no such clustering.",
            formula=rf"{OWN} \le \alpha \cdot {OTHER}",
            here=f"the lowest α that any of the {total} meets is {ratio(best)}.",
            proof=f"One example is a proof: all {total} clusterings are drawn here, and each has "
            "an envious point.\n\n"
            r"Ahmadi and others (2022), who defined IP stability, also showed that it is NP-hard "
            r"to decide whether $\alpha = 1$ can be met. So the question becomes: how low an "
            r"$\alpha$ can be promised for all data, and how fast?",
        ),
        why=f"Even the best has a violation of **{ratio(best)}**. So local search cannot end: "
        f"{' and '.join(movers)} chase each other, and after {len(cycle)} moves the clusters are "
        "back where they began.\n\n"
        "That is why the paper allows slack, **α** (alpha). A point now counts as envious only if "
        "its violation is above α.",
        caveat="Meeting a higher α is a weaker promise: only α = 1 means no envy at all. ipviz "
        "tries for 1, checks its result, and says so when envy remains.",
        sketch=sketch,
        replay=replay,
    )
