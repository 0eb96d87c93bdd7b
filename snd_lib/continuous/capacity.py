"""The row that says that a load fits its vehicles, in a form that a solver cannot misjudge.

Three loads of 6.666667 exceed a truck of 20 by less than a solver's tolerance. One part of the
solver then accepts them and another does not, and its bound may be wrong. Such a row is split in
two, as a sum is split into digits with a carry. The excess is far larger in the second row.
"""

from collections.abc import Iterable, Sequence

from snd_lib.core.mip import Expr, Model, total
from snd_lib.core.tolerances import FEASIBILITY
from snd_lib.network.ticks import FULL

BASE = 1024  # of the digits
PARTS = 10**13  # of a vehicle, in which loads are added up
NEGLIGIBLE_PARTS = 100
SLIVER_PARTS = 20 * FEASIBILITY * PARTS
MOST_SUMS = 256  # that are tried. `Model` itself corrects a solution that uses any other sliver.

Load = tuple[float, Expr]  # a quantity, and an expression that is 1 if it is aboard and else 0


def add_capacity(model: Model, loads: Sequence[Load], capacity: float, vehicles: Expr) -> None:
    """Require that the loads aboard fit into a whole number of `vehicles` of this capacity."""
    shares = [(quantity / capacity * FULL, aboard) for quantity, aboard in loads]
    if not _can_exceed_by_a_sliver(share for share, _ in shares):
        model.add(total(quantity * aboard for quantity, aboard in loads) <= capacity * vehicles)
        return
    while True:
        carry = model.integer()
        digits = total(BASE * share // 1 * aboard for share, aboard in shares)
        model.add(digits + carry <= BASE * vehicles)
        shares, vehicles = [(BASE * share % 1, aboard) for share, aboard in shares], carry
        if not _can_exceed_by_a_sliver(share for share, _ in shares):
            break
    model.add(total(share * aboard for share, aboard in shares) <= vehicles)


def _can_exceed_by_a_sliver(shares: Iterable[float]) -> bool:
    """Whether some of these shares of a vehicle add up to just above a whole number."""
    sums = {0}
    for share in shares:
        parts = round(share * PARTS)
        sums |= {(known + parts) % PARTS for known in sums}
        if len(sums) >= MOST_SUMS:
            break
    return any(NEGLIGIBLE_PARTS < excess < SLIVER_PARTS for excess in sums)
