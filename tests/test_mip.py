"""The modelling layer, on every back end."""

import json
import math
import threading

import highspy
import numpy as np
import pytest

import snd_lib as snd
from snd_lib.cli import main
from snd_lib.core.mip import solvers, supervise
from snd_lib.core.mip.backend import Answer, Request
from snd_lib.core.run import Run, Stopped


@pytest.fixture
def solver(any_solver):
    return any_solver


@pytest.fixture
def options(solver):
    return snd.Options(gap=0, solver=solver)


def knapsack():
    model = snd.Model()
    take = [model.binary(f"take {n}", cost=-value) for n, value in enumerate((10, 13, 7))]
    model.add(
        snd.total(w * x for w, x in zip(np.array([4, 6, 3]), take, strict=True)) <= 9, "weight"
    )
    model.add_cost(100)
    return model, take


def test_a_mip_and_its_relaxation(options):
    model, take = knapsack()
    solution = model.solve(options, start={take[0]: 1})
    assert (solution.outcome, solution.objective, solution.bound) == ("optimal", 80, 80)
    assert [round(solution[x]) for x in take] == [0, 1, 1]
    assert model.solve(options, relax=True).objective == pytest.approx(83 - 13 / 3)
    assert model.solve(options).objective == 80
    with pytest.raises(snd.SolverError, match="Only a linear program"):
        solution.dual(0)


def test_duals_and_growing_by_rows_columns_and_bounds(options):
    model = snd.Model()
    x, y = model.var(cost=2), model.var(cost=5)
    demand, limit = model.add(x + y >= 4), model.add(x / 2 <= 0.5)
    solution = model.solve(options)
    assert (solution.objective, solution.dual(demand), solution.dual(limit)) == (17, 5, -6)
    z = model.var(cost=3, column={demand: 1})
    assert model.solve(options).objective == 11
    w = model.var(cost=1, column={demand: 0.5})
    model.add(z - w == 1.5)
    assert model.solve(options)[w] == pytest.approx(1)
    model.set_bounds(x, 0, 0)
    model.add_cost(-4 * y)
    assert model.solve(options).objective == pytest.approx(7)


def test_infeasible_unbounded_and_empty_models(options):
    model = snd.Model()
    assert model.solve(options).objective == 0
    x = model.var(cost=-1)
    model.add(x >= 1)
    assert model.solve(options).outcome == "unbounded"
    model.add(x <= 0)
    solution = model.solve(options)
    assert solution.outcome == "infeasible"
    with pytest.raises(snd.SolverError, match="no solution"):
        solution[x]


def test_the_thread_count_can_change_between_solves(solver):
    for threads in (1, 2, None, 1):
        assert knapsack()[0].solve(snd.Options(solver=solver, threads=threads)).objective == 80


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_export_reads_back(tmp_path, solver, suffix):
    path = tmp_path / f"model{suffix}"
    model, _ = knapsack()
    model.add_cost(-100)
    model.write(path, solver)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == -20
    assert "weight" in path.read_text()


def test_mistakes_in_expressions_are_caught():
    model = snd.Model()
    x = model.var()
    with pytest.raises(TypeError, match="two rows"):
        model.add(0 <= x <= 1)
    with pytest.raises(TypeError, match="not linear"):
        x * x
    with pytest.raises(TypeError, match="involves a variable"):
        model.add(sum([]) <= 1)


@pytest.mark.parametrize(
    ("licence", "chosen"),
    [("full", "gurobi"), ("restricted", "highs"), ("none", "highs"), ("not installed", "highs")],
)
def test_auto_wants_a_full_licence(monkeypatch, licence, chosen):
    monkeypatch.setattr(solvers, "gurobi_licence", lambda: licence)
    assert solvers.resolve("auto") == chosen
    assert solvers.resolve("auto", lazy=True) == chosen.replace("highs", "scip")


def test_the_licence_limit_is_reworded():
    if solvers.gurobi_licence() != "restricted":
        pytest.skip("needs the size-limited Gurobi licence")
    model = snd.Model()
    model.add(snd.total(model.var() for _ in range(2001)) >= 1)
    with pytest.raises(snd.TooLargeError, match=r"2,001 variables.*--solver highs"):
        model.solve(snd.Options(solver="gurobi"))


def test_infeasibility_is_confirmed_without_presolve(monkeypatch):
    from snd_lib.core.mip.highs import Highs

    honest = Highs.solve

    def faulty(self, request, live, stop):
        return Answer("infeasible") if request.presolve else honest(self, request, live, stop)

    monkeypatch.setattr(Highs, "solve", faulty)
    assert knapsack()[0].solve(snd.Options(solver="highs")).objective == 80


def test_a_solver_that_ignores_the_deadline_is_left_behind():
    release = threading.Event()

    class Deaf:
        def solve(self, request, live, stop):
            live.values, live.objective, live.bound = np.ones(1), 5.0, 3.0
            release.wait(60)
            return Answer("optimal")

    answer, reusable = supervise.supervised(Deaf(), Request(True, 0, 0.1, 1), Run())
    assert supervise.solver_still_running()
    release.set()
    assert (answer.outcome, answer.objective, answer.bound, reusable) == ("stopped", 5, 3, False)


