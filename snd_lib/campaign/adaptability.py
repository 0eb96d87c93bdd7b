"""Jobs on K-adaptability."""

from typing import Any

from snd_lib.adaptability import TwoStage, solve
from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.campaign.routing import measured
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options


def job(case: Case, method: str, options: Options, plans: int) -> Job:
    return Job("adapt", measure, case, method, {"plans": plans, **option_settings(options)})


@stop_on_interrupt()
def measure(problem: TwoStage, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "progress": False}
    return measured(solve(problem, method=method, **options))
