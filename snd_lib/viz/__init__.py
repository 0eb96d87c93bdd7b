"""Figures in one style, and the stepper widget. Each drawing returns a matplotlib Figure."""

from snd_lib.viz.arrival_times import arrivals
from snd_lib.viz.cells import cell_step
from snd_lib.viz.convergence import convergence, network_size
from snd_lib.viz.ddd import ddd_step
from snd_lib.viz.delays import ripple
from snd_lib.viz.flat import network
from snd_lib.viz.fleets import copies, fleet, response
from snd_lib.viz.hinterland import barges, voyages
from snd_lib.viz.levers import Levers
from snd_lib.viz.menus import regions
from snd_lib.viz.order_days import order_plan
from snd_lib.viz.route_maps import routes
from snd_lib.viz.set_shadows import demand_sets
from snd_lib.viz.sliders import Adversary, Delays, Releases
from snd_lib.viz.spacetime import space_time
from snd_lib.viz.stepper import Stepper
from snd_lib.viz.style import figure
from snd_lib.viz.timeline import timeline
from snd_lib.viz.weekly import week

__all__ = [
    "Adversary",
    "Delays",
    "Levers",
    "Releases",
    "Stepper",
    "arrivals",
    "barges",
    "cell_step",
    "convergence",
    "copies",
    "ddd_step",
    "demand_sets",
    "figure",
    "fleet",
    "network",
    "network_size",
    "order_plan",
    "regions",
    "response",
    "ripple",
    "routes",
    "space_time",
    "timeline",
    "voyages",
    "week",
]
