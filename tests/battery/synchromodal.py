"""Barges and trucks: fixed sailings and routed barges, with every kind of release."""

import math
import sys
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations
from unittest.mock import patch

from hinterland_enumeration import optimum, scheduled_optimum

import snd_lib as snd
from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib import synchromodal
from snd_lib.synchromodal import Barge, Chance, Connection, Hinterland, Location, Order, Sailing
from snd_lib.synchromodal.fast import loop
from snd_lib.synchromodal.fast.search import LocalSearch

SOLVE = sys.modules["snd_lib.synchromodal.solve"]
MOST_LISTED = 4  # containers
SLIVERS = (5e-8, 1e-6, 1e-5)
PENALTIES = (None, None, None, 0.5, 3, 11, 5e5)


def generate(random):
    step = random.choice((1, 0.5, 0.1, 0.101, 1 / 3))
    kind = random.choices(("mesh", "sailings", "feeders", "busy"), (9, 5, 3, 3))[0]
    case = _feeders(random, step) if kind == "feeders" else _mesh(random, step, kind == "busy")
    if kind == "sailings":
        case = _with_sailings(random, step, case)
    if kind != "feeders":
        case = replace(case, commodities=[_timed(random, step, case, k) for k in case.commodities])
        penalty = None if case.sailings else random.choice(PENALTIES)
        case = _uncertain(random, step, replace(case, late_penalty=penalty), kind)
    return case


