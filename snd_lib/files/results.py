"""Results as versioned JSON."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from snd_lib import adaptability
from snd_lib.adaptability.recipe import RECIPE as MENU_RECIPE
from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number
from snd_lib.core.result import Mark, Result, Status
from snd_lib.files.disk import read_text, write_text
from snd_lib.files.instance_tables import AnyInstance, from_tables, to_tables
from snd_lib.files.limits import MOST_RESULT_BYTES
from snd_lib.files.plans import AnyPlan, finite, parse_plan, plan_fields, with_departures
from snd_lib.files.stamps import read_time
from snd_lib.files.table import listed
from snd_lib.network.check import Verdict, check
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.periodic.check import check as check_periodic
from snd_lib.periodic.generate import RECIPE
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import PeriodicPlan
from snd_lib.routing import consistent, demand, orders, windows
from snd_lib.routing.consistent.recipe import RECIPE as ROUNDS_RECIPE
from snd_lib.routing.demand.recipe import RECIPE as DEMAND_RECIPE
from snd_lib.routing.orders.recipe import RECIPE as ORDERS_RECIPE
from snd_lib.routing.windows.recipe import RECIPE as WINDOWS_RECIPE
from snd_lib.synchromodal.check import check as check_hinterland
from snd_lib.synchromodal.generate import RECIPE as HINTERLAND_RECIPE
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.travel_times.check import check as check_hedged
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.vehicle_paths.check import check as check_fleet
from snd_lib.vehicle_paths.instance import TERMS, checked_term
from snd_lib.vehicle_paths.plan import FleetPlan

FORMAT_VERSION = 1
_SETTINGS = ("holding", "budget")
_RECIPES: dict[type, Iterable[str]] = {
    PeriodicPlan: RECIPE,
    HinterlandPlan: HINTERLAND_RECIPE,
    demand.RoutePlan: DEMAND_RECIPE,
    orders.OrderPlan: ORDERS_RECIPE,
    consistent.TourPlan: ROUNDS_RECIPE,
    windows.WindowPlan: WINDOWS_RECIPE,
    adaptability.Menu: MENU_RECIPE,
}
_CHECKERS: dict[tuple[type, type], Callable[[Any, Any], Verdict]] = {
    (PeriodicInstance, PeriodicPlan): check_periodic,
    (Hinterland, HinterlandPlan): check_hinterland,
    (demand.Deliveries, demand.RoutePlan): demand.check,
    (orders.OrderBook, orders.OrderPlan): orders.check,
    (consistent.Rounds, consistent.TourPlan): consistent.check,
    (windows.Replenishment, windows.WindowPlan): windows.check,
    (adaptability.TwoStage, adaptability.Menu): adaptability.check,
}


class Claim(NamedTuple):
    """What `snd check` needs from a result, which another program may have written.

    terms: what a fleet was planned under, as changes for `with_fleet`.
    recipe: how an instance of another family was changed, for its family's `varied`.
    """

    plan: AnyPlan | None
    objective: float | None
    bound: float | None
    holding: float | None
    budget: float | None
    strict: bool
    terms: Mapping[str, Any]
    recipe: Mapping[str, Any]


def report(result: Result[Any, Any]) -> dict[str, Any]:
    """The object that `--json` prints."""
    estimates = {k: v if math.isfinite(v) else None for k, v in result.estimates.items()}
    return {
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "method": result.method,
        "solver": result.solver,
        "plan": result.plan and _dated_plan(result.plan, result.instance.calendar),
        "costs": dict(result.costs),
        "settings": dict(result.settings),
        "note": result.note,
    } | ({"estimates": estimates} if estimates else {})


def save(result: Result[Any, Any], path: str | Path) -> None:
    """Write a result with its instance and history. A failed write leaves any old file intact."""
    document = report(result) | {
        "history": [mark._asdict() for mark in result.history],
        "instance": to_tables(result.instance),
    }
    write_text(
        Path(path), json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    )


def load(path: str | Path) -> Result[Any, Any]:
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
        instance = from_tables(str(path), tables)
        claim = _claim(document, instance.calendar)
        result = Result(
            status=document["status"],
            objective=claim.objective,
            bound=claim.bound,
            seconds=number("seconds", document["seconds"]),
            method=document["method"],
            solver=document["solver"],
            instance=instance,
            plan=claim.plan,
            costs=dict(document["costs"]),
            settings=dict(document["settings"]),
            history=tuple(Mark(**mark) for mark in document["history"]),
            note=document["note"],
            estimates={
                k: math.nan if v is None else v for k, v in document.get("estimates", {}).items()
            },
        )
    if claim.plan is not None and (faults := audit(result.instance, claim).violations):
        raise InputError(f"{path}: {faults[0]} Was the file edited? Solve the instance again.")
    return result


def read_claim(path: Path, calendar: Calendar | None = None) -> Claim:
    document = _document(path)
    with _well_formed(path):
        return _claim(document, calendar)


def audit(instance: AnyInstance, claim: Claim) -> Verdict:
    """The checker's verdict on a claimed plan, with any fault in its claimed cost."""
    if claim.plan is None:
        return Verdict(("The result holds no plan.",), {}, math.inf)
    if checker := _CHECKERS.get((type(instance), type(claim.plan))):
        verdict = checker(instance, claim.plan)
    elif not isinstance(instance, Instance) or not isinstance(claim.plan, Plan | FleetPlan):
        verdict = Verdict(("The plan is for another kind of instance.",), {}, math.inf)
    elif isinstance(claim.plan, FleetPlan):
        verdict = check_fleet(instance, claim.plan)
    elif claim.budget is not None or isinstance(claim.plan, HedgedPlan):
        verdict = check_hedged(instance, claim.plan, claim.budget, strict=claim.strict)
    else:
        verdict = check(instance, claim.plan)
    if not verdict.ok:
        return verdict
    cost, faults = verdict.total, []
    if claim.objective is not None and not math.isclose(claim.objective, cost, rel_tol=1e-7):
        faults.append(f"The result claims a cost of {claim.objective}, but the plan costs {cost}.")
    if claim.bound is not None and claim.bound > cost + 1e-7 * abs(cost):
        faults.append(f"The result claims a bound of {claim.bound}, above the plan's cost {cost}.")
    return replace(verdict, violations=tuple(faults))


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path, MOST_RESULT_BYTES))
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


