"""The robust benchmark: `leaders` against `ccg` on small instances, then alone on medium ones."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from running import LIMIT, Measured, line, measure, parse, print_ratios

import snd_lib as snd
from snd_lib.travel_times.generate import LEVELS, spread, thesis_budget, thesis_instance

SMALL, MEDIUM = ("r04", "r05", "r07", "r08"), ("r06", "r09", "r10", "r13")
MEDIUM_LIMIT = 300


class Case(NamedTuple):
    path: Path
    budget: int

    def run(self, method: str, limit: float = LIMIT) -> Measured:
        return measure("robust", self.path, budget=self.budget, method=method, time_limit=limit)


def main() -> None:
    arguments = parse(__doc__, ("small", "medium"), "canad/R")
    with ThreadPoolExecutor(arguments.jobs) as pool, tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "medium":
            small(generate(arguments.data, Path(scratch), SMALL, 5), pool)
        if arguments.only != "small":
            medium(generate(arguments.data, Path(scratch), MEDIUM, 4), pool)


def small(cases: Sequence[Case], pool: ThreadPoolExecutor) -> None:
    print(f"\n{'':<18}{'ccg':^26}  {'leaders':^26}  first plan   ratio")
    runs = [[pool.submit(case.run, method) for method in ("ccg", "leaders")] for case in cases]
    pairs = []
    for case, (slow, fast) in zip(cases, runs, strict=True):
        pairs.append((slow.result(), fast.result()))
        print(line(case.path.name, *pairs[-1]), flush=True)
    print_ratios(pairs, f"all {len(pairs)}")


def medium(cases: Sequence[Case], pool: ThreadPoolExecutor) -> None:
    print(f"\n{'leaders alone':<18}     time     gap   memory")
    gaps: dict[str, list[float]] = {name: [] for name in MEDIUM}
    runs = pool.map(lambda case: case.run("leaders", MEDIUM_LIMIT), cases)
    for case, run in zip(cases, runs, strict=True):
        print(f"{case.path.name:<18}{run}", flush=True)
        gaps[case.path.name.partition(".")[0]].append(run.gap)
    print("Mean gaps: " + ", ".join(f"{name} {fmean(some):.2%}" for name, some in gaps.items()))


def generate(data: Path, scratch: Path, classes: Sequence[str], each: int) -> list[Case]:
    cases = []
    for file, level, seed in spread(classes, each):
        network = snd.read(data / "canad" / "R" / f"{file}.dow")
        instance = thesis_instance(network, LEVELS[level], seed)
        cases.append(Case(scratch / f"{file}_{level}_{seed}", thesis_budget(instance)))
        snd.write(instance, cases[-1].path)
    return cases


if __name__ == "__main__":
    main()
