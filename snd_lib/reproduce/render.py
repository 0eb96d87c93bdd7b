"""Grids and tables as text, HTML, LaTeX and CSV. In each, a name from a file stays text."""

import re
import textwrap
from decimal import Decimal
from html import escape
from itertools import zip_longest

import pandas as pd

from snd_lib.files import csv_table
from snd_lib.reproduce.layout import Cell, Grid

TEXT_WIDTH, TEXT_CELL = 100, 36
HTML_CELL, LATEX_CELL = 45, 30  # characters, beyond which a cell wraps
_LATEX = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "β": r"$\beta$",
    "Γ": r"$\Gamma$",
    "Π": r"$\Pi$",
    "Σ": r"$\Sigma$",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def text(grid: Grid) -> str:
    rows = [grid.header] + [[_noted(cell) for cell in row] for b in grid.blocks for row in b]
    lines = [
        line
        for row in rows
        for line in zip_longest(*(_wrapped(cell, TEXT_CELL) for cell in row), fillvalue="")
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    table = [
        "  ".join(
            cell.rjust(width) if n in grid.numeric else cell.ljust(width)
            for n, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]
    return "\n".join([*table, *(paragraph(f"[{n}] {t}") for n, t in enumerate(grid.notes, 1))])


def paragraph(words: str) -> str:
    return "\n".join(_wrapped(words, TEXT_WIDTH))


def html(grid: Grid) -> str:
    def element(tag: str, n: int, cell: Cell) -> str:
        classes = ["number"] * (n in grid.numeric) + (cell.verdict or "").split()[-1:]
        classes += ["short"] * (len(cell.text) <= HTML_CELL)
        look = f" class='{' '.join(classes)}'" if classes else ""
        about = [cell.verdict, cell.note and grid.notes[cell.note - 1]]
        title = f" title='{escape('. '.join(map(str, filter(None, about))))}'" if any(about) else ""
        note = f"<sup>{cell.note}</sup>" if cell.note else ""
        return f"<{tag}{look}{title}>{escape(cell.text)}{note}</{tag}>"

    def row(tag: str, cells: list[Cell]) -> str:
        return f"<tr>{''.join(element(tag, n, cell) for n, cell in enumerate(cells))}</tr>"

    head = row("th", [Cell(name) for name in grid.header])
    body = "\n".join(f"<tbody>{''.join(row('td', r) for r in b)}</tbody>" for b in grid.blocks)
    notes = "".join(f"<li>{escape(note)}</li>" for note in grid.notes)
    table = f"<div class='scroll'><table><thead>{head}</thead>\n{body}</table></div>"
    return table + (f"<ol class='notes'>{notes}</ol>" if notes else "")


def latex(grid: Grid) -> str:
    """A longtable, which needs the packages longtable and booktabs."""

    def row(cells: list[Cell]) -> str:
        marks = (rf"\textsuperscript{{{cell.note}}}" if cell.note else "" for cell in cells)
        line = " & ".join(latex_text(c.text) + mark for c, mark in zip(cells, marks, strict=True))
        # The line break or the rule before it would take a leading bracket as its own argument.
        return "{}" * line.lstrip().startswith(("(", "[", "*")) + line + r" \\"

    rows = [cells for block in grid.blocks for cells in block]
    long = [any(len(r[n].text) > LATEX_CELL for r in rows) for n in range(len(grid.header))]
    wrapping = rf"p{{{min(0.3, 0.7 / max(1, sum(long))):.2f}\linewidth}}"
    columns = (wrapping if wide else "lr"[n in grid.numeric] for n, wide in enumerate(long))
    lines = [
        rf"\begin{{longtable}}{{{''.join(columns)}}}",
        r"\toprule",
        row([Cell(name) for name in grid.header]),
        r"\midrule\endhead",
        "\n\\midrule\n".join("\n".join(map(row, block)) for block in grid.blocks),
        r"\bottomrule",
        r"\end{longtable}",
    ]
    notes = (rf"\textsuperscript{{{n}}}{latex_text(t)}\par" for n, t in enumerate(grid.notes, 1))
    return "\n".join([*lines, *notes]) + "\n"


def latex_text(words: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in _CONTROL.sub(" ", words))
    return re.sub(r"-(?=-)", "-{}", escaped)


def csv_text(frame: pd.DataFrame) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float):
            return "" if value != value else Decimal(f"{value:.10g}")
        return value

    rows = ([cell(value) for value in row] for row in frame.itertuples(index=False))
    return csv_table.csv_text([list(frame.columns), *rows])


def _noted(cell: Cell) -> str:
    return f"{cell.text} [{cell.note}]" if cell.note else cell.text


def _wrapped(words: str, width: int) -> list[str]:
    return textwrap.wrap(_CONTROL.sub(" ", words), width, break_on_hyphens=False) or [""]
