"""The running sums of Proposition 2.2.

Each customer has a row of terms, and a route keeps the sum of its customers' rows. Adding or
removing a customer adds or subtracts a row, and `loads.load` turns the sums into the worst case.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.routing.demand.sets import (
    BudgetSet,
    CardinalitySet,
    DemandSet,
    DiscreteSet,
    Ellipsoid,
    FactorSet,
)

BUDGET, FACTOR, ELLIPSOID, CARDINALITY, DISCRETE = range(5)


class Form(NamedTuple):
    """Which closed form applies, to how many sums, and its constants."""

    kind: int
    width: int
    level: float
    constants: Floats


def terms_of(demands: DemandSet) -> tuple[Form, Floats]:
    """Column 0 is a point of the set, so that the first sum is a quick lower bound on the load."""
    level, constants, n = 0.0, np.zeros(0), len(demands)
    if isinstance(demands, BudgetSet):
        lower, member = np.array(demands.lower), np.zeros((n, len(demands.groups)))
        for column, group in enumerate(demands.groups):
            member[list(group), column] = 1
        width = demands.upper - lower
        constants = np.maximum(demands.limits - lower @ member, 0)
        unaffordable = 1 - np.minimum(constants / np.maximum(width @ member, 1e-300), 1)
        even = demands.upper - width * (member @ unaffordable)
        kind, columns = BUDGET, [even, np.array(demands.upper), member * width[:, None]]
    elif isinstance(demands, FactorSet):
        loadings = np.array(demands.loadings)
        kind, level = FACTOR, demands.beta * loadings.shape[1]
        columns = [demands.extreme(np.ones(n)), np.array(demands.nominal), loadings]
    elif isinstance(demands, Ellipsoid):
        kind, loadings = ELLIPSOID, np.reshape(demands.loadings, (n, -1))
        columns = [demands.extreme(np.ones(n)), np.array(demands.nominal)]
        columns += [np.square(demands.axes), loadings]
    elif isinstance(demands, CardinalitySet):
        # A count for each size of deviation takes the place of the thesis's two heaps.
        nominal, deviations = np.array(demands.nominal), np.array(demands.deviations)
        kind, level, constants = CARDINALITY, demands.gamma, np.unique(deviations)[::-1].copy()
        even = nominal + deviations * min(1, level / n)
        columns = [even, nominal, np.ones(n), deviations, 1.0 * (deviations[:, None] == constants)]
    else:
        assert isinstance(demands, DiscreteSet)
        kind, columns = DISCRETE, [np.array(demands.points).T]
    terms = np.ascontiguousarray(np.column_stack(columns))
    return Form(kind, terms.shape[1], float(level), constants), terms


def worst_load(demands: DemandSet, members: Iterable[int]) -> float:
    """(2.1) by Table 2.2: the most that these customers, given by position, demand together."""
    from snd_lib.routing.demand.loads import load

    form, terms = terms_of(demands)
    return load(form, terms[list(members)].sum(axis=0))
