"""A result as one HTML page that needs no other file."""

from collections.abc import Iterator
from html import escape
from typing import Any

from matplotlib.figure import Figure

from snd_lib import synchromodal, viz
from snd_lib.adaptability import TwoStage
from snd_lib.core.numbers import show
from snd_lib.core.result import Result
from snd_lib.core.version import __version__
from snd_lib.exports.contents import Grid, sheets
from snd_lib.periodic import PeriodicPlan
from snd_lib.routing.consistent import Rounds
from snd_lib.routing.demand import Deliveries
from snd_lib.routing.orders import OrderBook
from snd_lib.routing.windows import Replenishment
from snd_lib.vehicle_paths import FleetPlan
from snd_lib.viz.style import figure_html

MOST_ROWS, MOST_TERMINALS = 500, 60
SHARES = ("utilisation", "filled")
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 60em; margin: 2em auto }
main { padding: 0 1em }
div { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px }
th, td { padding: 3px 10px; text-align: left; border-bottom: 1px solid #ddd }
.number { text-align: right; font-variant-numeric: tabular-nums }
img { max-width: 100% }
footer { color: #666; font-size: 13px; margin-top: 2em }
"""


def page(result: Result[Any, Any]) -> str:
    _, *tables = sheets(result).items()
    title = escape(f"Plan for {result.instance.name or 'the network'}")
    facts = "".join(f"<tr><th>{escape(k)}<td>{escape(v)}" for k, v in result.facts())
    parts = [f"<h1>{title}</h1>", f"<table>{facts}</table>", *map(figure_html, _figures(result))]
    parts += [f"<h2>{escape(name.capitalize())}</h2>{_table(rows)}" for name, rows in tables]
    checked = "The plan has passed its independent checker. " * (result.plan is not None)
    parts.append(f"<footer>{checked}Written by snd_lib {__version__}.</footer>")
    head = "<meta charset='utf-8'><meta name='viewport' content='width=device-width'>"
    head += f"<title>{title}</title><style>{STYLE}</style>"
    body = "\n".join(parts)
    return f"<!doctype html>\n<html lang='en'>{head}<main>\n{body}\n</main></html>\n"


def _figures(result: Result[Any, Any]) -> Iterator[Figure]:
    instance, plan = result.instance, result.plan
    if isinstance(instance, Deliveries):
        yield viz.routes(instance, plan, title="The routes")
    elif isinstance(instance, OrderBook):
        yield viz.order_plan(instance, plan, title="The routes, if no new order comes")
    elif isinstance(instance, Rounds | Replenishment):
        yield viz.arrivals(instance, plan, title="The routes, and when they arrive")
    elif isinstance(instance, TwoStage):
        if plan and instance.names("uncertain"):
            yield viz.regions(instance, plan, title="Which plan serves which scenario")
    elif len(instance.nodes) > MOST_TERMINALS:
        return
    elif isinstance(plan, synchromodal.HinterlandPlan):
        yield viz.network(instance, title="The network")
        yield viz.barges(instance, plan, title="The plan, without delays")
        yield viz.voyages(synchromodal.replay(instance, plan), title="Orders and vehicles")
    elif isinstance(plan, PeriodicPlan):
        yield viz.network(instance, title="The network")
        yield viz.week(instance, plan, title="The week")
    elif isinstance(plan, FleetPlan):
        yield viz.network(instance, title="The network")
        yield viz.fleet(instance, plan.timetables[0], title="The first timetable")
    else:
        yield viz.network(instance, plan, title="The network")
        if plan:
            yield viz.space_time(instance, plan, title="Each shipment's way")
            yield viz.timeline(instance, plan, title="The dispatches")


def _table(rows: Grid) -> str:
    header, *body = rows

    def cell(tag: str, text: str, like: Any) -> str:
        look = " class='number'" * isinstance(like, int | float)
        return f"<{tag}{look}>{escape(text)}</{tag}>"

    def shown(column: str, value: Any) -> str:
        if not isinstance(value, int | float):
            return "" if value is None else str(value)
        return f"{value:.0%}" if column in SHARES else show(value)

    lines = [
        "".join(cell("th", c.replace("_", " "), v) for c, v in zip(header, body[0], strict=True))
    ]
    for row in body[:MOST_ROWS]:
        lines.append("".join(cell("td", shown(c, v), v) for c, v in zip(header, row, strict=True)))
    more = f"<p>These are {MOST_ROWS} of {len(body):,} rows. A workbook holds them all.</p>"
    html = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f"<div><table>\n{html}\n</table></div>" + more * (len(body) > MOST_ROWS)
