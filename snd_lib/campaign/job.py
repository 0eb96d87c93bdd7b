"""What to run, and the key under which its outcome is stored."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from snd_lib.core.numbers import plain
from snd_lib.core.options import Options
from snd_lib.core.result import Setting

Settings = Mapping[str, Setting]
OVERRUN_SHARE = 0.1
INTERRUPTED = "interrupted"  # the status of a run that must not be stored


class Measured(NamedTuple):
    """What a run found, as JSON values. `trace` is for a figure of its steps."""

    status: str
    measures: Mapping[str, float | None]
    plan: Any = None
    trace: Any = None


def option_settings(options: Options) -> Settings:
    return {name: getattr(options, name) for name in ("gap", "time_limit", "solver", "threads")}


@dataclass(frozen=True)
class Case:
    """An instance as text, so that it travels cheaply and a worker needs no data of its own.

    labels: what tables group it by.
    seed: the generator's, if it was generated.
    """

    name: str
    text: str = field(repr=False)
    parse: Callable[[str], Any] = field(repr=False)
    labels: Mapping[str, str] = field(default_factory=dict)
    seed: int | None = None

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()


@dataclass(frozen=True)
class Job:
    """`measure(instance, method, settings)` must be importable wherever the job runs.

    problem: the family, whose methods' names may recur in another.
    grace: seconds for starting and winding down, before a run counts as overrunning.
    """

    problem: str
    measure: Callable[[Any, str, Settings], Measured] = field(repr=False)
    case: Case
    method: str
    settings: Settings
    grace: float = 60

    @cached_property
    def key(self) -> str:
        settings = {k: plain(v) if isinstance(v, float) else v for k, v in self.settings.items()}
        identity = [self.problem, self.case.checksum, self.method, settings]
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def hard_limit(self) -> float:
        limit = self.settings.get("time_limit")
        return float("inf" if limit is None else limit) * (1 + OVERRUN_SHARE) + self.grace