def test_a_solve_with_no_time_claims_nothing(solver):
    solution = knapsack()[0].solve(snd.Options(solver=solver, time_limit=0))
    assert (solution.outcome, solution.bound, solution.values) == ("stopped", -math.inf, None)


@pytest.mark.parametrize("heuristics", [True, False])
def test_earlier_solutions_are_kept_best_first(solver, heuristics):
    model = snd.Model()
    take = [model.binary(cost=-(7 * n % 23 + n)) for n in range(1, 40)]
    load = snd.total((5 * n % 17 + n) * x for n, x in enumerate(take, start=1))
    model.add(load <= 301)
    model.add_cost(1000)
    options = snd.Options(gap=0, solver=solver, threads=1)
    solution = model.solve(options, start=dict.fromkeys(take, 0), heuristics=heuristics)
    objectives = [found.objective for found in (solution, *solution.earlier)]
    assert objectives == sorted(objectives)
    assert objectives[0] < objectives[-1] <= 1000
    assert all(found[load] <= 301 + 1e-6 for found in solution.earlier)


def test_the_solvers_log_and_an_infeasible_model_are_kept_on_request(
    solver, tmp_path, monkeypatch, capfd
):
    monkeypatch.setenv("SND_SOLVER_LOG", str(tmp_path / "log"))
    model = snd.Model()
    model.add(2 * model.integer() == 1, "odd")
    assert model.solve(snd.Options(solver=solver)).outcome == "infeasible"
    assert "infeasible" in (tmp_path / "log" / f"{solver}.log").read_text().casefold()
    assert "odd" in (tmp_path / "log" / "infeasible.mps").read_text()
    assert capfd.readouterr() == ("", "")


def test_a_mip_has_prices_only_once_its_integers_are_fixed(solver):
    model, options = snd.Model(), snd.Options(solver=solver)
    trucks, express = model.integer(cost=10), model.var(cost=3)
    demand = model.add(5 * trucks + express >= 6)
    best = model.solve(options)
    with pytest.raises(snd.SolverError, match="Only a linear program"):
        best.dual(demand)
    model.set_bounds(trucks, best[trucks], best[trucks])
    assert model.solve(options, relax=True).dual(demand) == pytest.approx(3)


def apart(size=9):
    """Take the most value, with no two neighbours on a ring. Only the callback knows that rule."""
    model, asked = snd.Model(), []
    take = [model.binary(cost=-(3 + n * 5 % 7)) for n in range(size)]
    model.add(snd.total(take) <= size - 1)

    def rule(point, integral):
        asked.append(integral)
        return [take[n - 1] + take[n] <= 1 for n in range(size)]

    return model, take, rule, asked


def test_lazy_constraints_give_the_optimum_of_the_stated_model(options):
    model, take, rule, asked = apart()
    solution = model.solve(options, lazy=rule)
    stated, _, same_rule, _ = apart()
    for row in same_rule(None, True):
        stated.add(row)
    assert solution.objective == solution.bound == pytest.approx(stated.solve(options).objective)
    assert all(solution[take[n - 1] + take[n]] < 1.5 for n in range(len(take)))
    assert True in asked
    assert (model.rows > 1) == (options.solver == "highs")  # the others add them in the tree
    relaxed = apart()[0].solve(options, lazy=rule, relax=True)
    assert relaxed.objective == pytest.approx(stated.solve(options, relax=True).objective)


def test_lazy_constraints_can_prove_infeasibility(options):
    model, take, rule, _ = apart()
    model.add(snd.total(take) >= 5)
    assert model.solve(options, lazy=rule).outcome == "infeasible"


def test_a_callback_that_fails_vouches_for_nothing(options):
    def failing(error):
        def rule(point, integral):
            raise error

        return rule

    with pytest.raises(ZeroDivisionError):
        apart()[0].solve(options, lazy=failing(ZeroDivisionError()))
    solution = apart()[0].solve(options, lazy=failing(Stopped()))
    assert (solution.outcome, solution.values) == ("stopped", None)
    assert solution.bound <= apart()[0].solve(options, lazy=apart()[2]).objective


@pytest.mark.parametrize(
    ("command", "example"),
    [
        ("solve", "four-shipments"),
        ("solve --method ddd", "shu-figure-2.1"),
        ("robust --budget 1", "one-day-uncertain"),
        ("vehicle-paths", "schrotenboer-figure-7.1"),
        ("periodic --method branch-and-price", "three-hubs"),
        ("periodic", "three-hubs"),
        ("synchromodal --method affine", "chiscop-figure-6.1"),
    ],
)
def test_the_other_families_agree_on_scip(command, example, capsys):
    for solver in ("highs", "scip"):
        assert (
            main([*command.split(), f"example:{example}", "--gap=0", "--json", "--solver", solver])
            == 0
        )
    highs, scip = map(json.loads, capsys.readouterr().out.splitlines())
    assert (scip["solver"], scip["status"]) == ("scip", "optimal")
    assert scip["objective"] == pytest.approx(highs["objective"])
