"""Fetching a set of public benchmarks: every missing file, or none."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import quote, urlsplit

import pooch
from requests import HTTPError, RequestException

from snd_lib.core.errors import InputError, SndError
from snd_lib.core.outputs.guard import Format, Outputs
from snd_lib.files.datasets import DataFile, Dataset

GITHUB = "https://raw.githubusercontent.com"
CONNECTIONS = 4
TIMEOUT_SECONDS = 30
_BENCHMARK = Format("benchmark", objection=lambda *_: "")  # a changed copy is set aside first


class Fetched(NamedTuple):
    """`set_aside` holds the new names of files that had been changed."""

    downloaded: int
    set_aside: list[Path]


def fetch(dataset: Dataset, mirror: str | None = None) -> Fetched:
    """Download what is missing or changed. Nothing is placed until all of it has been verified."""
    server = (GITHUB if mirror is None else mirror).rstrip("/")
    if urlsplit(server).scheme not in ("http", "https"):
        raise InputError(f"The mirror is '{mirror}'. Give an address that starts with https://.")
    wanted = [file for file, state in dataset.states().items() if state != "intact"]
    outputs, set_aside = Outputs(work_is_done=True), []
    for file in wanted:
        outputs.add(dataset.folder / file.path, _BENCHMARK)
    with tempfile.TemporaryDirectory() as scratch:
        copies = _download_all(dataset, wanted, server, Path(scratch))
        for file, copy in zip(wanted, copies, strict=True):
            target = dataset.folder / file.path
            if kept := outputs.set_aside(target):
                set_aside.append(kept)
            outputs.write(target, copy.read_bytes())
    return Fetched(len(wanted), set_aside)


def by_hand(dataset: Dataset) -> str:
    folders = dict.fromkeys(
        (PurePosixPath(file.source).parent, (dataset.folder / file.path).parent)
        for file in dataset.files
    )
    return "\n".join(
        [
            f"To place the files by hand, get github.com/{dataset.repository} at commit "
            f"{dataset.commit}, and copy",
            *(f"  the files in {source} to {target}" for source, target in folders),
            f"Then run: snd data verify {dataset.name}",
        ]
    )


def _download_all(
    dataset: Dataset, files: Sequence[DataFile], server: str, scratch: Path
) -> list[Path]:
    def download(file: DataFile) -> Path:
        url = f"{server}/{dataset.repository}/{dataset.commit}/{quote(file.source)}"
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
        try:
            pooch.retrieve(url, file.sha256, file.path, scratch, downloader=downloader)
        except (OSError, ValueError) as error:
            raise SndError(
                f"{url}: {_cause(error)}. No file of {dataset.name} was added. Try again later.\n"
                + by_hand(dataset)
            ) from None
        return scratch / file.path

    pooch.get_logger().setLevel("WARNING")
    for file in files:
        (scratch / file.path).parent.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(CONNECTIONS) as pool:
        return list(pool.map(download, files))  # a failure cancels those not yet started


def _cause(error: Exception) -> str:
    if isinstance(error, HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, RequestException):
        return f"the download failed ({type(error).__name__})"
    if isinstance(error, OSError):
        return f"the download could not be saved ({error.strerror})"
    return "what arrived does not have the right checksum"
