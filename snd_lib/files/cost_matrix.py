"""Unit costs as a matrix, as in SND-RR: a row per commodity, and a column per arc's id."""

from collections import Counter
from dataclasses import replace

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.files.headers import Columns, match_headers
from snd_lib.files.sheet import Sheet
from snd_lib.files.table import Row, Table, is_blank, located
from snd_lib.network.fields import name

NAME = "variable_costs"
COLUMNS = Columns(("commodity",))
_ARC_IDS = Columns(("id", "origin", "destination"), (), ("id", "origin", "destination"))


def with_matrix(tables: dict[str, Table], arcs: Sheet, matrix: Sheet) -> dict[str, Table]:
    """The matrix becomes the table unit_costs. An arc that it covers needs no cost of its own."""
    if "unit_costs" in tables:
        raise InputError(f"{matrix.source}: there are unit_costs too. Keep one of the two tables.")
    ends = {}
    for place, arc in arcs.table(_ARC_IDS).records(_ARC_IDS):
        with located(place):
            if (id := name("id", arc.pop("id"))) in ends:
                raise InputError(f"the arc '{id}' is a duplicate. Rename one of them.")
            ends[id] = arc
    line, headers = matrix.header(COLUMNS)
    first = match_headers(matrix.place(line), headers, COLUMNS)["commodity"]
    with located(matrix.place(line)):
        ids = {
            n: name("an arc", h) for n, h in enumerate(headers) if n != first and not is_blank(h)
        }
        for id in (id for id in ids.values() if id not in ends):
            raise InputError(f"unknown arc '{id}'.{did_you_mean(id, ends) or ' Use the arcs ids.'}")
    rows, priced = [], Counter[str]()
    for number, cells in matrix.below(line, headers):
        for n, id in ids.items():
            if max(n, first) < len(cells) and not is_blank(cells[n]):
                cost = {"commodity": cells[first], **ends[id], "unit_cost": cells[n]}
                rows.append(Row(f"{matrix.place(number)}, column '{id}'", cost))
                priced[id] += 1
    everyone = len(tables["commodities"].rows)
    filled = [
        row._replace(cells={**row.cells, "unit_cost": 0})
        if priced[id] >= everyone and is_blank(row.cells.get("unit_cost"))
        else row
        for id, row in zip(ends, tables["arcs"].rows, strict=False)
    ]
    costs = Table(matrix.source, rows, matrix.delimiter != ",")
    return tables | {"arcs": replace(tables["arcs"], rows=filled), "unit_costs": costs}
