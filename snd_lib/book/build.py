"""Gathering the book's pages, and having Sphinx turn them into a site."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from snd_lib import reproduce
from snd_lib.book import links, pages
from snd_lib.book.publish import NO_JEKYLL, TABLES, Site
from snd_lib.core.errors import InputError, SndError
from snd_lib.core.outputs.guard import NEW_FOLDER, Outputs
from snd_lib.core.version import __version__
from snd_lib.course.notebooks import execute_all, lessons
from snd_lib.files.bundled import bundled, readme
from snd_lib.files.disk import read_text
from snd_lib.reproduce import documents

NEEDED = ("sphinx", "myst_nb", "furo", "sphinx-mathjax-offline")
SETTINGS = {
    "project": "snd_lib",
    "release": __version__,
    "extensions": ["myst_nb", "sphinx-mathjax-offline"],
    "myst_enable_extensions": ["dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 3,
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "nb_output_stderr": "remove",
    "nb_merge_streams": True,
    "smartquotes_action": "q",  # so that --out keeps its dashes
    "html_theme": "furo",
    "html_title": "Service network design",
    "html_static_path": ["_static"],
    "html_css_files": ["book.css"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_use_index": False,
}


def build(folder: Path, executed: Path | None = None, stored: bool = False) -> Path:
    """Write a fresh book into `folder`, and return its first page. A broken link is an error.

    An earlier book there is replaced, and files that are no part of it stay.

    executed: a folder that holds the lessons with their outputs. Without it, they are run.
    stored: the report uses the runs that are stored, and starts none.
    """
    if missing := [name for name in NEEDED if find_spec(name) is None]:
        raise InputError(f"The book needs {missing[0]}. Install the kit as '.[book]' with pip.")
    with Outputs().protecting_inputs() as outputs, tempfile.TemporaryDirectory() as scratch:
        target = Site(outputs, folder)
        source, site = Path(scratch) / "source", Path(scratch) / "site"
        notebooks = dict(_lessons(executed or _executed(Path(scratch) / "executed")))
        report = reproduce.run(only=[]) if stored else reproduce.run()
        outputs.add(source, NEW_FOLDER)
        outputs.write_folder(source, _sources(notebooks, report).items)
        _sphinx(source, site)
        outputs.add(site / TABLES, NEW_FOLDER)
        outputs.write_folder(site / TABLES, documents.files(report).items)
        if broken := links.broken(site):
            raise SndError("\n".join(["The book has broken links. Mend their pages:", *broken]))
        return target.publish(_files_in(site) | {NO_JEKYLL: b""}) / "index.html"


def _files_in(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _executed(folder: Path) -> Path:
    for outcome in execute_all(lessons(), folder, "auto"):
        print(f"Ran {outcome.output.name} in {outcome.seconds:.0f} s.", file=sys.stderr, flush=True)
        if outcome.error:
            raise SndError(f"The lesson {outcome.output.name} failed:\n{outcome.error}")
    return folder


def _lessons(folder: Path) -> Iterator[tuple[str, str]]:
    """Only the lessons' own names are looked up, so no solution can slip in."""
    names = [path.name for path in lessons()]
    for name in names:
        if not (folder / name).is_file():
            raise InputError(f"{folder}: there is no {name}. Run `snd notebooks --out {folder}`.")
        notebook = json.loads(read_text(folder / name))
        if notebook["metadata"].get("papermill", {"exception": True})["exception"]:
            raise InputError(f"{folder / name}: it did not run to its end. Run `snd notebooks`.")
        yield f"notebooks/{name}", json.dumps(pages.lesson(notebook, names))


def _sources(notebooks: dict[str, str], report: reproduce.Report) -> dict[str, bytes]:
    generated = {"Reproduction report": dict(pages.report(report)), "API": dict(pages.api())}
    texts = notebooks | {name: text for part in generated.values() for name, text in part.items()}
    texts |= {
        "index.md": pages.first(readme(), {"Lessons": notebooks, "Manual": {}} | generated),
        "data/README.md": read_text(bundled("data") / "README.md"),
        "conf.py": "".join(f"{name} = {value!r}\n" for name, value in SETTINGS.items()),
        "_static/book.css": pages.STYLE,
    }
    manual = {f"docs/{name}": content for name, content in _files_in(bundled("docs")).items()}
    return manual | {name: text.encode() for name, text in texts.items()}


def _sphinx(source: Path, site: Path) -> None:
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--no-color"]
    command += ["--doctree-dir", str(source.parent / "doctrees"), str(source), str(site)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        faults = done.stderr.replace(f"{source}", "")[-4000:]
        raise SndError(f"Sphinx could not build the book. Mend these pages:\n{faults}")
