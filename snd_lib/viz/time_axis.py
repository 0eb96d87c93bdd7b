"""A time axis that reads like the instance's own clock times or dates."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator

from snd_lib.core.calendar import UNITS, Calendar

MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440, 2880, 10080)
MOST_CLOCK_TICKS, MOST_DATE_TICKS = 10, 7


def label_times(ax: Axes, instance: Any) -> None:
    calendar: Calendar | None = instance.calendar
    if calendar is not None:
        ax.xaxis.set_major_locator(_RoundTimes(calendar))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: _label(calendar, time)))


def _label(calendar: Calendar, time: float) -> str:
    text, joint = calendar.text(float(time)).removesuffix(calendar.style.zone), calendar.style.joint
    if calendar.start is None or ":" not in text:
        return text
    date, _, hour = text[: text.index(":")].rpartition(joint or " ")
    return f"{hour}{text[text.index(':') :]}\n{date}"


class _RoundTimes(Locator):
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        first, last = self.axis.get_view_interval()
        minute = 60 / UNITS[self._calendar.unit]
        most = MOST_CLOCK_TICKS if self._calendar.start is None else MOST_DATE_TICKS
        least = (last - first) / most / minute
        weeks = MINUTES[-1] * math.ceil(least / MINUTES[-1])
        step = minute * next((each for each in MINUTES if each >= least), weeks)
        return [n * step for n in range(math.ceil(max(0, first) / step), int(last // step) + 1)]
