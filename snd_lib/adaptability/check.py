"""The independent checker: the worst case of (6.2), from the problem as it was stated."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from snd_lib.adaptability.expression import SIGNS, Form, Key
from snd_lib.adaptability.instance import TwoStage, require_two_stage
from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.scales import Scales, scales_of
from snd_lib.core.errors import InputError, require_plan
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE, ROUNDING, at_most
from snd_lib.network.check import Verdict

EMPTY = "The uncertainty set is empty. Loosen the rows that have no decision."


class Worst(NamedTuple):
    """The cost is infinite if no plan serves the scenario."""

    cost: float
    scenario: Mapping[str, float]


@stop_on_interrupt()
def check(instance: TwoStage, plan: Menu) -> Verdict:
    """Verify that some plan serves every scenario. The cost is that of the worst one."""
    require_two_stage(instance)
    require_plan(plan, Menu)
    return verdict(instance, scales_of(instance), plan, Run(Options(solver="highs")))[0]


@stop_on_interrupt()
def worst_case(instance: TwoStage, plan: Menu) -> Worst:
    """The `scenario` whose cheapest feasible plan is the dearest, and that `cost`."""
    require_two_stage(instance)
    found, worst = verdict(instance, scales_of(instance), plan, Run(Options(solver="highs")))
    if worst is None:
        raise InputError(f"{found.violations[0]} Correct the plan.")
    return worst


def verdict(
    instance: TwoStage, scales: Scales, plan: Menu, run: Run
) -> tuple[Verdict, Worst | None]:
    if faults := tuple(_faults(instance, scales, plan)):
        return Verdict(faults, {}, math.inf), None
    forms = [_forms(instance, scales, plan, k) for k in range(len(plan.plans))]
    worst = _search(instance, scales, forms, run, False) or _search(
        instance, scales, forms, run, True
    )
    if worst is None:
        raise InputError(EMPTY)
    if worst.cost < math.inf:
        return Verdict((), {"worst case": worst.cost}, worst.cost), worst
    named = ", ".join(f"{id} = {v:g}" for id, v in worst.scenario.items() if v) or "all 0"
    return Verdict((f"No plan serves the scenario {named}.",), {}, math.inf), worst


def _faults(instance: TwoStage, scales: Scales, plan: Menu) -> Iterator[str]:
    if not plan.plans or len(plan.plans) != len(plan.slopes):
        yield "There must be at least one plan, and slopes for all or none."
    for stage, values in (("first", plan.first), *(("second", own) for own in plan.plans)):
        names = dict.fromkeys(instance.names(stage), 0.0)
        yield from (
            f"There is no {stage}-stage decision '{id}'." for id in values if id not in names
        )
        for id in names:
            value, (_, kind, lower, upper) = values.get(id, 0), instance.variables[id]
            room = ROUNDING * scales.sizes[id]
            if kind != "affine" and not _between(lower - room, value, upper + room):
                yield f"'{id}' is {value:g}, outside its limits."
            elif kind == "integer" and value != round(value):
                yield f"'{id}' is {value:g}, which is not whole."
    for id, own in (pair for slopes in plan.slopes for pair in slopes.items()):
        affine = id in instance.variables and instance.variables[id].kind == "affine"
        if not affine or own.keys() - set(instance.names("uncertain")):
            yield f"'{id}' may not have these slopes."
            continue
        for parameter, slope in own.items():
            change = abs(slope) * instance.variables[parameter].width
            if not at_most(change, instance.variables[id].width):
                yield f"'{id}' changes by more than its own range along the range of '{parameter}'."


def _between(lower: float, value: float, upper: float) -> bool:
    return at_most(-value, -lower) and at_most(value, upper)


def _forms(instance: TwoStage, scales: Scales, plan: Menu, k: int) -> tuple[Form, list[Form]]:
    """Plan k's cost, and what must be below 0 for it to serve a scenario."""
    values, slopes = {**plan.first, **plan.plans[k], "": 1}, plan.slopes[k]

    def form(terms: Mapping[Key, float], divisor: float) -> dict[str, float]:
        parts = defaultdict(list, {"": [0.0]})
        for (decision, parameter), coefficient in terms.items():
            if value := values.get(decision, 0):
                parts[parameter].append(coefficient * value)
            for other, slope in slopes.get(decision, {}).items():
                parts[other].append(coefficient * slope)
        return {id: math.fsum(own) / divisor for id, own in parts.items()}

    def limit(terms: Mapping[Key, float], sign: int) -> Form:
        """A certain row of integer decisions needs no tolerance, and is forgiven only noise."""
        scale, allowed = scales.row(terms), instance.tolerance
        if all(id in scales.whole and not parameter for id, parameter in terms):
            largest = max(abs(c * values.get(id, 0)) for (id, _), c in terms.items())
            allowed = min(allowed, NOISE * max(1, largest / scale))
        own = form(terms, sign * scale)
        return own | {"": own[""] - allowed}

    rows = [row for row in instance.rows.values() if any(id for id, _ in row.terms)]
    limits = [limit(row.terms, sign) for row in rows for sign in SIGNS[row.sense]]
    for id, (_, kind, lower, upper) in instance.variables.items():
        for end, sign in ((lower, -1), (upper, 1)) if kind == "affine" else ():
            limits.append(limit({(id, ""): 1, ("", ""): -end}, sign))
    return form(instance.cost, 1), limits


