"""A time axis that reads like the instance's own clock times or dates."""

import math
import re
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from snd_lib.core.calendar import UNITS, Calendar

MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440, 2880, 10080)
CLOCK_INCHES, DATE_INCHES = 0.75, 1.15  # that a label needs


def label_times(ax: Axes, instance: Any) -> None:
    calendar: Calendar | None = instance.calendar
    if calendar is not None:
        ax.xaxis.set_major_locator(_RoundTimes(ax, calendar))
        ax.xaxis.set_major_formatter(_Labels(calendar))


class _Labels(Formatter):
    """A date stands under the first of its times."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._calendar.text(float(x)).removesuffix(self._calendar.style.zone)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        labels, last = [], ""
        for text in map(self, values):
            parts = re.fullmatch(r"(.+?)(?:T|,? )(\d+:.*)", text) if self._calendar.start else None
            labels.append(parts[2] + f"\n{parts[1]}" * (parts[1] != last) if parts else text)
            last = parts[1] if parts else text
        return labels


class _RoundTimes(Locator):
    def __init__(self, ax: Axes, calendar: Calendar) -> None:
        self._ax, self._calendar = ax, calendar

    def __call__(self) -> Sequence[float]:
        (first, last), calendar = self._ax.get_xlim(), self._calendar
        inches, minute = self._ax.bbox.width / self._ax.figure.dpi, 60 / UNITS[calendar.unit]
        least = (last - first) / minute * (DATE_INCHES if calendar.start else CLOCK_INCHES) / inches
        if calendar.start and calendar.style.joint is None:
            least = max(least, 1 / minute)  # bare dates get no finer labels than their unit
        weeks = MINUTES[-1] * math.ceil(least / MINUTES[-1])
        step = minute * next((each for each in MINUTES if each >= least), weeks)
        return [n * step for n in range(math.ceil(max(0, first) / step), int(last // step) + 1)]
