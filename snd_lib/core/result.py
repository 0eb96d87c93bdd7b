"""The one result type that every family returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from snd_lib.core.calendar import dated
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import counted, show
from snd_lib.core.steps import relative_gap

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "time_limit", "interrupted", "infeasible"]
Setting = float | str | None


class Tabular(Protocol):
    def tables(self, instance: Any) -> Mapping[str, list[dict[str, Any]]]:
        """The plan as named lists of rows."""


InstanceT = TypeVar("InstanceT")
PlanT = TypeVar("PlanT", bound=Tabular)


class Mark(NamedTuple):
    """The bounds after one step."""

    iteration: int
    seconds: float
    bound: float | None
    objective: float | None


@dataclass(frozen=True, repr=False)
class Result(Generic[InstanceT, PlanT]):
    """A checked plan, its cost, and what was proved about it.

    status: "optimal" (proved within the gap asked for), "feasible" (a plan without such a
        proof), "time_limit", "interrupted" or "infeasible".
    objective: the plan's cost, as the independent checker computed it.
    bound: no plan costs less than this. None when the method proves nothing.
    instance: the instance that was solved, with any `holding` recipe applied.
    estimates: what a study around this solve found, such as the value of information.
    """

    status: Status
    objective: float | None
    bound: float | None
    seconds: float
    method: str
    solver: str
    instance: InstanceT
    plan: PlanT | None
    costs: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Setting] = field(default_factory=dict)
    history: tuple[Mark, ...] = ()
    note: str = ""
    estimates: Mapping[str, float] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective, or None while either is unknown."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.bound, self.objective)

    def table(self, name: str) -> pd.DataFrame:
        """A DataFrame: "costs", "history", or one of the plan's, such as "routes"."""
        import pandas as pd

        if name == "history":
            return pd.DataFrame(list(self.history), columns=list(Mark._fields))
        if self.plan is None:
            raise InputError(f"There is no {name} table: this {self.status} result has no plan.")
        total = self.objective or 1.0
        costs = [{"part": k, "cost": v, "share": v / total} for k, v in self.costs.items()]
        tables = {"costs": costs, **self.plan.tables(self.instance)}
        require_choice("table", name, ["history", *tables])
        calendar = getattr(self.instance, "calendar", None)
        if not tables[name]:
            return pd.DataFrame(columns=getattr(self.plan, "columns_if_empty", {}).get(name))
        return pd.DataFrame(dated(tables[name], calendar.text) if calendar else tables[name])

    def summary(self) -> str:
        return "\n".join(f"{label:<10}{text}" for label, text in self.facts())

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        left = "style='text-align:left'"
        rows = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
            for label, text in self.facts()
        )
        return f"<table class='tex2jax_ignore mathjax_ignore'>{rows}</table>"

    def facts(self) -> list[tuple[str, str]]:
        """The labelled lines of the summary."""
        lines = [("instance", str(self.instance)), ("status", self.status)]
        if self.objective is not None:
            parts = " + ".join(f"{part} {show(cost)}" for part, cost in self.costs.items())
            lines.append(("cost", f"{show(self.objective)} = {parts}"))
        if self.bound is not None:
            gap = "" if self.gap is None else f" (gap {self.gap:.2%})"
            lines.append(("bound", show(self.bound) + gap))
        steps = counted(len(self.history), "step")
        lines.append(("method", f"{self.method} on {self.solver}, {steps}, {self.seconds:.2f} s"))
        return lines + ([("note", self.note)] if self.note else [])
