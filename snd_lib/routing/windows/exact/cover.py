"""The cheapest partition of the customers into some of the given sets."""

import math
from collections.abc import Callable

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.compiled import compiled
from snd_lib.routing.windows.exact.prices import Master, Prices
from snd_lib.routing.windows.insertion import Rules

STRIDE = 1_000_000
ENTERING = 60  # columns in a round
FIRST_REACH, GROWTH = 0.002, 1.6


def cheapest_cover(
    masks: Indices, costs: Floats, prices: Prices, below: float, rules: Rules, run: Run
) -> Indices | None:
    """Which sets, if they cost less than `below`. A long search gets prices of its own."""
    holds = (masks[:, None] >> np.arange(len(prices.customers)) & 1).astype(float)
    fills = holds @ rules.demands[:-1] / rules.capacity
    whole = float(rules.demands.sum() / rules.capacity)

    def search(
        prices: Prices, below: float, go_on: Callable[[], bool]
    ) -> tuple[bool, Indices | None]:
        reduced = costs - holds @ prices.customers - prices.vehicle + prices.slack
        useful = np.flatnonzero(reduced < below - prices.bound)
        rarest = np.argsort(holds[useful].sum(axis=0), kind="stable")
        own = holds[useful][:, rarest]
        lowest = own.argmax(axis=1)
        order = np.lexsort((reduced[useful], lowest))
        firsts = np.searchsorted(lowest[order], np.arange(len(rarest) + 1))
        sets = own[order].astype(np.int64) @ (1 << np.arange(len(rarest)))
        columns = np.array([reduced, costs, fills])[:, useful[order]].T.copy()
        path, sums = np.zeros((len(rarest) + 1, 3), np.int64), np.zeros((len(rarest) + 1, 3))
        sums[0], best, depth = (prices.bound, 0, whole), np.array([below]), 0
        chosen, size = np.full(len(rarest), -1), min(50 * len(sets), 1 << 20) + 1021
        seen = np.full(size, -1), np.empty(size)
        while depth >= 0:
            arguments = (prices.vehicle, prices.fewest, path, sums, depth, *seen, best, chosen)
            if (depth := _descend(sets, columns, firsts, *arguments)) >= 0 and not go_on():
                return False, None
        return True, useful[order[chosen[chosen >= 0]]] if best[0] < below else None

    def patient() -> bool:
        run.check("combining routes")
        return True

    done, best = search(prices, below, lambda: False)
    if done:
        return best
    prices = _own_prices(masks, costs, holds, prices, Master(rules, run, below))
    reach = FIRST_REACH * below
    while (best := search(prices, min(below, prices.bound + reach), patient)[1]) is None:
        if prices.bound + reach >= below:
            return None
        reach *= GROWTH
    return best


def _own_prices(
    masks: Indices, costs: Floats, holds: Floats, prices: Prices, master: Master
) -> Prices:
    entering = np.argsort(costs - holds @ prices.customers)[: 4 * ENTERING]
    while len(entering):
        master.add(masks[entering].tolist(), costs[entering].tolist())
        prices = master.prices()
        reduced = costs - holds @ prices.customers - prices.vehicle
        entering = np.flatnonzero(reduced < -prices.slack)
        entering = entering[np.argsort(reduced[entering])[:ENTERING]]
    return prices


@compiled
def _descend(
    sets: Indices,
    columns: Floats,
    firsts: Indices,
    vehicle: float,
    fewest: int,
    path: Indices,
    sums: Floats,
    depth: int,
    seen: Indices,
    seen_costs: Floats,
    best: Floats,
    chosen: Indices,
) -> int:
    """Always cover the lowest open customer, with a set of which it is the lowest.

    `path` has the covered set, that customer and its next column. `sums` has the bound, the cost
    and the vehicles that the rest would fill. Each vehicle above the fewest adds its price.
    """
    size, work = len(firsts) - 1, 0
    while depth >= 0 and work < STRIDE:
        covered, n, end = path[depth, 0], path[depth, 2], firsts[path[depth, 1] + 1]
        room = best[0] - sums[depth, 0]
        while n < end and sets[n] & covered and columns[n, 0] < room:
            n += 1
        work += 10 + n - path[depth, 2]
        if n == end or columns[n, 0] >= room:
            depth -= 1
            continue
        path[depth, 2], covered = n + 1, covered | sets[n]
        bound, cost = sums[depth, 0] + columns[n, 0], sums[depth, 1] + columns[n, 1]
        left = sums[depth, 2] - columns[n, 2]
        extra = max(0, depth + 1 + math.ceil(left - NOISE) - fewest)
        slot = covered % len(seen)
        if bound + vehicle * extra >= best[0] or (
            seen[slot] == covered and seen_costs[slot] <= cost
        ):
            continue
        seen[slot], seen_costs[slot], lowest = covered, cost, path[depth, 1]
        while covered >> lowest & 1:
            lowest += 1
        if lowest < size:
            depth += 1
            path[depth, 0], path[depth, 1], path[depth, 2] = covered, lowest, firsts[lowest]
            sums[depth, 0], sums[depth, 1], sums[depth, 2] = bound, cost, left
        elif cost < best[0]:
            best[0] = cost
            for k in range(size):
                chosen[k] = path[k, 2] - 1 if k <= depth else -1
    return depth
