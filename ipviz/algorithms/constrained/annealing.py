"""Simulated annealing on the envy, in rounds. Each round's result is measured exactly."""

import numpy as np

from ipviz.algorithms.constrained import annealing_kernel as kernel
from ipviz.algorithms.constrained.goal import LARGEST_VIOLATION, MOVE_COST, Goal
from ipviz.arrays import Floats, Ints
from ipviz.progress import Progress
from ipviz.stability.envy import threshold
from ipviz.stability.mean_table import MeanTable

# Up to this many points, the envy of all is tracked (they are *followed*) and all may move.
_WHOLE = 2_500
_TRIALS_A_POINT, _TRIALS = 150, (4_000, 100_000)
# Beyond, a round follows a sample, with the worst points for certain, and moves a smaller one.
_FOLLOWED, _WORST, _MOVERS = 3_000, 300, 1_000
_TRIALS_A_MOVER = 8
# The number of rounds if all points are followed. Otherwise there is one round for every so many
# envious or moved points, within these bounds.
_ROUNDS, _RESTLESS_A_ROUND, _SAMPLED_ROUNDS = 8, 35, (24, 120)
# A move costs more with each cluster, so beyond this many there are fewer sampled rounds.
_MANY_CLUSTERS = 15
# The temperature at the first and the last trial, as a share of a typical envious point's cost.
_HEAT = (0.4, 0.03)
# The share of the time for which a limit may be broken, at the first and the last trial.
_INFEASIBLE = (0.5, 0.1)
_POLISHING_HEAT, _POLISHING_INFEASIBLE = (0.01, 1e-4), (0.05, 0.005)
# Among few points one move changes much, and trials are cheap, so warmer starts are tried too.
_FEW, _WARMTHS = 300, (1, 4, 16)


