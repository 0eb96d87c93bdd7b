"""The properties that every family must have, tried on one seeded case.

Each method solves its own copy of the case, in other units, under other names or with float noise.
So one solve tests both that the methods agree and that such a change does not matter:

- every plan passes the checker, at the cost that the result states;
- every bound is at most every plan's cost, and the enumerated optimum lies between them;
- an exact method proves the optimum, or that there is no plan;
- a looser case never costs more.
"""

import math
import traceback
from functools import cache
from importlib.util import find_spec
from random import Random
from typing import NamedTuple

import snd_lib as snd
from snd_lib.core.mip.solvers import gurobi_licence

AGREEMENT = 1e-6  # relative. The cases' costs are about 1 or more, before they are scaled.
PATIENCE = 120  # seconds. It is no speed target: a method that needs so long will never end.
EXTREME_FACTORS, MILD_FACTORS = (1e-6, 1e6), (0.001, 0.1, 0.37, 7, 60, 1000)


class Claim(NamedTuple):
    """An interval that someone says holds the optimum, in the units of the case."""

    who: str
    lower: float
    upper: float


def disagreements(family, seed):
    """What is wrong on the case of this seed, in sentences."""
    case = family.generate(Random(seed))
    methods = [method for method in family.methods(case) if seed % method.every == 0]
    faults, claims = [], []
    if (optimum := family.enumerated(case)) is not None:
        claims.append(Claim("enumeration", optimum, optimum))
    for method in methods:
        claims += _claims(family, method, case, Random(f"{seed} {method.name}"), faults)
    assert len(claims) >= 2 or faults, "Nothing was compared."

    random = Random(f"{seed} looser")
    looser = family.loosened(case, random)
    method = random.choice([each for each in family.methods(looser) if seed % each.every == 0])
    bounds = claims + [
        Claim(f"on a looser case, {claim.who}", claim.lower, math.inf)
        for claim in _claims(family, method, looser, random, faults)
    ]
    highest, lowest = max(bounds, key=lambda c: c.lower), min(bounds, key=lambda c: c.upper)
    if highest.lower > lowest.upper and not _agree(highest.lower, lowest.upper):
        faults.append(
            f"{highest.who} proves {highest.lower}, but {lowest.who} has a plan of {lowest.upper}."
        )
    return faults


def _claims(family, method, case, random, faults):
    copy, factor, changes = _copy(family, case, random)
    solver = random.choice(_solvers())
    who = f"{method.name} on {solver} ({', '.join(changes) or 'unchanged'})"
    try:
        result = _solved(method, copy, solver)
        verdict = None if result.plan is None else family.check(copy, result)
    except Exception:
        faults.append(f"{who} fails: {traceback.format_exc(-4)}")
        return []
    lower = -math.inf if result.bound is None else result.bound / factor
    upper = math.inf if result.objective is None else result.objective / factor
    if verdict is not None and not (verdict.ok and _agree(verdict.total / factor, upper)):
        faults.append(f"{who} states a cost of {result.objective}. The checker says: {verdict}")
    if result.status == "optimal" and not _agree(lower, upper):
        faults.append(f"{who} says optimal, with a bound of {lower} and a cost of {upper}.")
    if method.exact and result.status not in ("optimal", "infeasible"):
        faults.append(f"{who} ends as {result.status}, between {lower} and {upper}. {result.note}")
    return [Claim(who, math.inf if result.status == "infeasible" else lower, upper)]


def _solved(method, case, solver):
    options = {"gap": 0, "time_limit": PATIENCE, "threads": 1, "progress": False}
    try:
        return method.solve(case, solver=solver, **options)
    except snd.TooLargeError:
        if solver != "gurobi":  # whose bundled licence is for small models only
            raise
        return method.solve(case, solver="highs", **options)


def _copy(family, case, random):
    """The same problem stated differently, the factor on its optimum, and the changes made."""
    units = [unit for unit in ("costs", "quantities", "times") if getattr(family, unit)]
    extreme = random.choice([*units, "costs", None])
    changes, cost_factor = [], 1
    for unit in units:
        if unit == extreme or random.random() < 0.25:
            factor = random.choice(EXTREME_FACTORS if unit == extreme else MILD_FACTORS)
            case = getattr(family, unit)(case, factor)
            cost_factor *= factor if unit == "costs" else 1
            changes.append(f"{unit} × {factor:g}")
    for change, chance in (("renamed", 0.5), ("noisy", 0.25)):
        if random.random() < chance:
            case = getattr(family, change)(case, random)
            changes.append(change)
    return case, cost_factor, changes


def _agree(one, other):
    return math.isclose(one, other, rel_tol=AGREEMENT, abs_tol=AGREEMENT)


@cache
def _solvers():
    scip = "scip" if find_spec("pyscipopt") else "highs"
    gurobi = "gurobi" if gurobi_licence() in ("full", "restricted") else "highs"
    return ["highs", "highs", "auto", "auto", scip, gurobi]
