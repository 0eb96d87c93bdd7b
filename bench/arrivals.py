"""Consistent tours against their stated optima, and time windows with and without paths."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

from running import LIMIT, parse

import snd_lib as snd
from snd_lib.routing import consistent, windows

PARTS = ("tours", "published", "windows", "workers")
OPTIONS: dict[str, Any] = {"threads": 1, "progress": False}
WINDOW_LIMIT, SEEDS = 60, 10


def main() -> None:
    arguments = parse(__doc__, PARTS, "contsp")
    for family, name in ((consistent, "surgery-rounds"), (windows, "dairy-shops")):
        family.solve(snd.example(name))  # compiles
    folder = arguments.data / "contsp"
    parts = [partial(tours, folder), partial(published, folder), partial(paths), partial(workers)]
    for name, part in zip(PARTS, parts, strict=True):
        if arguments.only in (None, name):
            part()


def stated(folder: Path) -> Iterator[tuple[consistent.Rounds, float]]:
    for row in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        if (path := folder / "instances" / f"{row['instance']}.contsp").is_file():
            yield replace(snd.read(path), waiting=row["setting"] == "waiting"), float(row["value"])


def tours(folder: Path) -> None:
    groups: dict[str, list[tuple[bool, float]]] = {"up to 26 nodes": [], "larger": []}
    for rounds, value in stated(folder):
        result = consistent.solve(rounds, gap=0, time_limit=LIMIT, **OPTIONS)
        matched = result.status == "optimal" and result.objective == value
        groups["up to 26 nodes" if len(rounds.index) <= 26 else "larger"].append(
            (matched, result.seconds)
        )
        if not matched:
            print(f"{rounds}: {result.bound} to {result.objective}, and the file states {value}")
    for name, runs in groups.items():
        matches, seconds = zip(*runs, strict=True)
        times = f"median {median(seconds):.2f} s, longest {max(seconds):.2f} s"
        print(f"{name}: {sum(matches)} of {len(runs)} proved and equal, {times}", flush=True)


def published(folder: Path) -> None:
    for rounds, value in stated(folder):
        if rounds.name.endswith("p3_f50_lL") and not rounds.waiting and len(rounds.index) <= 34:
            runs = [
                consistent.solve(rounds, method, gap=0, time_limit=WINDOW_LIMIT, **OPTIONS)
                for method in ("auto", "decomposition", "branch-and-cut")
            ]
            cells = (
                f"{r.method} {r.seconds:.2f} s{'' if r.status == 'optimal' else ' open'}"
                for r in runs
            )
            print(rounds.name, *cells, {r.objective for r in runs} == {value}, sep=", ", flush=True)


def paths() -> None:
    for size, discrete in ((15, False), (15, True), (25, False), (25, True)):
        drawn = [
            windows.random_replenishment(size, discrete=discrete, seed=s) for s in range(SEEDS)
        ]
        for both in (True, False) if size == 15 else (True,):
            runs = [windows.solve(d, paths=both, time_limit=WINDOW_LIMIT, **OPTIONS) for d in drawn]
            nodes = [run.estimates["nodes"] for run in runs]
            print(
                f"{size} customers, discrete {discrete}, paths {both}: "
                f"{sum(run.status == 'optimal' for run in runs)} of {SEEDS} closed, longest "
                f"{max(run.seconds for run in runs):.1f} s, nodes mean {fmean(nodes):.0f}, median "
                f"{median(nodes):.0f}, most {max(nodes)}",
                flush=True,
            )


def workers() -> None:
    """Each of 12 scenarios is routed within the windows of the first."""
    for size in (15, 35):
        shops = windows.random_replenishment(size, 12)
        plan = windows.solve(windows.with_scenarios(shops, 1), **OPTIONS).plan
        assert plan is not None
        one, two = (windows.evaluate(shops, plan, workers=n, **OPTIONS).seconds for n in (1, 2))
        print(f"{size} customers: {one:.2f} s, and {two:.2f} s with two workers", flush=True)


if __name__ == "__main__":
    main()
