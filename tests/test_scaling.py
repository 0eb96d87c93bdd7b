"""The units of a model's data do not matter, and neither does float noise. A sliver does."""

from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

import snd_lib as snd
from snd_lib.core.numbers import exact, fraction
from snd_lib.core.steps import Bounds, Checked
from snd_lib.core.tolerances import at_most, vehicles_for

FACTORS = (1e-9, 1e-6, 1, 1e6, 1e9)
VALUES, WEIGHTS = (10, 13, 7, 8, 11, 9), (4, 6, 3, 5, 6, 4)


@pytest.fixture
def options(any_solver):
    return snd.Options(gap=0, solver=any_solver)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_knapsack_in_any_units(options, lazy):
    choices = product((0, 1), repeat=len(VALUES))
    best = max(_dot(VALUES, c) for c in choices if _dot(WEIGHTS, c) <= 14)
    for money, weight in product(FACTORS, repeat=2):
        model = snd.Model()
        take = [model.binary(cost=-value * money) for value in VALUES]
        row = _dot([each * weight for each in WEIGHTS], take) <= 14 * weight
        if not lazy:
            model.add(row)
        solution = model.solve(options, lazy=(lambda *_, row=row: [row]) if lazy else None)
        assert (solution.objective / money, solution.bound / money) == pytest.approx((-best, -best))


def test_values_duals_and_reduced_costs_come_back_in_the_models_units(options):
    for money, weight in product(FACTORS, repeat=2):
        model, rate = snd.Model(), money / weight
        demand = model.add(snd.total([]) >= 4 * weight)
        link = model.add(snd.total([]) <= 0)
        y, dear = (model.var(cost=c * rate, unit=weight, column={demand: 1}) for c in (5, 7))
        assert model.solve(options).objective / money == pytest.approx(20)
        x = model.var(cost=2 * rate, unit=weight, column={demand: 1, link: 1})
        model.var(upper=1, column={link: -weight})
        solution = model.solve(options)
        assert solution.objective / money == pytest.approx(17)
        assert [solution[each] / weight for each in (x, y)] == pytest.approx([1, 3])
        assert [solution.dual(row) / rate for row in (demand, link)] == pytest.approx([5, -3])
        assert solution.reduced_costs[dear.index] / rate == pytest.approx(2)


def test_small_costs_count_beside_a_large_one(options):
    for money in FACTORS[:4]:
        model = snd.Model()
        picks = [model.binary(cost=cost * money) for cost in (1e6, 0.3, 0.1, 0.2)]
        model.add(snd.total(picks) >= 1)
        assert model.solve(options, start={picks[1]: 1}).objective / money == pytest.approx(0.1)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(("load", "trucks"), [(20 / 3, 1), (6.666667, 2), (6.66667, 2)])
def test_a_sliver_above_a_full_truck_needs_another(options, load, trucks, split):
    model = snd.Model()
    used = model.integer(cost=600)
    aboard = [model.var(upper=1) if split else model.binary() for _ in range(3)]
    for share in aboard:
        model.add(share + model.binary(cost=1000) >= 1)
    model.add(load * snd.total(aboard) <= 20 * used)
    solution = model.solve(options)
    assert (solution.objective, solution.bound) == pytest.approx((600 * trucks,) * 2)


@pytest.mark.parametrize("excess", [5e-9, 5e-8, 3e-7])
@pytest.mark.parametrize("capacity", [0.003, 20, 24000])
@pytest.mark.parametrize("split", [False, True])
def test_a_sliver_neither_cuts_off_the_optimum_nor_is_forgiven(options, excess, capacity, split):
    """All three loads are worth two trucks. HiGHS proved one truck with two loads optimal."""
    model = snd.Model()
    trucks = model.integer(cost=1, upper=2)
    loads = []
    for worth in (4, 4, 7):
        load = capacity / 3 * (1 + excess) * model.binary(cost=-worth)
        loads.append(model.var(unit=capacity) if split else load)
        if split:
            model.add(loads[-1] == load)
    model.add(snd.total(loads) <= capacity * trucks)
    assert model.solve(options).objective == pytest.approx(2 - 15)


@pytest.mark.parametrize(
    ("load", "has_slivers"),
    [(7, False), (6.67, False), (20 / 3, False), (0.1 + 0.2, False), (6.666667, True)],
)
def test_only_numbers_with_many_digits_cost_a_precise_solve(load, has_slivers):
    model = snd.Model()
    model.add(load * model.integer(upper=5) + 0 * model.binary() <= 20 * model.integer())
    assert model._matrix.may_have_slivers() == has_slivers


def test_an_exported_model_is_not_scaled(tmp_path):
    model = snd.Model()
    model.add(0.003 * model.var(cost=0.007, unit=0.001) >= 0.005)
    model.write(tmp_path / "model.lp")
    assert all(f"0.00{n}" in (tmp_path / "model.lp").read_text() for n in (3, 5, 7))


def test_noise_is_forgiven_and_a_sliver_is_not():
    for unit in FACTORS:
        assert at_most((0.1 + 0.2) * unit, 0.3 * unit)
        assert not at_most(20.000001 * unit, 20 * unit)
        assert at_most((0.1 + 0.2 - 0.3) * unit, 0, size=unit)
        loads = (0, 0.1 + 0.2, 0.3000001, 0.6)
        assert [vehicles_for(load * unit, 0.3 * unit) for load in loads] == [0, 1, 2, 2]


def test_computed_numbers_are_read_as_they_were_meant():
    assert exact(0.1 + 0.2) == exact(100.3 - 100) == Decimal("0.3")
    assert exact(3 * 1e-6 * 7) == Decimal("0.000021")
    assert exact(1000.000000001) == Decimal("1000.000000001")
    assert exact(2**0.5) == Decimal(str(2**0.5))
    assert fraction(0.30300000000000005) == Fraction(303, 1000)
    assert fraction(8 + 1 / 3 + 2e-15) == Fraction(25, 3)


def test_a_bound_above_a_tiny_cost_is_a_fault_too():
    with pytest.raises(snd.SolverError, match="cannot be trusted"):
        Bounds().tightened(1.2e-6, Checked("plan", {}, 4e-7))
    assert Bounds().tightened(-1e-13, Checked("plan", {}, 1e-14, size=5)).within(0)


def _dot(numbers, others):
    return sum(a * b for a, b in zip(numbers, others, strict=True))
