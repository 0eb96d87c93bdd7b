"""Examples 6.1 and 6.2."""

from itertools import pairwise

from snd_lib import adaptability
from snd_lib.adaptability.search import MenuStep
from snd_lib.campaign.table import Runs
from snd_lib.files.read import example
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Row, tested
from snd_lib.reproduce.worked import RECONSTRUCTED, printed_rows
from snd_lib.viz.menus import regions

HALVES = "On one branch the miss halves again and again, so only the tolerance ends the search."


def _example_6_1(setup: Setup, _runs: Runs) -> Comparison:
    problem, solver = example("subramanyam-example-6.1"), setup.chosen.solver
    results = [adaptability.solve(problem, k, solver=solver, progress=False) for k in (1, 2)]
    rows = printed_rows("subramanyam/example-6.1", [{"worst case": r.objective} for r in results])
    pictures = (
        [regions(problem, plan, title="Two affine pieces")] if (plan := results[1].plan) else []
    )
    return Comparison(rows, ["A rule needs limits, so each y is at most 4."], pictures)


def _example_6_2(setup: Setup, _runs: Runs) -> Comparison:
    problem = example("subramanyam-example-6.2")
    steps = [*adaptability.steps(problem, 2, "branch-and-bound", gap=0, solver=setup.chosen.solver)]
    missed = [step.missed["xi"] for step in steps if isinstance(step, MenuStep) and step.missed]
    positive = sorted({ξ for ξ in missed if ξ}, reverse=True)
    halvings = sum(abs(after / before - 0.5) < 0.01 for before, after in pairwise(positive))
    evidence = (
        f"{halvings} halvings, down to {min(positive):.1g}. The cost is {steps[-1].bounds.upper:g}."
    )
    finding = tested(halvings >= 10, evidence, RECONSTRUCTED, "Our search took another way.")
    return Comparison([Row("halving", "", HALVES, {OURS: finding})])


ENTRIES = (
    Entry("subramanyam/example-6.1", "Piecewise affine rules", "Exactly.", _example_6_1),
    Entry("subramanyam/example-6.2", "A branch without end", "Exactly.", _example_6_2),
)
