"""The comparison with the release fails on each kind of break, and on no harmless change."""

import argparse
from dataclasses import dataclass, field, make_dataclass
from typing import NamedTuple

import pandas as pd
import pytest
from released import commands, library
from released.compare import command_breaks, shape_breaks, signature_breaks
from released.describe import definition, signature

SOLVE = "(instance, method='auto', *, gap=0.01, **options)"


@pytest.mark.parametrize(
    ("working", "fault"),
    [
        ("(instance, method='auto', **options)", "gap is gone"),
        ("(problem, method='auto', *, gap=0.01, **options)", "instance is gone"),
        ("(instance, method='auto', *, gap=0.01)", "**kwargs is gone"),
        ("(instance, method='mip', *, gap=0.01, **options)", "method has the default 'mip'"),
        ("(instance, method, *, gap=0.01, **options)", "method has the default None"),
        ("(instance, gap=0.01, method='auto', **options)", "positional parameters"),
        ("(instance, *, method='auto', gap=0.01, **options)", "positional parameters"),
        ("(instance, /, method='auto', *, gap=0.01, **options)", "cannot be given by name"),
        ("(instance, method='auto', *, seed, gap=0.01, **options)", "seed is new and required"),
    ],
)
def test_a_signature_that_breaks_a_call(working, fault):
    assert fault in "\n".join(signature_breaks(SOLVE, working))


@pytest.mark.parametrize(
    "working",
    [
        SOLVE,
        "(instance, method='auto', seed=0, *, stop=None, gap=0.01, **keywords)",
        "(instance=None, method='auto', gap=0.01, *more, **options)",
    ],
)
def test_a_signature_that_takes_every_released_call(working):
    assert signature_breaks(SOLVE, working) == []


def test_a_new_parameter_may_not_take_the_first_of_many():
    assert signature_breaks("(*ids)", "(scale='quick', *ids)")


def test_a_signature_holds_neither_annotations_nor_the_spelling_of_defaults():
    def released(gap: float = 0.0, cuts: tuple = ("a",)) -> int: ...
    def moved(gap: "Gap" = 0, cuts=["a"]): ...  # noqa: B006, F821

    assert signature(released) == signature(moved) == "(gap=0, cuts=['a'])"


def test_a_class_may_move_and_grow_but_not_shrink():
    @dataclass(frozen=True)
    class Arc:
        origin: str
        costs: dict = field(default_factory=dict)

        def cost(self, load=1): ...

    def breaks(fields, **members):
        working = make_dataclass("Link", fields, namespace=members, frozen=True)
        return shape_breaks({"Arc": definition(Arc)}, {"Arc": definition(working)})

    def costs():
        return "costs", dict, field(default_factory=dict)

    assert breaks(["origin", costs(), ("mode", str, "")], cost=Arc.cost, more=Arc.cost) == []
    assert breaks(["origin", costs()]) == ["Arc.cost: it is gone"]
    assert breaks(["origin", costs()], cost=property(Arc.cost))
    assert breaks(["origin", costs()], cost=lambda self, load=2: None)
    assert breaks(["origin"], cost=Arc.cost)
    assert breaks(["mode", "origin", costs()], cost=Arc.cost)


def test_a_name_that_cannot_be_imported_is_a_break():
    released = {path: {} for path in ("snd_lib:solve", "snd_lib:gone", "snd_lib.gone:solve")}
    assert shape_breaks(released, library.name_shape(released)) == [
        "snd_lib:gone: nothing is there",
        "snd_lib.gone:solve: nothing is there",
    ]


def record(**values):
    """An object of a class that belongs to the library, as a step does."""
    return type("Any", (), {"__module__": "snd_lib.anywhere", **values})()


def row(*names):
    cls = NamedTuple("Row", [(name, int) for name in names])
    cls.__module__ = "snd_lib.anywhere"
    return cls(*range(len(names)))


