"""Reading text however it was saved."""

import codecs
import os
import re
from collections.abc import Sequence
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.core.outputs.guard import NEW_FILE, note_input, write_file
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
            note_input(path, status := os.fstat(file.fileno()))
            too_large = status.st_size > most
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
    """Write a file that is not there yet."""
    write_file(path, NEW_FILE, text.encode())


def _unicode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
