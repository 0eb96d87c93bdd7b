"""The first stage, and K plans to choose from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Slopes = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Menu:
    """A decision that is left out is 0.

    slopes: for each plan, what an affine decision gains with each parameter. It may be empty.
    """

    first: Mapping[str, float]
    plans: Sequence[Mapping[str, float]]
    slopes: Sequence[Slopes] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "plans", tuple(self.plans))
        object.__setattr__(self, "slopes", tuple(self.slopes) or ({},) * len(self.plans))

    def repeated(self, count: int) -> "Menu":
        """With the first plan again and again, until there are so many."""
        spare = count - len(self.plans)
        return Menu(
            self.first,
            [*self.plans, *[self.plans[0]] * spare],
            [*self.slopes, *[self.slopes[0]] * spare],
        )

    def tables(self, instance: Any) -> dict[str, list[dict[str, Any]]]:
        """In "plans", a row with a parameter is a slope."""
        plans: list[dict[str, Any]] = []
        for k, (values, slopes) in enumerate(zip(self.plans, self.slopes, strict=True), start=1):
            plans += [{"plan": k, "decision": id, "value": value} for id, value in values.items()]
            plans += [
                {"plan": k, "decision": id, "value": slope, "parameter": parameter}
                for id, own in slopes.items()
                for parameter, slope in own.items()
            ]
        first = [{"decision": id, "value": value} for id, value in self.first.items()]
        return {"first stage": first, "plans": plans}
