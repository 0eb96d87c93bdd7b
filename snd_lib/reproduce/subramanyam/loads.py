"""Tables 2.2 and 2.3: the worst-case load in closed form, and its running sums."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from snd_lib.campaign.table import Runs
from snd_lib.core.arrays import Floats
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Basis, Finding, Row, tested
from snd_lib.reproduce.sources import published
from snd_lib.routing.demand import FactorSet, random_deliveries, with_set, worst_load
from snd_lib.routing.demand.sets import DemandSet
from snd_lib.routing.demand.terms import terms_of

CUSTOMERS, DRAWS = 40, 100
FORMULAS = {
    "budget": "(2.7)",
    "factor": "(2.8), corrected,",
    "ellipsoid-axis": "(2.9)",
    "ellipsoid-general": "(2.9)",
    "cardinality": "(2.10)",
    "discrete": "(2.11)",
}
MISPRINT = "The minimum must be added, and each term of its sum needs an absolute value."
OTHER_SUMS = (
    "The kit keeps a vector of sums for every set, so an update takes as many additions as there "
    "are sums. A count for each size of deviation replaces the two heaps. The general ellipsoid "
    "of §2.6.1 needs only its four factors."
)
BASIS = Basis(DRAWS, kind="random")


def _routes(name: str) -> Iterator[tuple[DemandSet, list[int]]]:
    rng, demands = np.random.default_rng(0), _set(name)
    for _ in range(DRAWS):
        yield demands, rng.permutation(CUSTOMERS)[: rng.integers(1, CUSTOMERS + 1)].tolist()


def _set(name: str) -> DemandSet:
    return with_set(random_deliveries(CUSTOMERS), name).demands


def _agreement(
    line: str, claim: str, name: str, formula: Callable[[DemandSet, list[int]], float], reason: str
) -> Row:
    equal = 0
    for demands, members in _routes(name):
        direct = demands.extreme(np.isin(range(CUSTOMERS), members))[members].sum()
        equal += math.isclose(formula(demands, members), direct, rel_tol=1e-9, abs_tol=1e-9)
    return Row(line, "", claim, {OURS: tested(equal == DRAWS, f"on {equal} routes", BASIS, reason)})


def _as_printed(demands: DemandSet, members: list[int]) -> float:
    assert isinstance(demands, FactorSet)
    sums: Floats = np.sort(np.array(demands.loadings)[members].sum(axis=0))[::-1]
    count, beta = len(sums), demands.beta
    ranks = (math.ceil((1 + beta) * count / 2), max(1, math.ceil((1 - beta) * count / 2)))
    values = ((sums - m).sum() + beta * count * abs(m) for m in (0, *(sums[r - 1] for r in ranks)))
    return float(np.array(demands.nominal)[members].sum() - min(values))


def _by_updates(demands: DemandSet, members: list[int]) -> float:
    """Add every customer, then remove those that are not on the route."""
    from snd_lib.routing.demand.loads import load

    form, terms = terms_of(demands)
    sums = np.zeros(form.width)
    for sign, customers in ((1, range(CUSTOMERS)), (-1, set(range(CUSTOMERS)) - set(members))):
        for customer in customers:
            sums += sign * terms[customer]
    return load(form, sums)


def _table_2_2(_setup: Setup, _runs: Runs) -> Comparison:
    fault = "That is a fault in the kit."
    rows = [
        _agreement(
            name, f"{formula} is the worst-case load for the {name} set.", name, worst_load, fault
        )
        for name, formula in FORMULAS.items()
    ]
    literal = "(2.8), as printed, is the worst-case load for the factor set."
    return Comparison([*rows, _agreement("misprint", literal, "factor", _as_printed, MISPRINT)])


def _table_2_3(_setup: Setup, _runs: Runs) -> Comparison:
    rows, claims = [], []
    for name, update, storage in published("subramanyam/table-2.3").to_numpy().tolist():
        width, basis = terms_of(_set(name))[0].width, Basis(1, kind=f"{CUSTOMERS}-customer")
        for column, printed, unit in (
            ("update", update, "additions"),
            ("storage", storage, "sums"),
        ):
            rows.append(Row(name, column, printed, {OURS: Finding(f"{width} {unit}", None, basis)}))
        claim = f"Updates keep the load right for the {name} set."
        claims.append(_agreement(name, claim, name, _by_updates, "That is a fault in the kit."))
    return Comparison([*rows, *claims], [OTHER_SUMS])


ENTRIES = (
    Entry(
        "subramanyam/table-2.2",
        "Worst-case loads in closed form",
        "Each formula, against the worst demands built directly.",
        _table_2_2,
    ),
    Entry(
        "subramanyam/table-2.3",
        "Updating a worst-case load",
        "That updates are right, and the size of the kit's own sums.",
        _table_2_3,
    ),
)
