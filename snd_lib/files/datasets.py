"""The public benchmarks: what each set holds, where it is kept, and whether it is intact."""

import csv
import hashlib
import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from snd_lib.core.errors import require_choice
from snd_lib.files.bundled import bundled
from snd_lib.files.disk import read_text

State = Literal["intact", "missing", "changed"]


class DataFile(NamedTuple):
    """`path` is inside the set's folder, and `source` inside its repository."""

    path: str
    source: str
    sha256: str


@dataclass(frozen=True)
class Dataset:
    name: str
    title: str
    authors: str
    licence: str
    repository: str
    commit: str

    @cached_property
    def files(self) -> list[DataFile]:
        lines = read_text(bundled("data") / "benchmarks" / f"{self.name}.csv").splitlines()
        return [DataFile(**row) for row in csv.DictReader(lines)]

    @property
    def folder(self) -> Path:
        return data_folder() / self.name

    @property
    def credit(self) -> str:
        return (
            f"By {self.authors}. From github.com/{self.repository}, commit {self.commit}. "
            f"Licence: {self.licence}."
        )

    def states(self, under: str = "") -> dict[DataFile, State]:
        files = (file for file in self.files if file.path.startswith(under))
        return {file: _state(self.folder / file.path, file.sha256) for file in files}


def data_folder() -> Path:
    """SND_DATA, or else the user's cache."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("SND_DATA")
    return Path(chosen).expanduser() if chosen else user_cache_path("snd_lib") / "benchmarks"


def datasets(names: Sequence[str] = ()) -> list[Dataset]:
    """The sets with these names, or all of them."""
    known = tomllib.loads(read_text(bundled("data") / "benchmarks" / "sets.toml"))
    for name in names:
        require_choice("data set", name, known)
    return [Dataset(name, **known[name]) for name in dict.fromkeys(names or known)]


def _state(path: Path, sha256: str) -> State:
    try:
        data = path.read_bytes()
    except OSError:
        return "missing"
    unix = data.replace(b"\r\n", b"\n")  # git may change line ends on checkout
    copies = (data, unix, unix.replace(b"\n", b"\r\n"))
    return "intact" if any(hashlib.sha256(c).hexdigest() == sha256 for c in copies) else "changed"
