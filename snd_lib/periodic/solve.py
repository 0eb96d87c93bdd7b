"""The ways in: `solve` for a timetable, and `steps` to watch a method work."""

from collections.abc import Iterator
from dataclasses import replace

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import require_choice
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic import benders, milp, tree
from snd_lib.periodic.evaluate import Timetable, counts_of
from snd_lib.periodic.fast import loop
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.hubs import require_room
from snd_lib.periodic.instance import PeriodicInstance, require_periodic
from snd_lib.periodic.plan import PeriodicPlan
from snd_lib.periodic.search import PeriodicStep, Search, with_overtime

ALGORITHMS = {
    "cuts": loop.steps,
    "mip": milp.steps,
    "branch-and-price": tree.steps,
    "decomposition": benders.steps,
}
AUTO = "cuts"
METHODS = ("auto", *ALGORITHMS)
NOTABLE = 1e-4  # a smaller rise of the bound gets no line in the history

PeriodicResult = Result[PeriodicInstance, PeriodicPlan]


def solve(
    instance: PeriodicInstance,
    method: str = "auto",
    *,
    start: Timetable | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> PeriodicResult:
    """Schedule the trucks at least cost: model (1)-(10), or with scenarios (22)-(27).

    method: "cuts" (or "auto"), "mip", "branch-and-price" or "decomposition". Each is exact, with
        and without scenarios.
    start: a plan, or trucks by service, to begin from.
    The other arguments are those of `snd_lib.solve`.
    """
    run = Run(Options(gap, time_limit, solver, threads, progress))
    return conclude(prepare(instance, method, run), method, start)


def steps(
    instance: PeriodicInstance,
    method: str = "auto",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[PeriodicStep]:
    """The snapshots that `solve` runs through."""
    search = prepare(instance, method, Run(Options(gap, time_limit, solver, threads)))
    return until_stopped(_work(search, method, None), search.run)


def prepare(instance: PeriodicInstance, method: str, run: Run) -> Search:
    require_periodic(instance)
    require_choice("method", method, METHODS)
    return Search(Grid(instance), run)


def conclude(search: Search, method: str, start: Timetable | None = None) -> PeriodicResult:
    instance = search.grid.instance
    result = drain(
        _notable(search, _work(search, method, start)),
        search.run,
        instance=instance,
        method=AUTO if method == "auto" else method,
        settings={},
        fallback=search.bounds,
    )
    notes = [f"Express and storage are means over the {len(instance.scenarios)} scenarios."] * (
        len(instance.scenarios) > 1
    )
    if "columns" in search.counts:
        notes.append("Columns: {columns:,}. Nodes: {nodes:,}.".format(**search.counts))
    return replace(result, note=" ".join(notes))


def _work(search: Search, method: str, start: Timetable | None) -> Iterator[PeriodicStep]:
    trucks = None if start is None else counts_of(search.grid, start)
    if search.bounds.best is None:
        clock = with_overtime(search.run)
        search.offer_flows(require_room(search.grid, clock), clock)
    if trucks is not None:
        search.try_timetable(trucks)
    yield from ALGORITHMS[AUTO if method == "auto" else method](search)


def _notable(search: Search, steps: Iterator[PeriodicStep]) -> Iterator[PeriodicStep]:
    """The steps that move a bound, and a last one, even when the run is cut off between two."""
    shown = first = search.bounds
    try:
        for step in steps:
            if step.bounds.upper < shown.upper or step.bounds.lower > shown.lower * (1 + NOTABLE):
                shown = step.bounds
                yield step
    except Stopped:
        pass
    except KeyboardInterrupt:
        search.run.interrupt()
    if shown != search.bounds or (shown is first and (search.closed or not search.run.over)):
        yield search.step("The search has ended.")
