"""One battery of property tests for every family. `properties.py` says what is tested."""

from importlib import import_module

NAMES = (
    "continuous",
    "robust",
    "stochastic",
    "vehicle_paths",
    "periodic",
    "synchromodal",
    "demand",
    "orders",
    "consistent",
    "windows",
    "adaptability",
)


def family(name):
    """The `Family` record in the module of that name."""
    return import_module(f"battery.{name}").FAMILY
