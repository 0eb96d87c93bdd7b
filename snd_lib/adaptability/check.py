"""The independent checker: the worst case of (6.2), from the problem as it was stated."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from snd_lib.adaptability.expression import Key
from snd_lib.adaptability.instance import TwoStage, require_two_stage
from snd_lib.adaptability.plan import Menu
from snd_lib.core.errors import InputError, require_plan
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.network.check import Verdict

Form = Mapping[str, float]  # affine in ξ, with the constant under ""
SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}
EMPTY = "The uncertainty set is empty. Loosen the rows that have no decision."
PRECISION = 1e-7


class Worst(NamedTuple):
    """The cost is infinite if no plan serves the scenario."""

    cost: float
    scenario: Mapping[str, float]


def check(instance: TwoStage, plan: Menu) -> Verdict:
    """Verify that some plan serves every scenario. The cost is that of the worst one."""
    require_two_stage(instance)
    require_plan(plan, Menu)
    return verdict(instance, plan, Run(Options(solver="highs")))[0]


def worst_case(instance: TwoStage, plan: Menu) -> Worst:
    """The `scenario` whose cheapest feasible plan is the dearest, and that `cost`."""
    require_two_stage(instance)
    found, worst = verdict(instance, plan, Run(Options(solver="highs")))
    if worst is None:
        raise InputError(f"{found.violations[0]} Correct the plan.")
    return worst


def verdict(instance: TwoStage, plan: Menu, run: Run) -> tuple[Verdict, Worst | None]:
    if faults := tuple(_faults(instance, plan)):
        return Verdict(faults, {}, math.inf), None
    worst = _search(instance, plan, run, False) or _search(instance, plan, run, True)
    if worst is None:
        raise InputError(EMPTY)
    if worst.cost < math.inf:
        return Verdict((), {"worst case": worst.cost}, worst.cost), worst
    named = ", ".join(f"{id} = {v:g}" for id, v in worst.scenario.items() if v) or "all 0"
    return Verdict((f"No plan serves the scenario {named}.",), {}, math.inf), worst


def _faults(instance: TwoStage, plan: Menu) -> Iterator[str]:
    if not plan.plans or len(plan.plans) != len(plan.slopes):
        yield "There must be at least one plan, and slopes for all or none."
    for stage, values in (("first", plan.first), *(("second", own) for own in plan.plans)):
        names = dict.fromkeys(instance.names(stage), 0.0)
        yield from (
            f"There is no {stage}-stage decision '{id}'." for id in values if id not in names
        )
        for id in names:
            value, (_, kind, lower, upper) = values.get(id, 0), instance.variables[id]
            if kind != "affine" and not lower - PRECISION <= value <= upper + PRECISION:
                yield f"'{id}' is {value:g}, outside its limits."
            elif kind == "integer" and value != round(value):
                yield f"'{id}' is {value:g}, which is not whole."
    for id, own in (pair for slopes in plan.slopes for pair in slopes.items()):
        affine = id in instance.variables and instance.variables[id].kind == "affine"
        if not affine or own.keys() - set(instance.names("uncertain")):
            yield f"'{id}' may not have these slopes."


def _forms(instance: TwoStage, plan: Menu, k: int) -> tuple[Form, list[Form]]:
    """Plan k's cost, and what must be at most 0 for it to serve a scenario."""
    values, slopes = {**plan.first, **plan.plans[k], "": 1}, plan.slopes[k]

    def form(terms: Mapping[Key, float], sign: int = 1) -> Form:
        sums: defaultdict[str, float] = defaultdict(float)
        for (decision, parameter), coefficient in terms.items():
            sums[parameter] += sign * coefficient * values.get(decision, 0)
            for other, slope in slopes.get(decision, {}).items():
                sums[other] += sign * coefficient * slope
        return sums

    rows = [row for row in instance.rows.values() if any(id for id, _ in row.terms)]
    limits = [form(row.terms, sign) for row in rows for sign in SIGNS[row.sense]]
    for id, (_, kind, lower, upper) in instance.variables.items():
        for end, sign in ((lower, -1), (upper, 1)) if kind == "affine" else ():
            limits.append(form({(id, ""): 1, ("", ""): -end}, sign))
    return form(instance.cost), limits


