"""Jobs on vehicle routing under uncertain demands or orders, and what is measured on each."""

from itertools import takewhile
from typing import Any

from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.result import Result, Setting
from snd_lib.files.results import report
from snd_lib.routing import demand, orders
from snd_lib.routing.cutting import CutStep

GRACE = 120  # a first run also compiles
NECESSARY = ("capacity", "cover")
PUBLISHED = (*NECESSARY, "cumulative", "subtour", "fractional")
INTENSITIES = {"necessary, at integral nodes": (), "necessary": NECESSARY, "all": PUBLISHED}
ROOTS = {"G1": PUBLISHED[:1], "G2": NECESSARY, "G3": PUBLISHED[:3], "G5": PUBLISHED}
CONFIDENCES = (50, 85, 90, 95)
POLICIES = ("early", "late", "deterministic", *(f"conservative {g}%" for g in CONFIDENCES))


def demand_job(case: Case, method: str, options: Options, seed: int = 0) -> Job:
    settings = {"seed": seed, **option_settings(options)}
    return Job("route demand", measure_demand, case, method, settings, GRACE)


def orders_job(case: Case, method: str, options: Options, **settings: Setting) -> Job:
    """method: a model, "roots" for Table 3.4, or "simulation" with `days` and a `seed`."""
    solves = {"roots": len(ROOTS) + 1, "simulation": len(POLICIES) * int(settings.get("days") or 1)}
    grace = GRACE + (solves.get(method, 1) - 1) * (options.time_limit or 0)
    settings |= option_settings(options)
    return Job("route orders", measure_orders, case, method, settings, grace)


@stop_on_interrupt()
def measure_demand(instance: demand.Deliveries, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "progress": False}
    return measured(demand.solve(instance, method, **options))


@stop_on_interrupt()
def measure_orders(book: orders.OrderBook, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {"cuts": "all", **settings}
    options["cuts"] = INTENSITIES[options["cuts"]]
    if method == "simulation":
        return Measured("feasible", _simulated(book, options))
    if method != "roots":
        return measured(orders.solve(book, method, **options, progress=False))
    result, gaps = orders.solve(book, **options, progress=False), dict[str, float | None]()
    for name, families in ROOTS.items() if result.objective else ():
        options["cuts"] = families
        steps = orders.steps(book, **options)
        at_root = takewhile(lambda s: isinstance(s, CutStep) and s.activity != "branching", steps)
        percent = [100 * (1 - s.bounds.lower / (result.objective or 1)) for s in at_root]
        gaps |= {"G0": percent[1], name: percent[-1]} if len(percent) > 1 else {}
    return Measured(result.status, {**measured(result).measures, **gaps})


def measured(result: Result[Any, Any]) -> Measured:
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap", "seconds")}
    final = (mark.seconds for mark in result.history if mark.objective == result.objective)
    measures["seconds to best"] = next(final, None)
    return Measured(result.status, measures | dict(result.estimates), report(result)["plan"])


def _simulated(book: orders.OrderBook, options: dict[str, Any]) -> dict[str, float | None]:
    measures: dict[str, float | None] = {}
    for policy in POLICIES:
        name, _, percent = policy.rstrip("%").partition(" ")
        lived = orders.roll(book, name, confidence=int(percent or 50) / 100, **options)
        measures |= {f"{policy} total": lived.total, f"{policy} distance": lived.distance}
    return measures
