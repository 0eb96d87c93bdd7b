"""The speed benchmark: `cells` against `ddd` on the panel, then `cells` on hard and large cases."""

import csv
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from running import LIMIT, Measured, line, measure, parse, print_ratios

import snd_lib as snd

LARGE_LIMIT = 60
HOLDING = (0, 0.3)
HARDEST = ("c40_.1111_.5_1", "c62_.1111_.5_1")


class Job(NamedTuple):
    path: Path
    method: str
    holding: float
    gap: float = 0.01
    time_limit: float = LIMIT

    def run(self) -> Measured:
        return measure("solve", **self._asdict())


def main() -> None:
    arguments = parse(__doc__, ("panel", "large"), "ctsndp/panel.csv")
    with ThreadPoolExecutor(arguments.jobs) as pool, tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "large":
            panel(arguments.data, pool)
        if arguments.only != "panel":
            print(f"\n{'cells alone':<24}holding  target     time     gap   memory  first plan")
            jobs = list(large_jobs(arguments.data, Path(scratch)))
            for job, run in zip(jobs, pool.map(Job.run, jobs), strict=True):
                label = f"{job.path.name.removesuffix('.txt'):<24}{job.holding:7}{job.gap:8.0%}"
                print(f"{label}{run}{run.first_plan:10.2f} s", flush=True)


def panel(data: Path, pool: ThreadPoolExecutor) -> None:
    rows = list(csv.DictReader((data / "ctsndp" / "panel.csv").read_text().splitlines()))
    paths = [timed(data, row["instance"]) for row in rows]
    runs = pool.map(
        Job.run, [Job(p, m, h) for h in HOLDING for p in paths for m in ("ddd", "cells")]
    )
    for holding in HOLDING:
        print(f"\nholding {holding:<10}{'ddd':^26}  {'cells':^26}  first plan   ratio")
        closed_by_dddi = []
        for row in rows:
            pair = next(runs), next(runs)
            print(line(row["instance"], *pair), flush=True)
            if float(row["dddi_gap_percent"]) <= 1:
                closed_by_dddi.append(pair)
        print_ratios(closed_by_dddi, f"the {len(closed_by_dddi)} that DDDI closes")


def large_jobs(data: Path, scratch: Path) -> Iterator[Job]:
    base, random = snd.read(data / "canad" / "C" / "c62.dow"), Random(0)
    terminals = [node.id for node in base.nodes]
    many = [
        snd.Commodity(str(n), o, d, random.choice(base.commodities).quantity, 0, 10**6)
        for n, (o, d) in enumerate(random.sample(terminals, 2) for _ in range(4000))
    ]
    instances = {
        "c62-D1-C": snd.with_connectivity(base, 1, flexibility="C"),
        "c62-4000": snd.with_time_windows(replace(base, commodities=many), flexibility=0.5),
    }
    yield from (Job(timed(data, name), "cells", 0, gap=0.03) for name in HARDEST)
    for name, instance in instances.items():
        snd.write(instance, scratch / name)
        yield from (Job(scratch / name, "cells", h, time_limit=LARGE_LIMIT) for h in HOLDING)


def timed(data: Path, name: str) -> Path:
    return data / "ctsndp" / "instances" / f"{name}.txt"


if __name__ == "__main__":
    main()
