"""Vehicle paths as a user meets them: the examples, the checker, files, messages and widgets."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import snd_lib as snd
from snd_lib import vehicle_paths, viz
from snd_lib.cli import main
from snd_lib.vehicle_paths import Scenario, with_fleet

FIRST, SECOND = "schrotenboer-figure-7.1", "schrotenboer-figure-7.2"
STORED = Path(__file__).parent / "stored"


def vehicles(instance, method="exact", **options):
    return len(vehicle_paths.solve(instance, method, gap=0, **options).plan.vehicles)


@pytest.fixture(scope="module")
def city():
    return vehicle_paths.solve(snd.example("city-depots"), gap=0)


@pytest.mark.parametrize("master", ["sieve", "mip", "time-expanded"])
@pytest.mark.parametrize(("name", "static", "adaptive"), [(FIRST, 4, 3), (SECOND, 3, 2)])
def test_the_published_examples(name, static, adaptive, master, solver):
    assert vehicles(snd.example(name), "static", master=master, solver=solver) == static
    assert vehicles(snd.example(name), master=master, solver=solver) == adaptive


def test_the_adversary_breaks_figure_7_2_with_whole_minutes():
    two = vehicle_paths.solve(snd.example(SECOND)).plan
    minutes = with_fleet(snd.example(SECOND), delay_step=1)
    found = vehicle_paths.worst_case(minutes, two)
    assert found.stranded
    assert sum(found.scenario.delays.values()) <= 20
    assert vehicles(minutes, "sampled", scenarios=[found.scenario]) == vehicles(minutes) == 3
    assert "No timetable serves" in vehicle_paths.check(minutes, two).violations[0]


def test_example_7_1_has_three_copies_of_each_leg():
    instance = snd.example("schrotenboer-example-7.1")
    legs = vehicle_paths.timed_copies(instance, instance.paths[0], 35, 5)
    assert [[leg.depart for leg in each] for each in legs] == [
        [0, 5, 10],
        [10, 15, 20],
        [15, 20, 25],
    ]


def test_an_empty_static_window_names_its_commodity(capsys):
    path = f"example:{SECOND}-sliding"
    assert main(["vehicle-paths", path, "--method", "static"]) == 1
    assert (
        "window of commodity '1' is empty: it may be released as late as 20"
        in capsys.readouterr().out
    )
    assert main(["vehicle-paths", path]) == 0
    assert "There is no static plan. The static window" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "explanation"),
    [
        ({"fleet": 2}, "No fleet of at most 2"),
        ({"paths": [("n1", "n2"), ("n2", "n4")]}, "take commodity '3' from 'n1' to 'n3'"),
        ({"horizon": 35}, "window of commodity '3' is empty"),
    ],
)
@pytest.mark.parametrize("master", ["sieve", "mip"])
def test_no_plan_is_explained(changes, explanation, master):
    result = vehicle_paths.solve(with_fleet(snd.example(FIRST), **changes), master=master)
    assert (result.status, explanation in result.note) == ("infeasible", True)


def test_the_gain_is_an_interval_that_closes(city):
    static = vehicle_paths.solve(city.instance, "static", gap=0)
    true = 1 - city.objective / static.objective
    assert vehicle_paths.gain(static, city) == pytest.approx((true, true))
    assert f"Adapting saves {true:.1%}" in city.note
    least, most = vehicle_paths.gain(
        static, vehicle_paths.solve(city.instance, gap=0.3, compare=False)
    )
    assert least <= true < most


@pytest.mark.parametrize("master", ["sieve", "mip"])
@pytest.mark.parametrize("limit", [0, 1.5])
def test_a_run_that_is_cut_off_has_a_robust_plan_and_a_valid_bound(master, limit):
    instance = vehicle_paths.city(5, 20, 15, seed=2)
    result = vehicle_paths.solve(instance, master=master, time_limit=limit)
    assert result.status == "time_limit"
    assert vehicle_paths.check(instance, result.plan).total == result.objective
    assert result.bound is None or result.bound < result.objective


def test_steps_tighten_both_bounds(city):
    steps = list(vehicle_paths.steps(city.instance, master="mip", gap=0))
    assert [s.bounds.lower for s in steps] == sorted(s.bounds.lower for s in steps)
    assert all(s.bounds.lower - 1e-6 <= city.objective <= s.bounds.upper for s in steps)
    assert steps[-1].bounds.within(0)
    stepper = viz.Stepper(steps)
    assert len({stepper.picture(n) for n in range(len(steps))}) == len(steps)
    assert "they fail" in stepper.caption(0)


def test_the_checker_rejects_each_kind_of_fault(city):
    instance, plan = city.instance, city.plan
    first = plan.timetables[0]
    id, route = next(iter(first.routes.items()))

    def with_route(legs):
        return replace(plan, timetables=[replace(first, routes={**first.routes, id: legs})])

    long_trip = next(trip for trip in first.trips if len(trip) > 1)
    hasty = [long_trip[0]._replace(depart=999), *long_trip[1:]]
    trips = [hasty if trip is long_trip else trip for trip in first.trips]
    small = replace(instance, arcs=[replace(arc, capacity=4) for arc in instance.arcs])
    for case, faulty, words in [
        (instance, replace(plan, timetables=[first]), "No timetable serves"),
        (instance, replace(plan, promise="static", timetables=[first]), "No timetable serves"),
        (instance, replace(plan, timetables=[]), "cannot have 0"),
        (instance, replace(plan, vehicles=plan.vehicles[1:]), "not the vehicles' paths"),
        (instance, with_route([]), "does not get from"),
        (instance, with_route([leg._replace(group=7) for leg in route]), "no vehicle drives"),
        (instance, replace(plan, timetables=[replace(first, trips=trips)]), "before it is there"),
        (small, plan, "No timetable serves"),
        (with_fleet(instance, fleet=2), plan, "the fleet has 2"),
        (with_fleet(instance, horizon=80), plan, "No timetable serves"),
        (with_fleet(instance, release_budget=None), plan, "No timetable serves"),
        (with_fleet(instance, paths=plan.vehicles[:1]), plan, "not one of the instance's paths"),
    ]:
        assert words in " ".join(vehicle_paths.check(case, faulty).violations)


def test_a_static_plan_must_hold_at_its_own_times():
    instance = snd.example(f"{SECOND}-sliding")
    plan = vehicle_paths.solve(instance).plan
    assert len(plan.timetables) == 1
    assert vehicle_paths.check(instance, plan)
    assert not vehicle_paths.check(instance, replace(plan, promise="static"))


@pytest.mark.parametrize("method", ["exact", "static", "sampled"])
def test_the_command_saves_what_check_and_load_accept(method, tmp_path, capsys):
    folder, out = str(tmp_path / "city"), str(tmp_path / "result.json")
    assert main(["generate", "city", "--commodities", "4", "--out", folder]) == 0
    assert snd.read(folder) == vehicle_paths.city(commodities=4)
    flags = ["--method", method, "--release-budget", "7", "--max-legs", "2", "--out", out, "--json"]
    capsys.readouterr()
    assert main(["vehicle-paths", folder, *flags]) == 0
    printed, loaded = json.loads(capsys.readouterr().out), snd.load(out)
    assert (printed["status"], printed["objective"]) == ("optimal", loaded.objective)
    assert printed["plan"]["vehicles"] == [*map(list, loaded.plan.vehicles)]
    assert len(loaded.table("vehicles")) == len(loaded.plan.vehicles)
    assert main(["check", folder, out]) == 0
    assert "release_budget = 7" in capsys.readouterr().out
    assert main(["simulate", folder, out]) == 2
    Path(out).write_text(json.dumps(printed | {"objective": 1}))
    assert main(["check", folder, out]) == 1


def test_stored_files_keep_opening():
    instance, result = (
        snd.read(STORED / "fleet-instance-1"),
        snd.load(STORED / "fleet-result-1.json"),
    )
    assert (instance.fleet, instance.due_times, len(instance.paths)) == (3, "fixed", 6)
    assert result.instance == instance
    assert (result.objective, len(result.plan.timetables)) == (205, 2)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "paths.csv",
            "1,2,Centre",
            "1,2,Center",
            r"paths.csv, line 3: unknown terminal 'Center'. Did",
        ),
        ("paths.csv", "1,2,Centre", "1,2,Airport", r"paths.csv, line 3: .* not an arc"),
        ("paths.csv", "1,2,Centre", "1,1,Centre", r"paths.csv, line 3: stop 1 .* duplicate"),
        ("paths.csv", "1,2,Centre", "1,,Centre", r"paths.csv, line 3: only some stops"),
        ("paths.csv", "1,1,South", "0,1,South", r"paths.csv, line 2: this path has no leg"),
        ("settings.csv", "sliding", "slidng", r"settings.csv, line \d: Unknown due_times"),
        ("settings.csv", "budget,40", "budget,-4", r"settings.csv, line \d: release_budget is -4"),
        (
            "settings.csv",
            "vehicle_cost",
            "vehicle_costs",
            r"line \d: .* Did you mean 'vehicle_cost'",
        ),
        ("commodities.csv", "25,85,55", "25,85,10", r"commodities.csv, line 2: max_release is 10"),
    ],
)
def test_bad_files_name_the_place(tmp_path, file, old, new, message):
    snd.write(snd.example("city-depots"), tmp_path / "c")
    path = tmp_path / "c" / file
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(snd.InputError, match=message):
        snd.read(tmp_path / "c")


def test_bad_arguments_get_a_remedy():
    instance = snd.example(FIRST)
    for call, message in [
        (lambda: with_fleet(instance, budget=3), "Choose one of"),
        (lambda: with_fleet(instance, paths=["n1 n2"]), "List its terminals"),
        (lambda: vehicle_paths.respond(instance, [("n1", "n2")], {"9": 1}), "Unknown commodity"),
        (lambda: vehicle_paths.respond(instance, None), "list of their paths"),
        (
            lambda: vehicle_paths.solve(instance, "sampled", scenarios=[Scenario({"1": 30})]),
            "not in",
        ),
        (lambda: vehicle_paths.enumerate_paths(vehicle_paths.city(6, 30), 6), "--sample-paths"),
        (lambda: snd.check(instance, vehicle_paths.solve(instance).plan), "vehicle_paths.check"),
    ]:
        with pytest.raises(snd.InputError, match=message):
            call()


def test_the_generator_follows_the_recipe():
    instance = vehicle_paths.city(6, 24, 12, seed=3)
    assert (len(instance.nodes), len(instance.arcs), len(instance.commodities)) == (6, 24, 12)
    assert instance == vehicle_paths.city(6, 24, 12, seed=3) != vehicle_paths.city(6, 24, 12)
    for k in instance.commodities:
        assert 5 <= k.quantity <= 10
        assert 1 <= k.max_quantity - k.quantity <= 10
        assert 0 <= k.release <= 20
        assert 30 <= k.due - k.release <= 80
        assert all(3 <= round(cost * k.quantity, 9) <= 8 for cost in k.unit_costs.values())
        assert any((path[0], path[-1]) == (k.origin, k.destination) for path in instance.paths)


def test_new_time_windows_keep_the_ranges_of_releases():
    instance = snd.example("city-depots")
    widths = [
        [k.max_release - k.release for k in each.commodities]
        for each in (instance, snd.with_time_windows(instance))
    ]
    assert widths[0] == widths[1]


def test_dragging_a_release_retimes_the_same_paths(city):
    panel, _, image, caption = viz.Releases(city.instance, city.plan).widget.children
    before = bytes(image.value)
    panel.children[1].value = 15
    assert bytes(image.value) != before
    assert "15 of 40" in caption.value
    assert "everything is delivered" in caption.value
    panel.children[0].value = 30
    assert "over the budget" in caption.value
