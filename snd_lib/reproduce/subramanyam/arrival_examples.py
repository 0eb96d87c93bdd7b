"""What Chapters 4 and 5 work out by hand: sizes, dimensions, branchings and a counter-example."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations, product

import numpy as np

from snd_lib.campaign.table import Runs
from snd_lib.core.run import Run
from snd_lib.files.read import example
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import NOTHING, OURS, Basis, Finding, Row, Value, not_run
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.worked import RECONSTRUCTED, printed_rows
from snd_lib.routing import consistent, windows
from snd_lib.viz.arrival_times import arrivals

POWERS = ("", "{}", "{}²")
LAZY = "These rows are never written out, so they are not counted."
COUNTER_ROUTES = ([[0, 1, 2], [3]], [[3, 0, 1], [2]])


def _table_4_1(_setup: Setup, _runs: Runs) -> Comparison:
    grid = [*product(range(3, 7), range(2, 6))]
    kinds = ("binary", "continuous", "constraints")
    sizes = [np.array([_size(number, n, h) for n, h in grid]).T for number in (1, 2, 3)]
    ours = [
        {k: _order(grid, counts) for k, counts in zip(kinds, own, strict=True)} for own in sizes
    ]
    rows = printed_rows("subramanyam/table-4.1", ours)
    rows[2] = Row("1", kinds[2], rows[2].published, {OURS: Finding(None, None, Basis(), LAZY)})
    return Comparison(rows, ["Our models are counted for 3 to 6 customers and 2 to 5 periods."])


def _size(number: int, n: int, h: int) -> tuple[int, int, int]:
    from snd_lib.routing.consistent.mip.formulations import TourFormulation
    from snd_lib.routing.consistent.problem import TourProblem

    customers = [consistent.Customer(str(i), i, i * i) for i in range(1, n + 1)]
    visits = [consistent.Visit(c.id, str(day)) for c in customers for day in range(h)]
    rounds = consistent.Rounds(customers, [consistent.Depot("0", 0, 0)], visits, spread=1)
    formulation = TourFormulation(TourProblem(rounds, Run()), number, (), [1000] * h)
    model = formulation.fresh()
    arcs = sum(len(day.pairs) for day in formulation.layers)
    return arcs, model.variables - arcs, model.rows


def _order(grid: Sequence[tuple[int, int]], counts: Sequence[int]) -> str:
    """The leading terms of the polynomial in n and h that gives these counts."""
    terms = [*product((2, 1, 0), repeat=2)]
    powers = [[n**a * h**b for a, b in terms] for n, h in grid]
    factors = np.linalg.lstsq(np.array(powers, float), np.array(counts, float))[0]
    if not np.allclose(powers @ factors, counts):
        return "more than quadratic"
    used = [term for term, factor in zip(terms, factors, strict=True) if abs(factor) > 1e-6]
    leading = [t for t in used if not any(u != t and u[0] >= t[0] and u[1] >= t[1] for u in used)]
    named = " + ".join(POWERS[a].format("n") + POWERS[b].format("h") for a, b in leading)
    return f"O({named})" if leading else NOTHING


def _proposition_4_1(_setup: Setup, _runs: Runs) -> Comparison:
    """The second period has one tour, so the first one's arcs span the polytope."""
    arcs = [*permutations(range(7), 2)]
    tours = [set(pairwise((0, 1, *rest, 0))) for rest in permutations(range(2, 7))]
    points, second = (
        np.array([[a in tour for a in arcs] for tour in tours], float),
        {(0, 1), (1, 7), (7, 0)},
    )

    def inside(*sets: Sequence[int]) -> list[tuple[int, int]]:
        return [arc for own in sets for arc in permutations(own, 2)]

    def dimension(counted: Sequence[tuple[int, int]], limit: int) -> dict[str, Value]:
        face = points[points[:, [arcs.index(arc) for arc in counted]].sum(axis=1) == limit]
        return {"dimension": int(np.linalg.matrix_rank(face - face[0])) if len(face) else -1}

    ours = [
        dimension([], 0),
        dimension(inside((0, 2, 3)), 2),  # (4.8)
        dimension(inside((0, 1, 2), (0, 3), (1, 4), (2, 5)), 4),  # (4.16)
        dimension([(0, 2), (2, 1)], 3 - len(second & {(0, 7), (7, 1)})),  # (4.9)
    ]
    note = f"Figure 4.1 is lost, but the proof names the {len(tours)} feasible solutions."
    return Comparison(printed_rows("subramanyam/proposition-4.1", ours), [note])


