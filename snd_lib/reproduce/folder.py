"""The files of a report's folder, and how the kit knows an earlier report's."""

import re
from collections.abc import Iterable
from pathlib import Path

from snd_lib.core.outputs.guard import FOLDER, Format, Outputs
from snd_lib.core.outputs.ownership import unless_checksum_holds
from snd_lib.files.csv_output import Rows, csv_format, has_numbers

PAGE = "report.html"
_RUN_FILES = ("runs.csv", "runs.tex", "machines.csv")
_ENTRY_HEADER = "entry,label,published,source,value,verdict,instances,time_limit,basis,note"
_PAGE = re.compile(
    r"<!doctype html><html lang='en'><meta charset='utf-8'><title>[^<]*</title>"
    r"<body style='margin:2em'><style>[^<]*</style><div class='snd [^>]*>\n<h2>[^<]*</h2>\n"
    r"((<p>|<h3|<div class='scroll'>|<tbody>|</table>).*>\n)*</div></body></html>\n"
)
_LATEX_LINE = re.compile(
    r"\\(textbf\{\S+/|begin\{longtable\}).*|\\(toprule|midrule(\\endhead)?|bottomrule)|"
    r"\\end\{longtable\}|.* \\\\|.*\\par|"
)


def file_names(entry_ids: Iterable[str]) -> list[str]:
    tables = [f"{id}{ending}" for id in entry_ids for ending in (".csv", ".tex")]
    return [PAGE, *tables, *_RUN_FILES]


def add_report(outputs: Outputs, folder: Path, names: Iterable[str]) -> None:
    outputs.add(folder, FOLDER)
    for name in names:
        outputs.add(folder / name, FORMATS[Path(name).suffix])


def _is_table(rows: Rows) -> bool:
    header = ",".join(rows[0])
    if header == _ENTRY_HEADER:
        return len({row[0] for row in rows[1:]}) == 1
    runs = re.fullmatch(
        r"instance,(.*,)?checksum,method,.*status,(.*,)?machine,error(,.*)?", header
    )
    machines = re.fullmatch(r"machine,(.*,)?first_run,last_run(,.*)?", header)
    return bool(runs or machines) and has_numbers(rows, ["machine"])


def _is_latex(text: str) -> bool:
    return "\\midrule\\endhead" in text and all(map(_LATEX_LINE.fullmatch, text.split("\n")))


FORMATS = {
    ".html": Format(
        "report",
        (".html",),
        objection=unless_checksum_holds("report", lambda text: bool(_PAGE.fullmatch(text))),
    ),
    ".tex": Format("table", (".tex",), objection=unless_checksum_holds("table", _is_latex)),
    ".csv": csv_format("table", _is_table),
}
