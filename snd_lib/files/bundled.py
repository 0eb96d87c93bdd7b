"""The folders that ship with the kit: in the package once installed, beside it in a checkout."""

from pathlib import Path


def bundled(folder: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parent / folder


def readme() -> str:
    """A wheel carries it in its metadata."""
    from importlib.metadata import metadata

    beside = bundled("docs").with_name("README.md")
    return beside.read_text("utf-8") if beside.is_file() else metadata("snd-lib")["Description"]
