"""From a request to a report: list the jobs, run those that are not stored, and compare."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from snd_lib.campaign import continuous
from snd_lib.campaign.job import Job
from snd_lib.campaign.store import Store
from snd_lib.campaign.table import collect
from snd_lib.continuous.solve import AUTO, METHODS
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import number, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.files.read import read_timed_instance
from snd_lib.network.instance import Instance
from snd_lib.reproduce.catalogue import select
from snd_lib.reproduce.entry import SCALES, Entry, Scale, Setup, lacks
from snd_lib.reproduce.report import Outcome, Report

STORE = "build/runs"
CAMPAIGN_LIMIT = 120


def run(
    *ids: str,
    scale: str = "quick",
    only: Sequence[str] | None = None,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int = 1,
    store: str | Path = STORE,
    scheduler: str | None = None,
    workers: int | None = None,
    retry: bool = False,
    progress: bool = True,
) -> Report:
    """Reproduce the entries with these ids, or all of them.

    scale: "quick" takes minutes, "standard" hours, and "paper" has the paper's own limits.
    only: the methods that may start new runs. An empty list reports on the stored runs alone.
    time_limit: seconds for each run, in place of the scale's.
    store: the folder of runs. One that is there, with the same settings, is not made again.
    scheduler: the address of a Dask scheduler. By default, `workers` runs go on here at a time.
    retry: make stored runs again if they crashed or overran.
    """
    require_choice("scale", scale, SCALES)
    entries, kept = select(ids), Store(Path(store))
    setup = Setup(cast(Scale, scale), _options(DEFAULT_GAP, time_limit, solver, threads))
    jobs = {entry.id: entry.jobs(setup) for entry in entries}
    everything = [job for some in jobs.values() for job in some]
    allowed = everything if only is None else _of_methods(everything, _listed(only))
    made = _run(allowed, kept, scheduler, workers, threads, retry, progress)
    outcomes = [_outcome(entry, setup, jobs[entry.id], kept) for entry in entries]
    return Report(f"Reproduction at the {scale} scale", outcomes, collect(everything, kept), made)


def campaign(
    instances: Mapping[str, Instance] | Iterable[Instance | str | Path],
    methods: Sequence[str] = ("auto",),
    *,
    holding: Sequence[float | None] = (None,),
    gap: float = DEFAULT_GAP,
    time_limit: float = CAMPAIGN_LIMIT,
    solver: str = "auto",
    threads: int = 1,
    store: str | Path = STORE,
    scheduler: str | None = None,
    workers: int | None = None,
    retry: bool = False,
    progress: bool = True,
) -> Report:
    """Solve each instance with each method and each `holding`, and store every run.

    instances: instances or paths, or a dictionary of instances by name.
    The other arguments are those of `solve` and of `run`.
    """
    options, kept = _options(gap, time_limit, solver, threads), Store(Path(store))
    for method in _listed(methods):
        require_choice("method", method, METHODS)
    rates = [None if beta is None else number("holding", beta) for beta in _listed(holding)]
    cases = [continuous.instance_case(name, case, {}) for name, case in _named(instances).items()]
    jobs = [
        continuous.job(case, AUTO if method == "auto" else method, options, beta)
        for case in cases
        for method in _listed(methods)
        for beta in rates
    ]
    if not jobs:
        raise InputError("There is nothing to run. Give at least one instance and one method.")
    made = _run(jobs, kept, scheduler, workers, threads, retry, progress)
    return Report("Campaign", [], collect(jobs, kept), made)


def _options(gap: float, time_limit: float | None, solver: str, threads: int) -> Options:
    """`auto` is settled here, so that a key names the solver that really runs."""
    threads = whole_number("threads", threads, least=1)
    return Options(gap, time_limit, resolve(solver), threads, progress=False)


def _run(
    jobs: Sequence[Job],
    store: Store,
    scheduler: str | None,
    workers: int | None,
    threads: int,
    retry: bool,
    progress: bool,
) -> int:
    if workers is not None:
        workers = whole_number("workers", workers, least=1)
        if scheduler is not None:
            raise InputError("A scheduler has its own workers. Give one or the other.")
    if not jobs:
        return 0
    from snd_lib.campaign.cluster import default_workers
    from snd_lib.campaign.runner import run_jobs

    workers = workers or default_workers(threads)
    return run_jobs(
        jobs, store, scheduler=scheduler, workers=workers, retry=retry, progress=progress
    )


def _of_methods(jobs: Sequence[Job], methods: Sequence[str]) -> list[Job]:
    for method in methods if jobs else ():
        require_choice("method", method, sorted({job.method for job in jobs}))
    return [job for job in jobs if job.method in methods]


@stop_on_interrupt()
def _outcome(entry: Entry, setup: Setup, jobs: Sequence[Job], store: Store) -> Outcome:
    rows, notes, figures = entry.compare(setup, collect(jobs, store))
    offers = [
        f"The {name} data would add {adds}. That needs {needs}."
        for name, adds in entry.downloads.items()
        if (needs := lacks(name))
    ]
    return Outcome(entry.id, entry.title, entry.scope, rows, [*notes, *offers], figures)


def _named(instances: Mapping[str, Instance] | Iterable[Any]) -> dict[str, Instance]:
    """Instances that share a name are numbered."""
    if isinstance(instances, Mapping):
        return {str(name): _instance(item) for name, item in instances.items()}
    named: dict[str, Instance] = {}
    seen: Counter[str] = Counter()
    for instance in map(_instance, _listed(instances)):
        name = base = instance.name or "instance"
        while name in named:
            seen[base] += 1
            name = f"{base} ({seen[base] + 1})"
        named[name] = instance
    return named


def _instance(item: object) -> Instance:
    if isinstance(item, str | Path):
        return read_timed_instance(item)
    if not isinstance(item, Instance):
        raise InputError(f"Expected an Instance or a path, got {item!r}.")
    return item


def _listed(values: Any) -> list[Any]:
    """One value where several are expected is a list of one."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]
