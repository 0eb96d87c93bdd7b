"""Making and improving real plans: greedy insertion, and annealing by removal and reinsertion."""

import math
from collections.abc import Iterable, Sequence
from random import Random

from snd_lib.continuous.cells.paths import Path
from snd_lib.continuous.cells.timetable import Dispatch, Timetable
from snd_lib.core.run import Run

Choices = Sequence[Sequence[Path]]
MOST_REMOVED = 10
DEEPEST_DISCOUNT = 0.6  # on a new vehicle, in the hope that others will join it


def insert(timetable: Timetable, paths: Sequence[Path], discount: Sequence[float]) -> None:
    path, joins = timetable.cheapest(paths, discount)
    joins = list(joins)
    # Dispatches that each fit can still clash through other riders. Then join fewer.
    while not timetable.add(path, joins):
        joined = [n for n, d in enumerate(joins) if d]
        joins[min(joined, key=lambda n: timetable.ticks.fixed[path.arcs[n]])] = None


def complete(timetable: Timetable, choices: Choices, order: Iterable[int]) -> None:
    """Insert the commodities that have no route yet, each in its cheapest way."""
    full_price = [1.0] * len(timetable.on_arc)
    for k in order:
        if k not in timetable.routes:
            insert(timetable, choices[k], full_price)
    timetable.commit()


def polish(timetable: Timetable, choices: Choices, run: Run, passes: int = 2) -> None:
    """Move single commodities while that saves money."""
    full_price = [1.0] * len(timetable.on_arc)
    for _ in range(passes):
        before = timetable.cost
        for k in timetable.ticks.commodities:
            if run.over:
                return
            mark, cost = timetable.mark(), timetable.cost
            timetable.remove([k])
            insert(timetable, choices[k], full_price)
            if timetable.cost > cost:
                timetable.undo(mark)
            timetable.commit()
        if timetable.cost >= before:
            return


def anneal(
    start: Timetable,
    choices: Choices,
    moves: int,
    heat: float,
    goal: float,
    random: Random,
    run: Run,
) -> Timetable:
    """Remove a few related commodities and reinsert them, `moves` times or until `goal` is met.

    A move that loses money is kept with probability exp(-loss / heat), and the heat falls to
    nothing by the last move or the deadline. Returns the best timetable met.
    """
    timetable = Timetable.of(start.ticks, start.routes)
    full_price = [1.0] * len(timetable.on_arc)
    discounts = [[random.uniform(DEEPEST_DISCOUNT, 1) for _ in full_price] for _ in range(16)]
    best, best_routes, allowed = start.cost, start.routes, run.remaining
    for move in range(moves):
        if best <= goal or run.over:
            break
        run.heartbeat("searching for a better plan")
        left = 1 - move / moves
        if allowed < math.inf:
            left = min(left, run.remaining / allowed)
        mark = timetable.mark()
        limit = timetable.cost - heat * left**1.5 * math.log(1 - random.random())
        removed = _related(timetable, choices, random)
        timetable.remove(removed)
        random.shuffle(removed)
        discount = random.choice(discounts)
        to_come = sum(choices[k][0].flow_cost for k in removed)
        for n, k in enumerate(removed):
            insert(timetable, choices[k], discount if 2 * n < len(removed) - 1 else full_price)
            to_come -= choices[k][0].flow_cost
            if timetable.cost + to_come > limit:
                timetable.undo(mark)
                break
        timetable.commit()
        if timetable.cost < best:
            best, best_routes = timetable.cost, dict(timetable.routes)
    return start if best_routes is start.routes else Timetable.of(start.ticks, best_routes)


def _related(timetable: Timetable, choices: Choices, random: Random) -> list[int]:
    """A commodity, and the riders of dispatches that it or they use or could use."""
    size = random.randint(2, MOST_REMOVED)
    chosen = [random.randrange(len(choices))]
    for _ in range(2 * size):
        k = random.choice(chosen)
        if random.random() < 0.5:
            dispatches: Sequence[Dispatch] = timetable.routes[k][1]
        else:
            dispatches = timetable.on_arc[random.choice(random.choice(choices[k]).arcs)]
        if dispatches:
            riders = random.choice(dispatches).riders
            if len(riders) <= size:
                chosen += [rider for rider in riders if rider not in chosen]
        if len(chosen) >= size:
            break
    return chosen
