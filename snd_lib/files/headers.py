"""Recognising tables and columns by the names that people give them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from snd_lib.core.calendar import TIMES
from snd_lib.core.errors import InputError, did_you_mean

TIME_UNITS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second",
        "minutes": "min mins minute",
        "hours": "h hr hrs hour",
        "days": "d day",
    }.items()
    for word in (unit, *words.split())
}
WEIGHTS = {"kg": "kg", "lb": "lb", "lbs": "lb"} | dict.fromkeys(("t", "tons", "tonnes"), "t")
# A name counts only if no better one is there. Those after the bar are the weakest.
SYNONYMS = {
    "arcs": "links lanes edges connections | arc",
    "commodities": "orders shipments demands | demand commodity",
    "nodes": "terminals hubs locations | node",
    "id": "commodity_id order_id shipment_id node_id terminal_id hub_id barge_id commodity order "
    "shipment node terminal hub barge | name reference location",
    "origin": "from source src orig from_node from_terminal from_hub origin_node origin_id | tail",
    "destination": "to target dest dst sink to_node to_terminal to_hub destination_node "
    "destination_id | head",
    "travel_time": "transit_time driving_time lead_time travel_duration | duration time transit "
    "travel",
    "unit_cost": "variable_cost var_cost cost_per_unit per_unit_cost flow_cost",
    "fixed_cost": "cost_per_vehicle cost_per_truck cost_per_trip vehicle_cost trip_cost "
    "dispatch_cost | setup_cost fixed",
    "capacity": "vehicle_capacity truck_capacity | cap",
    "quantity": "demand qty | volume amount size weight load units pallets containers",
    "release": "release_time release_date released available_time available_from ready_time "
    "earliest_departure earliest_pickup | available ready earliest pickup",
    "due": "due_time due_date deadline latest_arrival latest_delivery deliver_by | latest",
    "max_release": "latest_release",
    "late_penalty": "lateness_penalty delay_penalty | penalty",
    "holding_cost": "storage_cost inventory_cost | holding",
    "storage_capacity": "hub_capacity capacity",
    "deviation": "max_deviation travel_time_deviation",
    "depart": "departure departure_time",
    "commodity": "commodity_id order order_id shipment shipment_id",
    "node": "terminal hub",
    "name": "setting parameter key",
    "x": "longitude lon lng",
    "y": "latitude lat",
    "customers": "clients | customer",
    "depots": "depot",
    "vehicles": "fleet vehicle_types",
    "roads": "distances",
    "pending": "pending_orders | orders",
    "demand": "quantity qty nominal_demand | volume amount weight load pallets",
    "distance": "length km | cost",
    "distance_cost": "cost_per_km cost_per_mile cost_per_distance | variable_cost",
    "count": "available number",
    "customer": "customer_id client",
    "windows": "time_windows candidate_windows",
    "opens": "open opening_time opens_at window_start | earliest from start",
    "closes": "close closing_time closes_at window_end | latest to until end",
    "width": "window_width",
}
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^(\[]*)[)\]]\s*")
_LAST_WORD = re.compile(r"(.+?)(?:[\W_]+in)?[\W_]+([a-z]+)\W*")
LONGEST_HEADER = 100


class Columns(NamedTuple):
    """A table's column names. Those in `text` hold names; the others hold numbers.

    synonyms: names that count in this table alone.
    may_sum: a row that is the total of the others can be meant.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    text: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = {}
    may_sum: bool = False

    @property
    def all(self) -> tuple[str, ...]:
        return *self.required, *self.optional


def canonical(header: object) -> str:
    """A header without case, spaces or punctuation, so that Travel Time matches travel_time."""
    return re.sub(r"[\W_]+", "", str(header)).casefold()


def unit_of(header: object) -> tuple[str, str]:
    """'Travel time (min)' and 'travel_time_min' are both ('traveltime', 'min')."""
    text = str(header).casefold()[:LONGEST_HEADER]
    if found := _BRACKETED.fullmatch(text):
        return canonical(found[1]), canonical(found[2].strip().removeprefix("in "))
    if (found := _LAST_WORD.fullmatch(text)) and (found[2] in TIME_UNITS or found[2] in WEIGHTS):
        return canonical(found[1]), found[2]
    return canonical(text), ""


def candidates(
    labels: Sequence[object], names: Iterable[str], own: Mapping[str, str] | None = None
) -> dict[str, list[int]]:
    """For each name that is there, the positions of the labels that fit it best."""
    ranks: dict[str, tuple[int, str]] = {}
    for name in names:
        others = f"{(own or {}).get(name, '')} {SYNONYMS.get(name, '')}"
        for rank, words in enumerate([name, *others.split("|")]):
            for word in map(canonical, words.split()):
                ranks[word] = min(ranks.get(word, (rank, name)), (rank, name))
    fits: dict[str, dict[tuple[int, bool], list[int]]] = {}
    for position, label in enumerate(labels):
        whole = canonical(label) in ranks
        word, unit = (canonical(label), "") if whole else unit_of(label)
        rank, name = ranks.get(word, (0, ""))
        bracketed = str(label).rstrip().endswith((")", "]"))
        if name and (whole or bracketed or (unit in TIME_UNITS) == (name in TIMES)):
            fits.setdefault(name, {}).setdefault((rank, not whole), []).append(position)
    return {name: found[min(found)] for name, found in fits.items()}


def match_headers(place: str, headers: Sequence[object], columns: Columns) -> dict[str, int]:
    """The position of each known column. Other columns are ignored."""
    found = {}
    for name, (position, *others) in candidates(headers, columns.all, columns.synonyms).items():
        if others and canonical(headers[others[0]]) == canonical(headers[position]):
            raise InputError(f"{place}: the column '{name}' appears twice. Remove one.")
        if others:
            raise InputError(
                f"{place}: both '{headers[position]}' and '{headers[others[0]]}' could be the "
                f"column '{name}'. Give that name to the right one."
            )
        found[name] = position
    unused = [str(header) for n, header in enumerate(headers) if n not in found.values()]
    for name in columns.required:
        if name not in found:
            raise InputError(
                f"{place}: there is no column '{name}'.{did_you_mean(name, unused)} "
                f"The table needs: {', '.join(columns.required)}."
            )
    for name in set(columns.optional) - found.keys():  # a typo here would silently drop a cost
        for header in unused:
            if get_close_matches(canonical(header), [canonical(name)], cutoff=0.88):
                raise InputError(
                    f"{place}: the column '{header}' is almost '{name}'. Rename it to that, or to "
                    "something else to have it ignored."
                )
    return found