def step(**changes):
    values = {"node": 1, "arcs": [row("tail", "head")], "costs": {"fixed": 1}, "loads": {"k1": 1}}
    values |= {"table": pd.DataFrame(columns=["from", "to"])} | changes
    return record(**{name: value for name, value in values.items() if value is not ...})


@pytest.mark.parametrize(
    ("working", "fault"),
    [
        ([step(node=...)], "steps[].node: it is gone"),
        ([step(), step(node=...)], "steps[].node: it is not always there"),
        ([step(node="1")], "it is text, not number"),
        ([step(node=None)], "it is none, not number"),
        ([step(arcs=[row("tail")])], "steps[].arcs[].head: it is gone"),
        ([step(arcs=[row("head", "tail")])], "positional parameters"),
        ([step(arcs=[record(tail=0, head=1)])], "<tuple>: it is gone"),
        ([step(costs={"vehicles": 1})], "steps[].costs.fixed: it is gone"),
        ([step(table=pd.DataFrame(columns=["from"]))], "steps[].table.to: it is gone"),
        ([], "steps[]: nothing is there"),
    ],
)
def test_a_value_that_lacks_what_a_program_reads(working, fault):
    shapes = (library.value_shape(steps, "steps") for steps in ([step()], working))
    assert fault in "\n".join(shape_breaks(*shapes))


def test_a_value_may_have_more_members_and_other_data():
    working = [step(node=2.5, extra=1, loads={"k2": 3}, costs={"fixed": 2, "flow": 3}), step()]
    shapes = (library.value_shape(steps, "steps") for steps in ([step()], working))
    assert shape_breaks(*shapes) == []


def test_a_nested_json_key_counts_and_an_id_does_not():
    def breaks(routes):
        texts = (f'{{"plan": {{"routes": {each}}}}}' for each in ('{"a": [{"to": "B"}]}', routes))
        return shape_breaks(*(commands.json_shape(text, "out") for text in texts))

    assert breaks('{"b": [{"to": "C", "mode": "truck"}]}') == []
    assert breaks('{"a": [{"head": "B"}]}') == ["out.plan.routes.*[].to: it is gone"]


def described(changes, exclusive=()):
    arguments = {
        "path": {},
        "--gap": {"type": float, "default": 0.01},
        "--method": {"choices": ["auto", "mip"]},
        "--out": {"action": "append"},
        "--json": {"action": "store_true"},
    }
    parser = argparse.ArgumentParser()
    group = parser.add_mutually_exclusive_group()
    for name, settings in (arguments | changes).items():
        if settings is not None:
            (group if name in exclusive else parser).add_argument(name, **settings)
    return commands.arguments(parser)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"--json": None}, "--json is gone"),
        ({"path": None}, "#1 is gone"),
        ({"other": {}}, "#2 is new and required"),
        ({"--seed": {"required": True}}, "--seed is new and required"),
        ({"--json": {}}, "--json has the nargs None"),
        ({"--gap": {"type": float, "default": 0.1}}, "--gap has the default 0.1"),
        ({"--gap": {"type": int, "default": 0.01}}, "--gap takes whole"),
        ({"--method": {"choices": ["auto"]}}, "--method has lost the choice mip"),
        ({"--method": {"choices": ["auto", "mip"], "required": True}}, "--method is required"),
        ({"--out": {}}, "--out cannot be repeated"),
        ({"--out": {"action": "append", "choices": ["a"]}}, "--out takes only a list"),
    ],
)
def test_a_change_that_breaks_a_command_line(changes, fault):
    assert fault in "\n".join(command_breaks(described({}), described(changes)))


def test_released_flags_may_not_come_to_exclude_each_other():
    assert command_breaks(described({}), described({}, exclusive=("--gap", "--json")))


def test_a_command_may_gain_flags_and_choices():
    more = {"--seed": {}, "other": {"nargs": "?"}, "--method": {"choices": ["auto", "mip", "new"]}}
    assert command_breaks(described({}), described(more, exclusive=("--seed", "--json"))) == []


def test_a_command_that_is_gone_has_no_parser():
    assert commands.parser_of("snd route gone") is None
