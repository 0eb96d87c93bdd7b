"""Tables of a generator's distributions, measured on what it really produces."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from snd_lib.campaign.job import Case
from snd_lib.reproduce.entry import Comparison, lacks
from snd_lib.reproduce.findings import OURS, Basis, Finding, Row, judge, not_run, tested
from snd_lib.reproduce.shu.recipes import STANDARD_ERRORS, measured, releases_and_slacks
from snd_lib.reproduce.sources import published

REASON = "The generator does not produce this."


class Source(NamedTuple):
    """The instances behind one printed line, and whether it is about releases or slacks."""

    cases: Sequence[Case]
    releases: bool = False


def compare(id: str, sources: Mapping[str, Source]) -> Comparison:
    rows, worst = [], 0.0
    for line, *printed in published(id).to_numpy().tolist():
        cases, releases = sources[line]
        sample = [x for c in cases for x in releases_and_slacks(c.parse(c.text))[not releases]]
        draws = measured(sample, *map(float, map(Fraction, printed))) if sample else (0, 0, 0)
        rows += value_rows(line, ("mean", "deviation"), printed, draws[:2], cases)
        worst = max(worst, draws[2])
    claim = claim_row(
        "draws",
        f"The draws follow these distributions: here, within {STANDARD_ERRORS} standard errors.",
        worst <= STANDARD_ERRORS,
        f"off by {worst:.1f} standard errors at most",
        [*{case.name: case for source in sources.values() for case in source.cases}.values()],
    )
    note = "The mean is in mean trip lengths, and the standard deviation in means."
    return Comparison([*rows, claim], [note])


def value_rows(
    line: str,
    columns: Sequence[str],
    printed: Sequence[str],
    values: Sequence[float],
    cases: Sequence[Case],
) -> list[Row]:
    return [
        Row(line, column, text, _if_any(cases, judge(text, value, _basis(cases), REASON)))
        for column, text, value in zip(columns, printed, values, strict=True)
    ]


def claim_row(name: str, statement: str, holds: bool, evidence: str, cases: Sequence[Case]) -> Row:
    return Row(name, "", statement, _if_any(cases, tested(holds, evidence, _basis(cases), REASON)))


def _basis(cases: Sequence[Case]) -> Basis:
    return Basis(len(cases), kind=cases[0].labels["kind"] if cases else "")


def _if_any(cases: Sequence[Case], finding: Finding) -> dict[str, Finding]:
    return {OURS: finding if cases else not_run(lacks("canad"))}
