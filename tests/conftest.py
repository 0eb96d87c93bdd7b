import csv
import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from snd_lib.core.mip.solvers import gurobi_licence

# A shell starts a background job with Ctrl-C ignored, and several tests send that signal.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares each later garbage collection a walk through all the imported modules."""
    gc.freeze()


def _usable(name):
    if name == "gurobi" and gurobi_licence() not in ("full", "restricted"):
        pytest.skip("Gurobi has no usable licence here")
    return name


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return _usable(request.param)


@pytest.fixture(params=["highs", "gurobi", "scip"])
def any_solver(request):
    return _usable(request.param)


@pytest.fixture(scope="session")
def benchmarks():
    folder = os.environ.get("SND_DATA")
    if not folder or not (Path(folder) / "ctsndp").is_dir():
        pytest.skip("set SND_DATA to the folder of public benchmarks to run this test")
    return Path(folder)


@pytest.fixture(scope="session")
def cvrplib(benchmarks):
    if not (benchmarks / "cvrplib").is_dir():
        pytest.skip("put CVRPLIB's sets A, B, E, F, M and P into the folder cvrplib of SND_DATA")
    return benchmarks / "cvrplib"


@pytest.fixture(scope="session")
def intervals(benchmarks):
    """(lower, upper) by (instance, holding): intervals that are known to hold the optimum."""
    path = benchmarks / "ctsndp" / "bounds.csv"
    if not path.is_file():
        pytest.skip(f"this test needs the reference values {path}")
    rows = csv.DictReader(path.read_text().splitlines())
    return {
        (r["instance"], float(r["holding"])): (float(r["lower"]), float(r["upper"])) for r in rows
    }
