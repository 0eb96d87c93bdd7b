"""K shortest paths against the values of Arslan, Poss and Silva, and the other applications."""

import csv
from pathlib import Path
from statistics import fmean, median
from typing import Any

from running import parse

import snd_lib as snd
from snd_lib import adaptability
from snd_lib.adaptability.recipe import varied
from snd_lib.routing.demand import random_deliveries

MATCH = 1e-3
OPTIONS: dict[str, Any] = {"time_limit": 60, "solver": "highs", "threads": 1, "progress": False}
PANEL = {f"{n}_20" for n in (*range(1, 7), *range(11, 21))}
# The method, K and Γ of each line
PARTS = {
    "panel": [("auto", 2, 3), ("heuristic", 2, 3)],
    "more": [("auto", 3, 3), ("auto", 2, 6)],
    "published": [("branch-and-bound", 2, 3)],
}


def main() -> None:
    arguments = parse(__doc__, (*PARTS, "others"), "kadapt_shortest_path")
    for name, lines in PARTS.items():
        for line in lines if arguments.only in (None, name) else ():
            compare(arguments.data / "kadapt_shortest_path", *line)
    if arguments.only in (None, "others"):
        others()


def compare(folder: Path, method: str, plans: int, budget: int) -> None:
    runs = []
    for row in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        if row["instance"] in PANEL and row["setting"] == f"K={plans} Gamma={budget}":
            graph = snd.read(folder / "instances" / f"{row['instance']}.txt")
            problem = varied(graph, {"budget": budget})
            result = adaptability.solve(problem, plans, method, **OPTIONS)
            assert result.plan is not None
            excess = adaptability.check(problem, result.plan).total / float(row["value"]) - 1
            runs.append((excess, result.seconds, result.status == "optimal"))
    excesses, seconds, proved = zip(*runs, strict=True)
    print(
        f"{method}, K = {plans}, Γ = {budget}: of {len(runs)}, {sum(proved)} proved, "
        f"{sum(abs(e) <= MATCH for e in excesses)} equal, {sum(e < -MATCH for e in excesses)} "
        f"cheaper. Excess: mean {fmean(excesses):.3%}, from {min(excesses):.3%} to "
        f"{max(excesses):.3%}. Seconds: median {median(seconds):.2f}, longest {max(seconds):.2f}",
        flush=True,
    )


def others() -> None:
    for problem in (
        *(
            adaptability.capital_budgeting(n, loans=loans)
            for loans in (False, True)
            for n in (5, 10)
        ),
        *(adaptability.project_network(4, affine=affine) for affine in (False, True)),
        adaptability.route_plans(random_deliveries(6)),
    ):
        static, two = (adaptability.solve(problem, plans, **OPTIONS) for plans in (1, 2))
        assert static.objective
        assert two.objective is not None
        gain = (static.objective - two.objective) / abs(static.objective)
        print(
            f"{problem.name}: {two.seconds:.1f} s, gap {two.gap:.2%}, gain {gain:.1%}", flush=True
        )


if __name__ == "__main__":
    main()
