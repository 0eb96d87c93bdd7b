"""What each lesson asks about a student's own instance."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from snd_lib import adaptability, periodic, synchromodal, travel_times, vehicle_paths
from snd_lib.continuous.solve import solve
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.generate import teaching_network, with_holding
from snd_lib.network.instance import Instance
from snd_lib.network.ticks import Ticks
from snd_lib.routing import consistent, demand, orders, windows

DRAWS = 1000  # set aside for each seed, of which the first that has a clear answer is used
EXACT: dict[str, Any] = {"gap": 0, "solver": "highs", "progress": False}


class Question(NamedTuple):
    """`values` gives the answer, and the value of the mistake that `mistake` describes."""

    draw: Callable[..., Any]
    values: Callable[[Any], tuple[float, float]]
    mistake: str
    hint: str


def _cost(instance: Any, solver: Callable[..., Any] = solve, **more: Any) -> float:
    objective: float | None = solver(instance, **more, **EXACT).objective
    return math.inf if objective is None else objective


def _sharing(network: Instance) -> tuple[float, float]:
    alone = sum(_cost(replace(network, commodities=[k])) for k in network.commodities)
    return alone - (best := _cost(network)), best


def _small_trucks(network: Instance) -> tuple[float, float]:
    halved = [replace(arc, capacity=arc.capacity / 2) for arc in network.arcs]
    return _cost(replace(network, arcs=halved)), _cost(network)


def _coarse_clock(network: Instance) -> tuple[float, float]:
    coarse = _cost(network, method="time-indexed", step=2)
    return coarse - _cost(network), coarse


def _first_network(network: Instance) -> tuple[float, float]:
    points = sum(map(len, TimeExpandedNetwork.initial(Ticks(network)).points))
    return points, len(network.nodes) + 2 * len(network.commodities)


def _holding(network: Instance) -> tuple[float, float]:
    return (best := _cost(network)) - _cost(network, holding=0), best


def _slack(network: Instance) -> tuple[float, float]:
    later = [replace(k, due=k.due + 2) for k in network.commodities]
    return _cost(network) - (relaxed := _cost(replace(network, commodities=later))), relaxed


def _uncertain(seed: int) -> Instance:
    return travel_times.with_uncertainty(teaching_network(4, 4, seed=seed), seed=seed)


def _robustness(network: Instance) -> tuple[float, float]:
    return (robust := _cost(network, travel_times.solve, budget=1)) - _cost(network), robust


def _two_stage(city: Instance) -> tuple[float, float]:
    quiet = vehicle_paths.with_fleet(city, release_budget=0, quantity_budget=0)
    exact, nominal = (_cost(each, vehicle_paths.solve, compare=False) for each in (city, quiet))
    return exact, nominal


def _week(seed: int) -> periodic.PeriodicInstance:
    network = teaching_network(3, 3, seed=seed)
    loads = [replace(k, quantity=5 * k.quantity) for k in network.commodities]
    return periodic.paper_instance(replace(network, commodities=loads), seed)


def _dear_express(week: periodic.PeriodicInstance) -> tuple[float, float]:
    return _cost(periodic.with_express(week, 2), periodic.solve), _cost(week, periodic.solve)


def _information(weeks: periodic.PeriodicInstance) -> tuple[float, float]:
    found = periodic.information(weeks, **EXACT)
    return found.evpi, found.wait_and_see


def _port(seed: int) -> synchromodal.Hinterland:
    return synchromodal.thesis_instance(3, 6, slack=12, late_penalty=10, seed=seed)


def _intervals(port: synchromodal.Hinterland) -> tuple[float, float]:
    robust = _cost(synchromodal.with_interval(port, 8), synchromodal.solve, adapt=False)
    return robust, _cost(port, synchromodal.solve)


def _share_of_holding(network: Instance) -> tuple[float, float]:
    share = _cost(with_holding(network, 0.3)) / _cost(network) - 1
    return 100 * share, share


def _insurance(network: Instance) -> tuple[float, float]:
    one, two = (_cost(network, travel_times.solve, budget=budget) for budget in (1, 2))
    return two - one, two


def _patience(rounds: consistent.Rounds) -> tuple[float, float]:
    strict = _cost(rounds, consistent.solve)
    return strict - _cost(replace(rounds, waiting=True), consistent.solve), strict


def _first_come(shops: windows.Replenishment) -> tuple[float, float]:
    wished = {id: own[0] for id, own in shops.candidates.items()}
    early = _cost(shops, windows.evaluate, windows=wished)
    return early - _cost(shops, windows.solve), early


def _any_two(shops: demand.Deliveries) -> tuple[float, float]:
    uncertain = demand.with_set(shops, "cardinality", alpha=0.25, beta=2 / len(shops.customers))
    return (robust := _cost(uncertain, demand.solve)) - _cost(shops, demand.solve), robust


def _book(seed: int) -> orders.OrderBook:
    return orders.with_budgets(replace(orders.random_order_book(7, seed=seed), vehicles=1))


def _room_for_calls(book: orders.OrderBook) -> tuple[float, float]:
    safe = _cost(book, orders.solve)
    return safe - _cost(
        book, orders.solve, model="deterministic"
    ) if safe < math.inf else safe, safe


def _second_route(town: adaptability.TwoStage) -> tuple[float, float]:
    one, two = (_cost(town, adaptability.solve, plans=plans) for plans in (1, 2))
    return one - two, one


_small = partial(teaching_network, 5, 6)
_DIFFERENCE = "That is one of the two costs. The question asks for their difference."
_UNCHANGED = "That is the cost of `mine` as it stands."
QUESTIONS = {
    "00": Question(
        _small,
        _sharing,
        _DIFFERENCE,
        "replace(mine, commodities=[k]) is the instance in which k travels alone.",
    ),
    "01": Question(
        partial(teaching_network, 4, 5),
        _small_trucks,
        _UNCHANGED,
        "Rows are frozen. replace(arc, capacity=...) makes a new one, and so for the instance.",
    ),
    "02": Question(
        _small,
        _coarse_clock,
        _DIFFERENCE,
        'snd.solve(mine, "time-indexed", step=2) rounds the data. Without a step, nothing is.',
    ),
    "03": Question(
        lambda seed: teaching_network(6, 6 + seed // DRAWS % 23, seed=seed),
        _first_network,
        "Some of those points coincide. A terminal has each time only once.",
        "Every terminal has the first time of all. Add each release and each due time, at its own "
        "terminal.",
    ),
    "04": Question(
        partial(_small, holding=0.3),
        _holding,
        _DIFFERENCE,
        "snd.solve(mine, holding=0) makes waiting free. Otherwise the instance's rates apply.",
    ),
    "05": Question(
        partial(teaching_network, 6, 7),
        _slack,
        _DIFFERENCE,
        "replace(k, due=k.due + 2) gives one order more time. Solve before and after.",
    ),
    "06": Question(
        _uncertain,
        _robustness,
        _DIFFERENCE,
        "travel_times.solve(mine, 1) has the worst case as its objective. snd.solve is nominal.",
    ),
    "07": Question(
        partial(vehicle_paths.city, 4, 8, 4, paths=6),
        _two_stage,
        "That fleet serves a quiet day. It must serve every day of the set.",
        "The default method of vehicle_paths.solve is exact. Leave the budgets as they are.",
    ),
    "08": Question(
        _week,
        _dear_express,
        _UNCHANGED,
        "periodic.with_express(mine, factor) multiplies every express price.",
    ),
    "09": Question(
        lambda seed: periodic.with_scenarios(_week(seed), 3, 0.5, seed),
        _information,
        "That is the mean cost with perfect information. Compare it with the cost without.",
        "periodic.information(mine) solves the stochastic model, and each week by itself.",
    ),
    "10": Question(
        _port,
        _intervals,
        _UNCHANGED,
        "On a box, one day decides. Release every order four hours later, or use with_interval.",
    ),
    "11": Question(
        _small,
        _share_of_holding,
        "That is a fraction. The tables print per cent.",
        "Solve with holding=0 and with holding=0.3. Divide the increase by the first cost.",
    ),
    "12": Question(
        _uncertain,
        _insurance,
        _DIFFERENCE,
        "Solve with travel_times.solve for each budget, and compare the two objectives.",
    ),
    "13": Question(
        partial(demand.random_deliveries, 10),
        _any_two,
        _DIFFERENCE,
        'with_set(mine, "cardinality") takes alpha, and beta: the share of customers who may rise.',
    ),
    "14": Question(
        _book,
        _room_for_calls,
        _DIFFERENCE,
        'orders.solve(mine, "deterministic") ignores new orders. The default model does not.',
    ),
    "15": Question(
        partial(consistent.random_rounds, 8),
        _patience,
        _DIFFERENCE,
        "replace(mine, waiting=True) lets the van wait. Solve before and after.",
    ),
    "16": Question(
        partial(windows.random_replenishment, 8, discrete=True),
        _first_come,
        _DIFFERENCE,
        "mine.candidates lists each shop's windows. windows.evaluate prices a choice of them.",
    ),
    "17": Question(
        partial(adaptability.random_paths, 12),
        _second_route,
        _DIFFERENCE,
        "adaptability.solve(mine, K) has the worst trip as its objective.",
    ),
}
