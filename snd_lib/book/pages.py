"""The sources of the pages that are made for the book."""

import inspect
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from html import escape
from importlib import import_module
from itertools import groupby
from typing import Any

from snd_lib.course.handout import Notebook, without_solutions
from snd_lib.reproduce import Report, documents
from snd_lib.reproduce.layout import LEGEND

PACKAGES = (
    *("", ".travel_times", ".vehicle_paths", ".periodic", ".synchromodal"),
    *(
        ".routing.demand",
        ".routing.orders",
        ".routing.consistent",
        ".routing.windows",
        ".adaptability",
    ),
    *(".viz", ".reproduce", ".course"),
)
LONGEST_SIGNATURE = 80
STILL = "<p class='still'>This is one frame. In JupyterLab, sliders move it.</p>"
STYLE = (
    documents.STYLE
    + """
.snd { padding: 0.5em; overflow-x: auto }
.snd table th, .snd table td { padding: 2px 5px; font-size: 12px }
.snd table thead th, .snd table td.short:last-child { white-space: normal }
.cell_output .output { overflow-x: auto }
.cell_output img { max-width: 100%; height: auto }
.cell_output pre { white-space: pre-wrap }
.cell_output table { font-size: 0.85em; border: none; border-collapse: collapse }
.cell_output th, .cell_output td { border: none; padding: 0.2em 0.7em; text-align: right }
.cell_output tbody tr { border-top: 1px solid var(--color-background-border) }
.still { color: var(--color-foreground-muted); font-size: 0.85em }
div.math { overflow-x: auto; overflow-y: hidden }
article table.docutils { font-size: 0.9em; margin-left: 0 }
article table.docutils th { text-align: left }
article code .pre { white-space: nowrap }
@media (min-width: 82em) { .content { width: 54em } }
"""
)


def first(readme: str, parts: Mapping[str, Collection[str]]) -> str:
    """The README, with the navigation. The manual's pages come in the order that it lists them."""
    listed = re.findall(r"^\| \[[^\]]*\]\((\w+/[\w-]+\.md)\)", readme, re.MULTILINE)
    trees = (
        "\n".join([f"```{{toctree}}\n:hidden:\n:caption: {caption}\n", *(own or listed), "```"])
        for caption, own in parts.items()
    )
    return "\n\n".join([readme, *trees]) + "\n"


def lesson(notebook: Notebook, names: Sequence[str]) -> Notebook:
    """Without papermill's traces, and without each check's remark that nothing was answered."""
    cells = [
        _code(cell) if cell["cell_type"] == "code" else _text(cell)
        for cell in without_solutions(notebook, names)["cells"]
        if "injected-parameters" not in cell["metadata"].get("tags", ())
    ]
    kept = {name: notebook["metadata"][name] for name in ("kernelspec", "language_info")}
    return notebook | {"cells": cells, "metadata": kept}


def _code(cell: dict[str, Any]) -> dict[str, Any]:
    source = "".join(cell["source"])
    outputs = [] if source.startswith("check(") else cell["outputs"]
    for shown in (output.get("data", {}) for output in outputs):
        if "".join(shown.get("text/html", "")).startswith("<img alt="):
            shown["text/html"] = "".join(shown["text/html"]) + STILL
    only_prose = source.startswith(("say(", "course.source("))
    return cell | {"metadata": {"tags": ["remove-input"] * only_prose}, "outputs": outputs}


def _text(cell: dict[str, Any]) -> dict[str, Any]:
    """Sphinx puts a formula with a line break into an environment that allows no tag."""
    source = re.sub(
        r"(?s)\$\$.*?\$\$", lambda math: math[0].replace("\\\\", r"\cr "), "".join(cell["source"])
    )
    return cell | {"metadata": {}, "source": source}


def report(found: Report) -> Iterator[tuple[str, str]]:
    """An overview, and a page for each publication."""
    whole = "<p>It is also <a href='../tables/report.html'>one page</a>.</p>"
    yield "report/overview.md", f"# Overview\n\n{_raw(documents.overview(found) + whole)}"
    key = f"{LEGEND} [Reproducing](../docs/reproduce.md#verdicts) explains the rest.\n"
    for paper, entries in groupby(found.entries, key=lambda entry: entry.id.partition("/")[0]):
        sections = [
            f"## {entry.id.partition('/')[2].replace('-', ' ').capitalize()}: {entry.title}\n\n"
            + _raw(documents.entry_html(entry))
            for entry in entries
        ]
        yield f"report/{paper}.md", "\n".join([f"# {paper.capitalize()}\n", key, *sections])


def api() -> Iterator[tuple[str, str]]:
    for suffix in PACKAGES:
        package = import_module(f"snd_lib{suffix}")
        parts = [f"# {package.__name__}", _prose(package)]
        for name in sorted(package.__all__, key=str.casefold):
            if callable(item := getattr(package, name)):
                parts += [f"## `{name}`", _signature(name, item), _prose(item), *_members(item)]
        yield f"api/{package.__name__}.md", "\n\n".join(filter(None, parts)) + "\n"


def _raw(html: str) -> str:
    return f"~~~~{{raw}} html\n<div class='snd tex2jax_ignore mathjax_ignore'>{html}</div>\n~~~~\n"


def _members(item: Any) -> Iterator[str]:
    for name, member in vars(item).items() if inspect.isclass(item) else ():
        if name.startswith("_"):
            continue
        if inspect.isfunction(member) or isinstance(member, classmethod):
            method = getattr(item, name)
            yield from (_signature(f"{item.__name__}.{name}", method), _prose(method))
        elif isinstance(member, property | cached_property):
            yield from (f"```python\n{item.__name__}.{name}\n```", _prose(member))


def _signature(name: str, item: Any) -> str:
    try:
        signature = inspect.signature(item)
    except ValueError:  # an exception's
        return ""
    shown = re.sub(r"(: |-> )'([^']*)'", r"\1\2", str(signature)).removesuffix(" -> None")
    shown = shown.replace("<factory>", "...")
    shown = re.sub(r"\b(?:\w+\.)+(?=[A-Za-z_]\w*)|\bself(?:, )?", "", shown)
    if len(name + shown) > LONGEST_SIGNATURE:
        inside, _, result = shown[1:].rpartition(")")
        lines = re.split(r", (?=\*|\w+[:=])", inside)
        shown = "(\n" + "".join(f"    {line},\n" for line in lines) + ")" + result
    return f"```python\n{name}{shown}\n```"


def _prose(item: Any) -> str:
    """A docstring's paragraphs. A line that starts with "name:" describes an argument."""
    text = inspect.cleandoc(item.__doc__ or "")
    if not text or text.startswith(f"{getattr(item, '__name__', '')}("):  # made by dataclass
        return ""
    blocks = re.split(r"\n\n|\n(?=[\w\", ]+: )", text)
    html = (
        re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(" ".join(block.split())))
        for block in blocks
    )
    named = (re.sub(r"^([a-z_]+(?:, [a-z_]+)*): ", r"<b>\1</b>: ", block) for block in html)
    return "\n\n".join(f"<p class='tex2jax_ignore mathjax_ignore'>{block}</p>" for block in named)
