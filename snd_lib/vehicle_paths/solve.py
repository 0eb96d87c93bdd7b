"""The ways in: `solve` for a fleet, `steps` to watch the bounds close, and `gain` to compare."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import Any

from snd_lib.core.drain import Infeasible, drain, until_stopped
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import show, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result, Setting
from snd_lib.core.run import Run
from snd_lib.network.instance import Instance
from snd_lib.vehicle_paths import ccg, insertion, sieve
from snd_lib.vehicle_paths.descent import alone
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.explain import hopeless_commodities
from snd_lib.vehicle_paths.instance import with_fleet
from snd_lib.vehicle_paths.paths import enumerate_paths
from snd_lib.vehicle_paths.plan import FleetPlan, Promise, Scenario
from snd_lib.vehicle_paths.problem import Draw, Problem

PROMISES: dict[str, Promise] = {"exact": "adaptive", "static": "static", "sampled": "sampled"}
METHODS = ("auto", *PROMISES)
MASTERS = ("auto", "sieve", "mip", "time-expanded")
SCENARIOS = 4
STATIC_SHARE = 0.25


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    master: str = "auto",
    scenarios: int | Sequence[Scenario] = SCENARIOS,
    seed: int = 0,
    compare: bool = True,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Instance, FleetPlan]:
    """Choose the vehicles' paths with the least cost in the worst case: model (7.9)-(7.11).

    method: "exact" (or "auto") lets times and loads adapt to the scenario. "static" fixes them,
        and so bounds that cost from above. "sampled" bounds it from below, by planning for a few
        `scenarios`: given ones, or so many corners of the set drawn with `seed`.
    master: how fleets are chosen. "sieve" (or "auto") enumerates them, "mip" solves a MIP on
        partial networks, and "time-expanded" the published MIP. All give the same cost.
    compare: an exact run first solves the static model, in at most a quarter of the time, and
        its note gives the gain from adapting.
    The other arguments are those of `snd_lib.solve`.
    """
    run = Run(Options(gap, time_limit, solver, threads, progress))
    duel = _prepare(instance, method, master, scenarios, seed, run)
    static = None
    if compare and duel.promise == "adaptive" and duel.problem.uncertain:
        share = None if time_limit is None else STATIC_SHARE * run.remaining
        brief = Run(replace(run.options, time_limit=share), parent=run)
        rival = _opened(duel.problem, brief, "static", [None], master)
        static = _conclude(rival, master, {})
        duel.adopt(rival)
    result = _conclude(duel, master, {"seed": seed} if method == "sampled" else {})
    if static and result.plan:
        return replace(result, note=f"{result.note} {_compared(static, result)}")
    return result


def steps(
    instance: Instance,
    method: str = "auto",
    *,
    master: str = "auto",
    scenarios: int | Sequence[Scenario] = SCENARIOS,
    seed: int = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[PathStep]:
    """The snapshots that `solve` runs through: a fleet, and its dearest scenario."""
    run = Run(Options(gap, time_limit, solver, threads))
    duel = _prepare(instance, method, master, scenarios, seed, run)
    return until_stopped(duel.watch(_work(duel, master)), run)


def gain(static: Result[Any, Any], exact: Result[Any, Any]) -> tuple[float, float]:
    """The least and the most that adapting saves, as proved, in shares of the static optimum."""
    if static.objective is None or exact.objective is None:
        raise InputError(
            f"There is no gain without two plans. {(exact if static.plan else static).note}"
        )
    least = 1 - exact.objective / static.bound if static.bound else 0.0
    most = 1 - (exact.bound or 0) / static.objective if static.objective else 0.0
    return max(0.0, least), max(0.0, most)


def _prepare(
    instance: Instance,
    method: str,
    master: str,
    scenarios: int | Sequence[Scenario],
    seed: int,
    run: Run,
) -> Duel:
    require_choice("method", method, METHODS)
    require_choice("master", master, MASTERS)
    fleet = with_fleet(instance)
    problem = Problem(fleet if fleet.paths else with_fleet(fleet, paths=enumerate_paths(fleet)))
    promise = PROMISES.get(method, "adaptive")
    draws: Sequence[Draw | None] = [None if promise == "static" else problem.calm]
    if promise == "sampled":
        draws = _sample(problem, scenarios, seed)
    return _opened(problem, run, promise, draws, master)


def _opened(
    problem: Problem, run: Run, promise: Promise, draws: Sequence[Draw | None], master: str
) -> Duel:
    """A duel that has a first plan if one can be had without search."""
    duel = Duel(problem, run, promise, draws, master == "time-expanded")
    if not _hopeless(duel) and (found := alone(problem, duel.days[0])):
        duel.offer(found[0], [found[1]], None)
    return duel


def _conclude(duel: Duel, master: str, settings: dict[str, Setting]) -> Result[Instance, FleetPlan]:
    instance = duel.problem.instance
    note = {
        "adaptive": "Every scenario is served, and none costs more.",
        "static": "One timetable serves every scenario. Adapting it may be cheaper.",
        "sampled": "This serves the sample only. A plan for every scenario costs no less.",
    }[duel.promise]
    if not duel.problem.uncertain:
        note = "Nothing is uncertain: that takes a max_release or max_quantity, and a budget."
    result: Result[Instance, FleetPlan] = drain(
        duel.watch(_work(duel, master)),
        duel.run,
        instance=instance,
        method="exact" if duel.promise == "adaptive" else duel.promise,
        settings={"master": "sieve" if master == "auto" else master, **instance.terms, **settings},
        fallback=duel.bounds,
        note=note + " This model has no holding costs." * duel.problem.ticks.has_holding,
    )
    if result.plan is None and result.status != "infeasible":
        return replace(result, note="No fleet was found before the run ended. Allow more time.")
    return result


def _compared(static: Result[Any, Any], exact: Result[Any, Any]) -> str:
    if static.plan is None:
        proved = static.status == "infeasible"
        return f"There is no static plan. {static.note}" if proved else "No static plan was found."
    least, most = (f"{share:.1%}" for share in gain(static, exact))
    saving = least if least == most else f"between {least} and {most}"
    return f"Adapting saves {saving}: the best static plan found costs {show(static.objective)}."


def _sample(problem: Problem, scenarios: int | Sequence[Scenario], seed: int) -> list[Draw]:
    if not isinstance(scenarios, Sequence):
        random = Random(whole_number("seed", seed))
        count = whole_number("scenarios", scenarios, least=1)
        return list(dict.fromkeys(problem.extreme(random) for _ in range(count)))
    if not scenarios or not all(isinstance(each, Scenario) for each in scenarios):
        raise InputError("scenarios must be a number, or a list of one or more Scenario objects.")
    return list(dict.fromkeys(map(problem.draw, scenarios)))


def _hopeless(duel: Duel) -> str:
    sample = [day.draw for day in duel.days if day.draw and duel.promise == "sampled"]
    return hopeless_commodities(duel.problem, duel.promise == "static", sample)


def _work(duel: Duel, master: str) -> Iterator[PathStep]:
    if reason := _hopeless(duel):
        raise Infeasible(reason)
    yield from insertion.steps(duel)
    yield from (sieve.steps if master in ("auto", "sieve") else ccg.steps)(duel)
