"""The set of releases, in the thesis's ζ and in delays."""

from collections.abc import Mapping

from snd_lib.core.mip import Affine, Expr, Solution, total
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import Rule

DIGITS, NOISE = 11, 1e-9


def release(instance: Hinterland, order: str, tau: Expr | float = 1) -> Affine:
    """r_k(ζ) τ, where r_k is the interval's middle plus ζ_k times half its length (§5.2)."""
    half = instance.widths.get(order, 0) / 2
    return Affine((instance.earliest[order] + half) * tau, {order: half * tau} if half else {})


def centre(instance: Hinterland) -> dict[str, float]:
    """ζ = 0 on a box. Under a budget, half of it is spread evenly."""
    budget, count = instance.budget, max(1, len(instance.widths))
    return dict.fromkeys(instance.widths, 0 if budget is None else min(1, budget / count) - 1)


def releases_at(instance: Hinterland, zeta: Mapping[str, float]) -> dict[str, float]:
    return {id: round(release(instance, id).at(zeta).constant, DIGITS) for id in instance.earliest}


def adjusting_can_pay(instance: Hinterland) -> bool:
    """Otherwise the day on which every order is late decides the worst case of any plan."""
    budget, count = instance.budget, len(instance.widths)
    return (
        instance.late_penalty is not None
        and budget is not None
        and count > 1
        and 0 < budget < count
    )


def as_rule(instance: Hinterland, affine: Affine, solution: Solution) -> Rule:
    """The solved rule, in delays: delay = (1 + ζ) × half the interval."""
    slopes = {
        id: round(2 * solution[total([slope])] / instance.widths[id], DIGITS)
        for id, slope in affine.slopes.items()
    }
    base = round(solution[affine.at(dict.fromkeys(affine.slopes, -1))], DIGITS) + 0.0
    return Rule(base, {id: slope for id, slope in slopes.items() if abs(slope) > NOISE})


def worst_releases(instance: Hinterland, harm: Mapping[str, float]) -> dict[str, float]:
    """The releases when the budget goes to the delays that do most `harm` per unit of time."""
    widths, releases = instance.widths, dict(instance.earliest)
    left = len(widths) if instance.budget is None else instance.budget
    for id in sorted(widths, key=lambda id: -harm.get(id, 0) * widths[id]):
        if harm.get(id, 0) >= 0:
            releases[id] = round(releases[id] + min(1, left) * widths[id], DIGITS)
            left = max(0, left - 1)
    return releases
