"""The variants of §2.2 and the test sets of §2.6.1, made from a nominal instance."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError, require_choice
from snd_lib.core.numbers import exact, number, plain, share, whole_number
from snd_lib.routing.demand.instance import Customer, Deliveries, VehicleType, require_deliveries
from snd_lib.routing.demand.sets import (
    BudgetSet,
    CardinalitySet,
    DemandSet,
    DiscreteSet,
    Ellipsoid,
    FactorSet,
)
from snd_lib.routing.places import Depot

# Table 2.1 swaps FSMF and FSMD. These follow the text above it.
VARIANTS: dict[str, dict[str, Any]] = {
    "HVRPFD": {},
    "HVRPD": {"fixed_cost": 0},
    "FSMFD": {"count": None},
    "FSMF": {"count": None, "distance_cost": 1},
    "FSMD": {"count": None, "fixed_cost": 0},
    "CVRP": {"fixed_cost": 0, "distance_cost": 1},
    "SDVRP": {"fixed_cost": 0, "distance_cost": 1},
    "MDVRP": {"count": None, "fixed_cost": 0, "distance_cost": 1},
}
SETS = {  # and the β of each in the thesis's tables
    "nominal": 0.0,
    "budget": 0.5,
    "factor": 0.5,
    "ellipsoid-axis": 1.0,
    "ellipsoid-general": 0.5,
    "cardinality": 0.2,
    "discrete": 0.2,
}
ALPHA = 0.1


def with_variant(
    instance: Deliveries, variant: str = "HVRPFD", *, capacity_factor: float = 1
) -> Deliveries:
    """The fleet without the limits or the costs that `variant` ignores, and with scaled capacities.

    FSM lifts the limits on the fleet. F keeps the fixed costs, and D the types' costs of distance.
    """
    require_deliveries(instance)
    require_choice("variant", variant, VARIANTS)
    factor = exact(number("capacity_factor", capacity_factor, positive=True))
    fleet = [
        replace(vehicle, capacity=plain(exact(vehicle.capacity) * factor), **VARIANTS[variant])
        for vehicle in instance.vehicles
    ]
    return replace(instance, vehicles=fleet)


def with_set(
    instance: Deliveries,
    name: str,
    *,
    alpha: float = ALPHA,
    beta: float | None = None,
    seed: int = 0,
) -> Deliveries:
    """The instance with a set of §2.6.1, in which no demand strays by more than the share `alpha`.

    name: "nominal", "budget", "factor", "ellipsoid-axis", "ellipsoid-general", "cardinality" or
        "discrete".
    beta: the set's size or shape, from 0 to 1. By default, that of the thesis's tables.
    seed: of the discrete set's points.
    """
    require_deliveries(instance)
    require_choice("set", name, SETS)
    alpha, beta = share("alpha", alpha), share("beta", SETS[name] if beta is None else beta)
    rng = np.random.default_rng(whole_number("seed", seed))
    return replace(instance, uncertainty=_set(instance, name, alpha, beta, rng))


def random_deliveries(customers: int = 12, *, seed: int = 0) -> Deliveries:
    """Customers with demands of 4 to 20 around one depot, and as many vans and trucks as needed."""
    rng = np.random.default_rng(whole_number("seed", seed))
    count = whole_number("customers", customers, least=1)
    draws = rng.integers((0, 0, 4), (61, 61, 21), (count, 3)).tolist()
    return Deliveries(
        [Customer(f"c{n}", demand, x, y) for n, (x, y, demand) in enumerate(draws, start=1)],
        [Depot("depot", 30, 30)],
        [VehicleType("van", 30, None, 25), VehicleType("truck", 60, None, 60, 1.3)],
        name=f"deliveries-{count}-{seed}",
    )


def quadrants(instance: Deliveries) -> tuple[list[int], Floats]:
    """Each customer's quadrant, and the quadrants' centres.

    The thesis does not define them. Halving the customers' bounding box reproduces its tables.
    """
    if any(customer.x is None for customer in instance.customers):
        raise IncompleteError(
            "This set groups the customers by position. Give each x and y, or choose "
            "ellipsoid-axis, cardinality or discrete."
        )
    points = np.array([(c.x, c.y) for c in instance.customers], dtype=float)
    low, high = points.min(axis=0), points.max(axis=0)
    corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
    own = (points >= (low + high) / 2) @ (2, 1)
    return own.tolist(), low + (high - low) * (0.25 + corners / 2)


def _set(
    instance: Deliveries, name: str, alpha: float, beta: float, rng: np.random.Generator
) -> DemandSet | None:
    nominal = np.array([customer.demand for customer in instance.customers], dtype=float)
    q, reach, n = nominal.tolist(), alpha * nominal, len(nominal)
    if name == "nominal":
        return None
    if name == "cardinality":
        return CardinalitySet(q, reach.tolist(), round(beta * n, 9))
    if name == "discrete":
        draws = nominal + reach * rng.uniform(-1, 1, (math.floor(beta * n + 0.5), n))
        return DiscreteSet([q, *draws.tolist()])
    if name == "ellipsoid-axis":
        return Ellipsoid(q, reach.tolist())
    own, centres = quadrants(instance)
    if name == "budget":
        groups = [[i for i in range(n) if own[i] == each] for each in dict.fromkeys(own)]
        limits = [(1 + alpha * beta) * nominal[group].sum() for group in groups]
        return BudgetSet((nominal - reach).tolist(), (nominal + reach).tolist(), groups, limits)
    points = np.array([(c.x, c.y) for c in instance.customers], dtype=float)
    nearness = 1 / np.maximum(np.linalg.norm(points[:, None] - centres, axis=2), 1e-12)
    loadings = reach[:, None] * nearness / nearness.sum(axis=1, keepdims=True)
    if name == "factor":
        return FactorSet(q, loadings.tolist(), beta)
    return Ellipsoid(q, (beta**0.5 * reach).tolist(), ((1 - beta) ** 0.5 * loadings).tolist())
