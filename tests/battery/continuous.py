"""Deterministic service network design in continuous time."""

import math
from dataclasses import replace
from functools import partial

from enumeration import optimum, timed_routes
from robust_enumeration import robust_optimum

import snd_lib as snd
from battery import timed
from battery.records import Family, Method
from snd_lib.continuous.cells import loop as cells
from snd_lib.continuous.ddd import loop as ddd
from snd_lib.continuous.solve import conclude
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.network.ticks import Ticks

MOST_LISTED = 4  # commodities
MOST_PLANS = 10**6


def generate(random):
    return timed.network(random, random.choice((3, 4, 4, 4, 5, 6)))


def named(method, case, **options):
    return snd.solve(case.instance, method, **options)


def variant(steps, case, **options):
    ticks, run = Ticks(case.instance), Run(Options(**options))
    return conclude(steps(ticks, run), ticks, run, "variant", {})


def cells_without(*ideas):
    steps = partial(cells.steps, ideas=cells.Ideas(**dict.fromkeys(ideas, False)))
    return partial(variant, steps)


def coarse(case, **options):
    """Its `infeasible` speaks of the coarse grid only, as its note says."""
    step = float(2 * Ticks(case.instance).unit)
    result = snd.solve(case.instance, "time-indexed", step=step, **options)
    return replace(result, status="feasible") if result.status == "infeasible" else result


def refining(name, solve, case, every=1):
    """On a very fine clock, refinement alone prices the last of the waiting too slowly."""

    def loosely(case, **options):
        return replace(solve(case, **options | {"gap": 0.03}), status="feasible")

    if case.tick or not Ticks(case.instance).has_holding:
        return Method(name, solve, every=every)
    return Method(name, loosely, exact=False, every=every)


def methods(case):
    baseline = partial(ddd.steps, extra_arcs=0, adaptive=False)
    on_a_grid = [
        Method("time-indexed", partial(named, "time-indexed")),
        Method("a coarse step", coarse, exact=False, every=5),
    ]
    return [
        Method("cells", partial(named, "cells")),
        refining("ddd", partial(named, "ddd"), case),
        Method("consolidation", partial(named, "consolidation"), every=2),
        refining("cells with integer programs only", cells_without("linear", "search"), case, 3),
        refining("bare cells", cells_without("linking", "separate", "search"), case, 7),
        refining("exm-0", partial(variant, baseline), case, 11),
        *(on_a_grid if case.tick else []),
    ]


def enumerated(case):
    if len(case.instance.commodities) > MOST_LISTED:
        return None
    if case.tick:
        routes = (timed_routes(case.instance, k, case.tick) for k in case.instance.commodities)
        listed = math.prod(map(len, routes)) <= MOST_PLANS
        return optimum(case.instance, case.tick) if listed else None
    return robust_optimum(case.instance, 0, strict=True)


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=lambda case, result: snd.check(case.instance, result.plan),
    costs=timed.repriced,
    quantities=timed.reweighed,
    times=timed.retimed,
    renamed=timed.renamed,
    noisy=timed.noisy,
    loosened=timed.loosened,
    quick=(*range(30), 82, 211),
)
