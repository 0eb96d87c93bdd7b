"""The checks that span a hinterland's rows. Each row has already checked its own fields."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection
from typing import TYPE_CHECKING

from snd_lib.core.calendar import when
from snd_lib.core.errors import InputError, RowError, did_you_mean
from snd_lib.core.numbers import fraction, plain
from snd_lib.network.distances import first_too_slow
from snd_lib.network.fields import SUM_TOLERANCE
from snd_lib.network.validate import require_known, require_unique, validate_tables

if TYPE_CHECKING:
    from snd_lib.synchromodal.instance import Hinterland


def validate(instance: Hinterland) -> None:
    validate_tables(instance)
    if not instance.barges:
        raise InputError("There are no barges. List at least one, with its id, start and capacity.")
    require_unique("barges", (f"barge '{barge.id}'" for barge in instance.barges))
    places = {node.id for node in instance.nodes}
    for index, barge in enumerate(instance.barges):
        require_known("barges", index, [barge.start], places)
    if instance.sailings and instance.late_penalty is not None:
        raise InputError(
            "fixed sailings are planned under hard due times. Drop the late_penalty, or drop the "
            "sailings to have the barges routed."
        )
    _sailings(instance)
    _chances(instance)
    _paths(instance)


def _sailings(instance: Hinterland) -> None:
    at = {barge.id: (barge.start, fraction(barge.ready)) for barge in instance.barges}
    waterways = {arc.ends for arc in instance.arcs if arc.barge_time}
    for index, leg in sorted(enumerate(instance.sailings), key=lambda each: each[1].depart):
        _listed("sailings", index, "barge", leg.barge, at)
        place, free = at[leg.barge]
        if (leg.origin, leg.destination) not in waterways:
            cause = f"no barge can sail '{leg.origin}' -> '{leg.destination}'."
            raise RowError("sailings", index, cause + " Give that arc a barge_time.")
        if leg.origin != place or instance.is_later(float(free), leg.depart):
            cause = (
                f"barge '{leg.barge}' leaves '{leg.origin}' at {when(instance, leg.depart)}, but "
                f"it is at '{place}', and ready from {when(instance, plain(free))}. Correct this "
                "sailing or the one before."
            )
            raise RowError("sailings", index, cause)
        arrive = fraction(leg.depart) + fraction(
            instance.duration(leg.origin, leg.destination, True)
        )
        service = fraction(instance.node(leg.destination).service_time)
        at[leg.barge] = leg.destination, arrive + service


def _chances(instance: Hinterland) -> None:
    listed = (f"release {c.release} of order '{c.commodity}'" for c in instance.chances)
    require_unique("chances", listed)
    ids, rows = {k.id for k in instance.commodities}, defaultdict(list)
    for index, chance in enumerate(instance.chances):
        _listed("chances", index, "order", chance.commodity, ids)
        if chance.commodity in instance.widths:
            cause = f"order '{chance.commodity}' has chances and a max_release. Keep one of them."
            raise RowError("chances", index, cause)
        rows[chance.commodity].append(index)
    for id, own in rows.items():
        whole = sum(instance.chances[index].probability for index in own)
        if not math.isclose(whole, 1, abs_tol=SUM_TOLERANCE):
            cause = f"the probabilities of order '{id}' sum to {whole:g}. Make them sum to 1."
            raise RowError("chances", own[-1], cause)


def _listed(table: str, index: int, what: str, id: str, known: Collection[str]) -> None:
    if id not in known:
        remedy = did_you_mean(id, known) or f" Correct it, or add that {what}."
        raise RowError(table, index, f"unknown {what} '{id}'.{remedy}")


def _paths(instance: Hinterland) -> None:
    trips = [(k.origin, k.destination, math.inf) for k in instance.commodities]
    if fault := first_too_slow([(*arc.ends, 1) for arc in instance.arcs], trips):
        k = instance.commodities[fault[0]]
        cause = (
            f"no vehicle takes order '{k.id}' from '{k.origin}' to '{k.destination}'. Arcs are "
            "one-way: add the missing ones."
        )
        raise RowError("commodities", fault[0], cause)
