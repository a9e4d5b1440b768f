"""`auto` on very many points: search a sample first, then finish exactly where it matters.

Exact sums are kept only for the pairs of a cluster and a point that might show envy. Like the rest
of `auto`, this is ipviz's own heuristic and not from the paper.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipviz import thresholds, wording
from ipviz.algorithms.auto.attempts import Improver
from ipviz.algorithms.auto.contest import Contest, number_by_size
from ipviz.arrays import Bools, Floats, Ints, blocks, members_of, total_by
from ipviz.distances import threads
from ipviz.distances.metrics import METRICS
from ipviz.distances.space import Space
from ipviz.progress import Progress
from ipviz.search.descent import STEP_LIMIT
from ipviz.search.entry import Algorithm, Outcome
from ipviz.search.problem import Problem
from ipviz.search.recorder import Recorder
from ipviz.stability.bounds import affordable
from ipviz.stability.envy import envy_from, threshold
from ipviz.stability.imbalance import Baseline, is_swollen
from ipviz.stability.mean_table import MeanTable
from ipviz.stability.partial_table import PartialTable
from ipviz.stability.potential import Potential, cluster_potentials
from ipviz.stability.sampling import Estimator
from ipviz.stability.table import EnvyTable
from ipviz.trace import replay

# Moves shift the boundaries, so points within one of these shares of alpha are measured too.
_MARGINS = (0.01, 0.001)
# That may triple the cost, or cost as much as new bounds: this many distances for each point.
_BOUNDING = 2_000

# Finishing for certain may take this many times the distances of one check.
_CHECKS = 6
# Within that, moves may take as long as this many passes over all pairs, or fewer beyond
# `EXACT_POINTS`, but always this many nanoseconds.
_TABLES_IF_EXACT, _TABLES, _LEAST_TIME = 20, 0.9, 6e9
_NUDGES = 100
_BULK_SAMPLE = 64
# The silhouette's contest is held on all points up to this many, and beyond on a sample as large.
_CONTEST_POINTS, _CONTEST_POINTS_A_CLUSTER = 4_000, 20
# Up to this many nanoseconds, measuring every pair is quicker than bounding them.
_QUICK_TABLE = 1e8
# A sample has mostly fitted its own noise if its potential falls by less than the first share. So
# has any of its clusters that loses less than the second share of its members.
_LEAST_GAIN, _LEAST_LOSS = 0.01, 0.02


def open_pairs(problem: Problem, table: PartialTable) -> Bools:
    """The pairs that the bounds cannot clear of envy, and the near misses if they are cheap."""
    limit, unknown = threshold(problem.alpha), np.isnan(table.sums)
    bounds = table.bounds(limit * (1 - _MARGINS[0]), problem.progress)
    pairs = bounds.open(limit)
    if (pairs & unknown).any():
        most = max(3 * table.cost(pairs), _BOUNDING * table.space.n)
        for margin in _MARGINS:
            wider = pairs | (unknown & bounds.open(limit * (1 - margin)))
            if table.cost(wider) <= min(most, affordable(table.space)):
                return wider
    return pairs


def doubtful_pairs(problem: Problem, table: PartialTable) -> Bools:
    """The pairs that samples cannot clear: such a point with its own and its nearest cluster."""
    labels = table.labels
    estimator = Estimator(table.space, labels, members_of(labels, table.k), problem.rng)
    envy, error = estimator.envy(problem.alpha, problem.progress)
    points = np.flatnonzero(envy.violation + 2 * error > problem.alpha)
    pairs = np.zeros(table.sums.shape, dtype=np.bool_)
    pairs[labels[points], points] = pairs[envy.envied[points], points] = True
    return pairs & np.isnan(table.sums)


def starts_on_a_sample(problem: Problem) -> bool:
    """Whether the search for the best silhouette has too many points to try its starts on all."""
    chooses = isinstance(problem.init, str) and problem.prefer == "silhouette"
    return chooses and problem.aggregate == "mean" and problem.space.n > _contest_points(problem)


def _contest_points(problem: Problem) -> int:
    most = min(_CONTEST_POINTS, thresholds.EXACT_POINTS)
    return max(most, _CONTEST_POINTS_A_CLUSTER * problem.k)


def _draw_sample(space: Space, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Some points, the heavy ones more likely, with weights that make up for those odds."""
    chances = np.minimum(size / 2 * (space.weights / space.total_weight + 1 / space.n), 1)
    # Data is often made from the same seed, and the very same draws would then pick one group.
    keys = np.random.default_rng(rng.integers(1 << 63)).random(space.n) / chances - (chances == 1)
    sample = np.sort(np.argpartition(keys, size - 1)[:size])
    weights = space.weights[sample] / chances[sample]
    return sample, weights / weights.min()


