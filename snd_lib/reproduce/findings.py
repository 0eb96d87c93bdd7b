"""A published value, ours beside it, and the rules that give a verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Literal

from snd_lib.core.numbers import plain, show

Verdict = Literal["match", "better", "trend", "differs", "not run"]
Value = float | str | None

OURS, FAST, RECORDED = "ours", "fast", "recorded"
NOTHING = "-"  # as tables print a statistic of no instances
TIMES = "Times come from other hardware and another solver, so they get no verdict."
OTHER_DATA = "The instances are not the published ones, so only the claims get a verdict."
SAMPLE = "This rests on a part of the published instances, so it gets no verdict."


@dataclass(frozen=True)
class Basis:
    """What a value rests on. `of` counts the published instances, if ours are among them."""

    instances: int = 0
    of: int | None = None
    kind: str = ""
    limit: float | None = None
    failed: int = 0

    @property
    def same_data(self) -> bool:
        return self.instances == self.of and not self.failed

    def __str__(self) -> str:
        if not self.instances:
            return "no instances"
        count = (
            self.instances
            if self.of in (None, self.instances)
            else f"{self.instances} of {self.of}"
        )
        noun = "instance" if count == 1 else "instances"
        limit = "no limit" if self.limit is None else f"{show(self.limit)} s"
        failed = f", {self.failed} failed" if self.failed else ""
        return " ".join(filter(None, (str(count), self.kind, noun))) + f", {limit}{failed}"


@dataclass(frozen=True)
class Finding:
    """`note` gives the reason for a difference, or what a value that was not run needs."""

    value: Value
    verdict: Verdict | None
    basis: Basis = field(default_factory=Basis)
    note: str = ""


@dataclass(frozen=True)
class Row:
    """One published cell, as printed, and a finding from each source. A claim has no column."""

    line: str
    column: str
    published: str | None
    findings: Mapping[str, Finding]

    @property
    def label(self) -> str:
        return f"{self.line}: {self.column}" if self.column else f"claim: {self.line}"


def not_run(needs: str) -> Finding:
    return Finding(None, "not run", note=f"Needs {needs}.")


def judge(
    printed: str | None,
    value: Value,
    basis: Basis,
    reason: str,
    prefer: Literal["higher", "lower"] | None = None,
) -> Finding:
    """Compare on the same data only. `reason` explains a difference that is no improvement."""
    if printed is None:
        return Finding(value, None, basis, "There is no published value to compare with.")
    if not basis.same_data:
        return Finding(value, None, basis, OTHER_DATA if basis.of is None else SAMPLE)
    if agrees(printed, value):
        return Finding(value, "match", basis)
    theirs, direction = as_value(printed), None
    if isinstance(theirs, int | float) and isinstance(value, int | float):
        direction = "higher" if value > theirs else "lower"
    if prefer and direction == prefer:
        return Finding(value, "better", basis)
    return Finding(value, "differs", basis, reason)


def tested(holds: bool, evidence: str, basis: Basis, reason: str) -> Finding:
    return Finding(evidence, "trend" if holds else "differs", basis, "" if holds else reason)


def agrees(printed: str, value: Value) -> bool:
    """Equal to the printed precision: within half a unit of the last digit."""
    digits = decimals(printed)
    if digits is None or not isinstance(value, int | float):
        return printed == value
    return abs(value - float(printed)) <= 0.5 * 10.0**-digits * (1 + 1e-9)


def decimals(printed: str | None) -> int | None:
    """The digits after the point, or None if this is not a decimal number."""
    try:
        exponent = Decimal(printed or "").as_tuple().exponent
    except InvalidOperation:
        return None
    return -exponent if isinstance(exponent, int) else None


def as_value(printed: str | None) -> Value:
    """A printed number as a number. Other text stays as it is."""
    try:
        return plain(Fraction(printed or ""))
    except ValueError:
        return printed


def as_text(value: Value, printed: str | None) -> str:
    """Our value with the printed precision, so that the two can be compared by eye."""
    if not isinstance(value, int | float):
        return value or ""
    digits = decimals(printed)
    if digits is None or (digits == 0 and not math.isclose(value, round(value))):
        digits = 0 if isinstance(value, int) else 1 if abs(value) >= 1 else 2
    return f"{value:z.{digits}f}"
