"""Comparing a paper's worked example with our reconstruction of it."""

from collections.abc import Mapping, Sequence

from snd_lib.reproduce.findings import OURS, Basis, Row, Value, judge
from snd_lib.reproduce.sources import published

RECONSTRUCTED = Basis(1, of=1, kind="reconstructed")
REASON = "The reconstruction does not give the printed value."


def printed_rows(id: str, ours: Sequence[Mapping[str, Value]]) -> list[Row]:
    """`ours` holds our values for each printed line, by column."""
    table = published(id)
    return [
        Row(line, column, printed, {OURS: judge(printed, values[column], RECONSTRUCTED, REASON)})
        for (line, *cells), values in zip(table.to_numpy().tolist(), ours, strict=True)
        for column, printed in zip(table.columns[1:], cells, strict=True)
    ]
