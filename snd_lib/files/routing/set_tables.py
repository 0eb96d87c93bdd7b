"""A demand uncertainty set as columns of the customers, settings and tables of its own."""

from collections.abc import Mapping
from typing import Any

from snd_lib.core.errors import InputError, require_choice, unknown
from snd_lib.core.numbers import number
from snd_lib.files.headers import Columns
from snd_lib.files.routing.place_tables import CUSTOMER_ID
from snd_lib.files.table import Table, located
from snd_lib.network.fields import name, signed
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.demand.sets import (
    KINDS,
    BudgetSet,
    CardinalitySet,
    DemandSet,
    DiscreteSet,
    Ellipsoid,
    FactorSet,
)

TABLES = {
    "customers": Columns(
        ("id", "demand"),
        ("x", "y", "min_demand", "max_demand", "region", "deviation"),
        ("id", "region"),
        CUSTOMER_ID,
    ),
    "regions": Columns(("id", "limit"), (), ("id",), {"id": "region"}),
    "loadings": Columns(("factor", "customer", "loading"), (), ("factor", "customer")),
    "scenarios": Columns(("scenario", "customer", "demand"), (), ("scenario", "customer")),
}
LEVELS = ("beta", "gamma")
_TELLTALES = ("min_demand", "max_demand", "deviation", "regions", "loadings", "scenarios", *LEVELS)

Records = list[tuple[str, dict[str, Any]]]


def parse_kind(text: str, _mark: str | None) -> str | None:
    if text:
        require_choice("set", text.casefold(), ("nominal", *KINDS.values()))
    return text.casefold() or None


def from_tables(
    source: str, tables: Mapping[str, Table], instance: Deliveries, stated: Mapping[str, Any]
) -> DemandSet | None:
    records = {t: list(tables[t].records(c)) if t in tables else [] for t, c in TABLES.items()}
    kind, customers = stated.get("set"), records["customers"]
    present = {*stated, *filter(records.get, records), *(c for _, row in customers for c in row)}
    if kind is None and (unused := [each for each in _TELLTALES if each in present]):
        raise InputError(
            f"{source}: there is {unused[0]}, but no kind of set that uses it. In the settings, "
            f"make set one of: nominal, {', '.join(KINDS.values())}."
        )
    nominal = [customer.demand for customer in instance.customers]
    zeros = [0.0] * len(nominal)
    if kind == "budget":
        return _budget(source, customers, records["regions"], nominal)
    deviations = _column(customers, "deviation", zeros)
    factors = _vectors(records["loadings"], "factor", "loading", instance, zeros)
    points = _vectors(records["scenarios"], "scenario", "demand", instance, nominal)
    loadings = list(zip(*factors, strict=True))
    needs = {"factor": ("loadings", "beta"), "cardinality": ("deviation", "gamma")}
    for needed in (needs | {"discrete": ("scenarios",)}).get(str(kind), ()):
        if needed not in present:
            raise InputError(f"{source}: a {kind} set needs {needed}. Add it.")
    with located(source):
        if kind == "factor":
            return FactorSet(nominal, loadings, stated["beta"])
        if kind == "ellipsoid":
            return Ellipsoid(nominal, deviations, loadings)
        if kind == "cardinality":
            return CardinalitySet(nominal, deviations, stated["gamma"])
        return DiscreteSet(points) if kind == "discrete" else None


def add_to_tables(
    tables: dict[str, list[dict[str, Any]]], instance: Deliveries
) -> dict[str, object]:
    """Returns the set's settings."""
    demands, customers = instance.uncertainty, tables["customers"]
    if demands is None:
        return {}

    def column(header: str, values: Any) -> None:
        for row, value in zip(customers, values, strict=True):
            row[header] = value

    def long(key: str, header: str, vectors: Any) -> list[dict[str, Any]]:
        return [
            {key: n, "customer": row["id"], header: value}
            for n, vector in enumerate(vectors, start=1)
            for row, value in zip(customers, vector, strict=True)
        ]

    if isinstance(demands, BudgetSet):
        names = [f"region {n + 1}" for n in range(len(demands.groups))]
        region = {i: id for id, group in zip(names, demands.groups, strict=True) for i in group}
        column("min_demand", demands.lower)
        column("max_demand", demands.upper)
        column("region", map(region.get, range(len(customers))))
        tables["regions"] = [{"id": id, "limit": demands.limits[n]} for n, id in enumerate(names)]
    if isinstance(demands, Ellipsoid | CardinalitySet):
        column("deviation", demands.axes if isinstance(demands, Ellipsoid) else demands.deviations)
    if isinstance(demands, Ellipsoid | FactorSet):
        tables["loadings"] = long("factor", "loading", zip(*demands.loadings, strict=True))
    if isinstance(demands, DiscreteSet):
        tables["scenarios"] = long("scenario", "demand", demands.points)
    return {"set": KINDS[type(demands)]} | {key: getattr(demands, key, None) for key in LEVELS}


def _budget(source: str, customers: Records, regions: Records, nominal: list[float]) -> BudgetSet:
    lower, upper = (_column(customers, c, nominal) for c in ("min_demand", "max_demand"))
    groups: dict[str, list[int]] = {}
    for place, row in regions:
        if name("id", row["id"]) in groups:
            raise InputError(f"{place}: the id '{row['id']}' is a duplicate. Rename one.")
        groups[name("id", row["id"])] = []
    for n, (place, row) in enumerate(customers):
        with located(place):
            if lower[n] > upper[n]:
                raise InputError(f"min_demand is {lower[n]}, above the most, {upper[n]}. Lower it.")
            if "region" in row:
                groups[_known("region", row["region"], groups)].append(n)
    for (place, row), group in zip(regions, groups.values(), strict=True):
        with located(place):
            BudgetSet(lower, upper, [group], [number("limit", row["limit"])])
    with located(source):
        return BudgetSet(lower, upper, list(groups.values()), [row["limit"] for _, row in regions])


def _column(customers: Records, header: str, default: list[float]) -> list[float]:
    values = []
    for (place, row), otherwise in zip(customers, default, strict=True):
        with located(place):
            values.append(number(header, row.get(header, otherwise)))
    return values


def _vectors(
    records: Records, key: str, header: str, instance: Deliveries, default: list[float]
) -> list[list[float]]:
    """One for each value of `key`. A customer without a row has the default."""
    ids = {customer.id: n for n, customer in enumerate(instance.customers)}
    vectors: dict[str, dict[int, float]] = {}
    for place, row in records:
        with located(place):
            own = vectors.setdefault(name(key, row[key]), {})
            if (n := ids[_known("customer", row["customer"], ids)]) in own:
                raise InputError(f"this {key} has '{row['customer']}' twice. Remove one row.")
            own[n] = (signed if header == "loading" else number)(header, row[header])
    return [[own.get(n, usual) for n, usual in enumerate(default)] for own in vectors.values()]


def _known(what: str, value: object, ids: Mapping[str, Any]) -> str:
    if (id := name(what, value)) not in ids:
        raise InputError(unknown(what, id, ids))
    return id