def _mesh(random, step, busy):
    """A ring, so that every order has a way, and further arcs. Some roads are free."""
    places, arcs = "abcd"[: 4 if busy else random.choice((3, 4, 4))], []
    ring = set(pairwise(places + places[0]))
    for ends in permutations(places, 2):
        water = step * random.randint(1, 5) if random.random() < 0.5 else None
        # With many containers and few roads, a proof can take minutes.
        paved = random.random() < (0.85 if busy or ends in ring else 0.3)
        by_road = paved or (ends in ring and not water)
        road = step * random.randint(1, 3) if by_road else None
        if water or road:
            arcs.append(Connection(*ends, water, road, road and random.choice((0, 1, 2, 2, 5, 9))))
    nodes = [
        Location(i, step * random.choice((0, 0, 1)), step * random.choice((0, 0, 0, 1)))
        for i in places
    ]
    if busy:  # loads that just fill a barge, and loads of one container more
        size = random.choice((4, 6, 10, 2_000_000))
        capacities = [size, random.choice((size, size // 2))]
        count = 4 if size <= 10 else 2  # HiGHS is slow on whole numbers that run into millions
        quantities = random.choices((1, size // 2, size // 2 + 1, size, size + 1), k=count)
    else:
        capacities = [random.randint(1, 2) for _ in range(random.randint(1, 2))]
        quantities = random.choice([(1, 1, 1), (2, 1), (3,), (2, 0, 1), (1, 1), (2, 2)])
    popular = random.sample(places, 2)
    orders = [
        Order(str(n), *(popular if random.random() < 0.4 else random.sample(places, 2)), q, 0, 0)
        for n, q in enumerate(quantities)
    ]
    barges = [
        Barge(f"B{n}", random.choice((popular[0], *places)), size, step * random.choice((0, 0, 2)))
        for n, size in enumerate(capacities)
    ]
    return Hinterland(arcs, orders, nodes, barges=barges)


def _feeders(random, step):
    """Each barge waits at a quay of its own, so the best plan may need more trucks than orders."""
    ends = random.choice((("east", "east", "west"), ("east",) * 3))
    arcs = [Connection("port", f"q{n}", None, step, random.choice((0, 1, 1))) for n in range(3)]
    arcs += [Connection(f"q{n}", end, 4 * step) for n, end in enumerate(ends)]
    uncertain, orders = random.random() < 0.6, []
    for end in dict.fromkeys(ends):
        if random.random() < 0.8:
            arcs.append(Connection("port", end, None, step, random.choice((8, 17, 30))))
        due = step * random.choice((5, 5, 6)) * (1 - random.choice((0, 0, 0, 0, *SLIVERS)))
        latest = step * random.randint(1, 2) if uncertain else None
        orders.append(Order(end, "port", end, ends.count(end), 0, due, latest))
    return Hinterland(
        arcs,
        orders,
        barges=[Barge(f"B{n}", f"q{n}", 1) for n in range(3)],
        late_penalty=random.choice((None, 3 / step, 11 / step, 5e5)),
        budget=random.choice((None, 0.5, 1, 1)) if uncertain else None,
    )


def _with_sailings(random, step, case):
    """The barges wander, often without a pause, and may return to a quay."""
    sailings = []
    for barge in case.barges:
        place, now = barge.start, barge.ready
        for _ in range(4):
            if onward := [a for a in case.arcs if a.origin == place and a.barge_time]:
                there, now = random.choice(onward).destination, now + step * random.choice((0, 2))
                sailings.append(Sailing(barge.id, place, there, now))
                now += case.duration(place, there, True) + case.node(there).service_time
                place = there
    return replace(case, sailings=sailings)


def _timed(random, step, case, k):
    """It is due just when some way arrives, a sliver before that, or some steps later."""
    departures = [s.depart for s in case.sailings if s.origin == k.origin][:2]
    release = random.choice([step * random.randint(0, 4), *departures])
    ways, arrivals = [([k.origin], release)], []
    for stops, now in ways:
        for arc in (a for a in case.arcs if a.origin == stops[-1] and a.destination not in stops):
            arrival = now + case.duration(*arc.ends, by_barge=bool(arc.barge_time))
            if arc.destination == k.destination:
                arrivals.append(arrival)
            else:
                free = arrival + case.node(arc.destination).service_time
                ways.append(([*stops, arc.destination], free))
    due = random.choice(arrivals) + step * random.choice((0, 0, 0, 1, 2, 4, 9))
    if random.random() < 0.2:
        sliver = random.choice(SLIVERS)
        release, due = random.choice([(release * (1 + sliver), due), (release, due * (1 - sliver))])
    return replace(k, release=release, due=due)


def _uncertain(random, step, case, kind):
    how = random.choices(("certain", "box", "budget", "chances"), (6, 2, 2, 1))[0]
    if how == "chances":
        k, odds = case.commodities[0], random.choice(((0.5, 0.5), (0.3, 0.7), (0.6, 0.4)))
        chances = [Chance(k.id, k.release + n * step, p) for n, p in enumerate(odds)]
        return replace(case, chances=chances)
    if how == "certain":
        return case
    orders = []
    for k in case.commodities:
        width = step * random.choice((0, 1, 2, 2))
        due = k.due + width * random.choice((0, 1) if case.late_penalty else (0.5, 1, 1))
        orders.append(replace(k, max_release=k.release + width, due=due))
    budget = random.choice((0, 0.5, 1, 1, 1.5, 2)) if how == "budget" else None
    return replace(case, commodities=orders, budget=budget)


def _containers(case):
    return sum(k.quantity for k in case.commodities)


def _rules_can_pay(case):
    return bool(case.late_penalty and case.budget and max(1, case.budget) < len(case.widths))


def enumerated(case):
    """Up to a budget of 1, the set is a simplex, and a rule can be prompt at every vertex."""
    if _containers(case) > MOST_LISTED or (_rules_can_pay(case) and case.budget > 1):
        return None
    return scheduled_optimum(case) if case.sailings else optimum(case)


def _solve(method, case, *, forced=(), **options):
    with ExitStack() as stack:
        for owner, name, value in forced:
            stack.enter_context(patch.object(owner, name, value))
        try:
            return synchromodal.solve(case, method, **options)
        except snd.InputError as error:
            if "no vehicle can meet that" not in str(error):
                raise
    return snd.Result("infeasible", None, None, 0, method, "", case, None)


def _plan_only(method, case, **options):
    """For a run that is told to solve a narrower problem. Its note must say so."""
    result = _solve(method, case, **options)
    assert result.plan is None or "The bound is for" in result.note
    return replace(result, status="feasible", bound=None)


def methods(case):
    if case.sailings:
        return [Method("flow", partial(_solve, "flow"))]
    proves, plain = not _rules_can_pay(case), partial(_solve, adapt=False)
    # With many containers, the affine model is too slow to be called on.
    usual = [(SOLVE, "SMALL", 0)] * (_containers(case) > MOST_LISTED)
    # Small cases would never reach the later phases of `cells`, so each is forced.
    bare = [*usual, (LocalSearch, "improve", lambda *_: None)]
    unwatched = [*bare, (loop, "ALL_WATCHED", 0)]
    linear = [*bare, (loop, "QUICK_SECONDS", 1e-4), (loop, "PROGRESS", -1)]
    found = [
        Method("cells", partial(plain, "cells", forced=usual), proves),
        Method("cells, choosing a rule", partial(_solve, "cells", forced=usual), proves, every=5),
        Method("cells, bare", partial(plain, "cells", forced=unwatched), proves),
        Method("cells, linear", partial(plain, "cells", forced=linear), proves, every=3),
    ]
    if not case.widths:
        found.append(Method("mip, one truck", partial(_plan_only, "mip", trucks=1), False, every=7))
    if _containers(case) > MOST_LISTED:
        return found
    all_trucks = {"trucks": _containers(case)}
    if not case.widths:
        return [
            *found,
            Method("mip", partial(plain, "mip"), every=4),
            Method("mip, all trucks", partial(plain, "mip", **all_trucks), every=3),
        ]
    static = partial(_solve, "static", **all_trucks) if proves else partial(_plan_only, "static")
    return [
        *found,
        Method("static", static, proves, every=4),
        Method("affine", partial(_solve, "affine"), proves, every=7),
        Method("affine, all trucks", partial(plain, "affine", **all_trucks), every=3),
    ]


def costs(case, factor):
    penalty = case.late_penalty and case.late_penalty * factor
    return replace(case, arcs=changed(case.arcs, times(factor), "truck_cost"), late_penalty=penalty)


def _with_times(case, change, **others):
    return replace(
        case,
        arcs=changed(case.arcs, change, "barge_time", "truck_time"),
        nodes=changed(case.nodes, change, "service_time", "waiting_time"),
        commodities=changed(case.commodities, change, "release", "due", "max_release"),
        barges=changed(case.barges, change, "ready"),
        sailings=changed(case.sailings, change, "depart"),
        chances=changed(case.chances, change, "release"),
        **others,
    )


def in_other_times(case, factor):
    penalty = case.late_penalty and case.late_penalty / factor
    return _with_times(case, times(factor), late_penalty=penalty)


def noisy(case, random):
    change = noise(random)
    case = _with_times(
        case, change, late_penalty=change(case.late_penalty), budget=change(case.budget)
    )
    return replace(
        case,
        arcs=changed(case.arcs, change, "truck_cost"),
        chances=changed(case.chances, change, "probability"),
    )


def renamed(case, random):
    rows = (*case.nodes, *case.commodities, *case.barges)
    new = new_names(random, [row.id for row in rows]).get
    fields = {
        "arcs": ("origin", "destination"),
        "nodes": ("id",),
        "commodities": ("id", "origin", "destination"),
        "barges": ("id", "start"),
        "sailings": ("barge", "origin", "destination"),
        "chances": ("commodity",),
    }
    tables = {name: changed(getattr(case, name), new, *own) for name, own in fields.items()}
    return replace(case, **{name: shuffled(random, rows) for name, rows in tables.items()})


def loosened(case, random):
    change = random.choice(("due", "capacity", "price", "penalty", "budget"))
    if change == "capacity":
        return replace(case, barges=changed(case.barges, lambda room: room + 1, "capacity"))
    if change == "price":
        return replace(case, arcs=changed(case.arcs, lambda c: c // 2, "truck_cost"))
    if change == "penalty" and not case.sailings:
        return replace(case, late_penalty=(case.late_penalty or 20) / 2)
    if change == "budget" and case.widths:
        return replace(case, budget=1 if case.budget is None else case.budget / 2)
    return replace(case, commodities=changed(case.commodities, math.ceil, "due"))


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=lambda case, result: synchromodal.check(case, result.plan),
    costs=costs,
    quantities=None,  # containers are whole, so they have no other unit
    times=in_other_times,
    renamed=renamed,
    noisy=noisy,
    loosened=loosened,
    # 72, 112 and 1285 need more trucks than orders. The last two are late by a solver's tolerance.
    quick=[*range(30), 72, 112, 1285, 1509, 1854],
)
