"""Telling the kit's own unchanged output from a file that holds someone's work.

A format with room for a comment carries a checksum of the rest of the file. CSV has no such room,
so its checksum is kept in the user's cache. A file without a checksum, as version 0.1.0 wrote them,
is known only by its layout.
"""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from snd_lib.core.errors import OutputWarning, warn_caller
from snd_lib.core.outputs.atomic import put_file

CHANGED = "it has been changed since the kit wrote it"
DIGITS = 32

Objection = Callable[[Path, bytes], str]


def checksum(content: bytes) -> str:
    """Line ends do not count, since git may change them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:DIGITS]


def not_ours(name: str) -> str:
    return f"it is not {name} as the kit writes it"


def with_checksum(before: str, name: str, after: str) -> bytes:
    """The two texts, and between them the format's name and their checksum."""
    return f"{before}snd_lib {name} {checksum((before + after).encode())}{after}".encode()


def unless_checksum_holds(name: str, has_layout: Callable[[str], bool]) -> Objection:
    """The objection to replacing a file, unless it is as `with_checksum` left it."""

    def objection(_: Path, content: bytes) -> str:
        if found := re.search(rf"snd_lib {name} ([0-9a-f]{{{DIGITS}}})".encode(), content):
            rest = content[: found.start()] + content[found.end() :]
            return "" if checksum(rest) == found[1].decode() else CHANGED
        return _unless_layout_fits(name, has_layout, content.replace(b"\r\n", b"\n"))

    return objection


def remember(name: str, path: Path, content: bytes) -> None:
    with suppress(OSError):  # without a cache, the layout decides
        for fact in (path, checksum(content)):
            put_file(_note(name, fact), b"")


def unless_remembered(name: str, has_layout: Callable[[str], bool]) -> Objection:
    """The objection to replacing a file, unless `remember` has seen its content.

    If it has not seen the path either, the layout decides. That proves little, so a copy is kept.
    """

    def objection(path: Path, content: bytes) -> str:
        with suppress(OSError):
            if _note(name, checksum(content)).exists():
                return ""
            if _note(name, path).exists():
                return CHANGED
        if not (cause := _unless_layout_fits(name, has_layout, content)):
            _keep_a_copy(path, content)
        return cause

    return objection


def _keep_a_copy(path: Path, content: bytes) -> None:
    with suppress(OSError):
        put_file(copy := _cache() / "replaced" / checksum(content)[:8] / path.name, content)
        doubt = "it looks like an earlier output, but may hold your changes"
        warn_caller(f"{path}: {doubt}. A copy is kept as {copy}.", OutputWarning)


def _unless_layout_fits(name: str, has_layout: Callable[[str], bool], content: bytes) -> str:
    with suppress(UnicodeDecodeError):
        if has_layout(content.decode()):
            return ""
    return not_ours(f"a {name}")


def _note(name: str, fact: Path | str) -> Path:
    return _cache() / "written" / checksum(os.fsencode(f"{name} {fact}"))


def _cache() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("snd_lib")
