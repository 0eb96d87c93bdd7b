"""Timing one `snd` command in a fresh process, on HiGHS with one thread. Needs Linux or macOS."""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import snd_lib as snd

LIMIT = 120


class Measured(NamedTuple):
    seconds: float
    process_seconds: float
    first_plan: float
    gap: float
    megabytes: float
    note: str
    gaps: tuple[tuple[float, float], ...]  # the seconds and the gap at each step with a plan

    def within(self, gap: float) -> float:
        """When the run was first proved within `gap`."""
        return next((seconds for seconds, then in self.gaps if then <= gap), float("inf"))

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.gap:7.2%} {self.megabytes:5.0f} MB"


def parse(description: str | None, parts: tuple[str, ...], needed: str = "") -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    if needed:
        parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time; at most one per core")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    if needed and not (arguments.data / needed).exists():
        parser.error(f"{arguments.data} has no {needed}. See docs/install.md.")
    compileall.compile_dir(Path(snd.__file__).parent, quiet=1)  # as pip would have
    return arguments


def measure(verb: str, path: Path, **flags: object) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "result.json"
        flags = {"time_limit": LIMIT, "solver": "highs", "threads": 1, "out": out, **flags}
        command = [sys.executable, "-m", "snd_lib", verb, str(path), "--quiet"]
        command += [f"--{flag.replace('_', '-')}={value}" for flag, value in flags.items()]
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
    marks = (m for m in result["history"] if m["objective"] and m["bound"] is not None)
    gaps = tuple((m["seconds"], 1 - m["bound"] / m["objective"]) for m in marks)
    return Measured(
        result["seconds"],
        process_seconds,
        first_plan,
        result["gap"],
        megabytes,
        result["note"],
        gaps,
    )


def line(name: str, slow: Measured, fast: Measured) -> str:
    ratio = min(slow.seconds, LIMIT) / min(fast.seconds, LIMIT)
    return f"{name:<18}{slow}  {fast}{fast.first_plan:10.2f} s{ratio:8.1f}"


def print_ratios(pairs: Iterable[tuple[Measured, Measured]], over: str) -> None:
    """A run that was cut off counts as the limit."""
    sides = list(zip(*pairs, strict=True))
    for clock in ("seconds", "process_seconds"):
        slow, fast = (geometric_mean(min(getattr(r, clock), LIMIT) for r in side) for side in sides)
        means = f"{slow:.1f} against {fast:.2f}, ratio {slow / fast:.1f}"
        print(f"Geometric mean of {clock} over {over}: {means}", flush=True)
