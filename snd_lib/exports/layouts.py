"""How an export looks, by which one without a checksum is told from someone's own file."""

import re

from snd_lib.files.csv_output import Rows, has_numbers, is_number

# The headers that each table can have, in any family. A column in brackets may be missing.
_HEADERS = {
    "summary": "item value",
    "routes": "commodity from to wait depart arrive shared_with | day stops distance duration | "
    "route vehicle stops distance cost load worst_load capacity | day stops distance load hired | "
    "scenario route stops load distance",
    "dispatches": "from to depart arrive commodities load vehicles utilisation fixed_cost",
    "scenarios": "scenario dispatch from to commodities delta delay | "
    "scenario commodity delay extra | scenario probability vehicles distance",
    "vehicles": "vehicle path driving_cost",
    "timetables": "timetable vehicle from to depart arrive commodities convoy",
    "fleet": "hub trucks",
    "trucks": "from to depart arrive trucks load filled",
    "express": "from to depart arrive quantity",
    "storage": "hub day quantity",
    "itineraries": "[scenario] shipment quantity rides",
    "trips": "vehicle from to depart arrive [rule] cargo",
    "lots": "order containers trips",
    "stops": "route stop customer demand worst_demand | day customer arrive wait | "
    "scenario route customer arrive",
    "orders": "order customer pending demand first_day last_day day",
    "policy": "day placed served",
    "spreads": "customer visits first last spread",
    "windows": "customer opens closes",
    "first stage": "decision value",
    "plans": "plan decision value [parameter]",
}
_NUMBERS = (
    "wait distance cost load worst_load capacity vehicles utilisation fixed_cost delta delay extra "
    "probability driving_cost timetable convoy trucks filled quantity containers route demand "
    "worst_demand visits spread plan duration"
)
_TEXT_ITEMS = re.compile(
    r"instance|status|objective|bound|gap|method|solver|note|time_unit|setting .*"
)
_TEXT = r"[^<>]*"
_PAGE = re.compile(
    rf"<!doctype html>\n<html lang='en'><meta charset='utf-8'><meta name='viewport' [^>]*>"
    rf"<title>({_TEXT})</title><style>[^<]*</style><main>\n<h1>\1</h1>\n"
    rf"<table>(<tr><th>{_TEXT}<td>{_TEXT})+</table>\n(<p><img [^>]*></p>\n)*"
    rf"(<h2>{_TEXT}</h2><div><table>\n(<tr>(<t[hd]( class='number')?>{_TEXT}</t[hd]>)+</tr>\n)+"
    rf"</table></div>(<p>These are {_TEXT} A workbook holds them all.</p>)?\n)*"
    r"<footer>(The plan has passed its independent checker. )?Written by snd_lib [\w.]+</footer>\n"
    r"</main></html>\n"
)


def is_table_name(name: str) -> bool:
    return name in _HEADERS


def is_table(rows: Rows) -> bool:
    header, *body = rows
    if not body or not any(list(header) in _headers(words) for words in _HEADERS.values()):
        return False
    if header[0] == "item":
        known = all(_TEXT_ITEMS.fullmatch(item) or is_number(value) for item, value in body)
        return known and [item for item, _ in body[:2]] == ["instance", "status"]
    times = [n for n, column in enumerate(header) if column in ("depart", "arrive")]
    timed = all(re.search(r"\d", row[n]) for row in body for n in times)
    return timed and has_numbers(rows, _NUMBERS.split())


def is_page(text: str) -> bool:
    return bool(_PAGE.fullmatch(text))


def _headers(words: str) -> list[list[str]]:
    with_all, with_fewest = re.sub(r"[\[\]]", "", words), re.sub(r"\[\w+\]", "", words)
    return [header.split() for header in f"{with_all} | {with_fewest}".split("|")]
