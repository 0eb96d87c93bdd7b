"""Putting a file or a folder in place in one step, so that a failure leaves the old one whole."""

import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

LONGEST_STEM = 50  # characters of a name that gets a number, so that it stays within 255 bytes


def put_file(path: Path, content: bytes, like: os.stat_result | None = None) -> None:
    """`like` gives the file its permissions and, where the system allows it, its owner."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft(path.parent) as draft:
        _create(draft, content, like)
        draft.replace(path)


def put_folder(
    path: Path, files: Iterable[tuple[str, bytes]], like: os.stat_result | None = None
) -> None:
    """It fails if there is anything at `path` but an empty folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft(path.parent) as draft:
        draft.mkdir()
        _copy_permissions(like, draft)
        for name, content in files:
            _create(draft / name, content)
        if path.is_dir():
            path.rmdir()  # Windows cannot rename over a folder
        draft.rename(path)


def nearest_existing(path: Path) -> Path:
    return next((folder for folder in path.parents if os.path.lexists(folder)), path)


def try_creating(path: Path) -> None:
    """Raise what writing `path` would raise. Only the system knows which names it takes."""
    existing = nearest_existing(path)
    with _draft(existing) as draft:
        _create(draft / path.relative_to(existing), b"\n")


def spare_names(path: Path) -> Iterator[Path]:
    """Unused names such as plan-2.xlsx: beside `path`, in the current folder and the temporary."""
    stem = path.stem[:LONGEST_STEM]
    for find_folder in (lambda: path.parent, Path.cwd, tempfile.gettempdir):
        with suppress(OSError):
            folder = Path(find_folder())
            yield first_unused(folder / f"{stem}-{n}{path.suffix}" for n in count(2))


def first_unused(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not os.path.lexists(path))


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    draft = folder / f".{uuid.uuid4().hex}.part"
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def _create(path: Path, content: bytes, like: os.stat_result | None = None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        _copy_permissions(like, path)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _copy_permissions(like: os.stat_result | None, path: Path) -> None:
    if like is None:
        return
    if sys.platform != "win32":
        for owner in (-1, like.st_uid):  # anyone may keep the group, and only root the owner
            with suppress(OSError):
                os.chown(path, owner, like.st_gid)
    with suppress(OSError):  # some file systems have no permissions
        path.chmod(stat.S_IMODE(like.st_mode) | stat.S_IWUSR)
