"""The table form of a two-stage problem: its variables, its rows, and their terms."""

import math
from collections.abc import Mapping
from typing import Any

from snd_lib.adaptability.expression import Comparison, Key
from snd_lib.adaptability.instance import COST, TOLERANCE, TwoStage, Variable
from snd_lib.core.errors import InputError, require_choice, unknown
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.table import Table, located, parse_number
from snd_lib.network.fields import name as checked_name

TABLES = {
    "variables": Columns(("id", "stage"), ("kind", "lower", "upper"), ("id", "stage", "kind")),
    "rows": Columns(("id", "sense"), (), ("id", "sense")),
    "terms": Columns(
        ("row", "coefficient"), ("decision", "parameter"), ("row", "decision", "parameter")
    ),
    "settings": settings.COLUMNS,
}
REQUIRED = ("variables", "terms")
GENERATOR = "two-stage"
_WORDS = {"<=": "at most 0", ">=": "at least 0", "=": "equal to 0"}
_SENSES = {text: sense for sense, word in _WORDS.items() for text in (word, sense)}


def from_tables(source: str, tables: Mapping[str, Table], name: str) -> TwoStage:
    def records(table: str) -> list[tuple[str, dict[str, Any]]]:
        return [*tables[table].records(TABLES[table])] if table in tables else []

    stated = settings.read_settings(tables.get("settings"), {"tolerance": _tolerance})
    with located(source):
        problem = TwoStage(stated.get("name", name), stated.get("tolerance", TOLERANCE))
    for place, row in records("variables"):
        with located(place):
            words = (str(row["stage"]).casefold(), str(row.get("kind", "continuous")).casefold())
            limits = row.get("lower", -math.inf), row.get("upper", math.inf)
            problem.declare(row["id"], Variable(*words, *limits))
    sums: dict[str, dict[Key, float]] = {COST: {}}
    for place, row in records("rows"):
        with located(place):
            require_choice("sense", sense := str(row["sense"]).casefold(), _SENSES)
            problem.add(Comparison(_SENSES[sense], {}), id := checked_name("id", row["id"]))
            sums[id] = {}
    for place, row in records("terms"):
        with located(place):
            id, decision, parameter = (
                checked_name(c, row[c]) if c in row else ""
                for c in ("row", "decision", "parameter")
            )
            if id not in sums:
                raise InputError(unknown("row", id, sums))
            if (decision, parameter) in sums[id]:
                raise InputError(f"the row '{id}' has this term already. Add the two up.")
            problem.require_term(decision, parameter, row["coefficient"])
            sums[id][decision, parameter] = float(row["coefficient"])
    for id, terms in sums.items():
        terms = {key: coefficient for key, coefficient in terms.items() if coefficient}
        if id == COST:
            problem.cost = terms
        else:
            problem.rows[id] = Comparison(problem.rows[id].sense, terms)
    return problem


def to_tables(problem: TwoStage) -> dict[str, list[dict[str, Any]]]:
    def finite(limit: float) -> float | None:
        return limit if math.isfinite(limit) else None

    sums = {COST: problem.cost} | {id: row.terms for id, row in problem.rows.items()}
    return {
        "variables": [
            {"id": id, "stage": stage, "kind": kind, "lower": finite(lower), "upper": finite(upper)}
            for id, (stage, kind, lower, upper) in problem.variables.items()
        ],
        "rows": [{"id": id, "sense": _WORDS[row.sense]} for id, row in problem.rows.items()],
        "terms": [
            {
                "row": id,
                "coefficient": c,
                "decision": decision or None,
                "parameter": parameter or None,
            }
            for id, terms in sums.items()
            for (decision, parameter), c in terms.items()
        ],
        "settings": settings.setting_rows(problem.name, {"tolerance": problem.tolerance}),
    }


def _tolerance(text: str, mark: str | None) -> float | None:
    return parse_number("tolerance", text, mark) if text else None
