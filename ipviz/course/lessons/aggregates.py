"""The same clusters, judged by the mean, the median, the max and the min."""

from dataclasses import replace
from functools import cache

from ipviz.algorithms.registry import find
from ipviz.course.drawings import lesson_sketch
from ipviz.course.lesson import Drawing, Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import Statement, cite
from ipviz.stability.aggregates import AGGREGATES
from ipviz.studies.verdict import verdict_on
from ipviz.viewer.board.sketch import Sketch
from ipviz.wording import count, number, ratio


def _judged(sketch: Sketch, point: int) -> Panel:
    audit = sketch.audit()
    envious = bool(audit.envious[point])
    title = (
        f"**{sketch.aggregate.capitalize()}: P is {'envious' if envious else 'not envious'}.** "
        f"Own {number(audit.own[point])}, other {number(audit.other[point])}"
    )
    return Panel(figure_of(sketch, named=[point], size=12), title, lit=envious)


def _settled(sketch: Sketch, point: int) -> Panel:
    ending = Replay.of_sketch(sketch).sketch(-1)
    # Whatever the search called its clusters, the last point keeps its colour in every panel.
    ending = replace(ending, codes=ending.codes ^ ending.codes[-1] ^ sketch.codes[-1])
    title = f"**{sketch.aggregate.capitalize()}.** {verdict_on(ending.audit()).headline}"
    return Panel(figure_of(ending, named=[point], size=12), title)


def _proven_alpha(aggregate: str, n: int) -> str:
    default = find("local-search", aggregate).default_alpha
    assert default is not None
    return number(default(n))


@cache
def build() -> Lesson:
    sketch = lesson_sketch("far-relations", "Far relations")
    n, point = len(sketch.names), sketch.names.index("P")
    judged = {name: replace(sketch, aggregate=name) for name in AGGREGATES}
    audits = {name: each.audit() for name, each in judged.items()}
    envious = {name for name, audit in audits.items() if audit.envious[point]}
    violation = {name: ratio(audit.violation[point]) for name, audit in audits.items()}
    own_size = int((sketch.codes == sketch.codes[point]).sum())
    return Lesson(
        setup="The mean is only one **aggregate**, or way to make one distance out of many. A "
        "point could go by the **median** member, the farthest (**max**), or the nearest "
        "(**min**).\n\n"
        "P has close friends in the blue cluster, and two far relations.",
        question="By which aggregates is P envious?",
        choices={
            "By the max only": envious == {"max"},
            "By the max and the mean": envious == {"max", "mean"},
            "By all but the min": envious == {"max", "mean", "median"},
            "By all four": envious == set(AGGREGATES),
        },
        opening=Picture(
            sketch.title,
            [Panel(figure_of(sketch, rings=False, named=[point]))],
            f"{count(n, 'point')} in two clusters.",
        ),
        definition=Statement(
            name="Stability by any aggregate",
            source=f"after {cite('Definition 2')}",
            claim="Put an aggregate $f$ in place of the mean. The median of $m$ distances is the "
            r"$\lceil m/2 \rceil$-th smallest.",
            formula=r"f(p, C_\text{own} \setminus \{p\}) \le \alpha \cdot f(p, C_\text{other})",
            here=f"α = 1, and P compares {own_size - 1} distances with {n - own_size}.",
        ),
        exhibits=(
            Picture(
                "Four verdicts",
                [_judged(each, point) for each in judged.values()],
                "The same points and the same clusters. Only the aggregate differs.",
                columns=2,
            ),
            Picture(
                "Four searches",
                [_settled(each, point) for each in judged.values()],
                "Where ipviz's own search ends under each aggregate, at α = 1.",
                columns=2,
            ),
            Drawing("Drag the points", sketch, point, mode="aggregate"),
        ),
        result=Statement(
            name="Median and max",
            source=cite("Theorems 4 and 5"),
            claim=r"In any metric and for any $k \ge 2$, some clustering meets each of these. For "
            "the median it is found in polynomial time.",
            formula=r"\text{median: } \alpha = \text{a constant} \qquad \text{max: } \alpha = 1",
            here=f"the median's constant, as ipviz works it out, is {_proven_alpha('median', n)}. "
            f"The mean's 2 log n is only {_proven_alpha('mean', n)}.",
            proof="Each has a potential of its own.\n\n"
            "- **Max.** List all pairs from the longest down, with a 1 if they share a cluster. A "
            "move parts a pair that is longer than any that it joins. So this binary number "
            "falls, and local search ends, though perhaps slowly.\n"
            "- **Median.** Take the longest round trip through a cluster, counting each leg as "
            "the square root of its length. A newcomer adds the root of its median distance, up "
            r"to constant factors and with no $\log n$. Merges and splits then bound the time.",
        ),
        why=f"The far relations decide the max (violation {violation['max']}) and drag the mean "
        f"({violation['mean']}). The median ({violation['median']}) and the min "
        f"({violation['min']}) ignore them.\n\n"
        "What can be promised differs too: no envy at all by the max or the min, and a constant α "
        "by the median. For local search by the mean, α = 2 log n is enough.",
        caveat="The result for the min is earlier work: join the nearest parts until k are left.",
        sketch=sketch,
        replay=Replay.of_sketch(sketch),
    )
