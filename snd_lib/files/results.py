"""Results as versioned JSON."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number, whole_number
from snd_lib.core.result import Mark, Result, Status
from snd_lib.files.disk import read_text, write_text
from snd_lib.files.instance_tables import from_tables, to_tables
from snd_lib.files.table import listed
from snd_lib.network.check import Verdict, check
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg, Plan
from snd_lib.travel_times.check import check as check_hedged
from snd_lib.travel_times.plan import HedgedPlan

FORMAT_VERSION = 1
_SETTINGS = ("holding", "budget")


class Claim(NamedTuple):
    """What `snd check` needs from a result, which another program may have written."""

    plan: Plan | None
    objective: float | None
    bound: float | None
    holding: float | None
    budget: float | None
    strict: bool


def report(result: Result[Instance, Plan]) -> dict[str, Any]:
    """The object that `--json` prints."""
    return {
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "method": result.method,
        "solver": result.solver,
        "plan": result.plan and _plan_fields(result.plan),
        "costs": dict(result.costs),
        "settings": dict(result.settings),
        "note": result.note,
    }


def save(result: Result[Instance, Plan], path: str | Path) -> None:
    """Write a result with its instance and history. A failed write leaves any old file intact."""
    document = report(result) | {
        "history": [mark._asdict() for mark in result.history],
        "instance": to_tables(result.instance),
    }
    write_text(
        Path(path), json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    )


def load(path: str | Path) -> Result[Instance, Plan]:
    """Read what `save` or `--out` wrote. The plan is checked again on the way in."""
    path = Path(path)
    document = _document(path)
    if "instance" not in document:
        raise InputError(f"{path}: it does not hold its instance. Write it with --out or save().")
    with _well_formed(path):
        tables = {
            table: listed(f"{path}, instance.{table}", rows)
            for table, rows in document["instance"].items()
        }
        if document["status"] not in get_args(Status):
            raise ValueError(f"unknown status {document['status']!r}")
        claim = _claim(document)
        result = Result(
            status=document["status"],
            objective=claim.objective,
            bound=claim.bound,
            seconds=number("seconds", document["seconds"]),
            method=document["method"],
            solver=document["solver"],
            instance=from_tables(str(path), tables),
            plan=claim.plan,
            costs=dict(document["costs"]),
            settings=dict(document["settings"]),
            history=tuple(Mark(**mark) for mark in document["history"]),
            note=document["note"],
        )
    if claim.plan is not None and (faults := audit(result.instance, claim).violations):
        raise InputError(f"{path}: {faults[0]} Was the file edited? Solve the instance again.")
    return result


def read_claim(path: Path) -> Claim:
    document = _document(path)
    with _well_formed(path):
        return _claim(document)


def audit(instance: Instance, claim: Claim) -> Verdict:
    """The checker's verdict on a claimed plan, with any fault in its claimed cost."""
    if claim.plan is None:
        return Verdict(("The result holds no plan.",), {}, math.inf)
    if claim.budget is not None or isinstance(claim.plan, HedgedPlan):
        verdict = check_hedged(instance, claim.plan, claim.budget, strict=claim.strict)
    else:
        verdict = check(instance, claim.plan)
    if not verdict.ok:
        return verdict
    cost, faults = verdict.total, []
    if claim.objective is not None and not math.isclose(claim.objective, cost, rel_tol=1e-7):
        faults.append(f"The result claims a cost of {claim.objective}, but the plan costs {cost}.")
    if claim.bound is not None and claim.bound > cost * (1 + 1e-7):
        faults.append(f"The result claims a bound of {claim.bound}, above the plan's cost {cost}.")
    return replace(verdict, violations=tuple(faults))


def _plan_fields(plan: Plan) -> dict[str, Any]:
    routes = {
        id: [
            {"from": i, "to": j, "depart": depart} | ({"group": group} if group else {})
            for i, j, depart, group in legs
        ]
        for id, legs in plan.routes.items()
    }
    scenarios = {"scenarios": [*map(list, plan.scenarios)]} if isinstance(plan, HedgedPlan) else {}
    return {"routes": routes, **scenarios}


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Give a file written by --out or --json."
        ) from None
    if not isinstance(document, dict) or "plan" not in document:
        raise InputError(f"{path}: this is not a result. Give a file written by --out or --json.")
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {document['format_version']!r}, and this release reads "
            f"the number {FORMAT_VERSION}. Upgrade snd_lib if the file is newer."
        )
    return document


def _claim(document: Mapping[str, Any]) -> Claim:
    settings = document.get("settings", {})
    stated = (document.get("objective"), document.get("bound"), *map(settings.get, _SETTINGS))
    objective, bound, holding, budget = (
        None if value is None else _finite(name, value)
        for name, value in zip(("objective", "bound", *_SETTINGS), stated, strict=True)
    )
    plan = None if document["plan"] is None else _plan(document["plan"])
    return Claim(plan, objective, bound, holding, budget, bool(settings.get("strict")))


def _plan(fields: Mapping[str, Any]) -> Plan:
    def leg(stated: Mapping[str, Any]) -> Leg:
        group = whole_number("group", stated.get("group", 0))
        return Leg(stated["from"], stated["to"], _finite("depart", stated["depart"]), group)

    routes = {id: [*map(leg, legs)] for id, legs in fields["routes"].items()}
    if "scenarios" not in fields:
        return Plan(routes)
    return HedgedPlan(routes, [[_finite("δ", d) for d in each] for each in fields["scenarios"]])


def _finite(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise ValueError(f"{what} is {value!r}, which is not a number")
    return value


@contextmanager
def _well_formed(path: Path) -> Iterator[None]:
    try:
        yield
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        if str(error).startswith(str(path)):
            raise
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path}: the result is malformed: {cause}. Compare it with a file written by --out."
        ) from None
