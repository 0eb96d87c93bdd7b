"""Jobs on barges and trucks, and what is measured on each."""

from typing import Any

from snd_lib import synchromodal
from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.files.results import report
from snd_lib.synchromodal import Hinterland, HinterlandPlan


def job(case: Case, method: str, options: Options, **settings: int) -> Job:
    """settings: `trucks`, for the thesis's models."""
    return Job("synchromodal", measure, case, method, {**settings, **option_settings(options)})


@stop_on_interrupt()
def measure(instance: Hinterland, method: str, settings: Settings) -> Measured:
    """With intervals, it also solves the days on which every release is early, or in the middle."""
    options: dict[str, Any] = {**settings, "progress": False}
    result = synchromodal.solve(instance, method, **options)
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap", "seconds")}
    for moment in ("early", "middle") if instance.widths else ():
        known = synchromodal.solve(synchromodal.with_releases(instance, moment), **options)
        measures[moment] = known.objective if known.status == "optimal" else None
    if result.plan:
        measures |= traits(result.plan)
    return Measured(result.status, measures, report(result)["plan"])


def traits(plan: HinterlandPlan) -> dict[str, int]:
    """What Tables 6.4 and 6.5 count. A trip that adjusts moves one departure and one arrival."""
    afloat = {lot.order for lot in plan.lots if any(plan.trips[n].barge for n in lot.trips)}
    adjusting = {n for n, trip in enumerate(plan.trips) if trip.depart.slopes}
    changing = {
        second
        for first, second in plan.handovers()
        if plan.trips[first].barge != plan.trips[second].barge
    }
    return {
        "fully trucked": len({lot.order for lot in plan.lots} - afloat),
        "barges": len({trip.barge for trip in plan.trips} - {None}),
        "trips": len(plan.trips),
        "adjusting": len(adjusting),
        "adjusting after a transshipment": len(adjusting & changing),
    }
