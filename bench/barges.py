"""Barges and trucks: the sizes of Tables 6.1 and 6.2, the intervals of 6.3, and harder cases."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

from running import Measured, measure, parse

import snd_lib as snd
from snd_lib.synchromodal.generate import SLACK, TIGHT_SLACK, thesis_instance, with_interval
from snd_lib.synchromodal.solve import usual_trucks

PENALTIES = (None, 1, 0.1, 1000)  # hard due times, and Objectives 1 to 3
LIMIT, LARGEST_LIMIT = 60, 120


class Case(NamedTuple):
    commodities: int
    barges: int
    penalty: float | None
    slack: int = SLACK
    interval: float = 0
    seed: int = 0
    method: str = "auto"

    def __str__(self) -> str:
        size, penalty = f"k{self.commodities}m{self.barges}", self.penalty or "hard"
        draw = f"{self.slack:>6}{self.interval:>9}{self.seed:>5}"
        return f"{size:<10}{penalty:>7}{draw} {self.method:<7}"


PARTS = {
    "sizes": [Case(*each) for each in product((5, 10, 20, 30), (6, 12), PENALTIES)],
    "intervals": [
        Case(5, 12, 1000, slack, interval, seed)
        for slack, seed in [(SLACK, 0), *product([TIGHT_SLACK], range(4))]
        for interval in range(2, 13, 2)
    ],
    "seeds": [Case(20, 6, penalty, seed=seed) for seed in range(1, 10) for penalty in PENALTIES],
    "tight": [Case(k, 6, penalty, TIGHT_SLACK) for k in (5, 10, 20) for penalty in (None, 0.1)],
    "published": [
        *(Case(k, 6, 1000, method="mip") for k in (5, 10)),
        *(Case(5, 12, 1000, TIGHT_SLACK, 8, 1, method) for method in ("static", "affine")),
    ],
}


def main() -> None:
    arguments = parse(__doc__, tuple(PARTS))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for name, cases in PARTS.items():
            if arguments.only in (None, name):
                print(f"\n{name:<10}penalty slack interval seed method      time     gap   memory")
                for case, result in zip(cases, pool.map(run, cases), strict=True):
                    print(f"{case}{result}", flush=True)


def run(case: Case) -> Measured:
    instance = thesis_instance(
        case.commodities, case.barges, slack=case.slack, late_penalty=case.penalty, seed=case.seed
    )
    with tempfile.TemporaryDirectory() as scratch:
        snd.write(with_interval(instance, case.interval), path := Path(scratch) / "instance")
        limit = LIMIT if case.commodities < 30 else LARGEST_LIMIT
        # With a number of trucks, the thesis's model runs alone and `cells` does not follow it.
        trucks = {} if case.method == "auto" else {"trucks": usual_trucks(instance)}
        return measure("synchromodal", path, method=case.method, time_limit=limit, **trucks)


if __name__ == "__main__":
    main()
