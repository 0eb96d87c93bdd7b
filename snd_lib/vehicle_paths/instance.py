"""The timed instance, with a fleet (§7.2.1) and an uncertainty set (§7.4.1)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from snd_lib.core.errors import InputError, RowError, did_you_mean, require_choice
from snd_lib.core.numbers import common_divisor, fraction, number, whole_number
from snd_lib.network.fields import name
from snd_lib.network.instance import Instance, require_timed

DUE_TIMES = ("sliding", "fixed")
TERMS = (
    "vehicle_cost",
    "fleet",
    "release_budget",
    "quantity_budget",
    "due_times",
    "delay_step",
    "horizon",
)


class Budgeted(NamedTuple):
    """Whole numbers of `step`: at most `most[k]` for commodity k, and `budget` in all."""

    step: Fraction
    most: tuple[int, ...]
    budget: int


@dataclass(frozen=True, repr=False)
class FleetInstance(Instance):
    """An instance whose vehicles drive whole paths. Make one with `with_fleet`.

    paths: the terminals of each path on offer. Without any, short ones are enumerated.
    vehicle_cost: f, paid once per vehicle, on top of the `fixed_cost` of each arc it drives.
    fleet: R, the most vehicles.
    release_budget, quantity_budget: Δ3 and Δ2, the most that all releases and all quantities
        together exceed their least values by. None lets all be at their largest at once.
    due_times: "sliding" moves a due time with its release, as in (7.22). "fixed" does not.
    delay_step: delays are its multiples. By default 1, or as fine as the data.
    horizon: T. Vehicles drive between 0 and this time.
    """

    paths: Sequence[Sequence[str]] = field(default=(), kw_only=True)
    vehicle_cost: float = field(default=0, kw_only=True)
    fleet: int | None = field(default=None, kw_only=True)
    release_budget: float | None = field(default=None, kw_only=True)
    quantity_budget: float | None = field(default=None, kw_only=True)
    due_times: str = field(default="sliding", kw_only=True)
    delay_step: float | None = field(default=None, kw_only=True)
    horizon: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for term, value in self.terms.items():
            object.__setattr__(self, term, checked_term(term, value))
        paths = []
        for index, path in enumerate(self.paths):
            try:
                paths.append(checked_path(self, path))
            except InputError as error:
                raise RowError("paths", index, str(error)) from None
        object.__setattr__(self, "paths", tuple(dict.fromkeys(paths)))

    @property
    def terms(self) -> Mapping[str, Any]:
        return {term: getattr(self, term) for term in TERMS}

    @cached_property
    def delays(self) -> Budgeted:
        """(7.23)-(7.25), as distances from the earliest releases."""
        ranges = [(k.release, k.max_release) for k in self.commodities]
        times = [arc.travel_time for arc in self.arcs] + [k.due for k in self.commodities]
        return _budgeted(ranges, self.release_budget, self.delay_step, times)

    @cached_property
    def extras(self) -> Budgeted:
        """(7.26)-(7.28), as distances from the least quantities."""
        ranges = [(k.quantity, k.max_quantity) for k in self.commodities]
        return _budgeted(ranges, self.quantity_budget, None, ())


def with_fleet(instance: Instance, **changes: Any) -> FleetInstance:
    """The instance with other `paths` or terms, named as in `FleetInstance`. The rest stays."""
    require_timed(instance)
    for change in changes:
        require_choice("term", change, ("paths", *TERMS))
    if isinstance(instance, FleetInstance) and not changes:
        return instance
    present = {each.name: getattr(instance, each.name) for each in fields(instance)}
    return FleetInstance(**present | changes)


def checked_term(term: str, value: Any) -> Any:
    if term == "due_times":
        require_choice(term, value, DUE_TIMES)
        return value
    if value is None and term != "vehicle_cost":
        return None
    if term == "fleet":
        return whole_number(term, value, least=1)
    return number(term, value, positive=term in ("delay_step", "horizon"))


def checked_path(instance: Instance, path: Sequence[str]) -> tuple[str, ...]:
    if isinstance(path, str) or not isinstance(path, Iterable):
        raise InputError(f"the path {path!r} is not a list. List its terminals.")
    stops = tuple(name("terminal", i) for i in path)
    for n in range(max(1, len(stops))):
        require_stop(instance, stops, n)
    return stops


def require_stop(instance: Instance, stops: Sequence[str], n: int) -> None:
    """That the n-th stop is a terminal, which an arc joins to the one before."""
    if len(stops) < 2:
        raise InputError("this path has no leg. List two or more terminals.")
    if not any(node.id == stops[n] for node in instance.nodes):
        near = did_you_mean(stops[n], (node.id for node in instance.nodes))
        remedy = near or " Correct it, or add it to the network."
        raise InputError(f"unknown terminal '{stops[n]}'.{remedy}")
    try:
        if n:
            instance.arc(stops[n - 1], stops[n])
    except KeyError:
        cause = f"the path drives '{stops[n - 1]}' -> '{stops[n]}', which is not an arc."
        raise InputError(f"{cause} Add the arc, or the stops in between.") from None


def _budgeted(
    ranges: Sequence[tuple[float, float | None]],
    budget: float | None,
    step: float | None,
    others: Sequence[float],
) -> Budgeted:
    widths = [fraction(low if high is None else high) - fraction(low) for low, high in ranges]
    allowed = sum(widths, Fraction(0)) if budget is None else fraction(budget)
    data = [*widths, allowed, *map(fraction, [1, *others, *(low for low, _ in ranges)])]
    unit = common_divisor(data) if step is None else fraction(step)
    most = tuple(min(width, allowed) // unit for width in widths)
    return Budgeted(unit, most, min(allowed // unit, sum(most)))
