"""Uncertainty sets sized from past demands, by the rules of §2.3.1."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError, InputError, require_choice
from snd_lib.core.numbers import number, plain, whole_number
from snd_lib.routing.demand import sets
from snd_lib.routing.demand.generate import SETS, quadrants
from snd_lib.routing.demand.instance import Deliveries, require_deliveries

FACTORS = 4


def with_history(
    instance: Deliveries,
    name: str,
    history: ArrayLike | None = None,
    *,
    confidence: float = 0.95,
    seed: int = 0,
) -> Deliveries:
    """The instance with mean demands, and a set that is sized from a row of demands for each day.

    name: as in `with_set`. Budgets are by quadrant, and factors are principal components.
    history: by default, the points of the instance's discrete set.
    confidence: γ. For a discrete set, the share of the days that it keeps.
    An ellipsoid is the region that holds the mean with that confidence, not the next day.
    """
    require_deliveries(instance)
    require_choice("set", name, SETS)
    if not 0.5 <= number("confidence", confidence) < 1:
        raise InputError(f"confidence is {confidence}. Give a share from 0.5 to below 1.")
    if history is None and not isinstance(instance.uncertainty, sets.DiscreteSet):
        raise IncompleteError("There are no past demands. Add them as scenarios of a discrete set.")
    stated = instance.demands if history is None else sets.DiscreteSet(history)  # type: ignore[arg-type]
    days = np.array(getattr(stated, "points", ()))
    if len(days) < 2 or days.shape[1] != len(instance.customers):
        raise IncompleteError("The history needs two days or more, with every customer's demand.")
    means = [plain(mean) for mean in days.mean(axis=0).round(9).tolist()]
    customers = [replace(c, demand=q) for c, q in zip(instance.customers, means, strict=True)]
    nominal = replace(instance, customers=customers, uncertainty=None)
    rng = np.random.default_rng(whole_number("seed", seed))
    return replace(nominal, uncertainty=_set(nominal, name, days, confidence, rng))


def _set(
    instance: Deliveries, name: str, days: Floats, confidence: float, rng: np.random.Generator
) -> sets.DemandSet | None:
    means, (count, n) = [c.demand for c in instance.customers], days.shape
    spread, quantile = days.std(axis=0, ddof=1), NormalDist().inv_cdf(confidence)
    if name == "nominal":
        return None
    if name == "budget":
        placed = all(customer.x is not None for customer in instance.customers)
        own = np.array(quadrants(instance)[0] if placed else [0] * n)
        groups = [np.flatnonzero(own == each).tolist() for each in np.unique(own)]
        limits = [days[:, g].sum(1).mean() + quantile * math.hypot(*spread[g]) for g in groups]
        return sets.BudgetSet(days.min(axis=0).tolist(), days.max(axis=0).tolist(), groups, limits)
    if name == "cardinality":  # 1 - exp(-Γ² / 2n) = γ
        gamma = min(n, math.sqrt(-2 * n * math.log(1 - confidence)))
        return sets.CardinalitySet(means, abs(days - means).max(axis=0).tolist(), gamma)
    if name == "discrete":
        kept = rng.choice(count, math.ceil(confidence * count), replace=False)
        return sets.DiscreteSet(days[np.sort(kept)].tolist())
    scores, sizes, directions = np.linalg.svd(days - means, full_matrices=False)
    if name == "factor":  # scaled so that every day's factors lie in [-1, 1]
        reach = abs(scores[:, :FACTORS]).max(axis=0)
        reach *= np.where(directions[:FACTORS].sum(axis=1) < 0, -1, 1)
        net = np.quantile(abs((scores[:, :FACTORS] / reach).sum(axis=1)), confidence)
        loadings = directions[:FACTORS].T * sizes[:FACTORS] * reach
        return sets.FactorSet(means, loadings.tolist(), min(1, net / len(reach)))
    if count <= n:
        raise IncompleteError(
            f"An ellipsoid needs more days than customers, and there are {count} for {n}. Add "
            "days, or choose another set."
        )
    from scipy.stats import f

    radius = math.sqrt(n * (count - 1) / (count * (count - n)) * f.ppf(confidence, n, count - n))
    if name == "ellipsoid-axis":
        return sets.Ellipsoid(means, (radius * spread).tolist())
    root = directions.T * sizes / math.sqrt(count - 1)
    return sets.Ellipsoid(means, [0] * n, (radius * root).tolist())
