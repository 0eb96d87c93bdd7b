"""Using the library from Python as a released program does, and describing what comes back."""

import re
from contextlib import suppress
from functools import cache
from importlib import import_module
from itertools import islice

from released import recorded
from released.describe import definition, kind, shape

MOST_STEPS = 30  # a heuristic goes on until its time is up
# Mappings whose keys are names that a program reads. The keys of any other are the user's data.
_FIELDS = re.compile(r"^\w+$|\.(costs|settings|estimates|seconds_in)$")
# These must exist, but are not entered. Most hold a method's own data, which no page describes.
# The bounds are alike in all steps, and are described once among the calls.
_SHUT = re.compile(
    r"\.(additions|bounds|broken|figures|network|positions|priced|problem|relaxed|ticks)$"
)


def find(path):
    """What `from module import name` gives, for a path such as "module:name.attribute"."""
    module, _, attributes = path.partition(":")
    first, *rest = attributes.split(".")
    found = getattr(__import__(module, fromlist=[first]), first)
    for name in rest:
        found = getattr(found, name)
    return found


def _found(paths):
    """A name that cannot be found is left out, so that the comparison lists every such name."""
    found = {}
    for path in paths:
        with suppress(AttributeError, ImportError):
            found[path] = find(path)
    return found


def name_shape(paths):
    return {path: definition(thing) for path, thing in _found(paths).items()}


@cache
def _public_classes():
    things = (thing for package in recorded("names").values() for thing in _found(package).values())
    return tuple(thing for thing in things if isinstance(thing, type))


def namespace():
    """`snd`, and each other documented package under its last name."""
    packages = {name.rpartition(".")[2]: import_module(name) for name in recorded("names")}
    return packages | {"snd": packages["snd_lib"], "example": packages["snd_lib"].example}


def value_shape(value, name):
    """What is within an object of a public class is left to the test of that class."""

    def enters(place, within):
        return place == name or not (isinstance(within, _public_classes()) or _SHUT.search(place))

    return shape(value, name, _FIELDS.search, enters)


def call_shape(program):
    """The shape of the last of some statements, which are separated by semicolons."""
    *statements, expression = program.split("; ")
    names = namespace()
    exec("\n".join(statements), names)
    value = eval(expression, names)
    return {"": {"value": kind(value)}} | value_shape(value, "value")


def solved(trial):
    """The result of a trial such as "periodic: example('three-hubs'), method='mip'"."""
    family, arguments = trial.split(": ")
    return eval(f"{family}.solve({arguments}, progress=False)", namespace())


def result_shape(result):
    tables = {name: result.table(name) for name in result.plan.tables(result.instance)}
    fields = {name: getattr(result, name) for name in ("costs", "settings", "estimates")}
    return value_shape(tables, "tables") | value_shape(fields, "result")


def step_shape(trial):
    """With time to spare, so that a slow machine sees the same steps."""
    family, arguments = re.sub(r"time_limit=\d+", "time_limit=60", trial).split(": ")
    steps = eval(f"{family}.steps({arguments})", namespace())
    return value_shape(list(islice(steps, MOST_STEPS)), "steps")
