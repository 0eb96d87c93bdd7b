"""Cordeau's files for several depots (type 2) and for site dependence (type 3)."""

import re
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import whole_number
from snd_lib.files.routing.demand_tables import from_tables
from snd_lib.files.routing.tsplib import Line, numbered_lines
from snd_lib.files.table import Row, Table, located, parse_number
from snd_lib.routing.demand.instance import Deliveries

_HEAD = re.compile(r"\s*(#.*\n\s*)*\d([ \t]+\d{1,9}){3}[ \t]*\n")
_FIELDS = ("id", "x", "y", "service", "demand")
SEVERAL_DEPOTS, SITE_DEPENDENT = 2, 3


def looks_like_cordeau(text: str) -> bool:
    return bool(_HEAD.match(text))


def read_cordeau(path: Path, text: str) -> Deliveries:
    """With several depots the fleet is unlimited, as in §2.2."""
    head, *body = (Line(place, content.split()) for place, content in numbered_lines(path, text))
    kind, vehicles, n, types = map(int, head.cells)
    if kind not in (SEVERAL_DEPOTS, SITE_DEPENDENT):
        raise InputError(
            f"{head.place}: this is problem type {kind}. The kit reads 2, several depots, and 3, "
            "site dependence."
        )
    expected = types + n + (types if kind == SEVERAL_DEPOTS else 1)
    if len(body) != expected:
        raise InputError(
            f"{head.place}: these counts need {expected} more lines, but {len(body)} follow. "
            "Correct them, or restore the missing lines."
        )
    fleet = [_vehicle(k + 1, line) for k, line in enumerate(body[:types])]
    nodes = [_node(line) for line in body[types:]]
    if kind == SEVERAL_DEPOTS:
        rows = {"customers": nodes[:n], "depots": nodes[n:]}
        bases = [{"id": f"from {d.cells['id']}", "depot": d.cells["id"]} for d in nodes[n:]]
    else:
        rows, bases = {"customers": nodes[1:], "depots": nodes[:1]}, [{"count": vehicles}] * types
        rows["access"] = [row for line in body[types + 1 :] for row in _access(line, types)]
    rows["vehicles"] = [Row(v.place, {**v.cells, **b}) for v, b in zip(fleet, bases, strict=True)]
    return from_tables(str(path), {t: Table(str(path), r) for t, r in rows.items()}, path.stem)


def _vehicle(id: int, line: Line) -> Row:
    with located(line.place):
        if len(line.cells) != 2:
            raise InputError("expected a limit on a route's duration, and a capacity.")
        if parse_number("the duration", line.cells[0]):
            raise InputError("the model has no limit on a route's duration. Make it 0.")
    return Row(line.place, {"id": id, "capacity": line.cells[1]})


def _node(line: Line) -> Row:
    if len(line.cells) < len(_FIELDS):
        raise InputError(f"{line.place}: expected {', '.join(_FIELDS)}. Restore what is missing.")
    return Row(line.place, dict(zip(_FIELDS, line.cells, strict=False)))


def _access(line: Line, types: int) -> list[Row]:
    """Each code is a bit string over the types, the first type on the left."""
    with located(line.place):
        codes = [whole_number("a code", parse_number("a code", c), least=1) for c in line.cells[7:]]
        if not codes or [str(len(codes))] != line.cells[6:7] or max(codes) >> types:
            raise InputError(f"expected the number of codes, then each, below {2**types}.")
    admitted = [k for k in range(1, types + 1) if any(code >> (types - k) & 1 for code in codes)]
    return [Row(line.place, {"customer": line.cells[0], "vehicle": k}) for k in admitted]
