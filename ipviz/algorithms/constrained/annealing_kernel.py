"""The compiled loop that tries random moves, and prices the limits that they break."""

import math
from typing import NamedTuple

import numpy as np

from ipviz.algorithms.constrained.goal import LARGEST_VIOLATION
from ipviz.arrays import Floats, Ints
from ipviz.distances.compiling import kernel

# After a price for each cluster's size come these three.
BUDGET, CEILING, HEADS = -3, -2, -1
_TRIALS_BETWEEN_REPRICINGS = 16
_PRICE_STEP = 0.03
_DRAWS_A_TRIAL = 40


class Window(NamedTuple):
    """The points whose envy is followed. The first ``len(distances)`` of them may move."""

    distances: Floats
    weights: Floats
    rows: Floats
    home: Ints
    bearable: Floats
    # The weight and the rows that each point stands for, which is more than its own in a sample.
    stakes: Floats
    heads: Floats
    # Added to every divisor: far below any real distance, and above the rounding in a sum.
    grain: float


class Chain(NamedTuple):
    """What a move changes. `labels` and `sums` cover the window, and the rest all points."""

    labels: Ints
    sums: Floats
    sizes: Floats
    members: Ints
    prices: Floats


class Rules(NamedTuple):
    alpha: float
    ceiling: float
    lowest: Floats
    highest: Floats
    # How many more rows may move, and how many more may be envious.
    spare_moves: float
    spare_heads: float
    # As in `Goal.rank`.
    head_cost: float
    move_cost: float
    worsening_penalty: float
    # The mean weight of a row, and the cost of a typical envious point.
    unit: float
    scale: float


@kernel()
def anneal(
    window: Window,
    chain: Chain,
    rules: Rules,
    trials: int,
    heat: Floats,
    infeasible: Floats,
    rng: np.random.Generator,
    best: Ints,
) -> bool:
    """Advance `chain`, and fill `best` with its cheapest labels within the limits, if it met any.

    `heat` and `infeasible` each hold a value for the first trial and one for the last: the
    temperature, and the share of the time for which a limit may be broken.
    """
    labels, sums, sizes, members, prices = chain
    k, m = sums.shape
    own, near, rivals = np.empty(m), np.empty((3, m)), np.empty((2, m), dtype=np.int64)
    _rank(chain, own, near, rivals)
    first, rival = labels[0], rivals[0, 0]
    excess, heads, above = _envy_after(
        window, chain, rules, np.int64(0), first, rival, 0.0, own, near, rivals
    )
    most_heads, moved = heads + rules.spare_heads + 1e-6, 0.0
    reward = rules.move_cost * window.rows.sum()
    lowest_cost, found, changed, done = np.inf, False, True, 0

    for _ in range(trials * _DRAWS_A_TRIAL):
        if changed:
            changed = False
            feasible = above == 0 and moved <= rules.spare_moves and heads <= most_heads
            for cluster in range(k):
                feasible &= rules.lowest[cluster] <= sizes[cluster] <= rules.highest[cluster]
            cost = excess + rules.head_cost * heads + rules.move_cost * moved
            # Having no envy at all beats any saving in moves.
            cost -= reward if heads == 0 else 0.0
            if feasible and cost < lowest_cost:
                lowest_cost, found = cost, True
                for j in range(m):
                    best[j] = labels[j]
        if done == trials:
            break

        point, choice = int(rng.random() * len(window.distances)), rng.random()
        source, target, home = labels[point], rivals[0, point], window.home[point]
        if choice < 0.03:
            target = int(rng.random() * k)
        elif choice < 0.2 and k > 2:
            target = rivals[1, point]
        elif choice < 0.5 and source != home:
            target = home
        if target == source or members[source] == 1:
            continue
        weight = window.weights[point]
        shift = window.rows[point] * (int(target != home) - int(source != home))
        change = rules.move_cost * shift
        change += prices[BUDGET] * _steep(moved + shift - rules.spare_moves)
        change -= prices[BUDGET] * _steep(moved - rules.spare_moves)
        for cluster, gain in ((source, -weight), (target, weight)):
            change += prices[cluster] * _breach(rules, cluster, sizes[cluster] + gain)
            change -= prices[cluster] * _breach(rules, cluster, sizes[cluster])

        # A trial is a pass over the window, so the moves that look poor seldom get one.
        there = sums[target, point] / sizes[target]
        now = own[point] / (near[0, point] + window.grain)
        then = there / (min(own[point], near[0, point]) + window.grain)
        loss = window.stakes[point] * (max(then - 1, 0) - max(now - rules.alpha, 0)) + change
        if loss > 0 and rng.random() * (1 + (loss / rules.scale) ** 2) > 1:
            continue

        progress = done / trials
        labels[point] = target
        after = _envy_after(window, chain, rules, point, source, target, weight, own, near, rivals)
        change += after[0] - excess + rules.head_cost * (after[1] - heads)
        change += prices[HEADS] * (max(after[1] - most_heads, 0) - max(heads - most_heads, 0))
        change += prices[CEILING] * (after[2] - above)
        if change < -_between(heat, progress) * math.log(1 - rng.random()):
            excess, heads, above = after
            moved, changed = moved + shift, True
            for cluster, gain in ((source, -weight), (target, weight)):
                sizes[cluster] += gain
                members[cluster] += 1 if gain > 0 else -1
                for j in range(m):
                    sums[cluster, j] += gain * window.distances[point, j]
            _rank(chain, own, near, rivals)
        else:
            labels[point] = source

        done += 1
        if done % _TRIALS_BETWEEN_REPRICINGS == 0:
            share = _between(infeasible, progress)
            for cluster in range(k):
                _reprice(prices, cluster, _breach(rules, cluster, sizes[cluster]) > 0, share, rules)
            _reprice(prices, BUDGET, moved > rules.spare_moves, share, rules)
            _reprice(prices, CEILING, above > 0, share, rules)
            _reprice(prices, HEADS, heads > most_heads, share, rules)
    return found


