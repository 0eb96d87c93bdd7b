"""Slivers, units, time limits and interrupts in routing with uncertain demands or orders."""

from dataclasses import replace

import pytest

import snd_lib as snd
from snd_lib.core.run import Run, Stopped
from snd_lib.routing import demand, orders
from snd_lib.routing.orders import packing
from snd_lib.routing.orders.adversary import unpackable
from snd_lib.routing.orders.problem import Problem
from snd_lib.routing.orders.referee import fits


def book(pending, potential, capacity, vehicles=2, budgets=()):
    """Everything is due on day 2."""
    customers = [orders.Customer(f"p{n}", amount, n, 1) for n, amount in enumerate(pending)]
    due = [orders.Pending(customer.id, customer.id, 2, 2) for customer in customers]
    customers += [orders.Customer(f"n{n}", q, n, 2, 1, 1) for n, q in enumerate(potential)]
    return orders.OrderBook(
        customers, [orders.Depot("d", 0, 0)], due, vehicles, capacity, 2, budgets
    )


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("more", "fitting"), [(0, True), (1e-7, False), (0.01, False)])
def test_the_checker_weighs_a_packing_that_only_a_solver_finds(unit, more, fitting):
    """First fit fails. The only packing is 5 + 3 + 2 and 4 + 3 + 3, and the total always fits."""
    amounts = [5 + more, 4 - more, 3, 3, 3, 2]
    instance = book([amount * unit for amount in amounts], [], 10 * unit)
    assert fits([*instance.orders.values()], {2: 2}, instance.capacity, Run()) == fitting


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("heavy", range(3))
def test_the_adversary_finds_a_scenario_that_overloads_by_a_sliver(unit, heavy):
    """One order of 6 just fits, and so do three of 2, unless one of those is a sliver heavier."""
    budgets = [orders.Budget("all", 3), orders.Budget("all", 3, "n0", weight=3)]
    for more in (0, 2e-7):
        potential = [6, *(2 + more * (n == heavy) for n in range(3))]
        instance = book([4 * unit], [q * unit for q in potential], 10 * unit, 1, budgets)
        problem = Problem(instance, "conservative", Run())
        found = unpackable(problem, dict.fromkeys(range(5), (2,)), {2: 1})
        assert (found and sorted(found)) == ([0, 2, 3, 4] if more else None)
        assert orders.solve(instance).status == ("infeasible" if more else "optimal")


def test_noise_changes_no_rounded_distance():
    places = [demand.Customer("c", 1)], [demand.Depot("d")], [demand.VehicleType("van", 1)]
    twice = [demand.Road("c", "d", 2.4999999999999996), demand.Road("d", "c", 2.5)]
    instance = demand.Deliveries(*places, roads=twice[::-1], rounding="nearest")
    assert demand.solve(instance).objective == 6
    assert demand.solve(replace(instance, rounding="none")).objective == pytest.approx(5)


@pytest.mark.parametrize("method", ["auto", "ccg"])
@pytest.mark.parametrize("model", ["deterministic", "anticipative", "conservative"])
def test_a_large_order_book_has_a_plan_with_no_time(model, method):
    large = orders.with_budgets(orders.random_order_book(300), alpha=0.2)
    large = replace(large, vehicles=3 * large.vehicles)
    result = orders.solve(large, model, method, time_limit=0)
    assert result.status == "time_limit"
    assert orders.check(large, result.plan).total == result.objective


def test_building_a_packing_model_ends_at_the_time_limit(monkeypatch):
    """Two vehicles cannot take 6, 6, 5 and 3, and the local search cannot prove that."""
    problem = Problem(book([6, 6, 5, 3], [], 10), "deterministic", Run(snd.Options(time_limit=0)))
    monkeypatch.setattr(packing, "overfull", lambda *_: [])
    monkeypatch.setattr(packing, "solved_aside", lambda *_: pytest.fail("The model was built."))
    with pytest.raises(Stopped):
        packing.packed(problem, dict.fromkeys(range(4), (2,)), {2: 2})
