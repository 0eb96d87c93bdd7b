"""Column-and-constraint generation as published: §3.4.2, with §3.5.2 and §3.6."""

import math
from collections.abc import Iterator, Mapping
from typing import Literal

from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Solution
from snd_lib.core.steps import relative_gap
from snd_lib.travel_times import frequency
from snd_lib.travel_times.alone import safest
from snd_lib.travel_times.indexed import IndexedMaster
from snd_lib.travel_times.referee import DuelStep, Priced, Referee
from snd_lib.travel_times.schedules import MARGIN, CostScale, Scenario
from snd_lib.travel_times.seating import flat_of, named

Variant = Literal["ccg", "eccg", "eccg-bound"]


def steps(referee: Referee, variant: Variant = "ccg") -> Iterator[DuelStep]:
    """The variants differ only in Π: always |K|, growing towards Π*, or always Π*."""
    problem, run = referee.problem, referee.run
    problem.ticks.find_windows(run)
    most = frequency.greatest(problem.ticks)
    if problem.strict:  # the initial solution may be late
        referee.price(safest(problem, run))
    first = referee.price(frequency.initial_solution(problem, run))
    yield referee.step("initial", first)
    if variant == "ccg":
        most = dict.fromkeys(most, len(problem.ticks.commodities))
    slots = frequency.initial(most, first.flat) if variant == "eccg" else most
    master = _Master(referee, slots, [])
    while not (referee.closed or run.over):
        solution = master.solve()
        if slots == most:  # only now does the master's bound hold for the whole problem
            referee.prove(master.bound(solution))
        priced, found = master.answer(solution)
        phase = "master" if slots == most else "restricted"
        promised = None if solution.values is None else solution.objective
        yield referee.step(phase, priced, len(master.scenarios), promised, solution.bound)
        if referee.closed:
            return
        if slots != most:
            gap = relative_gap(min(solution.bound, referee.bounds.upper), referee.bounds.upper)
            slots = frequency.adjusted(slots, most, priced.flat, gap)
            master = _Master(referee, slots, master.scenarios + found)
        elif master.scale.outdated_by(referee.bounds.upper):
            master = _Master(referee, slots, master.scenarios + found)
        elif found:
            master.add(found)
        elif solution.outcome == "optimal":
            master.exclude(solution)


class _Master:
    """RMP(Π, Λ). `scenarios` is Λ."""

    def __init__(self, referee: Referee, slots: Mapping[int, int], known: list[Scenario]) -> None:
        self.referee, self.scenarios = referee, list[Scenario]()
        self._first_stage = IndexedMaster(referee.problem, slots, referee.run)
        self.scale = CostScale(referee.bounds.upper)
        self._phi = self._first_stage.model.var(cost=self.scale.unit)
        self._excludes = False
        self.add(known)

    def add(self, scenarios: list[Scenario]) -> None:
        """(3.80) and (3.81)."""
        stage, problem = self._first_stage, self.referee.problem
        most = MARGIN * self.referee.bounds.upper - problem.least_transport
        for scenario in scenarios:
            stage.model.add(self._phi >= stage.schedules.add(scenario, most) / self.scale.unit)
            self.scenarios.append(scenario)

    def exclude(self, solution: Solution) -> None:
        """For a plan that is priced already, and looks cheaper only by the solver's tolerance."""
        self._first_stage.exclude(solution)
        self._excludes = True

    def bound(self, solution: Solution) -> float:
        """No plan that was excluded is cheaper than the best one."""
        return min(solution.bound, self.referee.bounds.upper if self._excludes else math.inf)

    def solve(self) -> Solution:
        """As in §3.7.2, one solve may take half of the time limit."""
        referee, stage, run = self.referee, self._first_stage, self.referee.run
        assert referee.best is not None
        started, seconds = run.seconds, (run.options.time_limit or math.inf) / 2
        start = stage.start(referee.best.flat)
        solution = stage.model.solve(run, start=start, seconds=seconds)
        referee.seconds_in["master"] += run.seconds - started
        # Without a start, Π may be too small for a strict plan.
        if solution.outcome == "infeasible" and (start is None or self._excludes):
            return Solution("infeasible", math.inf, math.inf, None, None)
        if solution.outcome not in ("optimal", "stopped"):
            raise SolverError(f"The solver called a master {solution.outcome}, which it is not.")
        return solution

    def answer(self, solution: Solution) -> tuple[Priced, list[Scenario]]:
        """§3.6.2: the worst case of the master's plan, and that of a better plan in its pool."""
        referee = self.referee
        assert referee.best is not None
        if solution.values is None:
            return referee.best, []
        priced, scenario = self._attack(solution)
        bundle = [scenario]
        for other in solution.earlier:
            best = referee.bounds.upper
            if other.objective < best and not referee.run.over:  # a lower bound on its worst case
                rival, scenario = self._attack(other)
                if rival.cost < best:
                    bundle[1:] = [scenario]
        return priced, [s for n, s in enumerate(bundle) if s not in self.scenarios + bundle[:n]]

    def _attack(self, solution: Solution) -> tuple[Priced, Scenario]:
        seating = self._first_stage.read(solution)
        priced = self.referee.price(flat_of(seating))
        return priced, named(priced, seating)