@kernel()
def _between(ends: Floats, progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


@kernel()
def _steep(rows: float) -> float:
    """The penalty for a breach of so many rows. It is mild for a few, so that points can swap."""
    return rows * (1 + rows / 16) if rows > 0 else 0.0


@kernel()
def _breach(rules: Rules, cluster: int, size: float) -> float:
    return _steep(max(size - rules.highest[cluster], rules.lowest[cluster] - size) / rules.unit)


@kernel()
def _reprice(prices: Floats, limit: int, broken: bool, share: float, rules: Rules) -> None:
    """The price settles where the limit is broken for `share` of the time."""
    price = prices[limit] * (1 + _PRICE_STEP * (int(broken) - share))
    prices[limit] = min(max(price, rules.scale / 50), LARGEST_VIOLATION * rules.scale)


@kernel()
def _rank(chain: Chain, own: Floats, near: Floats, rivals: Ints) -> None:
    """Each point's mean distance to its own cluster, and to the three nearest others: a move
    changes two of them at most."""
    labels, firsts, seconds, thirds = chain.labels, near[0], near[1], near[2]
    nearest, next_nearest = rivals[0], rivals[1]
    for j in range(len(labels)):
        size = chain.sizes[labels[j]]
        own[j] = chain.sums[labels[j], j] / (size - 1) if size > 1 + 1e-9 else 0.0
        firsts[j] = seconds[j] = thirds[j] = np.inf
        nearest[j] = next_nearest[j] = labels[j]
    for cluster in range(len(chain.sizes)):
        sums, share = chain.sums[cluster], 1 / chain.sizes[cluster]
        for j in range(len(labels)):
            mean = sums[j] * share
            mean = np.inf if labels[j] == cluster else mean
            first, second, third = firsts[j], seconds[j], thirds[j]
            rival, next_rival = nearest[j], next_nearest[j]
            thirds[j] = second if mean < second else mean if mean < third else third
            seconds[j] = first if mean < first else mean if mean < second else second
            firsts[j] = mean if mean < first else first
            next_nearest[j] = rival if mean < first else cluster if mean < second else next_rival
            nearest[j] = cluster if mean < first else rival


@kernel(reorder=True)
def _envy_after(
    window: Window,
    chain: Chain,
    rules: Rules,
    point: int,
    a: int,
    b: int,
    weight: float,
    own: Floats,
    near: Floats,
    rivals: Ints,
) -> tuple[float, float, float]:
    """The excess, the envious rows and the excess over the ceiling, if `weight` at `point` went
    from cluster `a` to `b`. The point's label has been changed already."""
    labels, row, stakes, counts = chain.labels, window.distances[point], window.stakes, window.heads
    sums_a, sums_b = chain.sums[a], chain.sums[b]
    size_a, size_b = chain.sizes[a] - weight, chain.sizes[b] + weight
    per_a, inside_a = 1 / size_a, 1 / (size_a - 1) if size_a > 1 + 1e-9 else 0.0
    per_b, inside_b = 1 / size_b, 1 / (size_b - 1) if size_b > 1 + 1e-9 else 0.0
    firsts, seconds, thirds, nearest, next_nearest = near[0], near[1], near[2], rivals[0], rivals[1]
    alpha, ceiling, grain = rules.alpha, min(rules.ceiling, LARGEST_VIOLATION), window.grain
    bearable, worsening_penalty = window.bearable, rules.worsening_penalty
    excess = heads = above = 0.0
    for j in range(len(labels)):
        to_a, to_b = sums_a[j] - weight * row[j], sums_b[j] + weight * row[j]
        first, second, third, mine = firsts[j], seconds[j], thirds[j], own[j]
        other = third if (next_nearest[j] == a) | (next_nearest[j] == b) else second
        other = other if (nearest[j] == a) | (nearest[j] == b) else first
        mine = to_a * inside_a if labels[j] == a else mine
        mine = to_b * inside_b if labels[j] == b else mine
        mean_a = np.inf if labels[j] == a else to_a * per_a
        mean_b = np.inf if labels[j] == b else to_b * per_b
        other = mean_a if mean_a < other else other
        other = mean_b if mean_b < other else other
        violation = mine / (abs(other) + grain)
        violation = violation if violation < LARGEST_VIOLATION else LARGEST_VIOLATION
        # Products, because the compiler will not vectorise a sum that is conditional.
        sacrifice = max(violation, bearable[j]) - bearable[j]
        excess += stakes[j] * (max(violation, alpha) - alpha + worsening_penalty * sacrifice)
        heads += counts[j] * (violation > alpha)
        above += (violation - ceiling) * (violation > ceiling)
    return excess, heads, above
