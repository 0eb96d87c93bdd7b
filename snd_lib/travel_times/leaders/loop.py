"""The duel again, with a stronger master and a search that supplies good plans."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import cycle

from snd_lib.continuous.solve import ALGORITHMS, AUTO
from snd_lib.core.errors import SolverError
from snd_lib.core.run import Stopped
from snd_lib.network.generate import with_holding
from snd_lib.network.ticks import Ticks
from snd_lib.travel_times.alone import safest
from snd_lib.travel_times.leaders.legs import Routes
from snd_lib.travel_times.leaders.master import MOST_PAIRS, LeaderMaster, pairs
from snd_lib.travel_times.leaders.search import Search
from snd_lib.travel_times.referee import DuelStep, Priced, Referee
from snd_lib.travel_times.schedules import MARGIN, CostScale, Scenario
from snd_lib.travel_times.seating import flat_of, named

FIRST_MOVES = 3  # per commodity
SEARCH_SHARE = 0.5  # of the master's time, for as long as the search pays
HEATS = (0.1, 0.3)
LOOSEST_GAP = 0.01
PATIENCE = 3  # fruitless searches in a row, where there is no master
NOMINAL_SECONDS = 30
QUICK_PAIRS = 15_000  # up to which the master gives a bound within seconds


def steps(referee: Referee) -> Iterator[DuelStep]:
    """Search a little, then let the master and the search take turns."""
    problem, run = referee.problem, referee.run
    routes = Routes(problem, run)
    search, size = Search(routes, run), pairs(routes)
    moves = FIRST_MOVES * len(routes.of)
    priced = referee.price(search.anneal(search.greedy(), moves, 0, min(1, run.remaining / 4)))
    yield referee.step("search", priced if referee.best else referee.price(safest(problem, run)))
    if size > QUICK_PAIRS:
        yield from _without_master(referee, routes, search, for_good=size > MOST_PAIRS)
    if size > MOST_PAIRS or referee.closed or run.over:
        return
    duel, heats, share, owed = _Duel(referee, routes, []), cycle(HEATS), SEARCH_SHARE, -0.5
    while not (referee.closed or run.over):
        if duel.scale.outdated_by(referee.bounds.upper):
            duel = _Duel(referee, routes, duel.scenarios)
        elif duel.stuck:
            return
        started = run.seconds
        yield (step := duel.round())
        search.estimate.learn(step.priced)
        owed += share * (run.seconds - started)
        if owed > run.seconds / 20 + 0.2 and not (referee.closed or run.over):
            priced, improved = _search(referee, search, next(heats), owed)
            share, owed = SEARCH_SHARE if improved else max(share / 2, SEARCH_SHARE / 8), 0
            yield referee.step("search", priced, len(duel.scenarios))


def _search(referee: Referee, search: Search, heat: float, seconds: float) -> tuple[Priced, bool]:
    """Anneal the best plan. If the estimate was fooled, it learns, and a cool search mends that."""
    assert referee.best is not None
    before = priced = referee.best
    for share in (0.7, 0.15, 0.15):
        search.estimate.learn(priced)
        priced = referee.price(search.anneal(priced.flat, math.inf, heat, share * seconds))
        heat /= 4
    return priced, referee.best is not before


def _without_master(
    referee: Referee, routes: Routes, search: Search, for_good: bool
) -> Iterator[DuelStep]:
    """The master is slow or too large. Bound the two stages apart, and search while that pays."""
    problem, run = referee.problem, referee.run
    seconds = min(run.remaining / 4, NOMINAL_SECONDS)
    clock = run.overtime(seconds)
    clock.options = replace(clock.options, gap=LOOSEST_GAP)
    free = Ticks(with_holding(problem.ticks.instance, 0))
    with suppress(Stopped):
        for nominal in ALGORITHMS[AUTO](free, clock):
            referee.prove(nominal.bounds.lower + routes.unavoidable)
    patience = (PATIENCE if run.remaining == math.inf else math.inf) if for_good else 1
    heats, fruitless = cycle(HEATS), 0
    while not (referee.closed or run.over) and fruitless < patience:
        seconds = min(run.seconds / 2, run.remaining)
        priced, improved = _search(referee, search, next(heats), seconds)
        fruitless = 0 if improved else fruitless + 1
        yield referee.step("search", priced)


class _Duel:
    """The master with its scenarios."""

    def __init__(self, referee: Referee, routes: Routes, known: list[Scenario]) -> None:
        self.referee, self.master = referee, LeaderMaster(routes, referee.run)
        self.scenarios: list[Scenario] = []
        self.stuck = False
        self._learning = True  # the last scenario was new, so a loose solve will do
        model = self.master.model
        transport = model.solve(referee.run, relax=True).bound
        self._least_transport = max(transport, 0)
        scale = self.scale = CostScale(referee.bounds.upper)
        self._phi = model.var(cost=scale.unit)
        model.add(self._phi >= self.master.first_order_cost(2 * scale.best, scale.unit))
        referee.prove(model.solve(referee.run, relax=True).bound)
        for scenario in known:
            self._add(scenario)

    def round(self) -> DuelStep:
        """Solve the master loosely while the gap is wide, and give it the adversary's answer."""
        referee, master, run = self.referee, self.master, self.referee.run
        assert referee.best is not None
        started, tightest = run.seconds, run.options.gap
        gap = max(tightest, min(LOOSEST_GAP, referee.bounds.gap / 4) * self._learning)
        seated = master.seat(referee.best.flat)
        solution = master.model.solve(
            run, gap=gap, start=seated and seated[1], seconds=max(2, started), heuristics=False
        )
        referee.seconds_in["master"] += run.seconds - started
        if solution.outcome not in ("optimal", "stopped"):
            raise SolverError(f"The solver called a master {solution.outcome}, which it is not.")
        referee.prove(solution.bound)
        if solution.values is None:
            return referee.step("master", referee.best, len(self.scenarios), None, solution.bound)
        seating = master.read(solution)
        priced = referee.price(flat_of(seating))
        step = referee.step(
            "master", priced, len(self.scenarios), solution.objective, solution.bound
        )
        if solution.outcome == "optimal" and not referee.closed:
            # A master that ran out of time needs more time, not more rows.
            self._learning = self._add(named(priced, seating))
            self.stuck = not self._learning and gap == tightest
        return step

    def _add(self, scenario: Scenario) -> bool:
        if scenario in self.scenarios:
            return False
        most = MARGIN * self.referee.bounds.upper - self._least_transport
        cost = self.master.schedules.add(scenario, most)
        self.master.model.add(self._phi >= cost / self.scale.unit)
        self.scenarios.append(scenario)
        return True
