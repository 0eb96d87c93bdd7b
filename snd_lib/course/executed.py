"""An executed lesson as an output. It may be replaced while its cells are as they were run."""

import json
from pathlib import Path
from typing import Any

from snd_lib.core.outputs.guard import Format
from snd_lib.core.outputs.ownership import CHANGED, checksum

_KEY = "snd_lib_checksum"
# Version 0.1.0 stored no checksum. Those of its lessons and solutions begin like this.
_RELEASED = """
5e242dea 4824e9d6 71383f7b 93f4d68f 91e4f07d ccfc8157 c81cc1df 675087c2 21ad4ee0
dc638843 845eec2c df90d0c1 112c34ec 9e8504a5 f92d2284 c468d72a c322d7a4 d89623f2
c9fbb695 13aa1442 6a666168 0f46319f 256b8607 8c510fea 7777d4bc b3318fa3 44ad1a09
1dae8aa0 9b898fc1 93809385 58e8ae37 07942c75 5ce991ef 445e3123 7d445b5f 882ffa6e
"""


def with_cell_checksum(content: bytes) -> bytes:
    notebook = json.loads(content)
    notebook["metadata"][_KEY] = _checksum(notebook["cells"])
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _objection(_: Path, content: bytes) -> str:
    try:
        notebook = json.loads(content)
        metadata, cells = notebook["metadata"], notebook["cells"]
        if _KEY in metadata:
            return "" if metadata[_KEY] == _checksum(cells) else CHANGED
        if "papermill" in metadata:
            own = _checksum([cell for cell in cells if not _is_from_papermill(cell)])
            return "" if own[:8] in _RELEASED.split() else CHANGED
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        pass
    return "this is someone's own notebook"


def _is_from_papermill(cell: Any) -> bool:
    tags = cell["metadata"].get("tags", ())
    return "injected-parameters" in tags or "papermill-error-cell-tag" in tags


def _checksum(cells: list[Any]) -> str:
    """Of what a person types. Outputs change whenever a notebook is run."""
    typed = [(cell["cell_type"], "".join(cell["source"])) for cell in cells]
    return checksum(json.dumps(typed).encode())


EXECUTED = Format("notebook", (".ipynb",), objection=_objection)
