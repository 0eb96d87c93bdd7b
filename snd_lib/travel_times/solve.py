"""The ways in: `solve` for a robust plan, `steps` to watch the duel, and `solve_stochastic`."""

from collections.abc import Callable, Iterator
from functools import partial

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import require_choice
from snd_lib.core.numbers import number, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.network.generate import with_holding
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times import alone, ccg, stochastic
from snd_lib.travel_times.instance import require_uncertainty
from snd_lib.travel_times.leaders import loop
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.referee import DuelStep, Referee

ALGORITHMS: dict[str, Callable[[Referee], Iterator[DuelStep]]] = {
    "leaders": loop.steps,
    "ccg": ccg.steps,
    "eccg": partial(ccg.steps, variant="eccg"),
    "eccg-bound": partial(ccg.steps, variant="eccg-bound"),
}
METHODS = ("auto", *ALGORITHMS)
AUTO = "leaders"
SCENARIOS = 200


def solve(
    instance: Instance,
    budget: float,
    method: str = "auto",
    *,
    strict: bool = False,
    holding: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Instance, Plan]:
    """Find the paths and consolidations with the least cost in the worst case: model (3.8).

    budget: Γ, the most that the deviations' sizes |δ| may add up to. It may be fractional.
    method: "leaders", "ccg", "eccg", "eccg-bound", or "auto" for the fastest: "leaders".
    strict: nobody may be late in any scenario, so no penalties are needed.
    The other arguments are those of `snd_lib.solve`.
    """
    run = Run(Options(gap, time_limit, solver, threads, progress))
    method, referee = prepare(instance, budget, method, strict, holding, run)
    return conclude(referee.watch(ALGORITHMS[method](referee)), referee, method, holding)


def steps(
    instance: Instance,
    budget: float,
    method: str = "auto",
    *,
    strict: bool = False,
    holding: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[DuelStep]:
    """The snapshots that `solve` runs through: a plan, and the adversary's answer to it."""
    run = Run(Options(gap, time_limit, solver, threads))
    method, referee = prepare(instance, budget, method, strict, holding, run)
    return until_stopped(referee.watch(ALGORITHMS[method](referee)), run)


def solve_stochastic(
    instance: Instance,
    scenarios: int = SCENARIOS,
    *,
    seed: int = 0,
    holding: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Instance, Plan]:
    """Find the least mean cost over sampled travel times: model SP of §3.7.3.

    The objective and the bound hold for this sample only. `simulate` gives a fresh estimate.
    """
    run = Run(Options(gap, time_limit, solver, threads, progress))
    count, seed = whole_number("scenarios", scenarios, least=1), whole_number("seed", seed)
    sample = stochastic.Sample(_problem(instance, 0, False, holding), count, seed)
    return drain(
        stochastic.steps(sample, run),
        run,
        instance=sample.problem.ticks.instance,
        method="stochastic",
        settings={"scenarios": count, "seed": seed, "holding": _rate(holding)},
        fallback=Bounds(sample.problem.least_transport),
        rescue=lambda: sample.baseline(_unhurried(run)),
        note=f"The cost is the mean over {count} sampled scenarios.",
    )


def prepare(
    instance: Instance, budget: float, method: str, strict: bool, holding: float | None, run: Run
) -> tuple[str, Referee]:
    require_choice("method", method, METHODS)
    problem = _problem(instance, budget, strict, holding)
    return AUTO if method == "auto" else method, Referee(problem, run)


def conclude(
    work: Iterator[DuelStep], referee: Referee, method: str, holding: float | None
) -> Result[Instance, Plan]:
    problem, run = referee.problem, referee.run
    return drain(
        work,
        run,
        instance=problem.ticks.instance,
        method=method,
        settings={"budget": problem.budget, "strict": problem.strict, "holding": _rate(holding)},
        fallback=referee.bounds,
        rescue=lambda: alone.baseline(problem, _unhurried(run)),
        note=f"The cost is that of the worst case within a budget of {problem.budget}.",
    )


def _problem(instance: Instance, budget: float, strict: bool, holding: float | None) -> Problem:
    require_uncertainty(instance, strict)
    return Problem(instance if holding is None else with_holding(instance, holding), budget, strict)


def _rate(holding: float | None) -> float | None:
    return None if holding is None else number("holding", holding)


def _unhurried(run: Run) -> Run:
    return Run(Options(solver=run.options.solver, threads=run.options.threads))
