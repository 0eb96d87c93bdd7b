"""How an instance's numbers stand for the clock times or dates that it was given in."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from snd_lib.core.errors import require_choice
from snd_lib.core.numbers import fraction, plain

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
# The columns that hold a point in time, in an instance's tables and in a plan's.
INSTANTS = ("release", "max_release", "due", "ready", "depart", "arrive", "day", "opens", "closes")
DURATIONS = (
    *("travel_time", "deviation", "express_time"),
    *("barge_time", "truck_time", "service_time", "waiting_time", "width"),
)
TIMES = {*INSTANTS, *DURATIONS}
SECOND = timedelta(seconds=1)

Moment = datetime | timedelta  # a clock time counts from the first midnight


class Style(NamedTuple):
    """How times were typed.

    date: a format string over Y, y, m, d, b and B, as in strftime.
    joint: what stands between the date and the time of day. None for bare dates.
    morning: the mark of a 12-hour clock, such as " AM".
    """

    date: str = "{Y}-{m:02}-{d:02}"
    joint: str | None = " "
    hour_digits: int = 2
    seconds: bool = False
    morning: str = ""
    zone: str = ""

    @property
    def day_first(self) -> bool:
        return self.date.startswith("{d")


@dataclass(frozen=True)
class Calendar:
    """Time counts in `unit`, and is `first` at `start`, or without one at the first midnight."""

    unit: str = "hours"
    start: datetime | None = None
    first: int = 0
    style: Style = field(default_factory=Style, compare=False)

    def __post_init__(self) -> None:
        require_choice("time_unit", self.unit, UNITS)

    def length(self, duration: timedelta) -> float:
        return plain(Fraction(round(duration / SECOND), UNITS[self.unit]))

    def time(self, moment: Moment) -> float:
        if isinstance(moment, datetime):
            assert self.start is not None
            moment -= self.start
        return self.length(moment + self.first * UNITS[self.unit] * SECOND)

    def moment(self, time: float) -> Moment:
        """To the nearest second."""
        since = round((fraction(time) - self.first) * UNITS[self.unit]) * SECOND
        return since if self.start is None else self.start + since

    def text(self, time: float) -> str:
        """In the instance's own style. A clock time runs on past midnight, as in 26:30."""
        moment, style = self.moment(time), self.style
        if isinstance(moment, timedelta):
            return "-" * (moment.days < 0) + self._clock(abs(moment) // SECOND)
        year, month = moment.year, MONTHS[moment.month - 1]
        date = style.date.format(
            Y=year, y=year % 100, m=moment.month, d=moment.day, b=month[:3], B=month
        )
        seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
        if style.joint is None and not seconds:
            return date
        return date + (style.joint or " ") + self._clock(seconds) + style.zone

    def _clock(self, seconds: int) -> str:
        style, hours, after = self.style, seconds // 3600, ""
        if style.morning:
            days, hours = divmod(hours, 24)
            after = style.morning.translate(str.maketrans("Aa", "Pp") if hours >= 12 else {})
            hours, after = hours % 12 or 12, after + f" +{days}" * bool(days)
        exact = f":{seconds % 60:02}" * bool(style.seconds or seconds % 60)
        return f"{hours:0{style.hour_digits}}:{seconds // 60 % 60:02}{exact}{after}"


def when(instance: Any, time: float) -> str:
    """A time for a message, as the instance was given."""
    calendar: Calendar | None = getattr(instance, "calendar", None)
    return calendar.text(time) if calendar else str(time)


def dated(rows: Iterable[Mapping[str, Any]], write: Callable[[float], Any]) -> list[dict[str, Any]]:
    """The rows with each point in time put through `write`."""
    return [
        {c: write(v) if c in INSTANTS and v is not None else v for c, v in row.items()}
        for row in rows
    ]
