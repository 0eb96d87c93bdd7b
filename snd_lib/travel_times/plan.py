"""A first-stage decision, with the scenarios that its cost rests on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan


@dataclass(frozen=True)
class HedgedPlan(Plan):
    """The routes fix the paths and who rides together. Their times hold if nothing deviates.

    scenarios: a robust plan's worst case, or a stochastic plan's sample. Each gives δ, from -1 to
        1, for every dispatch in the order of `dispatches`.
    """

    scenarios: Sequence[Sequence[float]] = ()
    columns_if_empty: ClassVar = {
        "scenarios": ["scenario", "dispatch", "from", "to", "commodities", "delta", "delay"]
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "scenarios", tuple(map(tuple, self.scenarios)))

    def tables(self, instance: Instance) -> dict[str, list[dict[str, Any]]]:
        """The plan's own tables, and "scenarios": a row for each dispatch that deviates."""
        dispatches = self.dispatches(instance)
        rows = [
            {"scenario": n, "dispatch": r, "from": d.origin, "to": d.destination}
            | {"commodities": ", ".join(d.commodities), "delta": delta}
            | {"delay": delta * (instance.arc(d.origin, d.destination).deviation or 0)}
            for n, scenario in enumerate(self.scenarios, start=1)
            for r, (d, delta) in enumerate(zip(dispatches, scenario, strict=True))
            if delta
        ]
        return super().tables(instance) | {"scenarios": rows}
