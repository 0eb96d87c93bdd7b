"""A whole report as text, as a page, and as a folder of files."""

from __future__ import annotations

import math
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.record import FAILURES
from snd_lib.campaign.table import BULKY
from snd_lib.core.numbers import show
from snd_lib.core.outputs.guard import Outputs
from snd_lib.core.outputs.ownership import with_checksum
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.reproduce import render
from snd_lib.reproduce.entry import tally
from snd_lib.reproduce.findings import FAST, OURS, RECORDED
from snd_lib.reproduce.folder import PAGE, add_report
from snd_lib.reproduce.layout import LEGEND, Cell, Grid, frame_grid, grids
from snd_lib.viz.style import figure_html
from snd_lib.viz.summaries import closed_over_time

if TYPE_CHECKING:
    from snd_lib.reproduce.report import Outcome, Report

SOURCES = {
    OURS: "computed for this report, with the published method where the table is about one",
    FAST: "computed for this report, with the kit's fastest method",
    RECORDED: "the fastest method in a campaign recorded earlier, and not run for this report",
}
RUN_COLUMNS = (
    "instance",
    "method",
    "holding",
    "budget",
    "status",
    "objective",
    "bound",
    "gap",
    "seconds",
)
STYLE = """
.snd { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 82em }
.snd .scroll { overflow-x: auto }
.snd table { border-collapse: collapse; margin: 1em 0; font-size: 13px; table-layout: auto }
.snd th, .snd td { padding: 2px 8px; text-align: left; vertical-align: top; color: #222 }
.snd tbody { border-top: 1px solid #ccc }
.snd .number { text-align: right; font-variant-numeric: tabular-nums }
.snd .number, .snd .short { white-space: nowrap }
.snd sup { line-height: 0 }
.snd .match, .snd .better { background: #ccece3 }
.snd .trend { background: #ddf0fb }
.snd .differs { background: #f7dfcc }
.snd .run { color: #666 }
.snd .notes { font-size: 13px }
.snd img { max-width: 100% }
"""


def text(report: Report, details: bool) -> str:
    parts = []
    for entry in report.entries if details else ():
        parts.append(f"{entry.id}: {entry.title}\n{render.paragraph(entry.scope)}")
        parts += [*map(render.text, grids(entry.rows)), *map(render.paragraph, entry.notes)]
    if parts:
        parts.append("\n".join(map(render.paragraph, _key(report))))
    parts += [render.text(grid) for grid in (_overview(report), _failures(report)) if grid.blocks]
    return "\n\n".join([*parts, _effort(report)])


def html(report: Report) -> str:
    parts = [f"<h2>{escape(report.title)}</h2>", overview(report)]
    for entry in report.entries:
        parts.append(f"<h3 id='{escape(entry.id)}'>{escape(f'{entry.id}: {entry.title}')}</h3>")
        parts.append(entry_html(entry))
    if not report.entries:
        parts.append(figure_html(_closing_times(report.runs.table)))
    machines = frame_grid(report.runs.machines)
    for heading, grid in (("Failed runs", _failures(report)), ("Machines", machines)):
        if grid.blocks:
            parts += [f"<h3>{heading}</h3>", render.html(grid)]
    body = "\n".join(parts)
    return f"<style>{STYLE}</style><div class='snd tex2jax_ignore mathjax_ignore'>\n{body}\n</div>"


def overview(report: Report) -> str:
    table = [render.html(_overview(report))] if len(report.entries) != 1 else []
    return "\n".join([*map(_paragraph, [_effort(report), *_key(report)]), *table])


def entry_html(entry: Outcome) -> str:
    parts = [*map(_paragraph, [entry.scope, *entry.notes]), *map(figure_html, entry.figures)]
    return "\n".join([*parts, *map(render.html, grids(entry.rows))])