def _dated_plan(plan: AnyPlan, calendar: Calendar | None) -> Any:
    """A departure between two seconds stays a number, so that nothing is rounded."""
    if calendar is None:
        return plan_fields(plan)

    def written(time: float) -> float | str:
        whole = math.isclose(calendar.time(calendar.moment(time)), time, rel_tol=0, abs_tol=1e-10)
        return calendar.text(time) if whole and time >= calendar.first else time

    return with_departures(plan_fields(plan), written)


def _claim(document: Mapping[str, Any], calendar: Calendar | None) -> Claim:
    def time(depart: object) -> object:
        return read_time(calendar, depart) if calendar and isinstance(depart, str) else depart

    settings = document.get("settings", {})
    stated = (document.get("objective"), document.get("bound"), *map(settings.get, _SETTINGS))
    objective, bound, holding, budget = (
        None if value is None else finite(name, value)
        for name, value in zip(("objective", "bound", *_SETTINGS), stated, strict=True)
    )
    fields = with_departures(document["plan"], time) if calendar else document["plan"]
    plan = None if fields is None else parse_plan(fields)
    terms = {term: checked_term(term, settings[term]) for term in TERMS if term in settings}
    if "max_legs" in settings or "sample_paths" in settings:
        terms["paths"] = ()
    recipe = {name: settings[name] for name in _RECIPES.get(type(plan), ()) if name in settings}
    if isinstance(plan, PeriodicPlan):
        recipe = {name: number(name, value) for name, value in recipe.items()}
    strict = bool(settings.get("strict"))
    return Claim(plan, objective, bound, holding, budget, strict, terms, recipe)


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
