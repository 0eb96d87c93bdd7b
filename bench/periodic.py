"""Scheduled trucks and express: the methods on 10 hubs, `auto` on more, and scenarios."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from running import Measured, measure, parse

GAP = 0.01
SMALL, SMALL_LIMIT = ("r04.1", "r07.1", "r05.1", "r08.1", "r09.1"), 60
OTHER_SEEDS = range(1, 5)
LARGE, LARGE_LIMIT = (
    {f"r{n}.1": 0.05 for n in range(10, 19)} | {f"c{n}": 0.1 for n in range(53, 57)},
    300,
)
SCENARIOS, SCENARIO_LIMIT = (6, 60), 300


def main() -> None:
    parts = {"small": small, "seeds": seeds, "scenarios": scenarios, "large": large}
    arguments = parse(__doc__, tuple(parts), needed="canad")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for name, part in parts.items():
            if arguments.only in (None, name):
                part(arguments.data / "canad", pool)


def small(data: Path, pool: ThreadPoolExecutor) -> None:
    runs = list(product(SMALL, ("auto", "mip", "branch-and-price")))
    results = pool.map(lambda each: run(data, each[0], SMALL_LIMIT, method=each[1]), runs)
    print(f"\n{'10 hubs':<26}     time     gap   memory")
    for (name, method), result in zip(runs, results, strict=True):
        print(f"{name:<8}{method:<18}{result}  {result.note}", flush=True)


def seeds(data: Path, pool: ThreadPoolExecutor) -> None:
    runs = list(product(SMALL, OTHER_SEEDS))
    results = pool.map(lambda each: run(data, each[0], SMALL_LIMIT, seed=each[1]), runs)
    print(f"\n{'auto, other days':<26}     time     gap   memory")
    for (name, seed), result in zip(runs, results, strict=True):
        print(f"{name:<8}seed {seed:<13}{result}", flush=True)


def scenarios(data: Path, pool: ThreadPoolExecutor) -> None:
    def both(method: str) -> list[Measured]:
        return [run(data, SMALL[0], SCENARIO_LIMIT, method=method, scenarios=n) for n in SCENARIOS]

    methods = ("mip", "decomposition", "auto")
    print(f"\n{SMALL[0]:<16}" + "".join(f"{f'{n} scenarios':^28}" for n in SCENARIOS) + " ratio")
    for method, (few, many) in zip(methods, pool.map(both, methods), strict=True):
        print(f"{method:<16}{few}  {many}  {many.seconds / few.seconds:6.1f}", flush=True)


def large(data: Path, pool: ThreadPoolExecutor) -> None:
    print(f"\n{'auto':<8}     time     gap   memory  first within")
    results = pool.map(lambda name: run(data, name, LARGE_LIMIT), LARGE)
    for (name, target), result in zip(LARGE.items(), results, strict=True):
        print(f"{name:<8}{result}  {target:.0%} at {result.within(target):.1f} s", flush=True)


def run(data: Path, name: str, limit: float, **flags: object) -> Measured:
    path = data / name[0].upper() / f"{name}.dow"
    return measure("periodic", path, gap=GAP, time_limit=limit, **flags)


if __name__ == "__main__":
    main()
