"""The files that ship with the kit: in the package once installed, beside it in a checkout."""

from pathlib import Path


def bundled(folder: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled" / folder
    return installed if installed.exists() else package.parent / folder
