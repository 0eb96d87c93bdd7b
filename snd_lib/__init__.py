"""A teaching and reproduction kit for service network design.

Figures and widgets are in `snd_lib.viz`, and the lessons' helpers in `snd_lib.course`.
"""

from snd_lib.continuous.schedule import schedule
from snd_lib.continuous.solve import solve, steps
from snd_lib.core.errors import (
    InputError,
    InputWarning,
    InterruptWarning,
    OutputWarning,
    SndError,
    SolverError,
    TooLargeError,
)
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip import Affine, Model, total, worst_case
from snd_lib.core.options import Options
from snd_lib.core.result import Result
from snd_lib.core.version import __version__
from snd_lib.exports.export import export
from snd_lib.files.frames import from_frames, from_graph, to_frames, to_graph
from snd_lib.files.read import example, read
from snd_lib.files.results import load, save
from snd_lib.files.tabular import write
from snd_lib.network.check import check
from snd_lib.network.generate import (
    teaching_network,
    with_connectivity,
    with_holding,
    with_time_windows,
)
from snd_lib.network.instance import Arc, Commodity, Instance, Node
from snd_lib.network.plan import Leg, Plan

__all__ = [
    "Affine",
    "Arc",
    "Commodity",
    "InputError",
    "InputWarning",
    "Instance",
    "InterruptWarning",
    "Leg",
    "Model",
    "Node",
    "Options",
    "OutputWarning",
    "Plan",
    "Result",
    "SndError",
    "SolverError",
    "TooLargeError",
    "__version__",
    "check",
    "example",
    "export",
    "from_frames",
    "from_graph",
    "load",
    "read",
    "save",
    "schedule",
    "solve",
    "steps",
    "stop_on_interrupt",
    "teaching_network",
    "to_frames",
    "to_graph",
    "total",
    "with_connectivity",
    "with_holding",
    "with_time_windows",
    "worst_case",
    "write",
]
