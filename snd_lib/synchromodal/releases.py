"""The set of releases, in the thesis's ζ and in delays."""

import math
from collections.abc import Collection, Mapping
from fractions import Fraction

from snd_lib.core.mip import Affine, Expr, Solution, total
from snd_lib.core.numbers import exact_time, plain
from snd_lib.core.tolerances import NOISE
from snd_lib.synchromodal.instance import Hinterland

LONGEST_TRIP = 16  # at most, in the models' unit of time
SLOPE_DECIMALS = 9


def time_unit(instance: Hinterland) -> float:
    """The unit in which the models count time. It is a power of two, which loses no digit."""
    longest = max(max(arc.barge_time or 0, arc.truck_time or 0) for arc in instance.arcs)
    return math.ldexp(1, math.ceil(math.log2(longest / LONGEST_TRIP)))


def release(instance: Hinterland, order: str, tau: Expr | float = 1) -> Affine:
    """r_k(ζ) τ, where r_k is the interval's middle plus ζ_k times half its length (§5.2)."""
    half = instance.widths.get(order, 0) / 2
    return Affine((instance.earliest[order] + half) * tau, {order: half * tau} if half else {})


def summed(rules: Collection[Affine]) -> Affine:
    """The same as `sum`, in time linear in the rules' size."""
    slopes: dict[str, list[Expr | float]] = {}
    for rule in rules:
        for id, slope in rule.slopes.items():
            slopes.setdefault(id, []).append(slope)
    constant = total(rule.constant for rule in rules)
    return Affine(constant, {id: total(own) for id, own in slopes.items()})


def centre(instance: Hinterland) -> dict[str, float]:
    """ζ = 0 on a box. Under a budget, half of it is spread evenly."""
    budget, count = instance.budget, max(1, len(instance.widths))
    return dict.fromkeys(instance.widths, 0 if budget is None else min(1, budget / count) - 1)


def releases_at(instance: Hinterland, zeta: Mapping[str, float]) -> dict[str, float]:
    return {id: release(instance, id).at(zeta).constant for id in instance.earliest}


def adjusting_can_pay(instance: Hinterland) -> bool:
    """Otherwise the day on which every order is late decides the worst case of any plan."""
    budget, count = instance.budget, len(instance.widths)
    return (
        instance.late_penalty is not None
        and budget is not None
        and count > 1
        and 0 < exact_time(budget) < count
    )


def slopes_in_delays(
    instance: Hinterland, rule: Affine, solution: Solution, unit: float
) -> dict[str, float]:
    """Of a solved rule that counts time in `unit`. A delay is (1 + ζ) × half the interval."""
    slopes = {}
    for id, variable in rule.slopes.items():
        if abs(slope := 2 * unit * solution[total([variable])] / instance.widths[id]) > NOISE:
            short = round(slope, SLOPE_DECIMALS)
            slopes[id] = short if math.isclose(short, slope, rel_tol=NOISE / 100) else slope
    return slopes


def worst_delays(instance: Hinterland, harm: Mapping[str, float]) -> dict[str, int | Fraction]:
    """The delays when the budget goes to the orders that do most `harm` per unit of time."""
    widths = instance.widths
    budget = len(widths) if instance.budget is None else exact_time(instance.budget)
    harmful = [id for id in harm if id in widths and harm[id] >= 0]
    ranked = sorted(harmful, key=lambda id: -harm[id] * widths[id])[: math.ceil(budget)]
    return {id: min(1, budget - rank) * exact_time(widths[id]) for rank, id in enumerate(ranked)}


def worst_releases(instance: Hinterland, harm: Mapping[str, float]) -> dict[str, float]:
    delays = worst_delays(instance, harm)
    return {id: plain(exact_time(at) + delays.get(id, 0)) for id, at in instance.earliest.items()}
