"""Computed prose and library source, shown inside a lesson."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import dedent
from typing import Any


@dataclass(frozen=True, repr=False)
class Prose:
    markdown: str

    def __repr__(self) -> str:
        return self.markdown

    def _repr_markdown_(self) -> str:
        return self.markdown


def say(text: str) -> Prose:
    """Markdown from a cell, so that the numbers in a sentence can be computed."""
    return Prose(text)


def source(function: Callable[..., Any]) -> Prose:
    """The code that really runs, read from the installed library."""
    return Prose(f"```python\n{dedent(inspect.getsource(function))}```")
