"""Fleets on time-invariant paths, under uncertain releases and quantities."""

import math
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise, permutations
from unittest.mock import patch

import fleet_enumeration as brute

from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib import Arc, Commodity, Instance, vehicle_paths
from snd_lib.core.numbers import LARGEST
from snd_lib.vehicle_paths import FleetInstance, Scenario, enumerate_paths, with_fleet

SLIVERS = (0, 0, 0, 5e-8, 1e-6, 1e-5)
TICKS = (1, 1, 1, Fraction(1, 10), Fraction(35, 100), Fraction(1, 3))
WEIGHTS = (1, 1, Fraction(1, 10), Fraction(1, 3))
FINE = 10**6  # steps in what was one step
# These limits send a small case the ways that a large one takes.
EARLY_HANDOVER = {"sieve.FEW_FLEETS": 0, "sieve.MOST_VEHICLES": 2, "adversary.CORNERS": 0}
MIP_BEFORE_SIFTING = {"sieve.FEW_FLEETS": 0, "sieve.LEAST_MIP_SECONDS": 0}
NO_SEARCH = {"seating.MOST_VEHICLES": 0, "insertion.MANY_VEHICLES": 0}


@dataclass(frozen=True)
class Case:
    """whole: the same problem in whole numbers, if it is small enough to enumerate."""

    instance: FleetInstance
    method: str
    sample: tuple[Scenario, ...]
    whole: "Case | None" = None
    fine: bool = False


def generate(random):
    kind = random.choice(["listed"] * 6 + ["heavy", "fine"])
    instance = _instance(random, heavy=kind == "heavy")
    method = random.choice(["exact"] * 4 + ["static", "sampled"])
    every = brute.scenarios(instance) if method == "sampled" else []
    case = Case(instance, method, tuple(random.choices(every, k=2)) if every else ())
    if kind == "fine":
        case = _converted(case, load=times(FINE), per_load=times(1 / FINE))
        return replace(_with(case, delay_step=1 / FINE), fine=True)
    case = replace(case, whole=case if kind == "listed" else None)
    if instance.horizon == _latest_return(instance):
        case = _with(case, horizon=None)
    if kind == "heavy" and random.random() < 0.5:
        case = _with(case, fleet=None)
    return reweighed(retimed(case, random.choice(TICKS)), random.choice(WEIGHTS))


def _instance(random, heavy):
    """Commodities along a line compete for few vehicles. If `heavy`, each fills several."""
    line = list(pairwise("abcd"[: random.choice((3, 3, 4))]))
    others = sorted(set(permutations({i for ends in line for i in ends}, 2)) - set(line))
    unit = random.choice([(0,), range(4), range(4), (0, 0.1, 0.3), (1, 10**5)])
    fixed = random.choice([(0,), (10,), range(4), range(4), (1, 2, 10**5)])
    capacities = (1, 2) if heavy else random.choice([(4,), (6,), (4, 5, 9), (3, 6)])
    capacities = [each * (1 - random.choice(SLIVERS)) for each in capacities]
    arcs = [
        Arc(*ends, *map(random.choice, ((1, 1, 1, 2), unit, fixed, capacities)))
        for ends in line + random.sample(others, 2)
    ]
    time, due_times = {a.ends: a.travel_time for a in arcs}, random.choice(("sliding", "fixed"))
    commodities = []
    for n in range(2 if heavy else random.choice((2, 3, 3))):
        first = random.randrange(len(line))
        legs = line[first : first + random.choice((1, 1, 2))]
        release, delay = random.randint(0, 2), random.choice((0, 1, 2, 2))
        slack = random.choice((0, 0, 1)) + delay * (random.random() < 0.85)
        due, quantity = release + sum(map(time.get, legs)) + slack, random.randint(1, 4)
        k = Commodity(f"k{n}", legs[0][0], legs[-1][1], quantity, release, due)
        most = quantity + random.randint(0, 2)
        commodities.append(replace(k, max_release=release + delay, max_quantity=most))
    instance = Instance(arcs, commodities)
    paths = enumerate_paths(instance, 2)
    along = [p for p in paths if set(pairwise(p)) <= set(line)]
    return with_fleet(
        instance,
        paths=random.sample(along, min(4, len(along))) + random.sample(paths, 1),
        vehicle_cost=random.choice((0, 5, 20, 20, 10**6)),
        fleet=random.randint(4, 9) if heavy else random.choice((2, 3, 3, 3)),
        release_budget=random.choice((0, 1, 2, 2, 3, 9)),
        quantity_budget=random.choice((0, 1, 1, 2, 9)),
        due_times=due_times,
        delay_step=1,
        horizon=max(1, _latest_return(instance) - random.choice((0, 0, 2, 3, 4))),
    )


def _latest_return(instance):
    """A horizon that cannot bind: after its last delivery a vehicle drives one leg at most."""
    return max(k.due + k.max_release - k.release for k in instance.commodities) + 2


