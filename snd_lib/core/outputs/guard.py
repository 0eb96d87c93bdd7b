"""The guard. It checks all outputs of a command before the work, and writes them after it."""

import os
import stat
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal, NoReturn

from snd_lib.core.errors import InputError, OutputWarning, warn_caller
from snd_lib.core.outputs import atomic
from snd_lib.core.outputs.endings import KNOWN_ENDINGS
from snd_lib.core.outputs.ownership import Objection, checksum
from snd_lib.core.outputs.signals import interrupts_deferred

LARGEST_OUTPUT = 10**9  # bytes. A larger file is taken for someone else's, without reading it.

Files = Callable[[], Iterable[tuple[str, bytes]]]
_running: ContextVar["Outputs | None"] = ContextVar("running", default=None)


@dataclass(frozen=True)
class Format:
    """What the guard must know about one kind of output.

    Attributes
    ----------
    name
        What it is called in messages.
    endings
        Those that it may have, beside any that promises no format. None allows all.
    advice
        What to do about a wrong ending.
    objection
        Given a file that is there and its content, why it must stay, or else "".
    check_place
        Raises an error if a file of this name would do harm in its folder.
    after_writing
        Is told of each file that was written, and of its content.
    shape
        A "new folder" is written whole. A "folder" may exist, and its files are outputs by
        themselves. A "shared file" may be replaced by another process at any time.
    """

    name: str
    endings: tuple[str, ...] | None = None
    advice: str = ""
    objection: Objection = lambda path, content: "it exists already"
    check_place: Callable[[Path], None] = lambda path: None
    after_writing: Callable[[Path, bytes], None] = lambda path, content: None
    shape: Literal["file", "shared file", "folder", "new folder"] = "file"


NEW_FILE = Format("file")
FOLDER = Format("folder", (), "Give a name without that ending.", shape="folder")
NEW_FOLDER = Format("folder", (), FOLDER.advice, shape="new folder")


@dataclass
class _Target:
    """`place` has no links in it. `content` is the checksum of what may be replaced there."""

    path: Path
    place: Path
    format: Format
    found: os.stat_result | None
    content: str = ""


class Outputs:
    """The outputs of one command or function: `add` each before the work, and `write` it after.

    Parameters
    ----------
    work_is_done
        A file that is read-only or locked is then not refused, and `write` saves beside it.
    """

    def __init__(self, *, work_is_done: bool = False) -> None:
        self._work_is_done = work_is_done
        self._targets: dict[Path, _Target] = {}
        self._by_key: dict[object, _Target] = {}
        self._by_parent: dict[str, _Target] = {}
        self._inputs: dict[object, Path] = {}

    @contextmanager
    def protecting_inputs(self) -> Iterator["Outputs"]:
        """No file that is read inside the block can be an output, whichever is named first."""
        token = _running.set(self)
        try:
            yield self
        finally:
            _running.reset(token)

    def add(self, path: Path, format: Format) -> None:
        """Raise `InputError` unless `path` can be written, and writing it loses nothing."""
        try:
            place = Path(os.path.realpath(path.expanduser()))
            target = _Target(path, place, format, _status(place))
        except (OSError, RuntimeError, ValueError) as error:
            _cannot_write(path, error)
        same = self._by_key.get(_folded(place))
        if same and (str(same.place), same.format) == (str(place), format):
            self._targets[path] = same
            return
        self._require_apart(target)
        _require_shape(target)
        _require_ending(target)
        format.check_place(path.expanduser())
        if path.is_symlink():
            format.check_place(place)
        _require_creatable(target)
        if target.found and stat.S_ISREG(target.found.st_mode):
            self._require_replaceable(target)
        self._targets[path] = target
        self._by_key |= dict.fromkeys(_keys(target), target)
        self._by_parent |= dict.fromkeys(map(_folded, place.parents), target)

    @interrupts_deferred()
    def write(self, path: Path, content: bytes) -> Path:
        """Returns `path`, or the name that the file got because `path` could not be replaced."""
        target = self._targets[path]
        if target.format.shape == "shared file":
            try:
                atomic.put_file(target.place, content, target.found)
            except OSError as error:
                _cannot_write(path, error)
            return path
        warning = _put(target, lambda place: atomic.put_file(place, content, target.found))
        target.content = checksum(content)
        target.format.after_writing(target.place, content)
        return _told(target, warning)

    @interrupts_deferred()
    def write_folder(self, path: Path, files: Files) -> Path:
        """`write` for a new folder. `files` gives the name and the content of each file in it."""
        target = self._targets[path]
        warning = _put(target, lambda place: atomic.put_folder(place, files(), target.found))
        return _told(target, warning)

    def write_folder_beside(self, path: Path, files: Files, refusal: InputError) -> Path:
        """For a folder whose files are known only after the work, and cannot all be added."""
        target = self._targets[path]
        spare = _put_elsewhere(target, lambda place: atomic.put_folder(place, files()))
        if spare is None:
            raise refusal
        return _told(target, f"{refusal} Saved as {spare}.")

    def delete(self, path: Path) -> None:
        """Delete an earlier output, unless it has been changed since `add`."""
        target = self._targets[path]
        with suppress(OSError):
            _require_unchanged(target)
            target.place.unlink()

    def set_aside(self, path: Path) -> Path | None:
        """Give a file that is there a name such as NAME.changed-1, and return that."""
        place = self._targets[path].place
        if not place.exists():
            return None
        names = (place.with_name(f"{place.name}.changed-{n}") for n in count(1))
        try:
            return place.rename(atomic.first_unused(names))
        except OSError as error:
            _cannot_write(path, error)

    def _require_apart(self, target: _Target) -> None:
        for key in _keys(target):
            if key in self._inputs:
                _require_other_file(target, self._inputs[key])
            if other := self._by_key.get(key):
                raise InputError(
                    f"{target.path}: it would be the same file as the output {other.path}, here "
                    "or on a system that ignores case. Choose another name."
                )
        pairs = [(self._by_key.get(_folded(folder)), target) for folder in target.place.parents]
        for outer, inner in [*pairs, (target, self._by_parent.get(_folded(target.place)))]:
            if outer and inner and outer.format.shape != "folder":
                raise InputError(
                    f"{inner.path}: it would be inside the output {outer.path}, which is a "
                    f"{outer.format.name}. Choose another name for one of them."
                )

    def _require_replaceable(self, target: _Target) -> None:
        try:
            content = _content(target.place)
            if content.strip() and (cause := target.format.objection(target.place, content)):
                raise InputError(
                    f"{target.path}: {cause}, so it is not replaced. Choose another name, or move "
                    "the file away."
                )
            target.content = checksum(content)
            _require_unchanged(target)
        except OSError as error:
            if not self._work_is_done:
                _cannot_write(target.path, error)


