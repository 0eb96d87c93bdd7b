"""K-adaptability in two-stage robust optimization: Subramanyam (2018), Chapter 6."""

from snd_lib.adaptability.applications.budgeting import capital_budgeting
from snd_lib.adaptability.applications.paths import random_paths, shortest_paths
from snd_lib.adaptability.applications.project import project_network
from snd_lib.adaptability.applications.routing import route_plans
from snd_lib.adaptability.applications.timetables import timetables
from snd_lib.adaptability.check import check, worst_case
from snd_lib.adaptability.instance import TwoStage
from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.solve import solve, steps

__all__ = [
    "Menu",
    "TwoStage",
    "capital_budgeting",
    "check",
    "project_network",
    "random_paths",
    "route_plans",
    "shortest_paths",
    "solve",
    "steps",
    "timetables",
    "worst_case",
]
