"""One cell as a clock time or a date, and the style in which it was typed."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from unicodedata import normalize

from snd_lib.core.calendar import MONTHS, Calendar, Moment, Style
from snd_lib.core.errors import InputError

SPREADSHEET_DAY_0 = datetime(1899, 12, 31)  # a clock time past midnight comes as a date after it
_MONTHS = {name.casefold(): n for n, full in enumerate(MONTHS, 1) for name in (full, full[:3])}
_CLOCK = (
    r"(?P<H>\d{1,4})(?::(?P<M>\d\d)(?::(?P<S>\d\d)(?:[.,]0+)?)?|(?= ?[ap]))"
    r"(?P<half> ?[ap]\.?m\.?)?(?: ?\+(?P<days>\d{1,3})$)?"
)
_DATES = (
    r"(?P<Y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
    r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<Y>\d{4}|\d\d)",
    r"(?P<one>\d\d?)[-/](?P<two>\d\d?)[-/](?P<Y>\d{4}|\d\d)",
    r"(?P<d>\d\d?)[- ](?P<b>[a-z]{3,9})[- ](?P<Y>\d{4}|\d\d)",
    r"(?P<b>[a-z]{3,9}) (?P<d>\d\d?),? (?P<Y>\d{4})",
)
_ZONE = r"(?P<zone> ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (_CLOCK, *(f"(?P<date>{d})(?:(?P<joint>T|,? ){_CLOCK}{_ZONE})?" for d in _DATES))
]


class Stamp(NamedTuple):
    """A cell that looks like a time. Whether its day or its month comes first may still be open."""

    match: re.Match[str]

    @property
    def text(self) -> str:
        return self.match.string

    @property
    def has_date(self) -> bool:
        return bool(self.part("date"))

    @property
    def day_first(self) -> bool | None:
        """What this cell alone proves about a date such as 13/02/2026."""
        one, two = (int(self.part(name) or 0) for name in ("one", "two"))
        return one > 12 if (one > 12) != (two > 12) else None

    @property
    def ambiguous(self) -> bool:
        return self.day_first is None and int(self.part("one") or 0) != int(self.part("two") or 0)

    @property
    def offset(self) -> timedelta | None:
        """From UTC."""
        zone = self.part("zone").strip().replace(":", "")
        if zone[:1] not in ("+", "-"):
            return timedelta() if zone else None
        return int(zone[0] + "1") * timedelta(hours=int(zone[1:3]), minutes=int(zone[3:]))

    def part(self, name: str) -> str:
        return (self.match[name] or "") if name in self.match.re.groupindex else ""

    def moment(self, day_first: bool) -> Moment:
        hours, minutes, seconds, days = (int(self.part(n) or 0) for n in ("H", "M", "S", "days"))
        half = self.part("half").strip().casefold()
        most = 12 if half else 24 * (not minutes + seconds) or 23 if self.has_date else 9999
        if minutes > 59 or seconds > 59 or hours > most:
            raise InputError(f"'{self.text}' is not a time of day. Write it like 08:30.")
        hours = hours % 12 + 12 * half.startswith("p") if half else hours
        clock = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        if not self.has_date:
            return clock
        parts = {name: self.part(group) for name, group in self.fields(day_first).items()}
        month = _MONTHS.get(parts["b"].casefold(), 0) if "b" in parts else int(parts["m"])
        try:
            year = int(parts["Y"]) + 2000 * (len(parts["Y"]) == 2)
            return datetime(year, month, int(parts["d"])) + clock
        except (ValueError, OverflowError):
            raise InputError(f"'{self.text}' is not a date. Write it like 2026-03-31.") from None

    def fields(self, day_first: bool) -> dict[str, str]:
        """The group that holds each part of the date."""
        if self.part("one"):
            return dict(zip("dmY" if day_first else "mdY", ("one", "two", "Y"), strict=True))
        return {name: name for name in "Ymbd" if self.part(name)}


def stamp(cell: object) -> Stamp | None:
    """Text, or a time as a workbook or a DataFrame holds it."""
    text = " ".join(normalize("NFKC", _as_text(cell)).split())
    matches = (pattern.fullmatch(text) for pattern in _PATTERNS)
    return next((Stamp(match) for match in matches if match), None)


def style_of(stamps: Sequence[Stamp], day_first: bool) -> Style:
    """That of the first cell with a time of day. A part is padded unless some cell's is not."""
    clocks = [each for each in stamps if each.part("H")]
    model = (clocks or stamps)[0]
    alike = [each for each in stamps if each.match.re is model.match.re]
    pattern = model.part("date")
    spans = [
        (model.match.span(group), name, group) for name, group in model.fields(day_first).items()
    ]
    for (start, end), name, group in sorted(spans, reverse=True):
        own = {"Y": "Y" if end - start == 4 else "y:02", "b": "b" if end - start == 3 else "B"}
        padded = all(len(each.part(group)) > 1 for each in alike)
        pattern = f"{pattern[:start]}{{{own.get(name, name + ':02' * padded)}}}{pattern[end:]}"
    morning = model.part("half").translate(str.maketrans("Pp", "Aa"))
    hours = [each.part("H") for each in clocks]
    padded = any(h[0] == "0" for h in hours) if morning else all(len(h) > 1 for h in hours)
    return Style(
        pattern or Style().date,
        model.part("joint") or None,
        1 + padded,
        bool(model.part("S")),
        morning,
        model.part("zone"),
    )


def read_time(calendar: Calendar, text: str) -> float:
    """A time that is written as the instance's own are, such as a departure in a result."""
    found = stamp(text)
    if found is None or found.has_date != (calendar.start is not None):
        raise InputError(f"'{text}' is not a time. Write it like {calendar.text(calendar.first)}.")
    day_first = calendar.style.day_first if found.day_first is None else found.day_first
    return calendar.time(in_zone(found, day_first, calendar.style.zone))


def in_zone(found: Stamp, day_first: bool, zone: str) -> Moment:
    """On the clock of `zone`, so that a change to summer time takes no hour away."""
    moment, home = found.moment(day_first), stamp(f"2000-01-01 00:00{zone}")
    if home is None or home.offset is None or found.offset is None:
        return moment
    return moment + home.offset - found.offset


def _as_text(cell: object) -> str:
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = cell - SPREADSHEET_DAY_0
    if isinstance(cell, time):
        cell = datetime.combine(SPREADSHEET_DAY_0, cell, None) - SPREADSHEET_DAY_0
    if isinstance(cell, timedelta):
        calendar = Calendar("seconds")
        return calendar.text(calendar.length(cell))
    if isinstance(cell, datetime):
        moment = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        if moment.time() == time() and moment.tzinfo is None:
            return moment.date().isoformat()
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    return cell.isoformat() if isinstance(cell, date) else cell if isinstance(cell, str) else ""