def _figure_4_3(_setup: Setup, _runs: Runs) -> Comparison:
    needs = not_run("the distances of Figure 4.2, which are lost from our copy")
    ((line, printed),) = published("subramanyam/figure-4.3").to_numpy().tolist()
    return Comparison([Row(line, "optimum", printed, {OURS: needs})])


def _figure_5_4(_setup: Setup, _runs: Runs) -> Comparison:
    """From the arrivals that the text gives for customers 3 and 4."""
    from snd_lib.routing.arrivals.promises import Promises
    from snd_lib.routing.arrivals.splits import window_splits

    promises = Promises.of([3, [(0, 7), (14, 22)]])
    splits = [window_splits({i: span}, promises)[0] for i, span in enumerate([(5, 14), (9, 22)])]
    ours = [{"left child ends": a[2], "right child starts": b[1]} for a, b in splits]
    return Comparison(printed_rows("subramanyam/figure-5.4", ours))


def _figure_5_6(setup: Setup, _runs: Runs) -> Comparison:
    from snd_lib.routing.arrivals.splits import path_splits
    from snd_lib.routing.windows.problem import WindowProblem

    problem = WindowProblem(shops := example("subramanyam-figure-5.6"), Run())
    days = zip(problem.days, COUNTER_ROUTES, strict=True)
    facts: Mapping[str, bool] = {
        "each is feasible": all(day.allows(route) for day, own in days for route in own),
        "(5.8) holds": not path_splits(problem.days, COUNTER_ROUTES, problem.promises),
        "windows exist": problem.checked(COUNTER_ROUTES) is not None,
    }
    ours = {name: "yes" if holds else "no" for name, holds in facts.items()}
    best = windows.solve(shops, gap=0, solver=setup.chosen.solver, progress=False)
    optimum = Finding(best.objective, None, RECONSTRUCTED, "The thesis prints no optimum.")
    rows = printed_rows("subramanyam/figure-5.6", [ours])
    note = "The figure's routes are lost. Ours are 1-2-3 and 4, and then 4-1-2 and 3."
    picture = arrivals(shops, best.plan, title="An optimal plan")
    return Comparison(
        [*rows, Row("the instance", "optimum", None, {OURS: optimum})], [note], [picture]
    )


def _figure_5_7(_setup: Setup, _runs: Runs) -> Comparison:
    needs = not_run("the distances of Figure 5.3, which are lost from our copy")
    row = Row("the tree with path branching", "nodes", None, {OURS: needs})
    return Comparison([row], ["Table 5.4 tests the same claim, that paths save nodes."])


CHAPTER_4 = (
    Entry("subramanyam/table-4.1", "The sizes of the formulations", "By counting.", _table_4_1),
    Entry(
        "subramanyam/proposition-4.1",
        "The cuts are no facets",
        "Exactly.",
        _proposition_4_1,
    ),
    Entry(
        "subramanyam/figure-4.3",
        "A search tree of tours",
        "Not at all: its distances are lost.",
        _figure_4_3,
    ),
)
CHAPTER_5 = (
    Entry(
        "subramanyam/figure-5.4",
        "A search tree of windows",
        "Only the branching, since the distances and routes are lost.",
        _figure_5_4,
    ),
    Entry(
        "subramanyam/figure-5.6",
        "Path disjunctions are not enough",
        "Exactly, with reconstructed routes.",
        _figure_5_6,
    ),
    Entry(
        "subramanyam/figure-5.7",
        "The search tree with path branching",
        "Not at all: its distances are lost.",
        _figure_5_7,
    ),
)
