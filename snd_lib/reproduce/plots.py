"""One column of a comparison as a picture."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.reproduce.findings import FAST, OURS, RECORDED, Row, as_value
from snd_lib.viz.style import BLUE, GREEN, GREY, ORANGE
from snd_lib.viz.summaries import bars

COLOURS = {"published": GREY, OURS: BLUE, FAST: ORANGE, RECORDED: GREEN}


def bars_of(rows: Sequence[Row], column: str, meaning: str) -> list[Figure]:
    """The published value beside each of ours, on the lines that we have. No lines, no figure."""
    lines = {}
    for row in rows:
        ours = {source: finding.value for source, finding in row.findings.items()}
        if row.column == column and any(isinstance(v, int | float) for v in ours.values()):
            values = {"published": as_value(row.published), **ours}
            lines[row.line] = {k: v for k, v in values.items() if isinstance(v, int | float)}
    if not lines:
        return []
    title = meaning[0].upper() + meaning[1:]
    return [bars(pd.DataFrame(list(lines.values()), list(lines)), COLOURS, title, column)]
