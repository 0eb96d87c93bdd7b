"""Where a solver behaves otherwise than one would assume."""

import gc
import threading
from dataclasses import replace
from random import Random

import pytest

import snd_lib as snd
from snd_lib.core.mip import solvers
from snd_lib.core.mip.backend import Answer
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.mip.highs import Highs

GUROBI = snd.Options(gap=0, solver="gurobi")
needs_gurobi = pytest.mark.skipif(
    solvers.gurobi_licence() not in ("full", "restricted"), reason="Gurobi has no usable licence"
)


def covering(size=40):
    """A small MIP that needs a tree, with one cheap variable that covers everything."""
    random, model = Random(1), snd.Model()
    shortcut = model.binary(cost=5)
    picks = [model.binary(cost=random.randint(20, 40)) for _ in range(size)]
    for _ in range(8):
        model.add(snd.total(random.randint(0, 30) * x for x in picks) + 200 * shortcut >= 200)
    return model, shortcut, picks


def test_no_bound_is_taken_from_the_mip_that_completes_a_start(monkeypatch):
    """An abandoned call is read from `live`, so each value that it ever holds must be valid."""
    from snd_lib.core.mip.highs import Highs

    seen, honest = [], Highs.solve

    class Watched(Answer):
        def __setattr__(self, name, value):
            seen.extend([value] * (name == "bound"))
            super().__setattr__(name, value)

    monkeypatch.setattr(Highs, "solve", lambda self, r, _, stop: honest(self, r, Watched(), stop))
    model, shortcut, _ = covering()
    solution = model.solve(snd.Options(gap=0, solver="highs"), start={shortcut: 0})
    assert solution.objective == solution.bound == 5
    assert len(seen) > 1
    assert max(seen) <= 5


def test_highs_stopped_while_it_completes_a_start_claims_no_false_bound(monkeypatch):
    from snd_lib.core.mip.highs import Highs

    honest = Highs.solve

    class StopsAtOnce(list):
        looks = 0

        def __bool__(self):
            self.looks += 1
            return self.looks > 3

    monkeypatch.setattr(
        Highs, "solve", lambda self, r, live, _: honest(self, r, live, StopsAtOnce())
    )
    model, shortcut, _ = covering()
    assert model.solve(snd.Options(gap=0, solver="highs"), start={shortcut: 0}).bound <= 5


def test_new_lazy_rows_count_on_a_model_that_is_solved_already(any_solver):
    model, options = snd.Model(), snd.Options(gap=0, solver=any_solver)
    x, y = model.binary(cost=-2), model.binary(cost=-3)
    model.add(x + y <= 2)
    assert model.solve(options, lazy=lambda *_: []).objective == -5
    assert model.solve(options, lazy=lambda *_: [x + y <= 1]).objective == -3
    assert model.solve(options, lazy=lambda *_: [x + y <= 1, y <= 0]).objective == -2


@pytest.mark.parametrize(("cost", "value", "dual"), [(1, 2, 1), (-1, 5, -1)])
def test_both_sides_of_a_ranged_row_hold(any_solver, cost, value, dual):
    options = snd.Options(gap=0, solver=any_solver)
    stated, lazy = snd.Model(), snd.Model()
    x, _ = (model.integer(cost=cost, upper=9) for model in (stated, lazy))
    ranged = Constraint(x.terms, 2, 5)
    row = stated.add(ranged)
    assert stated.solve(options)[x] == value
    assert stated.solve(options, relax=True).dual(row) == dual
    assert lazy.solve(options, lazy=lambda *_: [ranged])[x] == value


@pytest.mark.parametrize("heuristics", [True, False])
def test_scip_completes_a_partial_start(heuristics):
    pytest.importorskip("pyscipopt")
    model, shortcut, picks = covering()
    start = {shortcut: 1, picks[0]: 1, picks[1]: 1}
    options = snd.Options(gap=0, solver="scip")
    solution = model.solve(options, start=start, heuristics=heuristics)
    assert any(all(found[x] == 1 for x in start) for found in solution.earlier)


@pytest.fixture
def environments(monkeypatch):
    """Each Gurobi environment that is opened, with its thread and whether it is open."""
    import gurobipy as gp

    opened = []

    class Recorded(gp.Env):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.record = {"thread": threading.get_ident(), "open": True}
            opened.append(self.record)

        def dispose(self):
            self.record["open"] = False
            super().dispose()

    gc.collect()
    monkeypatch.setattr(gp, "Env", Recorded)
    return opened


@needs_gurobi
def test_a_solve_takes_one_licence_and_gives_it_back(environments):
    instance = snd.example("shu-figure-2.1")
    assert len(snd.solve(instance, "ddd", solver="gurobi").history) > 1
    assert [each["open"] for each in environments] == [False]
    steps = snd.steps(instance, "ddd", solver="gurobi")
    next(steps)
    assert [each["open"] for each in environments] == [False, True]
    steps.close()
    assert [each["open"] for each in environments] == [False, False]


@needs_gurobi
def test_a_model_of_ones_own_holds_its_licence_until_it_is_deleted(environments):
    model = covering(5)[0]
    model.solve(GUROBI)
    snd.solve(snd.example("shu-figure-2.1"), solver="gurobi")
    assert [each["open"] for each in environments] == [True]
    del model
    gc.collect()
    assert [each["open"] for each in environments] == [False]


@needs_gurobi
def test_threads_do_not_share_an_environment(environments):
    models = [covering(5)[0] for _ in range(2)]
    models[0].solve(GUROBI)
    other = threading.Thread(target=models[1].solve, args=(GUROBI,))
    other.start()
    other.join()
    assert [each["thread"] for each in environments] == [threading.get_ident(), other.ident]


def test_an_optimum_of_highs_is_a_proof_even_if_its_bound_lags(monkeypatch):
    """With costs in steps of 0.5, HiGHS has ended as optimal at 19 with a bound of 18.5000004."""
    reported = Highs._answer
    monkeypatch.setattr(Highs, "_answer", lambda *a: replace(reported(*a), bound=18.5000004))
    model = snd.Model()
    model.add(model.integer(cost=0.5) + model.integer(cost=16) >= 37.5)
    solution = model.solve(snd.Options(solver="highs", gap=0))
    assert (solution.objective, solution.bound) == (19, 19)
