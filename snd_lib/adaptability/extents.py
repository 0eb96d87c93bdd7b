"""How far each parameter really ranges in the uncertainty set.

A stated limit may be a large number that stands for none. It must not widen the tolerance.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from snd_lib.adaptability.expression import SIGNS, Form
from snd_lib.adaptability.instance import TwoStage, Variable
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip import Model, total
from snd_lib.core.numbers import FLOAT_NOISE
from snd_lib.core.options import Options

ROUNDS = 5
LOOSE = 10  # a range so many times the constants of its rows is worth two linear programs


def narrowed_parameters(instance: TwoStage) -> dict[str, Variable]:
    """The parameters, with the limits that the rows of the set imply. They may still be wide."""
    parameters = {id: instance.variables[id] for id in instance.names("uncertain")}
    forms = [
        {parameter: sign * c for (_, parameter), c in row.terms.items() if c}
        for row in instance.rows.values()
        if not any(id for id, _ in row.terms)
        for sign in SIGNS[row.sense]
    ]
    for _ in range(ROUNDS):
        before = dict(parameters)
        for form in forms:
            _narrow_by_row(parameters, form)
        if parameters == before:
            break
    if loose := _loose(parameters, forms):
        _narrow_by_all_rows(parameters, forms, loose)
    return parameters


def _narrow_by_row(parameters: dict[str, Variable], form: Form) -> None:
    """Each parameter may use what the row leaves when all the others use the least."""
    ends = {
        id: parameters[id].lower if c > 0 else parameters[id].upper for id, c in form.items() if id
    }
    least = [c * ends.get(id, 1) for id, c in form.items()]
    slack = -math.fsum(least)
    slack *= slack > FLOAT_NOISE * max(map(abs, least), default=0)
    for id, end in ends.items():
        if slack < abs(form[id]) * parameters[id].width:
            lower, upper = sorted((end, end + slack / form[id]))
            parameters[id] = parameters[id]._replace(lower=lower, upper=upper)


def _loose(parameters: Mapping[str, Variable], forms: Sequence[Form]) -> list[str]:
    """A parameter that is in only one row has its true limits already."""
    reaches = defaultdict(list)
    for form in forms:
        for id in filter(None, form):
            reaches[id].append(abs(form.get("", 0) / form[id]))
    return [
        id
        for id, own in reaches.items()
        if len(own) > 1 and parameters[id].width > LOOSE * max(own)
    ]


@stop_on_interrupt()
def _narrow_by_all_rows(
    parameters: dict[str, Variable], forms: Sequence[Form], loose: Sequence[str]
) -> None:
    model = Model(precise=True)
    ξ = {id: model.var(lower=v.lower, upper=v.upper, unit=v.width) for id, v in parameters.items()}
    for form in forms:
        model.add(total(c * ξ[id] if id else c for id, c in form.items()) <= 0)
    for id in loose:
        ends, width = [], parameters[id].width
        for cost in (ξ[id] * (1 / width), ξ[id] * (-1 / width)):
            model.add_cost(cost)
            if (point := model.solve(Options(solver="highs"))).outcome != "optimal":
                return  # the set is empty, which the caller reports
            ends.append(point[ξ[id]])
            model.add_cost(-cost)
        lower, upper = (end * (abs(end) > FLOAT_NOISE * width) for end in ends)
        upper = upper if upper - lower > FLOAT_NOISE * width else lower
        parameters[id] = parameters[id]._replace(lower=lower, upper=upper)
