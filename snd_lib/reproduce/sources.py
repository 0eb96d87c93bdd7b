"""What ships with the kit: published values as printed, and campaigns that were recorded."""

import pandas as pd

from snd_lib.campaign.table import Runs
from snd_lib.core.errors import require_choice
from snd_lib.files.bundled import bundled


def published(id: str) -> pd.DataFrame:
    """A published table, such as "shu/table-2.4". Cells are text, to keep the printed precision."""
    folder = bundled("data") / "published"
    known = sorted(f"{path.parent.name}/{path.stem}" for path in folder.glob("*/*.csv"))
    require_choice("published table", id, known)
    return pd.read_csv(folder / f"{id}.csv", skiprows=1, dtype=str, keep_default_na=False)


def recorded(name: str) -> Runs:
    """A campaign that was run earlier with this kit: its `table` of runs, and its `machines`."""
    folder = bundled("data") / "recorded"
    require_choice("recorded campaign", name, sorted(path.name for path in folder.iterdir()))
    return Runs(
        pd.read_csv(folder / name / "runs.csv"), pd.read_csv(folder / name / "machines.csv")
    )
