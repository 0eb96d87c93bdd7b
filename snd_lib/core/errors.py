"""The errors the kit raises on purpose. Each message names a cause and a remedy."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches


class SndError(Exception):
    """Base of every error the kit raises on purpose."""


class InputError(SndError, ValueError):
    """A file, an instance or an option cannot be used as given."""

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone: the fault is in the data, not in the call stack."""
        return [f"{type(self).__name__}: {self}"]


class RowError(InputError):
    """One row of an instance's table is at fault. Readers turn the index into a file and line."""

    def __init__(self, table: str, index: int, cause: str) -> None:
        super().__init__(table, index, cause)
        self.table, self.index, self.cause = table, index, cause

    def __str__(self) -> str:
        return f"{self.table}[{self.index}]: {self.cause}"


class TooLateError(RowError):
    """A commodity cannot meet its due time, even by itself."""


class IncompleteError(InputError):
    """A valid instance lacks what one family of models needs. The command adds the file's name."""


class TooLargeError(InputError):
    """The model is beyond what can be built, or beyond the solver's licence."""


class SolverError(SndError):
    """A solver failed, or gave an answer that did not survive checking."""


class InputWarning(UserWarning):
    """A file was read, under an assumption that its author should confirm."""


class OutputWarning(UserWarning):
    """An output was saved under another name, or something else about its place needs a look."""


class InterruptWarning(UserWarning):
    """A solve was interrupted, so what it returned may not be the best."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence naming the known word nearest to `name`, or nothing."""
    by_folded = {word.casefold(): word for word in known}
    near = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.75)
    return f" Did you mean '{by_folded[near[0]]}'?" if near else ""


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    names = list(choices)
    if value not in names:
        raise InputError(f"Unknown {what} {value!r}. Choose one of: {', '.join(names)}.")


def require_kind(value: object, kind: type, remedy: str = "For a file, use read(path).") -> None:
    if not isinstance(value, kind):
        name = kind.__name__
        article = "" if name.endswith("s") else "an " if name[0] in "AEIOU" else "a "
        given = repr(value) if isinstance(value, str | None) else type(value).__name__
        raise InputError(f"Expected {article}{name}, not {given}. {_home(value)}{remedy}")


def require_plan(plan: object, kind: type) -> None:
    require_kind(plan, kind, "Give the plan of one of this family's results.")


def _home(value: object) -> str:
    """A sentence on where another family's instance or plan goes."""
    package, _, module = type(value).__module__.rpartition(".")
    function = {"instance": "solve", "plan": "check"}.get(module)
    if not function or not package.startswith("snd_lib."):
        return ""
    return f"That is for {package.removesuffix('.network')}.{function}. "


def unknown(what: str, id: str, known: Collection[str]) -> str:
    return f"there is no {what} '{id}'.{did_you_mean(id, known) or ' Add it, or correct the name.'}"


def warn_caller(message: str, category: type[Warning]) -> None:
    """Give a warning that points to the user's own line, however deep in the kit it arises."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("snd_lib.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
