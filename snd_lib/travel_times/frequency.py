"""The bound Π on each arc's number of consolidations, §3.5.3-3.5.5."""

from collections import Counter
from collections.abc import Mapping

from snd_lib.continuous.cells.paths import Catalogue
from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.run import Run, Stopped
from snd_lib.network.ticks import Ticks
from snd_lib.travel_times.indexed import IndexedMaster
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.seating import flat_of

THRESHOLD = 4  # ρ⁰
NEARLY_SOLVED = 0.01
FIRST_SHARE = 0.25  # of the time limit, for the initial solution


def greatest(ticks: Ticks) -> dict[int, int]:
    """Π*: the number of commodities that have time to use each arc."""
    return dict(Counter(a for k in ticks.commodities for a in ticks.windows(k)))


def initial_solution(problem: Problem, run: Run) -> FlatSolution:
    """§3.5.4: each commodity's cheapest path alone, then model DO on those paths."""
    catalogue, paths = Catalogue(problem.ticks), []
    for k in problem.ticks.commodities:
        run.check("finding the initial solution")
        paths.append(catalogue.cheapest_alone(k))
    master = IndexedMaster(problem, Counter(a for path in paths for a in path), run, paths)
    master.model.add_cost(master.holding)
    alone = FlatSolution.grouped([[(a, k) for a in path] for k, path in enumerate(paths)])
    seconds = FIRST_SHARE * run.remaining
    solution = master.model.solve(run, start=master.start(alone), seconds=seconds)
    if run.interrupted:
        raise Stopped
    return alone if solution.values is None else flat_of(master.read(solution))


def initial(most: Mapping[int, int], flat: FlatSolution) -> dict[int, int]:
    used = Counter(a for a, _ in flat.consolidations)
    return {a: max(min(THRESHOLD, most[a]), used[a]) for a in most}


def adjusted(
    frequency: Mapping[int, int], most: Mapping[int, int], flat: FlatSolution, gap: float
) -> dict[int, int]:
    """§3.5.5. `gap` is that of the restricted problem."""
    if gap <= NEARLY_SOLVED:
        return dict(most)
    used = Counter(a for path in flat.paths for a in path)
    grown = {a: max(count, used[a]) for a, count in frequency.items()}
    if below := [a for a in grown if grown[a] < most[a]]:
        grown[min(below, key=lambda a: grown[a])] += 1
    return grown
