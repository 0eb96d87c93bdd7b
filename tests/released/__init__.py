"""What release c64e1e9 promised, and the code that holds the library to it. See README.md."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "c64e1e9"


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
