"""Every family of problems is used in the same way."""

import inspect

import pytest

import snd_lib as snd
from snd_lib import adaptability, periodic, synchromodal, travel_times, vehicle_paths, viz
from snd_lib.routing import consistent, demand, orders, windows

OPTIONS = {"method": "auto", "gap": 1e-4, "time_limit": None, "solver": "auto", "threads": None}
# A small example, and what else the family needs
FAMILIES = {
    snd: ("shu-figure-2.1", {}),
    travel_times: ("one-day-uncertain", {"budget": 1}),
    vehicle_paths: ("schrotenboer-figure-7.1", {}),
    periodic: ("three-hubs", {}),
    synchromodal: ("chiscop-figure-6.1", {}),
    demand: ("village-shops", {}),
    orders: ("subramanyam-section-3.3", {}),
    consistent: ("surgery-rounds", {}),
    windows: ("subramanyam-figure-5.6", {}),
    adaptability: ("subramanyam-example-6.2", {}),
}
each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


@each_family
def test_the_same_options(family):
    for function, options in (
        (family.solve, OPTIONS | {"progress": True}),
        (family.steps, OPTIONS),
    ):
        parameters = inspect.signature(function).parameters
        assert next(iter(parameters)) == "instance"
        assert {name: parameters[name].default for name in options} == options


@each_family
def test_one_result_one_file_and_one_stepper(family, tmp_path):
    name, more = FAMILIES[family]
    result = family.solve(instance := snd.example(name), **more, progress=False)
    assert (type(result), result.status) == (snd.Result, "optimal")
    assert family.check(result.instance, result.plan, **more).total == pytest.approx(
        result.objective
    )
    snd.save(result, tmp_path / "result.json")
    assert snd.load(tmp_path / "result.json").objective == result.objective
    stepper = viz.Stepper(family.steps(instance, **more))
    for index in {type(step): n for n, step in enumerate(stepper.frames)}.values():
        assert stepper.picture(index).startswith(b"\x89PNG")


@each_family
def test_what_belongs_to_another_family_is_refused(family):
    name, more = FAMILIES[family]
    other = snd.example("subramanyam-example-6.1" if family is not adaptability else "template")
    plan = family.solve(snd.example(name), **more, progress=False).plan
    for call in (
        lambda: family.check(other, plan),
        lambda: family.solve(other, **more),
        lambda: [*family.steps("a/path", **more)],
        lambda: family.check(snd.example(name), None),
    ):
        with pytest.raises(snd.InputError, match="Expected"):
            call()