@interrupts_deferred()
def write(report: Report, folder: Path, outputs: Outputs | None = None) -> Path:
    """A command gives the `outputs` to which it added the report before the runs."""
    contents = files(report)
    if outputs is None:
        add_report(outputs := Outputs(work_is_done=True), folder, contents)
    written = {name: outputs.write(folder / name, content) for name, content in contents.items()}
    return written[PAGE]


def files(report: Report) -> dict[str, bytes]:
    head = f"<!doctype html><html lang='en'><meta charset='utf-8'><title>{escape(report.title)}"
    page = f"{head}</title><body style='margin:2em'>{html(report)}<!-- "
    contents = {PAGE: with_checksum(page, "report", " --></body></html>\n")}
    for entry in report.entries:
        contents[f"{entry.id}.csv"] = render.csv_text(entry.table()).encode()
        contents[f"{entry.id}.tex"] = _latex_file(_latex(entry))
    table, machines, _ = report.runs
    if len(table):
        contents["runs.csv"] = render.csv_text(table.drop(columns=BULKY)).encode()
        contents["runs.tex"] = _latex_file(render.latex(_run_list(table)))
        contents["machines.csv"] = render.csv_text(machines).encode()
    return contents


def _latex_file(text: str) -> bytes:
    return with_checksum(f"{text}% ", "table", "\n")


def _latex(entry: Outcome) -> str:
    title = render.latex_text(f"{entry.id}: {entry.title}")
    notes = (render.latex_text(note) + "\\par\n" for note in (*entry.notes, LEGEND))
    return "".join([f"\\textbf{{{title}}}\n", *map(render.latex, grids(entry.rows)), *notes])


def _key(report: Report) -> list[str]:
    used = {source for entry in report.entries for row in entry.rows for source in row.findings}
    meanings = [f"'{source}' is {what}." for source, what in SOURCES.items() if source in used]
    return [" ".join(meanings), LEGEND] if meanings else []


def _overview(report: Report) -> Grid:
    if not report.entries:
        return _run_list(report.runs.table)
    sources = [s for s in SOURCES if s == OURS or any(tally(e.rows, s) for e in report.entries)]
    rows = [
        [Cell(entry.id), Cell(entry.status, entry.status)]
        + [Cell(", ".join(f"{n} {v}" for v, n in tally(entry.rows, s).items())) for s in sources]
        for entry in report.entries
    ]
    return Grid(["entry", "status", *sources], blocks=[rows])


def _run_list(table: pd.DataFrame) -> Grid:
    shown = table.reindex(columns=RUN_COLUMNS)
    shown["gap"] = (100 * shown["gap"].astype(float)).round(2)
    shown["seconds"] = shown["seconds"].round(2)
    return frame_grid(shown.dropna(axis="columns", how="all").rename(columns={"gap": "gap %"}))


def _failures(report: Report) -> Grid:
    table = report.runs.table.reindex(columns=["instance", "method", "status", "error"])
    failed = table[table["status"].isin(FAILURES)]
    return frame_grid(failed.assign(error=[error.splitlines()[-1] for error in failed["error"]]))


def _effort(report: Report) -> str:
    table = report.runs.table
    pending = f" Not yet made: {report.runs.pending}." if report.runs.pending else ""
    if table.empty:
        return f"No stored runs were used.{pending}"
    failed = report.runs.failed
    ending = f" {failed} failed, and --retry makes those again." if failed else ""
    solvers = " and ".join(sorted(set(table["solver"])))
    return f"Runs on {solvers}: {len(table)}. New among them: {report.new_runs}.{pending}{ending}"


def _closing_times(table: pd.DataFrame) -> Figure:
    seconds: dict[str, list[float]] = {}
    for run in table.to_dict("records"):
        rate = "" if pd.isna(run["holding"]) else f", holding {show(run['holding'])}"
        closed = run["seconds"] if run["status"] == "optimal" else math.inf
        seconds.setdefault(run["method"] + rate, []).append(closed)
    return closed_over_time(seconds, "Time to close the gap")


def _paragraph(words: str) -> str:
    return f"<p>{escape(words)}</p>"
