"""Chapter 3, whose models of uncertain travel times are not in the kit."""

from snd_lib.campaign.table import Runs
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Row, not_run

NEEDS = "the robust models of Chapter 3, which the kit does not have"
TITLES = {
    "figure-3.1": "The network of a plan's consolidations",
    "table-3.1": "The Canad R classes",
    "table-3.2": "The three levels of flexibility",
    "table-3.3": "Small instances",
    "table-3.4": "Medium instances",
    "table-3.5": "Large instances",
    "table-3.6": "Time in the master and in the subproblem",
    "figure-3.2": "The gain from adjusting the bound on consolidations",
    "figure-3.3": "Convergence over time",
    "figure-3.4": "Robust plans in the worst and the nominal case",
    "figure-3.5": "Robust against stochastic plans",
}


def _compare(_setup: Setup, _runs: Runs) -> Comparison:
    return Comparison([Row("all", "values", None, {OURS: not_run(NEEDS)})])


ENTRIES = tuple(
    Entry(f"shu/{name}", title, f"Nothing. It needs {NEEDS}.", _compare)
    for name, title in TITLES.items()
)