def _follow_sample(space: Space, sample: Ints, table: EnvyTable, progress: Progress) -> Ints:
    """Give every point the cluster of the sample that is nearest on average.

    Distances to centroids settle the clear cases. How clear they must be is learnt from the sample,
    whose right answers are known.
    """
    labels, doubtful = np.zeros(space.n, dtype=np.int64), np.arange(space.n)
    clusters, weights = members_of(table.labels, table.k), table.space.weights
    if space.points is not None and METRICS[space.metric].has_centroids and table.k > 1:
        labels, margins = _by_centroids(space.points, sample, clusters, weights)
        wrong = np.sort(margins[sample][labels[sample] != table.labels])
        excused = len(sample) // 500
        doubtful = np.flatnonzero(margins < (wrong[-1 - excused] if len(wrong) > excused else 0))
    members = [sample[cluster] for cluster in clusters]
    for done, part in enumerate(parts := blocks(doubtful, 1, 50_000)):
        progress("Following the clusters of the sample", done / len(parts))
        means = [space.sums_to(c, part) / space.weights[c].sum() for c in members]
        labels[part] = np.argmin(means, axis=0)
    labels[sample] = table.labels
    return labels


def _by_centroids(
    points: Floats, sample: Ints, clusters: list[Ints], weights: Floats
) -> tuple[Ints, Floats]:
    """Each point's nearest cluster by mean squared distance, and the share by which it wins."""
    middle = points[sample].mean(axis=0)
    inside = points[sample] - middle
    centres = np.array([np.average(inside[c], axis=0, weights=weights[c]) for c in clusters])
    squares = np.array([np.average((inside[c] ** 2).sum(1), weights=weights[c]) for c in clusters])
    labels, margins = np.empty(len(points), dtype=np.int64), np.empty(len(points))
    height = max(1, (1 << 17) // max(len(clusters), points.shape[1]))

    def fill(start: int) -> None:
        part = slice(start, start + height)
        rows = points[part] - middle
        means = squares[:, None] - 2 * centres @ rows.T + np.einsum("ij,ij->i", rows, rows)
        labels[part] = nearest = means.argmin(axis=0)
        least = means.min(axis=0)
        means[nearest, np.arange(len(rows))] = np.inf
        margins[part] = 1 - least / np.maximum(means.min(axis=0), np.finfo(float).tiny)

    with threads.serial_blas():
        list(threads.in_order(fill, range(0, len(points), height)))
    return labels, margins


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._note = problem, ""
        self._baseline: Baseline | None = None
        # The `Space.work` at which moves stop, and whether they have stopped for that reason.
        self._limit, self._spent = 0.0, False
        self._tried_outliers = False

    def run(self) -> Outcome:
        problem = self._problem
        if starts_on_a_sample(problem):
            self._start_from_contest()
        else:
            self._table = self._table_for(problem.start_labels())
            problem.record_start(self._table.labels, self._table.potential())
            if isinstance(problem.init, str):
                self._rehearse(thresholds.EXACT_POINTS // 5, regroup=True)
        self._remove_envy()
        ending = "not-found" if problem.trace.steps_left else STEP_LIMIT
        return Outcome(
            ending=ending, table=self._table, method=LARGE, note=self._note, baseline=self._baseline
        )

    def _remove_envy(self) -> None:
        space = self._problem.space
        exact = space.n <= thresholds.EXACT_POINTS
        allowed = (_TABLES_IF_EXACT if exact else _TABLES) * space.n**2 / 2
        allowed = max(min(allowed, _CHECKS * affordable(space)), _LEAST_TIME / space.effort)
        self._limit = space.work
        # A search that is draining its clusters may take very long and end no better for it, so it
        # pauses to try a shortcut.
        may_skip = exact and starts_on_a_sample(self._problem)
        for share in (0.25, 0.75) if may_skip else (1,):
            self._limit += share * allowed
            self._settle_all()
            if not self._spent or (may_skip and self._isolate_outliers()):
                break
        if self._spent:
            self._note = "The work allowed for moves ran out; a repair of this result goes on."

    def _settle_all(self) -> None:
        problem, space, table = self._problem, self._problem.space, self._table
        self._spent = False
        # Where bounds clear few points, a full table is quicker to keep up to date.
        if (
            isinstance(table, PartialTable)
            and space.n <= thresholds.EXACT_POINTS
            and table.cost(open_pairs(problem, table)) > space.table_cost(table.k) / 2
        ):
            self._table = MeanTable(space, table.labels, table.k, problem.progress)
        if not isinstance(self._table, PartialTable):
            improver = self._improver()
            while (settled := self._settle(improver, _NUDGES)) and self._table.drifted:
                self._table.recompute(problem.progress)
            self._spent = not settled and self._out_of_work()
        elif not self._finish(open_pairs):
            if not self._finish(doubtful_pairs):
                self._rehearse(min(thresholds.EXACT_POINTS, space.n), regroup=False)
                self._finish(doubtful_pairs)
            # Most of the envy has gone, which may have brought certainty within reach.
            self._finish(open_pairs)

    def _improver(self) -> Improver:
        return Improver(self._problem, necessary=self._limit - self._problem.space.work)

    def _out_of_work(self) -> bool:
        return self._problem.trace.steps_left > 0 and self._problem.space.work >= self._limit

    def _isolate_outliers(self) -> bool:
        """If one cluster already has nearly everything, try the limit of that: all but the k - 1
        farthest outliers. Returns whether that was stable, and so was kept."""
        problem, space, before = self._problem, self._problem.space, self._table
        if self._tried_outliers or not is_swollen(before.sizes):
            return False
        self._tried_outliers = True
        bulk = int(before.sizes.argmax())
        members = problem.rng.choice(before.members(bulk), _BULK_SAMPLE)
        outliers = np.argsort(-space.sums_to(members), kind="stable")[: problem.k - 1]
        labels = np.full(space.n, bulk)
        labels[outliers] = np.delete(np.arange(problem.k), bulk)
        steps, limit, work = len(problem.trace), self._limit, space.work
        self._table, changed = self._table_for(labels), np.flatnonzero(labels != before.labels)
        problem.trace.add(
            "restart",
            self._table.potential(),
            "Cluster {a} has nearly every point, and envy keeps feeding it. So the search skips "
            "ahead: it takes all but the farthest outliers.",
            points=changed,
            targets=labels[changed],
            clusters=(bulk,),
        )
        self._limit = space.work + _LEAST_TIME / 2 / space.effort + 2 * space.table_cost(problem.k)
        self._settle_all()
        if self._spent or self._table.envy().envious(problem.alpha).any():
            problem.trace.cut(steps)
            self._table, self._limit, self._spent = before, limit + space.work - work, True
        return not self._spent

    def _start_from_contest(self) -> None:
        """Make the start on a sample, hold the contest there, and let all points follow."""
        problem, space = self._problem, self._problem.space
        sample, weights = _draw_sample(space, _contest_points(problem), problem.rng)
        locations = problem.locations.subset(sample, weights)
        small = replace(problem, locations=locations, trace=Recorder(locations, 20 * len(sample)))
        table = small.start_table()
        assert isinstance(table, MeanTable)
        if problem.init == "random":
            start = problem.start_labels()
        else:
            start = _follow_sample(space, sample, table, problem.progress)
        sizes = total_by(start, space.weights, problem.k)
        guess = cluster_potentials(table.pair_sums * (sizes / table.sizes) ** 2, sizes).sum()
        problem.record_start(start, Potential(float(guess), estimated=True))
        if not problem.trace.steps_left:
            self._table = self._table_for(start)
            return

        contest = Contest(small, Improver(small))
        found = contest.run(table).table
        labels = number_by_size(problem, _follow_sample(space, sample, found, problem.progress))
        self._table, self._baseline = self._table_for(labels), contest.baseline
        start = replay(problem.trace.steps())[problem.locations.first_row]
        self._record_rehearsal(start, len(sample))

    def _record_rehearsal(self, before: Ints, size: int) -> None:
        labels = self._table.labels
        if len(changed := np.flatnonzero(labels != before)):
            self._problem.trace.add(
                "rehearsal",
                self._table.potential(),
                "An exact search on a sample of {size} points reassigns {moved} in all.",
                points=changed,
                targets=labels[changed],
                size=size,
                moved=wording.count(len(changed), "point"),
            )

    def _table_for(self, labels: Ints) -> MeanTable:
        space = self._problem.space
        quick = (
            space.n <= thresholds.EXACT_POINTS
            and space.table_cost(self._problem.k) * space.effort <= _QUICK_TABLE
        )
        kind = MeanTable if quick or space.closed_form or space.points is None else PartialTable
        return kind(space, labels, self._problem.k, self._problem.progress)

    def _settle(self, improver: Improver, nudges: int) -> bool:
        attempt = improver.escape(improver.descend(self._table), nudges)
        assert isinstance(attempt.table, MeanTable)
        self._table = attempt.table
        return attempt.settled

    def _finish(self, choose: Callable[[Problem, PartialTable], Bools]) -> bool:
        """Measure the pairs that `choose` picks and move envious points, until none moves.

        Returns False if even the first measurement would take too long.
        """
        problem, space = self._problem, self._problem.space
        improver, begun = self._improver(), False
        measured_at = 0
        while problem.trace.steps_left:
            table, steps = self._table, len(problem.trace)
            assert isinstance(table, PartialTable)
            if table.cost(pairs := choose(problem, table)) > affordable(space):
                return begun
            begun = True
            # Newly measured points may end a cycle by moving, so nudges wait until there are none.
            newly_measured = (
                bool(np.isnan(table.sums[pairs]).any()) and len(problem.trace) > measured_at
            )
            measured_at = len(problem.trace)
            table.measure(pairs, problem.progress)
            settled = self._settle(improver, 0 if newly_measured else _NUDGES)
            if settled and len(problem.trace) == steps:
                break
            if self._out_of_work():
                self._spent = True
                break
            if not (settled or newly_measured):
                break
        return True

    def _rehearse(self, size: int, *, regroup: bool) -> None:
        """Search a sample exactly, and move the points that envy one of its clusters."""
        problem, space, labels = self._problem, self._problem.space, self._table.labels
        if not problem.trace.steps_left:
            return
        # One member of each cluster is sure to be in the sample.
        firsts = np.unique(labels, return_index=True)[1]
        sample = np.union1d(problem.rng.choice(space.n, size, replace=False), firsts)
        locations = problem.locations.subset(sample, space.weights[sample])
        small = replace(problem, locations=locations, trace=Recorder(locations, 20 * len(sample)))
        improver, table = Improver(small), small.table_for(labels[sample])
        before = table.potential().value
        table = (improver.improve(table, nudges=0) if regroup else improver.descend(table)).table
        if regroup and table.potential().value > (1 - _LEAST_GAIN) * before:
            return

        homes = labels[sample]
        losses = np.bincount(homes, table.labels != homes) / np.bincount(homes)
        points = np.flatnonzero((losses >= _LEAST_LOSS * regroup)[labels])
        clusters = [sample[members] for members in members_of(table.labels, problem.k)]
        if space.closed_form:
            means = [space.sums_to(c, points) / space.weights[c].sum() for c in clusters]
            envy = envy_from(np.array(means), labels[points])
        else:
            estimator = Estimator(space, labels, clusters, problem.rng)
            envy = estimator.envy(problem.alpha, problem.progress, points).envy
        result = labels.copy()
        result[points] = np.where(envy.envious(problem.alpha), envy.envied, labels[points])
        result[sample] = table.labels
        if (result != labels).any():
            self._table = self._table_for(result)
            self._record_rehearsal(labels, len(sample))


LARGE = Algorithm(
    name="auto",
    aggregates=("mean",),
    title="Auto, for many points",
    summary="Searches a sample, then moves envious points in rounds, by exact sums.",
    guarantee="A heuristic: nothing is promised in advance, and the result is checked.",
    pseudocode={
        "start": "start from k clusters (by default, k-means)",
        "rehearsal": "search a sample, and follow its clusters",
        "bound": "repeat: measure the points that bounds cannot clear,",
        "move": "  and move the envious ones, in rounds",
        "nudge": "  on a cycle: nudge the points around it",
        "restart": "if one cluster takes nearly all: leave out only outliers",
        "return": "return the clustering, checked if that can be afforded",
    },
    search=lambda problem: _Search(problem).run(),
    default_alpha=lambda n: 1.0,
    proven=False,
    default_init="k-means",
)
