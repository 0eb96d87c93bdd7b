"""The time points that a solution of the relaxation shows to be missing."""

from snd_lib.core.mip import Solution
from snd_lib.synchromodal.fast.clock import Point
from snd_lib.synchromodal.fast.relaxation import Relaxation
from snd_lib.synchromodal.fast.unravel import Guess
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.timing import Deadlock, duration, earliest

IN_USE = 1e-4


def short_legs(relaxation: Relaxation, solution: Solution) -> set[Point]:
    """The true ends of the legs in use. Once the clock has them all, the solution is a plan."""
    problem, points = relaxation.problem, set()
    for leg, barges in relaxation.sailing.items():
        if solution[barges] > IN_USE:
            points.add((leg.destination, leg.start + leg.ticks + problem.service[leg.destination]))
    for id, flows in relaxation.flows.items():
        k = problem.loads[id]
        for (leg, _, _), containers in flows.items():
            if solution[containers] > IN_USE:
                depart = max(leg.start, k.release + problem.fastest[k.origin][leg.origin])
                points.add((leg.origin, depart))
                if leg.destination != k.destination:
                    ready = depart + leg.ticks + problem.service[leg.destination]
                    points.add((leg.destination, ready))
    return points - relaxation.clock.all


def late_chains(problem: Problem, guess: Guess) -> set[Point]:
    """The true times along each chain of trips that ends later than the relaxation paid for."""
    trips = guess.routing.trips
    try:
        timing = earliest(problem, guess.routing)
    except Deadlock as circle:
        first = max(circle.trips, key=guess.starts.__getitem__)
        points, tick, n = set(), guess.starts[first], circle.trips.index(first)
        for position in (*circle.trips[n:], *circle.trips[:n]):
            tick += (
                duration(problem, trips[position]) + problem.service[trips[position].destination]
            )
            points.add((trips[position].destination, tick))
        return points
    points = set()
    for last, overdue in timing.overdue.items():
        link = last if overdue > guess.overdue[last] else None
        while link is not None:
            points.add((trips[link].origin, timing.depart[link]))
            link = timing.waited_for[link]
    return points
