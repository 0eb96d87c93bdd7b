"""Every entry of every paper."""

from collections.abc import Sequence

import pandas as pd

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.reproduce import chiscop, rajabighamchi, schrotenboer, shu, subramanyam
from snd_lib.reproduce.entry import Entry

PAPERS = (shu, schrotenboer, rajabighamchi, chiscop, subramanyam)
ENTRIES = tuple(entry for paper in PAPERS for entry in paper.ENTRIES)


def catalogue(*ids: str) -> pd.DataFrame:
    """The entries, with what can be reproduced of each and why not the rest."""
    rows = [(e.id, e.title, e.scope, " ".join(e.downloads)) for e in select(ids)]
    return pd.DataFrame(rows, columns=["id", "title", "scope", "downloads"])


def select(ids: Sequence[str]) -> list[Entry]:
    """An id names one entry, or with just the paper's name all of its entries."""
    chosen: dict[str, Entry] = {}
    for id in ids:
        wanted = str(id).casefold().rstrip("/")
        found = {e.id: e for e in ENTRIES if wanted in (e.id, e.id.partition("/")[0])}
        if not found:
            hint = did_you_mean(wanted, (entry.id for entry in ENTRIES))
            raise InputError(f"Unknown entry {id!r}.{hint} `snd reproduce --list` shows them all.")
        chosen |= found
    return list(chosen.values() if ids else ENTRIES)
