"""The kit's tolerances. Each is a fraction of the numbers that it compares.

So a change of currency, of weight unit or of time unit changes no decision.
"""

import math

NOISE = 1e-9  # loads, times or costs that differ by less are equal
ROUNDING = 1e-7  # a bound this near to a cost proves it
CONTRADICTION = 1e-5  # a bound this far above a checked plan is a fault, not rounding
LAST_DIGIT = 1e-6  # NOISE of this share of a float is about its last digit
# By how much a solver may miss a row of a scaled model: as a rule, and in a precise solve.
FEASIBILITY, PRECISE_FEASIBILITY = 1e-6, 1e-9


def at_most(amount: float, limit: float, size: float = 0.0) -> bool:
    """Whether `amount` is within `limit`, but for noise.

    `size` is that of the numbers from which they were computed. It matters if `limit` may be 0.
    """
    return amount <= limit + NOISE * max(abs(limit), size)


def vehicles_for(load: float, capacity: float) -> int:
    """The fewest vehicles that carry `load`. Noise above a full vehicle needs no further one."""
    return math.ceil(load / capacity / (1 + NOISE))
