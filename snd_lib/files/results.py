"""Results as versioned JSON."""

import json
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError, InputWarning, SndError, require_kind, warn_caller
from snd_lib.core.numbers import number
from snd_lib.core.outputs.guard import Format, write_file
from snd_lib.core.outputs.ownership import unless_checksum_holds, with_checksum
from snd_lib.core.result import Mark, Result, Status
from snd_lib.files.claims import Claim, audit, parse_claim
from snd_lib.files.disk import read_text
from snd_lib.files.instance_tables import from_tables, to_tables
from snd_lib.files.limits import MOST_RESULT_BYTES
from snd_lib.files.plans import AnyPlan, plan_fields, with_departures
from snd_lib.files.table import listed
from snd_lib.files.tabular import require_no_table

FORMAT_VERSION = 1
FAILED_CHECK = "This result is from version 0.1.0, and its status and cost cannot be trusted."
_REPORTED = (
    "format_version status objective bound gap seconds method solver plan costs settings note"
)


def report(result: Result[Any, Any]) -> dict[str, Any]:
    """The object that `--json` prints."""
    estimates = {k: v if math.isfinite(v) else None for k, v in result.estimates.items()}
    return {
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "method": result.method,
        "solver": result.solver,
        "plan": result.plan and _dated_plan(result.plan, result.instance.calendar),
        "costs": dict(result.costs),
        "settings": dict(result.settings),
        "note": result.note,
    } | ({"estimates": estimates} if estimates else {})


def save(result: Result[Any, Any], path: str | Path) -> None:
    """Write a result as JSON, with its instance and history.

    Only an empty file, or an earlier result that nobody has changed, is replaced. If that is
    locked, the new result is saved beside it with a warning.
    """
    require_kind(result, Result, "Give what solve returns. For an instance, use write.")
    write_file(Path(path), RESULT, result_content(result))


def result_content(result: Result[Any, Any]) -> bytes:
    document = report(result) | {
        "history": [mark._asdict() for mark in result.history],
        "instance": to_tables(result.instance),
    }
    fields = _indented(document).removesuffix("\n}\n")
    return with_checksum(f'{fields},\n "checksum": "', "result", '"\n}\n')


def load(path: str | Path) -> Result[Any, Any]:
    """Read what `save` or `--out` wrote. The plan is checked again on the way in.

    A result of version 0.1.0 may fail today's stricter check. It opens with a warning and a note.
    """
    path = Path(path).expanduser()
    text = _text(path)
    result, fault = _result(path, document := _document(path, text))
    if not fault:
        return result
    if not (_is_saved_by_first_release(document, text) or FAILED_CHECK in str(result.note)):
        raise InputError(f"{path}: {fault} Was the file edited? Solve the instance again.")
    note = f"{FAILED_CHECK} {fault} Solve the instance again."
    warn_caller(f"{path}: {note}", InputWarning)
    return replace(result, note=f"{note} {result.note.removeprefix(note).strip()}".strip())


def _result(path: Path, document: dict[str, Any]) -> tuple[Result[Any, Any], str]:
    """The result, and the first fault that the checker finds in it, or else ""."""
    if "instance" not in document:
        raise InputError(f"{path}: it does not hold its instance. Write it with --out or save().")
    with _well_formed(path):
        tables = {
            table: listed(f"{path}, instance.{table}", rows)
            for table, rows in document["instance"].items()
        }
        if document["status"] not in get_args(Status):
            raise ValueError(f"unknown status {document['status']!r}")
        instance = from_tables(str(path), tables)
        claim = parse_claim(document, instance.calendar)
        result = Result(
            status=document["status"],
            objective=claim.objective,
            bound=claim.bound,
            seconds=number("seconds", document["seconds"]),
            method=document["method"],
            solver=document["solver"],
            instance=instance,
            plan=claim.plan,
            costs=dict(document["costs"]),
            settings=dict(document["settings"]),
            history=tuple(Mark(**mark) for mark in document["history"]),
            note=document["note"],
            estimates={
                k: math.nan if v is None else v for k, v in document.get("estimates", {}).items()
            },
        )
    faults = () if claim.plan is None else audit(result.instance, claim).violations
    return result, faults[0] if faults else ""


def read_claim(path: Path, calendar: Calendar | None = None) -> Claim:
    document = _document(path, _text(path))
    with _well_formed(path):
        return parse_claim(document, calendar)


def _indented(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _has_layout(text: str) -> bool:
    """What `--json` prints, or a sound result as `save` wrote it before it added a checksum."""
    try:
        document = json.loads(text)
        if _fields(document) == _REPORTED:
            return text == json.dumps(document) + "\n"
        with warnings.catch_warnings(action="ignore"):
            return _is_saved_by_first_release(document, text) and not _result(Path(), document)[1]
    except (RecursionError, SndError, TypeError, ValueError):
        return False


def _is_saved_by_first_release(document: dict[str, Any], text: str) -> bool:
    """By its fields, which include no checksum, and by their layout."""
    saved = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    has_fields = _fields(document) == f"{_REPORTED} history instance"
    return has_fields and text.replace("\r\n", "\n") == saved


def _fields(document: dict[str, Any]) -> str:
    return " ".join(field for field in document if field != "estimates")


RESULT = Format(
    "result",
    (".json",),
    "End its name in .json, or export it as .csv, .xlsx or .html.",
    unless_checksum_holds("result", _has_layout),
    require_no_table,
)


def _text(path: Path) -> str:
    if path.suffix.casefold() == ".xlsx" and zipfile.is_zipfile(path):
        raise InputError(f"{path}: a workbook is not a result. Give a JSON file from --out.")
    return read_text(path, MOST_RESULT_BYTES)


def _document(path: Path, text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Give a file written by --out or --json."
        ) from None
    if not isinstance(document, dict) or "plan" not in document:
        raise InputError(f"{path}: this is not a result. Give a file written by --out or --json.")
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {document['format_version']!r}, and this release reads "
            f"the number {FORMAT_VERSION}. Upgrade snd_lib if the file is newer."
        )
    return document


def _dated_plan(plan: AnyPlan, calendar: Calendar | None) -> Any:
    """A departure between two seconds stays a number, so that nothing is rounded."""
    if calendar is None:
        return plan_fields(plan)

    def written(time: float) -> float | str:
        whole = math.isclose(calendar.time(calendar.moment(time)), time, rel_tol=0, abs_tol=1e-10)
        return calendar.text(time) if whole and time >= calendar.first else time

    return with_departures(plan_fields(plan), written)


@contextmanager
def _well_formed(path: Path) -> Iterator[None]:
    try:
        yield
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        if str(error).startswith(str(path)):
            raise
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path}: the result is malformed: {cause}. Compare it with a file written by --out."
        ) from None
