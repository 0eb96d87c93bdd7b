"""Plans with the least mean cost over a sample of travel times."""

from dataclasses import replace
from functools import partial

from robust_enumeration import stochastic_optimum

from battery import timed
from battery.records import Family, Method
from snd_lib import travel_times
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.stochastic import Sample

SCENARIOS = 3


def generate(random):
    case = timed.uncertain(random, timed.network(random, random.choice((2, 3, 3, 4))))
    return replace(case, seed=random.randrange(1000))


def solve(case, **options):
    return travel_times.solve_stochastic(case.instance, SCENARIOS, seed=case.seed, **options)


def enumerated(case):
    sample = Sample(Problem(case.instance, 0), SCENARIOS, case.seed)
    return stochastic_optimum(case.instance, sample.draws)


FAMILY = Family(
    generate=generate,
    methods=lambda case: [Method("stochastic", solve)],
    enumerated=enumerated,
    check=lambda case, result: travel_times.check(case.instance, result.plan),
    costs=timed.repriced,
    quantities=timed.reweighed,
    times=timed.retimed,
    # The sample is drawn by the positions of arcs and commodities, so their order is part of it.
    renamed=partial(timed.renamed, order=lambda random, rows: rows),
    noisy=timed.noisy,
    loosened=timed.loosened,
    quick=(*range(50), 848),
)
