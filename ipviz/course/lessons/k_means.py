"""k-means leaves countries envious, and a few moves repair that."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from ipviz.course.lesson import Drawing, Lesson, Panel, Picture, Replay, figure_of
from ipviz.course.paper import NOT_IN_PAPER, Statement
from ipviz.datasets import SAMPLES, Recipe
from ipviz.job.rivals import K_MEANS, Rival
from ipviz.job.settings import Settings
from ipviz.tables import Dataset
from ipviz.wording import count, number

RECIPE = Recipe("gapminder", features=("GDP per person", "life expectancy"))
SETTINGS = Settings(k=5, algorithm="local-search", alpha=1.0, start="k-means")
SEEDS = range(20)


def _interest(replay: Replay) -> tuple[bool, bool, float]:
    """Rank a start: best is a repair that works and makes someone envious on the way.

    Among equals, the tighter start is better.
    """
    run, start = replay.run, replay.sketch().audit()
    knock_on = 1 < start.n_envious < len(run.steps) - 1
    return run.status == "stable" and start.n_envious > 0, knock_on, -start.potential


def _race(dataset: Dataset) -> Replay:
    """Local search beside k-means, from a random start at which only k-means leaves envy."""
    for seed in SEEDS:
        settings = replace(SETTINGS, start="random", seed=seed)
        race = Replay("Side by side", dataset, settings, recipe=RECIPE, rival=Rival(K_MEANS))
        (_, ours), (_, k_means) = race.titled_runs
        if ours.status == "stable" and k_means.audit.n_envious:
            break
    return race


@cache
def build() -> Lesson:
    dataset = RECIPE.build()
    # No single seed is relied on, since another release of k-means may end elsewhere from it.
    tries = [
        Replay("As a run", dataset, replace(SETTINGS, seed=seed), recipe=RECIPE) for seed in SEEDS
    ]
    with_envy = sum(each.sketch().audit().n_envious > 0 for each in tries)
    repair = max(tries, key=_interest)
    start, run = repair.sketch(), repair.run
    audit, n = start.audit(), dataset.n_points
    worst = int(audit.violation.argmax())

    clusters = [start.points[start.codes == code] for code in range(SETTINGS.k)]
    centres = [members.mean(axis=0) for members in clusters]
    compared = start.codes[worst], start.clusters.index(audit.envied[worst])
    own, envied = (np.linalg.norm(clusters[c] - centres[c], axis=1).mean() for c in compared)
    near, far = (number(math.dist(start.points[worst], centres[c])) for c in compared)
    across, up = (f"{name} (scaled)" for name in dataset.feature_names)
    figure = figure_of(start, rings=False, centres=centres, titles=(across, up))
    envious = "; ".join(f"**{name}**" for name in dataset.names[audit.envious])
    ending = "and no envy is left" if run.status == "stable" else "and envy remains"
    return Lesson(
        setup=f"Here are {n} countries in 2007, by income and life expectancy. **k-means**, the "
        f"best-known way to cluster, has made k = {SETTINGS.k} clusters. Every country is in the "
        "cluster whose **centre** (a cross) is nearest to it.",
        question="Can a country still be envious?",
        choices={
            "No: it has the nearest centre": audit.n_envious == 0,
            "Yes, a few are": 0 < audit.n_envious <= n / 4,
            "Yes, over a quarter are": audit.n_envious > n / 4,
        },
        opening=Picture(
            "k-means",
            [Panel(figure)],
            f"Point at or tap a country to see its name. Data: {SAMPLES['gapminder'].credit}.",
        ),
        definition=Statement(
            name="Where k-means stops",
            source=NOT_IN_PAPER,
            claim=r"A cluster's centre $\mu$ is the mean of its members, and no point $p$ has a "
            "nearer centre than its own. $d$ is the distance.",
            formula=r"d(p, \mu_\text{own}) \le d(p, \mu_\text{other})",
            here=f"{start.names[worst]} is {near} from its own centre, and {far} from another.",
        ),
        exhibits=(Drawing("Repair it", start, worst, axes=(across, up)), repair, _race(dataset)),
        result=Statement(
            name="A centre hides the spread",
            source=NOT_IN_PAPER,
            claim=r"The mean distance to a cluster $C$ can exceed the distance to its centre "
            r"$\mu$, by up to the members' mean distance from $\mu$.",
            formula=r"d(p, \mu) \le \operatorname{avg}(p, C) \le "
            r"{d(p, \mu) + \operatorname{avg}(\mu, C)}",
            here=f"{start.names[worst]} has {near} < {far} to the centres, but "
            f"{number(audit.own[worst])} > {number(audit.other[worst])} in mean distance.",
            proof="1. **The left side.** The arrow from $p$ to the centre is the mean of the "
            "arrows to the members. A mean of arrows is no longer than their mean length.\n"
            "2. **The right side.** By the **triangle inequality**, a detour is never shorter. So "
            "go to each member by way of the centre, and take the mean.",
        ),
        why=f"Envious here: {envious}.\n\n"
        f"{start.names[worst]}'s cluster is looser than the one it envies: members lie "
        f"{number(own)} from their centre on average, against {number(envied)}.\n\n"
        "**Local search** moves an envious point to the cluster that it envies, again and again. "
        f"A move can upset others. Here it takes {count(len(run.steps) - 1, 'move')}, {ending}. "
        "**Try it** with “Keep moving”. “Side by side” runs both methods from one random start.",
        caveat=f"Of {len(SEEDS)} runs of k-means, {with_envy} leave someone envious; this is one. "
        "“As a run” shows α and the potential, which come in the next two lessons.",
        sketch=start,
        replay=repair,
    )
