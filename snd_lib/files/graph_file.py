"""The shortest-path files of Arslan, Poss and Silva: labelled blocks, with an incidence matrix."""

import math
from pathlib import Path

from snd_lib.adaptability.applications.paths import shortest_paths
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import whole_number
from snd_lib.files.routing.tsplib import Line, numbered_lines
from snd_lib.files.table import located, parse_number

_LABELS = (
    "InstanceID",
    "NumNodes",
    "NumEdges",
    "Coords",
    "Incidencematrix",
    "StartNode",
    "TargetNode",
)


def looks_like_graph(text: str) -> bool:
    return "numnodes" in text[:1000].casefold()


def read_graph(path: Path, text: str) -> TwoStage:
    """Arcs are one-way, and as long as the straight line."""
    blocks = _blocks(path, text)

    def numbers(label: str, count: int, width: int) -> list[tuple[str, list[float]]]:
        place, lines = blocks[label]
        if len(lines) != count:
            raise InputError(
                f"{place}: {len(lines)} lines follow, and not {count}. Is it cut short?"
            )
        rows = []
        for at, cells in lines:
            with located(at):
                if len(cells) != width:
                    raise InputError(f"{len(cells)} numbers stand here. Give {width}.")
                rows.append((at, [parse_number(label, cell) for cell in cells]))
        return rows

    def whole(label: str) -> int:
        ((at, (value,)),) = numbers(label, 1, 1)
        with located(at):
            return whole_number(label, value, least=1)

    points, lengths = [point for _, point in numbers("Coords", whole("NumNodes"), 2)], {}
    for at, signs in numbers("Incidencematrix", whole("NumEdges"), len(points)):
        if sorted(filter(None, signs)) != [-1, 1]:
            raise InputError(
                f"{at}: this is no arc. Give one 1 for its tail, and one -1 for its head."
            )
        tail, head = signs.index(1), signs.index(-1)
        lengths[tail + 1, head + 1] = math.dist(points[tail], points[head])
    ends = whole("StartNode"), whole("TargetNode")
    with located(str(path)):
        return shortest_paths(lengths, *ends, name=path.stem)


def _blocks(path: Path, text: str) -> dict[str, tuple[str, list[Line]]]:
    known, lines = {label.casefold(): label for label in _LABELS}, list[Line]()
    blocks: dict[str, tuple[str, list[Line]]] = {}
    for place, content in numbered_lines(path, text):
        if (label := known.get(content.strip().casefold())) in blocks:
            raise InputError(f"{place}: a second {label}. Keep only one.")
        if label:
            blocks[label] = place, (lines := [])
        else:
            lines.append(Line(place, content.split()))
    for label in (label for label in _LABELS[1:] if label not in blocks):
        raise InputError(f"{path}: there is no {label}. Is the file cut short?")
    return blocks
