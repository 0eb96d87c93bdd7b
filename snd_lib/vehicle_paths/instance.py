"""The timed instance, with a fleet (§7.2.1) and an uncertainty set (§7.4.1)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from snd_lib.core.errors import InputError, RowError, did_you_mean, require_choice
from snd_lib.core.numbers import common_divisor, fraction, number, whole_number
from snd_lib.core.tolerances import NOISE
from snd_lib.network.fields import name
from snd_lib.network.instance import Instance, require_timed

SHORT_DIGITS, SHORT_PARTS = 6, 21  # a short number is a decimal, or thirds or sevenths of one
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

    def steps_in(self, amount: Fraction) -> Fraction:
        """How many steps make `amount`. It is a whole number if only noise keeps it from one."""
        steps = amount / self.step
        whole = Fraction(round(steps))
        return whole if math.isclose(whole, steps, rel_tol=NOISE) else steps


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
        widths = [
            self._duration(fraction(k.max_release or k.release) - fraction(k.release))
            for k in self.commodities
        ]
        limit, given = self.release_budget, self.delay_step
        budget = None if limit is None else self._duration(fraction(limit))
        if given is None:
            return _budgeted(widths, budget, _default_step(widths, budget, self._time_unit))
        return _budgeted(widths, budget, _settled(fraction(given), given, self._time_unit))

    @cached_property
    def extras(self) -> Budgeted:
        """(7.26)-(7.28), as distances from the least quantities."""
        ranges = [(k.quantity, k.max_quantity or k.quantity) for k in self.commodities]
        unit = common_divisor([Fraction(1), *(_settled(fraction(q), q) for q, _ in ranges)])
        widths = [_settled(fraction(high) - fraction(low), high, unit) for low, high in ranges]
        limit = self.quantity_budget
        budget = None if limit is None else _settled(fraction(limit), limit, unit)
        return _budgeted(widths, budget, _default_step(widths, budget, unit))

    @cached_property
    def end(self) -> Fraction | None:
        """The horizon, without noise."""
        if self.horizon is None:
            return None
        first = fraction(min(k.release for k in self.commodities))
        return first + self._duration(fraction(self.horizon) - first)

    @cached_property
    def _time_unit(self) -> Fraction:
        times = [time for k in self.commodities for time in (k.release, k.due)]
        return common_divisor([*map(fraction, [1, *times, *(a.travel_time for a in self.arcs)])])

    def _duration(self, value: Fraction) -> Fraction:
        shortest = min(arc.travel_time for arc in self.arcs)
        return _settled(value, max(float(value), shortest), self._time_unit)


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


def _budgeted(widths: Sequence[Fraction], budget: Fraction | None, step: Fraction) -> Budgeted:
    kind = Budgeted(step, (), 0)
    allowed = sum(widths, Fraction(0)) if budget is None else budget
    most = tuple(math.floor(kind.steps_in(min(width, allowed))) for width in widths)
    return Budgeted(step, most, min(math.floor(kind.steps_in(allowed)), sum(most)))


def _default_step(widths: Sequence[Fraction], budget: Fraction | None, unit: Fraction) -> Fraction:
    """As fine as the data, but no finer than their noise."""
    step = common_divisor([unit, *widths, budget or unit])
    noise = NOISE * (max(widths) if budget is None else min(max(widths), budget))
    return step if step >= noise else Fraction(10) ** math.ceil(math.log10(noise))


def _settled(value: Fraction, size: float, unit: Fraction = Fraction(1)) -> Fraction:
    """A short multiple of `unit`, if `value` differs from one only by noise in `size`."""
    if value.denominator * size * NOISE < 1:
        return value
    grid = unit / SHORT_PARTS / 10 ** max(0, math.floor(math.log10(unit / size)) + SHORT_DIGITS)
    nearest: Fraction = round(value / grid) * grid
    return nearest if abs(nearest - value) <= NOISE * size else value
