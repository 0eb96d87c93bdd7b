"""The public benchmark files, when SND_DATA points at them."""

import pytest

import snd_lib as snd


def timed(benchmarks, name):
    return snd.read(benchmarks / "ctsndp" / "instances" / f"{name}.txt")


@pytest.mark.parametrize(("holding", "optimum"), [(None, 684482), (0.3, 688330.57)])
@pytest.mark.slow
def test_ddd_on_c33(benchmarks, holding, optimum):
    result = snd.solve(timed(benchmarks, "c33_.1111_.25_1"), "ddd", gap=0, holding=holding)
    assert (result.status, round(result.objective, 2)) == ("optimal", optimum)


@pytest.mark.slow
def test_ddd_closes_200_commodities(benchmarks, intervals):
    lower, upper = intervals["c45_.3333_.25_1", 0]
    result = snd.solve(timed(benchmarks, "c45_.3333_.25_1"), "ddd", gap=0.01, threads=1)
    assert result.status == "optimal"
    assert result.bound <= upper
    assert result.objective >= lower


@pytest.mark.parametrize("name", ["c33", "c45", "c64"])
def test_a_canad_file_gets_the_benchmarks_travel_times(benchmarks, name):
    untimed = snd.read(benchmarks / "canad" / "C" / f"{name}.dow")
    published = timed(benchmarks, f"{name}_.1111_.25_1")
    assert untimed.arcs == published.arcs
    assert [k.quantity for k in untimed.commodities] == [k.quantity for k in published.commodities]


@pytest.mark.parametrize("part", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_the_cell_method_is_consistent_with_every_known_interval(benchmarks, intervals, part):
    for (name, holding), (lower, upper) in list(intervals.items())[part::4]:
        gap = 0 if upper - lower < 0.02 else 0.02
        result = snd.solve(timed(benchmarks, name), holding=holding, gap=gap, threads=1)
        assert result.status == "optimal", name
        assert result.bound <= upper + 0.005, name
        assert result.objective >= lower - 0.005, name


@pytest.mark.parametrize("row", range(4))
def test_snd_rr_folders_solve_as_they_are(benchmarks, row):
    path = benchmarks / "snd-rr" / "bounds.csv"
    if not path.is_file():
        pytest.skip(f"this test needs the reference values {path}")
    name, *ends = path.read_text().splitlines()[1 + row].split(",")
    lower, upper = map(float, ends)
    steps = snd.steps(snd.read(path.parent / name), time_limit=60)
    bounds = next(step.bounds for step in steps if step.bounds.upper <= upper)
    assert bounds.lower <= upper
    assert bounds.upper >= lower - 0.01
