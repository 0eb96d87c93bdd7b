"""Reading text however it was saved, and writing so that a failure loses nothing."""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.files.code_pages import decoded
from snd_lib.files.limits import MEGABYTE, MOST_BYTES, refuse

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            data = b"" if too_large else file.read(most + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from None
    if too_large or len(data) > most:
        refuse(path, f"more than {most // MEGABYTE:,} MB")
    return data


def read_text(path: Path, most: int = MOST_BYTES) -> str:
    """The file's text, with "\\n" line ends."""
    return read_texts([path], most)[path]


def read_texts(paths: Sequence[Path], most: int = MOST_BYTES) -> dict[Path, str]:
    """Files that belong together. Those that are not Unicode share one Windows code page."""
    texts, legacy = {}, {}
    for path in paths:
        data = read_bytes(path, most)
        encoding = _unicode(data)
        try:
            texts[path] = data.decode(encoding)
        except UnicodeDecodeError:
            texts[path] = "\0" * (encoding != "utf-8" or b"\0" in data)
            legacy[path] = data
        if "\0" in texts[path]:
            raise InputError(f"{path}: this is not a text file. Save it as CSV or text, in UTF-8.")
    if legacy:
        texts |= decoded(legacy, " ".join(texts.values()))
    return {
        path: re.sub(r"\r+\n?", "\n", text).removesuffix("\x1a") for path, text in texts.items()
    }


def write_text(path: Path, text: str) -> None:
    with staged(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch name beside `path`. What the block leaves there replaces `path` in one step."""
    target = path.resolve()
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if draft.is_dir() and target.is_dir():
            target.rmdir()  # fails unless empty; Windows cannot rename over a folder
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror}). Choose another path."
        ) from None
    finally:
        if draft.is_dir():
            shutil.rmtree(draft)
        elif draft.exists():
            draft.unlink()


def require_new_folder(path: Path) -> None:
    """For `staged`, which cannot replace the folder that the program runs in."""
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path}: it exists and is not an empty folder. Choose a new name.")
    if path.resolve() == Path.cwd():
        raise InputError(f"{path}: this is the current folder. Name a new one inside it.")


def require_writable(path: Path) -> None:
    """Fail now rather than after an hour of solving."""
    existing = next(folder for folder in path.resolve().parents if folder.exists())
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file. Give a name such as result.json.")
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"{path}: cannot write inside {existing}. Choose another path.")


def _unicode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
