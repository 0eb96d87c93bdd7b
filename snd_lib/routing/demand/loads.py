"""Worst-case loads in closed form (Table 2.2), from a route's running sums."""

import math

from snd_lib.core.arrays import Floats
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.terms import BUDGET, DISCRETE, ELLIPSOID, FACTOR, Form


@compiled
def load(form: Form, sums: Floats) -> float:
    worst: float = sums[0]
    if form.kind == DISCRETE:  # (2.11)
        for point in range(1, form.width):
            worst = max(worst, sums[point])
        return worst
    worst = sums[1]
    if form.kind == BUDGET:  # (2.7)
        for group in range(form.width - 2):
            worst -= max(0.0, sums[2 + group] - form.constants[group])
    elif form.kind == ELLIPSOID:  # (2.9)
        variance = sums[2]
        for factor in range(3, form.width):
            variance += sums[factor] * sums[factor]
        worst += math.sqrt(max(variance, 0.0))
    elif form.kind == FACTOR:
        worst += _factor_rise(form, sums)
    elif sums[2] <= form.level:
        worst += sums[3]
    else:  # (2.10)
        left, size = form.level, 0
        while left > 0 and size < len(form.constants):
            taken = min(left, sums[4 + size])
            worst, left, size = worst + taken * form.constants[size], left - taken, size + 1
    return float(worst)


@compiled
def _factor_rise(form: Form, sums: Floats) -> float:
    """(2.8), with the sign and the absolute values that the printed formula lacks.

    Every breakpoint is tried as λ. For a few factors that is quicker than sorting them.
    """
    least = math.inf
    for candidate in range(1, form.width):
        multiplier = sums[candidate] if candidate > 1 else 0.0
        value = form.level * abs(multiplier)
        for factor in range(2, form.width):
            value += abs(sums[factor] - multiplier)
        least = min(least, value)
    return least


@compiled
def loads(form: Form, sums: Floats, out: Floats) -> Floats:
    """`load` for each row."""
    for row in range(len(sums)):
        out[row] = load(form, sums[row])
    return out