def _search(instance: TwoStage, plan: Menu, run: Run, priced: bool) -> Worst | None:
    """A scenario in which each plan fails or, if `priced`, costs at least as much as can be.

    Each choice of how the plans lose is confirmed without its big M, and then ruled out.
    """
    forms = [_forms(instance, plan, k) for k in range(len(plan.plans))]
    ends = [_span(instance, cost) for cost, _ in forms]
    dearest = max(most for _, most in ends)

    def stated() -> tuple[Model, dict[str, Var], Var, list[list[tuple[Expr, float]]]]:
        model, ξ = _uncertainty(instance)
        θ, losses = (
            model.var(lower=min(least for least, _ in ends), upper=dearest, cost=-priced),
            [],
        )
        for (cost, limits), (cheapest, _) in zip(forms, ends, strict=True):
            spans = ((limit, *_span(instance, limit)) for limit in limits)
            ε = instance.tolerance
            own = [(_at(limit, ξ) - ε, ε - least) for limit, least, most in spans if most >= ε]
            losses.append(own + [(_at(cost, ξ) - θ, dearest - cheapest)] * priced)
        return model, ξ, θ, losses

    def solved(model: Model) -> Solution | None:
        if (point := model.solve(run, gap=0, heuristics=False)).outcome not in (
            "optimal",
            "infeasible",
        ):
            raise Stopped
        return point if point.outcome == "optimal" else None

    (model, ξ, θ, losses), best = stated(), None
    if not all(losses):
        return None
    picks = [[model.binary() for _ in own] if len(own) > 1 else [Expr({}, 1)] for own in losses]
    for own, chosen in zip(losses, picks, strict=True):
        for (margin, reach), pick in zip(own, chosen, strict=True):
            model.add(margin >= -max(reach, 0) * (1 - pick))
        model.add(total(chosen) == 1)
    while (point := solved(model)) and not (best and _reaches(best, point[θ])):
        exact, ways = (
            stated()[0],
            [max(range(len(own)), key=lambda n: point[own[n]]) for own in picks],
        )
        for own, way in zip(losses, ways, strict=True):
            exact.add(own[way][0] >= 0)
        if (sure := solved(exact)) and not (best and _reaches(best, sure[θ])):
            best = Worst(sure[θ] if priced else math.inf, {id: sure[v] + 0 for id, v in ξ.items()})
        if (best and _reaches(best, point[θ])) or all(len(own) == 1 for own in picks):
            break
        model.add(total(own[way] for own, way in zip(picks, ways, strict=True)) <= len(ways) - 1)
    return best


def _reaches(best: Worst, cost: float) -> bool:
    return best.cost >= cost - 10 * PRECISION * max(1, abs(cost))


def _uncertainty(instance: TwoStage) -> tuple[Model, dict[str, Var]]:
    model, ξ = Model(), {}
    for id, (stage, kind, lower, upper) in instance.variables.items():
        if stage == "uncertain":
            ξ[id] = model.var(lower=lower, upper=upper, integer=kind == "integer")
    for row in instance.rows.values():
        for sign in () if any(id for id, _ in row.terms) else SIGNS[row.sense]:
            model.add(sign * _at({id: c for (_, id), c in row.terms.items()}, ξ) <= 0)
    return model, ξ


def _at(form: Form, ξ: Mapping[str, Var]) -> Expr:
    return total(c * ξ[id] if id else c for id, c in form.items() if c)


def _span(instance: TwoStage, form: Form) -> tuple[float, float]:
    """Over the parameters' limits."""
    ends = [
        sorted(c * end for end in instance.variables[id][2:]) if id else [c, c]
        for id, c in form.items()
    ]
    return math.fsum(least for least, _ in ends), math.fsum(most for _, most in ends)
