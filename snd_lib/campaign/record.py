"""One run as it is stored: what ran, how it ended, and on what."""

import os
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import psutil

from snd_lib.campaign.job import Job, Measured
from snd_lib.core.run import SEED
from snd_lib.core.version import __version__

FORMAT_VERSION = 1
FAILURES = ("crashed", "overran")
PACKAGES = ("highspy", "gurobipy", "pyscipopt", "numba", "numpy", "scipy")


class Record(TypedDict):
    format_version: int
    key: str
    problem: str
    instance: dict[str, Any]
    method: str
    settings: dict[str, Any]
    seed: int
    status: str
    error: str
    measures: dict[str, float | None]
    plan: Any
    trace: NotRequired[Any]
    finished: str
    versions: dict[str, str]
    hardware: dict[str, Any]


def record(job: Job, measured: Measured, error: str = "", *, ran_here: bool = True) -> Record:
    return Record(
        format_version=FORMAT_VERSION,
        key=job.key,
        problem=job.problem,
        instance={"name": job.case.name, "checksum": job.case.checksum, "seed": job.case.seed},
        method=job.method,
        settings=dict(job.settings),
        seed=SEED,
        status=measured.status,
        error=error,
        measures=dict(measured.measures),
        plan=measured.plan,
        trace=measured.trace,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=dict(_versions()) if ran_here else {},
        hardware=dict(_hardware()) if ran_here else {},
    )


@cache
def _versions() -> Mapping[str, str]:
    versions = {"snd_lib": __version__, "python": platform.python_version()}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions


@cache
def _hardware() -> Mapping[str, Any]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": platform.system(),
    }