def note_input(path: Path, status: os.stat_result) -> None:
    """Every reader calls this with the file that it has opened."""
    if outputs := _running.get():
        for key in _identity(status):
            if target := outputs._by_key.get(key):
                _require_other_file(target, path)
            outputs._inputs[key] = path


def write_file(path: Path, format: Format, content: bytes) -> Path:
    """Check and write one file whose content is ready."""
    outputs = Outputs(work_is_done=True)
    outputs.add(path, format)
    return outputs.write(path, content)


def _status(place: Path) -> os.stat_result | None:
    try:
        return place.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _folded(place: Path) -> str:
    """Windows and macOS take names that differ only in case for one name."""
    return unicodedata.normalize("NFC", str(place)).casefold()


def _identity(status: os.stat_result | None) -> list[object]:
    """What all links to a file share. Some network drives number no files."""
    return [(status.st_dev, status.st_ino)] if status and status.st_ino else []


def _keys(target: _Target) -> list[object]:
    return [_folded(target.place), *_identity(target.found)]


def _require_shape(target: _Target) -> None:
    path, place, shape = target.path, target.place, target.format.shape
    if target.found is None:
        return
    if shape == "new folder":
        try:
            held = min((p.name for p in place.iterdir()), default="") if place.is_dir() else ""
        except OSError as error:
            _cannot_write(path, error)
        if held or not place.is_dir():
            holds = f" (it holds {held})" if held else ""
            raise InputError(
                f"{path}: it exists and is not an empty folder{holds}. Choose a new name."
            )
        if place == Path.cwd():
            raise InputError(f"{path}: this is the current folder. Name a new one inside it.")
    elif shape == "folder":
        if not place.is_dir():
            raise InputError(f"{path}: it exists and is not a folder. Choose another name.")
    elif not place.is_file():
        kind = "a folder" if place.is_dir() else "not an ordinary file"
        raise InputError(f"{path}: this is {kind}. Give the name of a file.")


def _require_ending(target: _Target) -> None:
    format = target.format
    if format.endings is None or target.place.is_dir():
        return
    for name in (target.path, target.place):
        ending = name.suffix.casefold().strip()
        if ending in KNOWN_ENDINGS and ending not in format.endings:
            link = "" if name is target.path else f"it is a link to {name}, and "
            raise InputError(
                f"{target.path}: {link}a {format.name} is not a {ending} file. {format.advice}"
            )


def _require_creatable(target: _Target) -> None:
    place = target.place / "file" if target.format.shape == "folder" else target.place
    try:
        atomic.try_creating(place)
    except OSError as error:
        raise InputError(
            f"{target.path}: cannot write it inside {atomic.nearest_existing(place)} "
            f"({error.strerror}). Choose another path."
        ) from None


def _content(place: Path) -> bytes:
    if not place.is_file():
        raise OSError("it is not an ordinary file")
    if place.stat().st_size > LARGEST_OUTPUT:
        raise OSError("it is too large to be an earlier output")
    return place.read_bytes()


def _require_unchanged(target: _Target) -> None:
    """Renaming over a file ignores that it is read-only, so that is looked at here."""
    status = _status(target.place)
    if status is None or target.format.shape == "new folder":
        return
    if (content := _content(target.place)) and checksum(content) != target.content:
        raise OSError("it was changed in the meantime")
    if not (status.st_mode & 0o222 and os.access(target.place, os.W_OK)):
        raise OSError("it is read-only")
    target.found = status


def _put(target: _Target, put: Callable[[Path], None]) -> str:
    """Write the target, or else move it to a spare name. Returns what the user must be told."""
    try:
        _require_unchanged(target)
        put(target.place)
    except OSError as error:
        path = target.path
        if spare := _put_elsewhere(target, put):
            return f"{path}: cannot write it ({_cause(error)}). Saved as {spare}."
        _cannot_write(path, error)
    return ""


def _put_elsewhere(target: _Target, put: Callable[[Path], None]) -> Path | None:
    for spare in atomic.spare_names(target.place):
        with suppress(OSError):
            put(spare)
            target.path = target.place = spare
            return spare
    return None


def _told(target: _Target, warning: str) -> Path:
    if warning:
        warn_caller(warning, OutputWarning)
    return target.path


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def _cannot_write(path: Path, error: Exception) -> NoReturn:
    raise InputError(f"{path}: cannot write it ({_cause(error)}). Choose another path.") from None


def _require_other_file(output: _Target, source: Path) -> None:
    """The files are compared again, since a new file can get the number of a deleted one."""
    with suppress(OSError):
        if output.place.samefile(source):
            which = "it" if output.path == source else f"it is {source}, which"
            raise InputError(
                f"{output.path}: {which} is an input of this command. Choose another name."
            )
