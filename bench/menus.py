"""K shortest paths against the values of Arslan, Poss and Silva, by each method."""

import csv
from collections.abc import Container
from pathlib import Path
from statistics import fmean, median

from running import parse

import snd_lib as snd
from snd_lib import adaptability
from snd_lib.adaptability.recipe import varied

LIMIT, MATCH = 60, 1e-3
PANEL = {f"{n}_20" for n in (*range(1, 7), *range(11, 21))}
# The method, K and Γ of each line
PARTS = {
    "panel": [("auto", 2, 3), ("heuristic", 2, 3)],
    "more": [("auto", 3, 3), ("auto", 2, 6)],
    "published": [("branch-and-bound", 2, 3)],
}


def main() -> None:
    arguments = parse(__doc__, tuple(PARTS), "kadapt_shortest_path")
    for name, lines in PARTS.items():
        for line in lines if arguments.only in (None, name) else ():
            compare(arguments.data / "kadapt_shortest_path", PANEL, *line)


def compare(folder: Path, names: Container[str], method: str, plans: int, budget: int) -> None:
    runs = []
    for row in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        if row["instance"] in names and row["setting"] == f"K={plans} Gamma={budget}":
            graph = snd.read(folder / "instances" / f"{row['instance']}.txt")
            problem = varied(graph, {"budget": budget})
            result = adaptability.solve(
                problem, plans, method, time_limit=LIMIT, solver="highs", threads=1, progress=False
            )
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


if __name__ == "__main__":
    main()