def _search(
    instance: TwoStage,
    scales: Scales,
    forms: Sequence[tuple[Form, Sequence[Form]]],
    run: Run,
    priced: bool,
) -> Worst | None:
    """A scenario in which each plan fails or, if `priced`, costs at least as much as can be.

    Each choice of how the plans lose is confirmed without its big M, and then ruled out.
    """
    ends = [[end / scales.cost for end in _span(instance, cost)] for cost, _ in forms]
    spans = [[(limit, *_span(instance, limit)) for limit in limits] for _, limits in forms]
    failures = [[(limit, least) for limit, least, most in own if most >= 0] for own in spans]
    safe = [most for (_, most), own in zip(ends, failures, strict=True) if not own]
    if safe and not priced:
        return None
    cheapest, dearest = min(least for least, _ in ends), min(safe or [max(e[1] for e in ends)])

    def stated() -> tuple[Model, dict[str, Expr], Var, list[list[tuple[Expr, float]]]]:
        model, ξ = _uncertainty(instance, scales)
        θ, losses = model.var(lower=cheapest, upper=dearest, cost=-priced), []
        for (cost, _), limits, (least, _) in zip(forms, failures, ends, strict=True):
            own = [(_at(limit, ξ), -lowest) for limit, lowest in limits]
            losses.append(own + [(_at(cost, ξ) * (1 / scales.cost) - θ, dearest - least)] * priced)
        return model, ξ, θ, losses

    def solved(model: Model) -> Solution | None:
        point = model.solve(run, gap=0, heuristics=False)
        if point.outcome not in ("optimal", "infeasible"):
            raise Stopped
        return point if point.outcome == "optimal" else None

    def confirmed(ways: Sequence[int]) -> Worst | None:
        exact = stated()[0]
        for own, way in zip(losses, ways, strict=True):
            exact.add(own[way][0] >= 0)
        if not (sure := solved(exact)):
            return None
        scenario = {
            id: round(sure[v]) + 0.0 if id in scales.whole else sure[v] + 0 for id, v in ξ.items()
        }
        serving = (
            c for (c, _), own, way in zip(forms, failures, ways, strict=True) if way == len(own)
        )
        costs = (math.fsum(c * scenario.get(id, 1) for id, c in cost.items()) for cost in serving)
        return Worst(min(costs, default=math.inf), scenario)

    def reaches(best: Worst | None, θ: float) -> bool:
        return best is not None and at_most(θ, best.cost / scales.cost, 10 * max(1, abs(θ)))

    (model, ξ, θ, losses), best = stated(), None
    picks = [[model.binary() for _ in own] if len(own) > 1 else [Expr({}, 1)] for own in losses]
    for own, chosen in zip(losses, picks, strict=True):
        for (margin, reach), pick in zip(own, chosen, strict=True):
            model.add(margin >= -max(reach, 0) * (1 - pick))
        model.add(total(chosen) == 1)
    while (point := solved(model)) and not reaches(best, point[θ]):
        ways = [max(range(len(own)), key=lambda n: point[own[n]]) for own in picks]
        if (found := confirmed(ways)) and (best is None or found.cost > best.cost):
            best = found
        if reaches(best, point[θ]) or all(len(own) == 1 for own in picks):
            break
        model.add(total(own[way] for own, way in zip(picks, ways, strict=True)) <= len(ways) - 1)
    return best


def _uncertainty(instance: TwoStage, scales: Scales) -> tuple[Model, dict[str, Expr]]:
    """Each parameter counts from its limit nearest to 0, as SCIP forgives more in large numbers."""
    model, ξ = Model(), {}
    for id, (stage, kind, lower, upper) in instance.variables.items():
        if stage == "uncertain":
            origin, whole = min(max(0, lower), upper), kind == "integer"
            origin = round(origin) if whole else origin
            ξ[id] = origin + model.var(
                lower=lower - origin, upper=upper - origin, integer=whole, unit=scales.sizes[id]
            )
    for row in instance.rows.values():
        for sign in () if any(id for id, _ in row.terms) else SIGNS[row.sense]:
            factor = sign / scales.row(row.terms)
            model.add(factor * _at({id: c for (_, id), c in row.terms.items()}, ξ) <= 0)
    return model, ξ


def _at(form: Form, ξ: Mapping[str, Expr]) -> Expr:
    return total(c * ξ[id] if id else c for id, c in form.items() if c)


def _span(instance: TwoStage, form: Form) -> tuple[float, float]:
    """Over the parameters' limits."""
    ends = [
        sorted(c * end for end in instance.variables[id][2:]) if id else [c, c]
        for id, c in form.items()
    ]
    return math.fsum(least for least, _ in ends), math.fsum(most for _, most in ends)
