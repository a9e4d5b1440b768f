"""Importance sampling finds the few far members that carry much of a mean distance."""

from functools import cache, partial
from typing import Any

import numpy as np

from ipviz.algorithms.fast import EPSILON
from ipviz.arrays import Floats
from ipviz.course.drawings import lesson_sketch
from ipviz.course.figures import Sampling, draws_figure, estimates_figure, points_figure
from ipviz.course.lesson import Experiment, Lesson, Panel, Picture, Replay
from ipviz.course.paper import NOT_IN_PAPER, Statement, cite
from ipviz.distances.make_space import make_space
from ipviz.job.settings import Settings
from ipviz.stability.sampling import ClusterSampler
from ipviz.wording import number

SAMPLES = 20
REPEATS = 200
# An estimate within this share of the truth counts as about right.
_NEAR = 0.1


def sample(sampler: ClusterSampler, point: int, samples: int, seed: int) -> list[Sampling]:
    """Uniform and importance sampling, each measuring `samples` distances from `point`."""
    distances = sampler.space.row(point)[sampler.members]
    # Importance sampling draws two sets, so each gets half of the budget.
    half, target = samples // 2, np.array([point])

    def rng(repeat: int) -> np.random.Generator:
        return np.random.default_rng([seed, repeat])

    uniform = np.array([rng(r).integers(len(distances), size=samples) for r in range(REPEATS + 1)])
    plain = distances[uniform].mean(axis=1)
    weighted = np.array([sampler.averages(target, half, rng(r))[0][0] for r in range(REPEATS + 1)])
    return [
        Sampling("Uniform", uniform[0], plain[0], plain[1:]),
        Sampling(
            "Importance", np.concatenate(sampler.draw(half, rng(0))), weighted[0], weighted[1:]
        ),
    ]


def _typical_error(estimates: Floats, truth: float) -> str:
    return f"{np.median(np.abs(estimates / truth - 1)):.1%}"


def _picture(sampler: ClusterSampler, point: int, samples: int, seed: int) -> Picture:
    distances = sampler.space.row(point)[sampler.members]
    methods = sample(sampler, point, samples, seed)
    uniform, importance = (_typical_error(each.repeats, distances.mean()) for each in methods)
    caption = f"Median error of these estimates: uniform {uniform}, importance {importance}."
    truth = float(distances.mean())
    panels = (
        Panel(draws_figure(distances, methods), "**The members drawn.** Larger: more than once."),
        Panel(
            estimates_figure(truth, methods),
            f"**This estimate ◇** and {REPEATS} more. Dashed: the truth, {number(truth)}.",
        ),
    )
    return Picture("The samples", panels, caption, columns=2)


@cache
def build() -> Lesson:
    sketch = lesson_sketch("town-and-farms", "A town and its farms")
    n, point = len(sketch.names), sketch.names.index("P")
    space = make_space(sketch.points, np.ones(n), "euclidean")
    members = np.flatnonzero(sketch.codes == 0)
    sampler = ClusterSampler.around_central_point(space, members, np.random.default_rng(0))
    farms = np.char.startswith(sketch.names, "Farm")
    distances = space.row(point)
    truth = float(distances[members].mean())
    typical = float(np.median(sample(sampler, point, SAMPLES, 0)[0].repeats))
    houses, town = len(members) - farms.sum(), np.flatnonzero(~farms)
    # P is left out, because its marker would hide the town.
    labels = ["Town", *(sketch.names[row] for row in members[1:])]
    whole = points_figure(
        sketch.points[members], sketch.codes[members], None, labels, named=[0], size=17
    )
    names = [sketch.names[row] for row in town]
    close_up = points_figure(sketch.points[town], sketch.codes[town], None, names, named=[houses])
    panels = (
        Panel(whole, "The town and its farms"),
        Panel(close_up, "The town, magnified", lit=True),
    )

    def words(samples: int, seed: int) -> dict[str, Any]:
        uniform, importance = sample(sampler, point, samples, seed)
        missed = (1 - farms.sum() / len(members)) ** samples
        definition = Statement(
            name="Uniform sampling",
            source=NOT_IN_PAPER,
            claim=r"Draw $t$ members $q_1, \dots, q_t$ of the cluster $C$, each as likely as any "
            "other, and take their mean distance from $p$.",
            formula=r"\operatorname{avg}(p, C) \approx {(d(p, q_1) + \dots + d(p, q_t)) / t}",
            here=f"$t = {samples}$ and $|C| = {len(members)}$.",
        )
        why = (
            f"The farms make up {distances[farms].sum() / distances[members].sum():.0%} of the "
            f"total distance, and {missed:.0%} of samples of {samples} miss them all. A typical "
            f"estimate is {number(np.median(uniform.repeats))}; the truth is **{number(truth)}**."
            "\n\n**Importance sampling** draws far members more often, and counts each for less. "
            f"Its median error is **{_typical_error(importance.repeats, truth)}**, against "
            f"{_typical_error(uniform.repeats, truth)}."
        )
        return {"definition": definition, "why": why}

    return Lesson(
        setup="Exact mean distances need every pair of points, which is too slow for millions. The "
        "paper **estimates** them.\n\n"
        f"This cluster is a town of {houses} houses and {farms.sum()} distant farms. An outsider, "
        f"P, wants its mean distance to them. It measures just {SAMPLES}, each as likely as any "
        "other: a **uniform** sample.",
        question="How will P's estimate usually turn out?",
        choices={
            "About right": abs(typical / truth - 1) <= _NEAR,
            "Much too low": typical / truth < 1 - _NEAR,
            "Much too high": typical / truth > 1 + _NEAR,
        },
        opening=Picture(sketch.title, panels, "All the blue points are one cluster.", columns=2),
        exhibits=(
            Experiment(
                "The samples",
                partial(_picture, sampler, point),
                words,
                (6, 10, 20, 50, 100),
                SAMPLES,
            ),
        ),
        result=Statement(
            name="All estimates at once",
            source=cite("Lemma 5"),
            claim=r"Pick a tolerance $\varepsilon \le 1$. In time $n / \varepsilon^2$, up to logs, "
            "every point $p$ gets an estimate of its mean distance to a cluster $C$. Very "
            "probably:",
            formula=r"\operatorname{avg}(p, C) \le \text{estimate} \le "
            r"{(1 + \varepsilon) \operatorname{avg}(p, C)}",
            here=f"with the paper's ε = {EPSILON}, P's would lie between {number(truth)} and "
            f"{number((1 + EPSILON) * truth)}.",
            proof="1. Try a few members, and keep the most central, $c$. The detour "
            "$d(p, c) + d(c, q)$ is never shorter than $d(p, q)$, yet the detours add up to only "
            "a constant times the true sum.\n"
            "2. Draw members $q$ in proportion to their detour, and average the ratio of distance "
            "to detour. It lies between 0 and 1, and its mean is not small. So about "
            r"$1 / \varepsilon^2$ draws are enough, however large the cluster."
            "\n"
            "3. Such a draw is a mix of two kinds: uniform, and in proportion to $d(c, q)$. "
            "Neither depends on $p$, so two samples serve every point.\n"
            "4. Raise the estimate slightly, so that it errs only upwards.\n\n"
            "The charts leave out that last step, and spread their draws evenly from near to far.",
        ),
        **words(SAMPLES, 0),
        caveat="Finding the far members takes a few passes, shared by all points. The paper draws "
        "far more, and raises its estimates so that none is too low.",
        sketch=sketch,
        replay=Replay(
            "Fast", sketch.dataset(), Settings(k=2, algorithm="fast", alpha=2.0, start="labels")
        ),
    )
