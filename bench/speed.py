"""The speed benchmark: `cells` against `ddd` on the panel, then `cells` on hard and large cases.

Each run is `snd solve` in a fresh process, on HiGHS with one thread. Needs Linux or macOS.
"""

import argparse
import compileall
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import geometric_mean
from typing import NamedTuple

import snd_lib as snd

LIMIT, LARGE_LIMIT = 120, 60
HOLDING = (0, 0.3)
HARDEST = ("c40_.1111_.5_1", "c62_.1111_.5_1")


class Job(NamedTuple):
    path: Path
    method: str
    holding: float
    gap: float = 0.01
    limit: float = LIMIT


class Measured(NamedTuple):
    job: Job
    seconds: float
    process_seconds: float
    first_plan: float
    gap: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.gap:7.2%} {self.megabytes:5.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds ctsndp/ and canad/")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time; at most one per core")
    parser.add_argument("--only", choices=("panel", "large"))
    arguments = parser.parse_args()
    if not (arguments.data / "ctsndp" / "panel.csv").is_file():
        parser.error(f"{arguments.data} has no ctsndp/panel.csv. See docs/install.md.")
    compileall.compile_dir(Path(snd.__file__).parent, quiet=1)  # as pip would have
    with ThreadPoolExecutor(arguments.jobs) as pool, tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "large":
            panel(arguments.data, pool)
        if arguments.only != "panel":
            print(f"\n{'cells alone':<24}holding  target     time     gap   memory  first plan")
            for run in pool.map(measure, list(large_jobs(arguments.data, Path(scratch)))):
                job = run.job
                label = f"{job.path.name.removesuffix('.txt'):<24}{job.holding:7}{job.gap:8.0%}"
                print(f"{label}{run}{run.first_plan:10.2f} s", flush=True)


def panel(data: Path, pool: ThreadPoolExecutor) -> None:
    rows = list(csv.DictReader((data / "ctsndp" / "panel.csv").read_text().splitlines()))
    for holding in HOLDING:
        print(f"\nholding {holding:<10}{'ddd':^26}  {'cells':^26}  first plan   ratio")
        paths = [timed(data, row["instance"]) for row in rows]
        runs = pool.map(measure, [Job(p, m, holding) for p in paths for m in ("ddd", "cells")])
        closed_by_dddi = []
        for row, slow, fast in zip(rows, runs, runs, strict=True):
            ratio = min(slow.seconds, LIMIT) / min(fast.seconds, LIMIT)
            line = f"{row['instance']:<18}{slow}  {fast}{fast.first_plan:10.2f} s{ratio:8.1f}"
            print(line, flush=True)
            if float(row["dddi_gap_percent"]) <= 1:
                closed_by_dddi.append((slow, fast))
        for clock in ("seconds", "process_seconds"):
            ddd, cells = (
                capped_mean(getattr(run, clock) for run in side)
                for side in zip(*closed_by_dddi, strict=True)
            )
            print(
                f"Geometric mean of {clock} over the {len(closed_by_dddi)} that DDDI closes: "
                f"ddd {ddd:.1f}, cells {cells:.2f}, ratio {ddd / cells:.1f}"
            )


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
        yield from (Job(scratch / name, "cells", h, limit=LARGE_LIMIT) for h in HOLDING)


def measure(job: Job) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "result.json"
        flags = {"method": job.method, "holding": job.holding, "gap": job.gap, "out": out}
        flags |= {"time-limit": job.limit, "solver": "highs", "threads": 1}
        command = [sys.executable, "-m", "snd_lib", "solve", str(job.path), "--quiet"]
        command += [f"--{flag}={value}" for flag, value in flags.items()]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        process_seconds = time.perf_counter() - started
        if status:
            raise SystemExit(f"This run failed: {' '.join(command)}")
        result = json.loads(out.read_text(encoding="utf-8"))
    plans = (mark["seconds"] for mark in result["history"] if mark["objective"] is not None)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    first_plan = next(plans, result["seconds"])
    return Measured(job, result["seconds"], process_seconds, first_plan, result["gap"], megabytes)


def timed(data: Path, name: str) -> Path:
    return data / "ctsndp" / "instances" / f"{name}.txt"


def capped_mean(seconds: Iterable[float]) -> float:
    return geometric_mean(min(value, LIMIT) for value in seconds)


if __name__ == "__main__":
    main()