class Annealer:
    """Remembers the best acceptable clustering that it has been offered, or has found."""

    def __init__(self, goal: Goal, first: MeanTable, rng: np.random.Generator) -> None:
        self._goal, self._rng, self._space = goal, rng, first.space
        self.best, self.standing = first, goal.standing(first)
        self._whole: tuple[Ints, kernel.Window] | None = None

    def offer(self, table: MeanTable) -> None:
        standing = self._goal.standing(table)
        pins_hold = (self._goal.free | (table.labels == self._goal.home)).all()
        if (
            pins_hold
            and self._goal.accepts(standing)
            and self._goal.rank(standing) < self._goal.rank(self.standing)
        ):
            self.best, self.standing = table.copy(), standing

    def anneal(self, origin: MeanTable, effort: float, progress: Progress) -> None:
        """Cool from `origin`, which may be outside the limits."""
        for warmth in _WARMTHS if self._space.n <= _FEW else _WARMTHS[:1]:
            if self.standing.envious:
                self._run(origin, effort, warmth * np.array(_HEAT), np.array(_INFEASIBLE), progress)

    def polish(self, effort: float, progress: Progress) -> None:
        """Take the last small gains, which include undoing moves that were not needed."""
        heat, infeasible = np.array(_POLISHING_HEAT), np.array(_POLISHING_INFEASIBLE)
        self._run(self.best, effort, heat, infeasible, progress)

    def _run(
        self, origin: MeanTable, effort: float, heat: Floats, infeasible: Floats, progress: Progress
    ) -> None:
        goal, table, n = self._goal, origin.copy(), self._space.n
        violation = np.minimum(table.envy().violation, LARGEST_VIOLATION)
        envious = violation > threshold(goal.alpha)
        costs = (goal.stakes * (np.minimum(violation - goal.alpha, 1) + goal.head_cost))[envious]
        scale = float(np.median(costs)) if len(costs) else goal.head_cost
        if n <= _WHOLE:
            rounds, trials = _ROUNDS, effort * np.clip(_TRIALS_A_POINT * n, *_TRIALS) / _ROUNDS
        else:
            restless = np.count_nonzero(envious | (table.labels != goal.home))
            effort *= min(1, _MANY_CLUSTERS / table.k) ** 0.5
            rounds = max(2, round(effort * np.clip(restless / _RESTLESS_A_ROUND, *_SAMPLED_ROUNDS)))
            trials = _TRIALS_A_MOVER * _MOVERS
        heats, shares = (np.geomspace(a, b, rounds + 1) for a, b in (scale * heat, infeasible))
        prices = np.full(table.k + 3, scale)
        for done in range(rounds):
            progress("Lowering envy within the limits", done / rounds)
            part = slice(done, done + 2)
            self._round(table, prices, scale, int(trials), heats[part], shares[part])

    def _round(
        self,
        table: MeanTable,
        prices: Floats,
        scale: float,
        trials: int,
        heat: Floats,
        infeasible: Floats,
    ) -> None:
        goal, space, standing = self._goal, self._space, self._goal.standing(table)
        points, window = self._window(table)
        labels, sums = table.labels[points], np.ascontiguousarray(table.sums[:, points])
        members = np.bincount(table.labels, minlength=table.k)
        copies = space.total_weight / goal.weights.sum()
        rules = kernel.Rules(
            alpha=threshold(goal.alpha),
            ceiling=goal.ceiling,
            lowest=goal.terms.lowest * copies,
            highest=goal.terms.highest * copies,
            spare_moves=float(goal.terms.max_moved - standing.moved),
            spare_heads=float(goal.bounds.envious - standing.envious),
            head_cost=goal.head_cost,
            move_cost=MOVE_COST,
            worsening_penalty=goal.worsening_penalty,
            unit=float(space.total_weight / goal.rows.sum()),
            scale=scale,
        )
        chain, best = kernel.Chain(labels, sums, table.sizes.copy(), members, prices), labels.copy()
        if kernel.anneal(window, chain, rules, trials, heat, infeasible, self._rng, best):
            _relabel(table, points, best)
            self.offer(table)
        _relabel(table, points, labels)

    def _window(self, table: MeanTable) -> tuple[Ints, kernel.Window]:
        if self._whole is not None:
            return self._whole
        goal, space = self._goal, self._space
        if space.n <= _WHOLE:
            movers, others = np.flatnonzero(goal.free), np.flatnonzero(~goal.free)
            standing_for = np.ones(len(others))
        else:
            movers, others, standing_for = self._sample(table)
        points = np.concatenate([movers, others])
        standing_for = np.concatenate([np.ones(len(movers)), standing_for])
        distances = np.ascontiguousarray(space.between(movers, points))
        window = kernel.Window(
            distances=distances,
            weights=space.weights[points],
            rows=goal.rows[points],
            home=goal.home[points],
            bearable=goal.bearable[points],
            stakes=goal.stakes[points] * standing_for,
            heads=goal.rows[points] * standing_for,
            grain=1e-14 * float(distances[0].mean()) + 1e-300,
        )
        if space.n <= _WHOLE:
            self._whole = points, window
        return points, window

    def _sample(self, table: MeanTable) -> tuple[Ints, Ints, Floats]:
        """Points to move, others to follow, and how many points each of the others stands for."""
        goal, rng = self._goal, self._rng
        violation = table.envy().violation
        order = np.argsort(-violation, kind="stable")
        place = np.argsort(order)
        # The envious and about as many again can gain or lose by a round; the rest hardly can.
        reach = max(_MOVERS, 1.5 * np.count_nonzero(violation > goal.alpha))
        odds = 1 / (1 + (place / reach) ** 3)
        keen = np.where(table.labels == goal.home, odds, np.maximum(odds, 0.5))
        free = np.flatnonzero(goal.free)
        movers = free[np.argsort(rng.exponential(size=len(free)) / keen[free])[:_MOVERS]]

        rest = order[~np.isin(order, movers)]
        chances = np.minimum(odds[rest] * (_FOLLOWED / odds[rest].sum()), 1)
        chances[:_WORST] = 1
        # Evenly spaced in the order of violation, which is steadier than independent draws.
        drawn = np.diff(np.floor(rng.random() + np.cumsum(chances)), prepend=0) > 0
        return movers, rest[drawn], 1 / chances[drawn]


def _relabel(table: MeanTable, points: Ints, labels: Ints) -> None:
    changed = table.labels[points] != labels
    table.relabel(points[changed], labels[changed])
