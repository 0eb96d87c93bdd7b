"""The two-stage robust problem (6.1), as its user states it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import ClassVar, NamedTuple, Self

from snd_lib.adaptability.expression import Bilinear, Comparison, Key
from snd_lib.core.errors import IncompleteError, InputError, require_choice, require_kind, unknown
from snd_lib.core.numbers import counted, number
from snd_lib.network.fields import name as checked_name

STAGES = ("first", "second", "uncertain")
KINDS = ("continuous", "integer", "affine")
COST, TOLERANCE = "cost", 1e-4


class Variable(NamedTuple):
    stage: str
    kind: str
    lower: float
    upper: float

    @property
    def width(self) -> float:
        return self.upper - self.lower


@dataclass(repr=False)
class TwoStage:
    """Declare variables with `first`, `second` and `uncertain`. Then `add` rows, and `minimise`.

    tolerance: a plan serves a scenario if it misses no row by this share of the row's scale.
        That scale is about the largest term with a parameter or a continuous decision.
    start: values of some decisions in a feasible plan, if you know one. A large problem then has a
        first plan at once. It changes no optimum, and is not saved with the problem.
    """

    name: str = ""
    tolerance: float = TOLERANCE
    variables: dict[str, Variable] = field(default_factory=dict)
    rows: dict[str, Comparison] = field(default_factory=dict)
    cost: Mapping[Key, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict, compare=False)
    calendar: ClassVar[None] = None

    def __post_init__(self) -> None:
        if number("tolerance", self.tolerance) < 1e-5:
            raise InputError("tolerance is below 1e-05, where the solvers are not exact. Raise it.")

    def first(
        self, name: str, lower: float = 0, upper: float = math.inf, *, integer: bool = False
    ) -> Bilinear:
        """A decision that is taken now."""
        return self.declare(name, Variable("first", KINDS[bool(integer)], lower, upper))

    def second(
        self,
        name: str,
        lower: float = 0,
        upper: float = math.inf,
        *,
        integer: bool = False,
        affine: bool = False,
    ) -> Bilinear:
        """A decision of which each plan has its own value, or its own `affine` rule in ξ."""
        if integer and affine:
            raise InputError(f"'{name}' cannot be both integer and affine. Choose one.")
        return self.declare(
            name, Variable("second", KINDS[2 if affine else bool(integer)], lower, upper)
        )

    def uncertain(
        self, name: str, lower: float, upper: float, *, integer: bool = False
    ) -> Bilinear:
        """A parameter that is known only after the first stage."""
        return self.declare(name, Variable("uncertain", KINDS[bool(integer)], lower, upper))

    def add(self, constraint: Comparison, name: str = "") -> None:
        """A row without decisions limits the uncertainty set. Any other must hold in a scenario."""
        if not isinstance(constraint, Comparison):
            raise InputError(f"Expected a comparison that involves a variable, got {constraint!r}.")
        name = name or f"row {len(self.rows) + 1}"
        if name in self.rows or name == COST:
            raise InputError(f"the row name '{name}' is taken. Choose another.")
        self.rows[name] = replace(constraint, terms=self._known(constraint.terms))

    def minimise(self, cost: Bilinear) -> None:
        """In the worst case. Give a profit as a negative cost."""
        self.cost = self._known(Bilinear.of(cost).terms)

    def declare(self, name: str, variable: Variable) -> Bilinear:
        name, (stage, kind, lower, upper) = checked_name("name", name), variable
        require_choice("stage", stage, STAGES)
        require_choice("kind", kind, KINDS if stage == "second" else KINDS[:2])
        if name in self.variables:
            raise InputError(f"there is a variable '{name}' already. Rename one.")
        if not (isinstance(lower, Real) and isinstance(upper, Real) and lower <= upper):
            raise InputError(f"'{name}' lies from {lower!r} to {upper!r}. Give two rising numbers.")
        if (stage == "uncertain" or kind == "affine") and not math.isfinite(upper - lower):
            raise InputError(f"'{name}' needs a finite lower and upper limit. Give both.")
        self.variables[name] = Variable(stage, kind, float(lower), float(upper))
        return Bilinear({("", name) if stage == "uncertain" else (name, ""): 1.0})

    def require_term(self, decision: str, parameter: str, coefficient: float) -> None:
        for name, uncertain in ((decision, False), (parameter, True)):
            if name and name not in self.variables:
                raise InputError(unknown("variable", name, self.variables))
            if name and (self.variables[name].stage == "uncertain") != uncertain:
                role = "a decision" if uncertain else "uncertain"
                raise InputError(f"'{name}' is {role}. Move it to the other column.")
        if not math.isfinite(coefficient):
            raise InputError(f"a coefficient is {coefficient}. Give a finite number.")
        if decision and parameter and self.variables[decision].kind == "affine":
            raise InputError(
                f"the affine '{decision}' is multiplied by '{parameter}', which gives a square. "
                "Make it constant, or its coefficient certain."
            )

    def names(self, stage: str) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.stage == stage]

    def copy(self) -> Self:
        return replace(self, variables=dict(self.variables), rows=dict(self.rows))

    def __repr__(self) -> str:
        first, second, uncertain = (len(self.names(stage)) for stage in STAGES)
        return (
            f"{self.name or 'TwoStage'}: {first} first-stage and {second} second-stage decisions, "
            f"{counted(uncertain, 'parameter')}, {counted(len(self.rows), 'row')}"
        )

    def _known(self, terms: Mapping[Key, float]) -> dict[Key, float]:
        for key, coefficient in terms.items():
            self.require_term(*key, coefficient)
        return {key: float(coefficient) for key, coefficient in terms.items() if coefficient}


def require_two_stage(problem: TwoStage) -> None:
    require_kind(problem, TwoStage)
    if not problem.cost or not problem.names("second"):
        raise IncompleteError("A problem needs a second-stage decision, and a cost to minimise.")
