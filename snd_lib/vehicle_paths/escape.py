"""Finding the scenarios that a growing pool of loadings does not serve.

Take the least scenario of a part of the set, and a loading that serves it. Any scenario of that
part which the loading does not serve breaks one of its rules, so split the part by the first rule
that is broken. Each split adds a rule, and there are finitely many.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

from snd_lib.core.mip import Model, total
from snd_lib.core.run import Run, Stopped
from snd_lib.vehicle_paths.instance import Budgeted
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Draw, Problem
from snd_lib.vehicle_paths.region import Lag, Room, Rule

Point = tuple[int, ...]


class Part(NamedTuple):
    """The scenarios that keep to `lags` and `kept` and overfill `broken`, with a witness."""

    lags: tuple[Lag, ...]
    kept: frozenset[Rule]
    broken: frozenset[Room]
    delays: Point
    extras: Point


def unserved(problem: Problem, pool: Sequence[Loading], run: Run) -> Iterator[Draw]:
    """Each scenario comes again until the caller has pooled a loading for it."""
    overfill = cache(partial(_overfill, problem.extras, run))

    def breaking(rule: Rule, part: Part) -> Part | None:
        if isinstance(rule, Lag):
            lags = (*part.lags, Lag(rule.sooner, rule.later, -rule.most - 1))
            delays = _least_delays(problem.delays, part.delays, lags)
            return None if delays is None else part._replace(lags=lags, delays=delays)
        extras = overfill(broken := part.broken | {rule})
        return None if extras is None else part._replace(broken=broken, extras=extras)

    stack = [Part((), frozenset(), frozenset(), (*problem.calm.delays, 0), problem.calm.extras)]
    while stack:
        run.check("adversary")
        part = stack.pop()
        while not (serving := _serving(pool, part)):
            yield Draw(part.delays[:-1], part.extras)
        breakable = {rule for rule in set().union(*serving) if breaking(rule, part)}
        for rule in min(([r for r in rules if r in breakable] for rules in serving), key=len):
            if rest := breaking(rule, part):
                stack.append(rest)
            lags = (*part.lags, rule) if isinstance(rule, Lag) else part.lags
            part = part._replace(lags=lags, kept=part.kept | {rule})


def _serving(pool: Sequence[Loading], part: Part) -> list[list[Rule]]:
    """The open rules of each loading that serves the witness."""
    _, kept, _, delays, extras = part
    return [
        [rule for rule in loading.region if rule not in kept]
        for loading in pool
        if all(rule.holds(delays, extras) or rule in kept for rule in loading.region)
    ]


def _least_delays(kind: Budgeted, start: Point, lags: Sequence[Lag]) -> Point | None:
    """Rules on differences have a least solution, which also spends the least of the budget."""
    delays, most = list(start), (*kind.most, 0)
    for _ in delays:  # as in Bellman-Ford, only rules that contradict each other need more rounds
        settled = True
        for later, sooner, lag in lags:
            if delays[sooner] < delays[later] - lag:
                delays[sooner], settled = delays[later] - lag, False
                if delays[sooner] > most[sooner]:
                    return None
        if settled:
            return tuple(delays) if sum(delays) <= kind.budget else None
    return None


def _overfill(kind: Budgeted, run: Run, rooms: frozenset[Room]) -> Point | None:
    """Extras within the budget that overfill every room. A greedy try mostly settles it."""
    for a, b in combinations(rooms, 2):
        if a.most + b.most + 2 - sum(kind.most[k] for k in a.riders & b.riders) > kind.budget:
            return None
    extras = [0] * len(kind.most)
    while short := [room for room in rooms if room.holds((), extras)]:
        free = [k for k in sorted(short[0].riders) if extras[k] < kind.most[k]]
        k = max(free, key=lambda k: sum(k in room.riders for room in short))
        lack = min(r.most + 1 - sum(extras[j] for j in r.riders) for r in short if k in r.riders)
        extras[k] = min(kind.most[k], extras[k] + lack)
    if sum(extras) <= kind.budget:
        return tuple(extras)
    model = Model()
    steps = [model.integer(upper=most) for most in kind.most]
    model.add(total(steps) <= kind.budget)
    for room in rooms:
        model.add(total(steps[k] for k in room.riders) >= room.most + 1)
    solution = model.solve(run, heuristics=False)
    if solution.outcome == "stopped":
        raise Stopped
    return None if solution.outcome == "infeasible" else tuple(round(solution[v]) for v in steps)
