"""A folder with one JSON file per run, named by its key."""

import json
import uuid
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast, get_origin, get_type_hints

from snd_lib.campaign.record import FAILURES, FORMAT_VERSION, Record
from snd_lib.core.errors import InputError
from snd_lib.core.outputs.guard import FOLDER, Format, Outputs, write_file
from snd_lib.files.disk import read_text

MARKER = "store.json"
# `get` and `_document` refuse what is not the store's own. A worker may write the same run too.
_STORED = Format("stored run", objection=lambda *_: "", shape="shared file")
_KINDS = {name: get_origin(kind) or kind for name, kind in get_type_hints(Record).items()}


@dataclass(frozen=True)
class Store:
    folder: Path

    def get(self, key: str) -> Record | None:
        path = self.folder / f"{key}.json"
        if not path.exists():
            return None
        stored = _document(path, "Delete it, and that run is made again.")
        for name, kind in _KINDS.items():
            if kind is not Any and not isinstance(stored.get(name), kind):
                raise _damaged(path, f"the field '{name}' is missing or malformed")
        if stored["key"] != key:
            raise _damaged(path, "it holds another run")
        for name, value in stored["measures"].items():
            if not isinstance(value, int | float | None):
                raise _damaged(path, f"the measure '{name}' is not a number")
        return cast(Record, stored)

    def put(self, record: Record) -> Record:
        """Store a run unless it has succeeded already. Returns the record that stands."""
        earlier = self.get(record["key"])
        if earlier is not None and (earlier == record or earlier["status"] not in FAILURES):
            return earlier
        text = json.dumps(record, allow_nan=False, separators=(",", ":"))
        write_file(self.folder / f"{record['key']}.json", _STORED, f"{text}\n".encode())
        return record

    def identify(self) -> str:
        """A name that tells this store from a folder with the same path on another machine.

        Call it before any run: it refuses a folder that cannot be written.
        """
        Outputs().add(self.folder, replace(FOLDER, endings=None))
        if not (self.folder / MARKER).exists():
            text = json.dumps({"format_version": FORMAT_VERSION, "id": uuid.uuid4().hex})
            write_file(self.folder / MARKER, _STORED, text.encode())
        return self._identity()

    def has_identity(self, identity: str) -> bool:
        return (self.folder / MARKER).is_file() and self._identity() == identity

    def _identity(self) -> str:
        return str(_document(self.folder / MARKER, "Delete it; the runs are kept.").get("id"))


def _document(path: Path, remedy: str) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg})"
        raise InputError(f"{path}, line {error.lineno}: {cause}. {remedy}") from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise InputError(f"{path}: this is not part of a campaign store. {remedy}")
    if document["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {document['format_version']!r}, and this release reads "
            f"the number {FORMAT_VERSION}. Upgrade snd_lib if the store is newer."
        )
    return document


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}. Delete it, and that run is made again.")
