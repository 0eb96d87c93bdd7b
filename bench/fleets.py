"""Vehicle paths: `sieve` against `mip` on small cities, then alone on the sizes of Table 7.1."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from running import Measured, line, measure, parse, print_ratios

import snd_lib as snd
from snd_lib import vehicle_paths

SMALL, TABLE = (5, 15, 6), ((5, 15, 10), (5, 20, 15), (6, 24, 12))
SMALL_INSTANCES, TABLE_INSTANCES, TABLE_LIMIT = 10, 5, 300


def main() -> None:
    arguments = parse(__doc__, ("small", "table"))
    with ThreadPoolExecutor(arguments.jobs) as pool, tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "table":
            small([generate(Path(scratch), SMALL, n) for n in range(SMALL_INSTANCES)], pool)
        if arguments.only != "small":
            seeds = range(TABLE_INSTANCES)
            table([generate(Path(scratch), size, n) for size in TABLE for n in seeds], pool)


def small(paths: list[Path], pool: ThreadPoolExecutor) -> None:
    def both(path: Path) -> tuple[Measured, Measured]:
        slow, fast = (measure("vehicle-paths", path, master=m) for m in ("mip", "sieve"))
        return slow, fast

    print(f"\n{'':<18}{'mip':^26}  {'sieve':^26}  first plan   ratio")
    pairs = list(pool.map(both, paths))
    print("\n".join(line(path.name, *pair) for path, pair in zip(paths, pairs, strict=True)))
    print_ratios(pairs, f"all {len(pairs)}")


def table(paths: list[Path], pool: ThreadPoolExecutor) -> None:
    print(f"\n{'sieve alone':<18}     time     gap   memory")
    runs = pool.map(lambda path: measure("vehicle-paths", path, time_limit=TABLE_LIMIT), paths)
    for path, run in zip(paths, runs, strict=True):
        print(f"{path.name:<18}{run}  {run.note}", flush=True)


def generate(scratch: Path, size: tuple[int, int, int], seed: int) -> Path:
    instance = vehicle_paths.city(*size, seed=seed)
    snd.write(instance, scratch / instance.name)
    return scratch / instance.name


if __name__ == "__main__":
    main()
