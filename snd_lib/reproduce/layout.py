"""Findings laid out as the paper's table, once for the terminal, HTML and LaTeX."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from snd_lib.core.numbers import show
from snd_lib.reproduce.findings import Finding, Row, Verdict, as_text

MARKS: dict[Verdict, str] = {"match": "=", "better": "+", "differs": "!"}
LEGEND = (
    "Verdicts: = match, + better, ! differs. A bare number has none. A dash stands for a statistic "
    "of no runs, such as the gap left open when every run closed."
)


class Cell(NamedTuple):
    """`note` counts from 1 in the grid's notes."""

    text: str
    verdict: Verdict | None = None
    note: int | None = None


@dataclass
class Grid:
    """`blocks` are runs of rows that belong together. `numeric` columns align to the right."""

    header: list[str]
    numeric: Sequence[int] = ()
    blocks: list[list[list[Cell]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def cell(self, text: str, finding: Finding) -> Cell:
        if finding.note and finding.note not in self.notes:
            self.notes.append(finding.note)
        note = self.notes.index(finding.note) + 1 if finding.note else None
        return Cell(text, finding.verdict, note)


def grids(rows: Sequence[Row]) -> list[Grid]:
    values, claims = [r for r in rows if r.column], [r for r in rows if not r.column]
    return [grid for grid in (_values(values), _claims(claims)) if grid.blocks]


def frame_grid(frame: pd.DataFrame) -> Grid:
    numeric = [n for n, kind in enumerate(frame.dtypes) if pd.api.types.is_numeric_dtype(kind)]
    rows = [[Cell(_plain(value)) for value in row] for row in frame.itertuples(index=False)]
    return Grid([str(name) for name in frame.columns], numeric, [rows] if rows else [])


def _values(rows: Sequence[Row]) -> Grid:
    """A block for each printed line: the published values, and under them those of each source."""
    columns = _distinct(row.column for row in rows)
    grid = Grid(["", "", *columns, "rests on"], range(2, 2 + len(columns)))
    for line in _distinct(row.line for row in rows):
        here = {row.column: row for row in rows if row.line == line}
        block = []
        if any(row.published is not None for row in here.values()):
            printed = (here[c].published if c in here else None for c in columns)
            block.append([Cell("published"), *(Cell(text or "") for text in printed), Cell("")])
        for source in _distinct(name for row in here.values() for name in row.findings):
            found = {c: row.findings[source] for c, row in here.items() if source in row.findings}
            if all(finding.verdict == "not run" for finding in found.values()):
                cells = [Cell("")] * len(columns)
                basis = grid.cell("not run", next(iter(found.values())))
            else:
                cells = [
                    _value(grid, found[c], here[c].published) if c in found else Cell("")
                    for c in columns
                ]
                bases = (str(f.basis) for f in found.values() if f.verdict != "not run")
                basis = Cell("; ".join(_distinct(bases)))
            block.append([Cell(source), *cells, basis])
        grid.blocks.append([[Cell("" if n else line), *cells] for n, cells in enumerate(block)])
    return grid


def _value(grid: Grid, finding: Finding, printed: str | None) -> Cell:
    if finding.verdict == "not run":
        return grid.cell("not run", finding)
    cell = grid.cell(as_text(finding.value, printed), finding)
    if finding.verdict is None:  # its reason is listed, but a mark on every cell would be noise
        return Cell(cell.text)
    return cell._replace(text=f"{cell.text} {MARKS[finding.verdict]}")


def _claims(rows: Sequence[Row]) -> Grid:
    grid = Grid(["claim", "", "verdict", "evidence", "rests on"])
    for row in rows:
        grid.blocks.append(
            [
                [
                    Cell("" if n else row.published or ""),
                    Cell(source),
                    grid.cell(finding.verdict or "", finding),
                    Cell(as_text(finding.value, None)),
                    Cell(str(finding.basis)),
                ]
                for n, (source, finding) in enumerate(row.findings.items())
            ]
        )
    return grid


def _distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def _plain(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else show(value)
    return "" if value is None else str(value)
