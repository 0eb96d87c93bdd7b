"""Capital budgeting, with and without loans: §6.4.2 and §6.4.3."""

import numpy as np

from snd_lib.adaptability.expression import Bilinear
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.numbers import whole_number

FACTORS, LATE_SHARE, INTEREST, LATE_INTEREST = 4, 0.8, 0.12, 1.2


def capital_budgeting(projects: int = 5, *, loans: bool = False, seed: int = 0) -> TwoStage:
    """Invest early, or late for 80% of the profit. The cost is minus the profit."""
    rng, count = (
        np.random.default_rng(whole_number("seed", seed)),
        whole_number("projects", projects, least=1),
    )
    nominal = rng.uniform(0, 10, count).tolist()
    problem = TwoStage(f"{'loans' if loans else 'budgeting'}-{count}-{seed} (regenerated)")
    ξ = [problem.uncertain(f"factor {f}", -1, 1) for f in range(1, FACTORS + 1)]
    spent_early = spent_late = profit = Bilinear({})
    for n, size in enumerate(nominal, start=1):
        loadings = rng.dirichlet(np.ones(FACTORS), 2).tolist()
        cost, gain = (size * (1 + sum(map(Bilinear.__mul__, ξ, own)) / 2) for own in loadings)
        early = problem.first(f"early {n}", 0, 1, integer=True)
        late = problem.second(f"late {n}", 0, 1, integer=True)
        problem.add(early + late <= 1, f"once {n}")
        spent_early, spent_late = spent_early + cost * early, spent_late + cost * late
        profit += gain / 5 * (early + LATE_SHARE * late)
    funds = Bilinear.of(sum(nominal) / 2)
    if loans:  # no scenario needs more than all the nominal costs
        now, later = (
            problem.first("early loan", 0, sum(nominal)),
            problem.second("late loan", 0, sum(nominal)),
        )
        problem.add(spent_early <= funds + now, "early funds")
        funds, profit = funds + now + later, profit - INTEREST * (now + LATE_INTEREST * later)
    problem.add(spent_early + spent_late <= funds, "funds")
    problem.minimise(-profit)
    return problem