def solve(case, limits=(), **options):
    with ExitStack() as stack:
        for name, value in dict(limits).items():
            stack.enter_context(patch(f"snd_lib.vehicle_paths.{name}", value))
        options = {"scenarios": case.sample or 1, "compare": False, **options}
        return vehicle_paths.solve(case.instance, case.method, **options)


def methods(case):
    every = [
        Method("sieve", solve),
        Method("mip", partial(solve, master="mip"), every=2 if case.whole else 1),
        Method("sieve after static", partial(solve, compare=True), every=3),
        Method("early handover", partial(solve, limits=EARLY_HANDOVER), every=3),
        Method("mip before sifting", partial(solve, limits=MIP_BEFORE_SIFTING), every=5),
        Method("no search", partial(solve, limits=NO_SEARCH), every=7),
    ]
    full = Method("time-expanded", partial(solve, master="time-expanded"), every=5)
    return every if case.fine else [*every, full]


def enumerated(case):
    if case.whole is None:
        return None
    return brute.optimum(case.whole.instance, case.method, case.whole.sample)


def check(case, result):
    return vehicle_paths.check(case.instance, result.plan)


def _with(case, **changes):
    return replace(case, instance=replace(case.instance, **changes))


def _converted(case, cost=float, load=float, time=float, per_load=float):
    instance = case.instance
    arcs = changed(instance.arcs, lambda value: cost(per_load(value)), "unit_cost")
    arcs = changed(changed(arcs, cost, "fixed_cost"), load, "capacity")
    commodities = [
        replace(k, **_range(k, "quantity", load), **_range(k, "release", time), due=time(k.due))
        for k in instance.commodities
    ]
    changes = {"vehicle_cost": cost, "quantity_budget": load}
    changes |= dict.fromkeys(("release_budget", "delay_step", "horizon"), time)
    terms = {t: f(instance.terms[t]) for t, f in changes.items() if instance.terms[t] is not None}
    sample = tuple(
        Scenario(
            {id: time(n) for id, n in each.delays.items()},
            {id: load(n) for id, n in each.extras.items()},
        )
        for each in case.sample
    )
    arcs = changed(arcs, time, "travel_time")
    return _with(replace(case, sample=sample), arcs=arcs, commodities=commodities, **terms)


def _range(k, field, change):
    low, high = sorted(change(getattr(k, name)) for name in (field, f"max_{field}"))
    return {field: low, f"max_{field}": high}


def repriced(case, factor):
    return _converted(case, cost=times(factor))


def reweighed(case, factor):
    """Extras come in whole units or finer, so another unit may give another uncertainty set.

    That matters only where the budget binds. Such a case keeps its unit.
    """
    if max(arc.unit_cost for arc in case.instance.arcs) / factor >= LARGEST / 2:
        return case  # an instance refuses such numbers
    other = _converted(case, load=times(factor), per_load=times(1 / factor))
    before, after = case.instance.extras, other.instance.extras
    binds = case.sample or 0 < before.budget < sum(before.most)
    return case if binds and not math.isclose(after.step, before.step * factor) else other


def retimed(case, factor):
    return _converted(case, time=times(factor))


def noisy(case, random):
    """Half of the time, the noise is that of a difference between large numbers."""

    def coarse(value):
        return value * (1 + random.uniform(-5e-12, 5e-12))

    change = random.choice([noise(random), coarse])
    return _converted(case, cost=change, load=change, time=change)


def renamed(case, random):
    instance = case.instance
    name = new_names(random, [node.id for node in instance.nodes]).get
    id = new_names(random, [k.id for k in instance.commodities]).get
    commodities = changed(changed(instance.commodities, id, "id"), name, "origin", "destination")
    sample = tuple(
        Scenario(*({id(k): n for k, n in part.items()} for part in (each.delays, each.extras)))
        for each in case.sample
    )
    return _with(
        replace(case, sample=sample),
        arcs=shuffled(random, changed(instance.arcs, name, "origin", "destination")),
        commodities=shuffled(random, commodities),
        nodes=shuffled(random, changed(instance.nodes, name, "id")),
        paths=shuffled(random, [tuple(map(name, path)) for path in instance.paths]),
    )


def loosened(case, random):
    instance = case.instance
    larger = [replace(a, capacity=a.capacity * random.choice((1, 1.5))) for a in instance.arcs]
    more = random.sample(enumerate_paths(instance, 2), 2)
    later = changed(instance.commodities, lambda due: due + instance.arcs[0].travel_time, "due")
    changes = [{"arcs": larger}, {"paths": [*instance.paths, *more]}, {"commodities": later}]
    changes += [{"fleet": None}, {"horizon": None}, {"vehicle_cost": instance.vehicle_cost / 2}]
    if not case.sample:
        changes += [{"release_budget": 0}, {"quantity_budget": 0}]
    if case.method == "static":
        case = replace(case, method=random.choice(("static", "exact")))
    return _with(case, **random.choice(changes) | random.choice(changes))


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=check,
    costs=repriced,
    quantities=reweighed,
    times=retimed,
    renamed=renamed,
    noisy=noisy,
    loosened=loosened,
    quick=(*range(40), 184, 196, 204, 298, 310, 406),
)
