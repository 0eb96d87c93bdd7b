"""Putting a built site in place of an earlier one, while everything else in its folder stays."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.core.outputs.guard import FOLDER, NEW_FOLDER, Format, Outputs
from snd_lib.core.outputs.ownership import CHANGED, checksum
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.reproduce.folder import FORMATS

LIST = ".snd_lib-book"  # a line for each of the book's files: its checksum and its name
NO_JEKYLL = ".nojekyll"  # GitHub Pages needs it
TABLES = "tables"


class Site:
    """The folder of a book. It is checked at once, so make it before building the book."""

    def __init__(self, outputs: Outputs, folder: Path) -> None:
        self._outputs, self._folder = outputs, folder
        self._format = Format("file of the book", objection=self._objection)
        self._listed = _listed(folder)
        self._earlier = {name for name, _ in self._listed}
        self._is_new = not (self._listed or _is_book_without_list(folder))
        if self._is_new:
            outputs.add(folder, NEW_FOLDER)
            return
        outputs.add(folder, FOLDER)
        for name in (LIST, *sorted(self._earlier)):
            outputs.add(folder / name, self._format)

    @interrupts_deferred()
    def publish(self, files: Mapping[str, bytes]) -> Path:
        """Write the files, and delete the rest of the earlier book. Returns their folder."""
        outputs, folder = self._outputs, self._folder
        listed = {(name, checksum(content)) for name, content in files.items()}
        whole = {**files, LIST: _list_content(listed)}
        if self._is_new:
            return outputs.write_folder(folder, whole.items)
        self._listed |= listed  # a file that is already as the new book has it is no loss
        try:
            for name in files:
                outputs.add(folder / name, self._format)
        except InputError as error:
            return outputs.write_folder_beside(folder, whole.items, error)
        if self._earlier:  # with both books listed, a crash halfway leaves no file unknown
            outputs.write(folder / LIST, _list_content(self._listed))
        for name, content in files.items():
            outputs.write(folder / name, content)
        for name in self._earlier - files.keys():
            outputs.delete(folder / name)
        outputs.write(folder / LIST, whole[LIST])
        return folder

    def _objection(self, path: Path, content: bytes) -> str:
        folder = Path(os.path.realpath(self._folder))
        if not path.is_relative_to(folder):
            return "it leads out of the book's folder"
        name = path.relative_to(folder).as_posix()
        if name == LIST or not self._earlier or (name, checksum(content)) in self._listed:
            return ""
        if name in self._earlier:
            return CHANGED
        if name.startswith(f"{TABLES}/") and path.suffix in FORMATS:  # left by version 0.1.0
            return FORMATS[path.suffix].objection(path, content)
        return "it is no part of the earlier book"


def _is_book_without_list(folder: Path) -> bool:
    """As version 0.1.0 wrote it. Only the files that the new book has too count as its own."""
    return all(os.path.lexists(folder / name) for name in (NO_JEKYLL, "searchindex.js", TABLES))


def _listed(folder: Path) -> set[tuple[str, str]]:
    with suppress(OSError, ValueError):
        lines = (folder / LIST).read_text(encoding="utf-8").splitlines()
        listed = {(name, digits) for digits, name in (line.split(" ", 1) for line in lines)}
        return {each for each in listed if not Path(each[0]).anchor and ".." not in each[0]}
    return set()


def _list_content(listed: Iterable[tuple[str, str]]) -> bytes:
    return "".join(f"{digits} {name}\n" for name, digits in sorted(listed)).encode()
