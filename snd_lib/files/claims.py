"""What a result claims, and whether its family's checker agrees."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from snd_lib import adaptability
from snd_lib.adaptability.recipe import RECIPE as MENU_RECIPE
from snd_lib.core.calendar import Calendar
from snd_lib.core.numbers import number
from snd_lib.core.tolerances import NOISE, ROUNDING
from snd_lib.files.instance_tables import AnyInstance
from snd_lib.files.plans import AnyPlan, finite, parse_plan, with_departures
from snd_lib.files.stamps import read_time
from snd_lib.network.check import Verdict, check
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.periodic.check import check as check_periodic
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import PeriodicPlan
from snd_lib.periodic.recipe import RECIPE as PERIODIC_RECIPE
from snd_lib.routing import consistent, demand, orders, windows
from snd_lib.routing.consistent.recipe import RECIPE as ROUNDS_RECIPE
from snd_lib.routing.demand.recipe import RECIPE as DEMAND_RECIPE
from snd_lib.routing.orders.recipe import RECIPE as ORDERS_RECIPE
from snd_lib.routing.windows.recipe import RECIPE as WINDOWS_RECIPE
from snd_lib.synchromodal.check import check as check_hinterland
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.recipe import RECIPE as HINTERLAND_RECIPE
from snd_lib.travel_times.check import check as check_hedged
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.vehicle_paths.check import check as check_fleet
from snd_lib.vehicle_paths.instance import TERMS, checked_term
from snd_lib.vehicle_paths.plan import FleetPlan
from snd_lib.vehicle_paths.recipe import PATHS

_SETTINGS = ("holding", "budget")
_RECIPES: dict[type, Iterable[str]] = {
    PeriodicPlan: PERIODIC_RECIPE,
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


def parse_claim(document: Mapping[str, Any], calendar: Calendar | None) -> Claim:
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
    if settings.keys() & PATHS:
        terms["paths"] = ()
    recipe = {name: settings[name] for name in _RECIPES.get(type(plan), ()) if name in settings}
    if isinstance(plan, PeriodicPlan):
        recipe = {name: number(name, value) for name, value in recipe.items()}
    strict = bool(settings.get("strict"))
    return Claim(plan, objective, bound, holding, budget, strict, terms, recipe)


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
    parts = sum(map(abs, verdict.costs.values()))  # the measure of noise, if they cancel
    allowed = ROUNDING * abs(cost) + NOISE * parts
    if claim.objective is not None and abs(claim.objective - cost) > allowed:
        faults.append(f"The result claims a cost of {claim.objective}, but the plan costs {cost}.")
    if claim.bound is not None and claim.bound > cost + allowed:
        faults.append(f"The result claims a bound of {claim.bound}, above the plan's cost {cost}.")
    return replace(verdict, violations=tuple(faults))
