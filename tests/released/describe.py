"""Describing functions, classes and values by what a program can do with them.

No description holds an annotation, a class's name or its module, so code is free to move.
"""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Collection, Mapping
from numbers import Real
from pathlib import PurePath

import numpy as np
import pandas as pd

from released.compare import SOMETIMES

OPERATORS = {
    f"__{name}__"
    for name in (
        *("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "neg", "le", "ge"),
        *("bool", "call", "contains", "getitem", "iter", "len"),
    )
}
_KINDS = (
    (type(None), "none"),
    (bool | np.bool_, "bool"),
    (Real, "number"),
    (str, "text"),
    (pd.DataFrame, "table"),
    (Mapping, "mapping"),
)


class _Text(str):
    __repr__ = str.__str__


def signature(function, skip=0):
    """Without annotations, and without the first `skip` parameters."""
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    made = {f.name: f.default_factory() for f in fields if f.default_factory in (dict, list, tuple)}
    bare = [
        each.replace(annotation=each.empty, default=_default(made.get(each.name, each.default)))
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare[skip:]))


def _default(value):
    """Equal for 1 and 1.0, and for a list and a tuple. Any other object is `...`."""
    if value is inspect.Parameter.empty or value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, Mapping):
        return {key: _default(each) for key, each in value.items()}
    if isinstance(value, list | tuple) and not _is_record(value):
        return [*map(_default, value)]
    return _Text("...")


def definition(thing):
    """The members of a class or a function. "()" is the call, and "<...>" is a trait."""
    if not callable(thing):
        return {"<value>": kind(thing)}
    if not inspect.isclass(thing):
        return {"()": signature(thing)}
    if issubclass(thing, BaseException):
        built_in = (base for base in thing.__mro__ if base.__module__ == "builtins")
        return {f"<{base.__name__}>": "trait" for base in built_in}
    members = {"()": signature(thing)}
    for name in _member_names(thing):
        found = inspect.getattr_static(thing, name, None)
        if name in OPERATORS:
            members[name] = "operator"
        elif inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            members[name] = signature(getattr(thing, name), skip=inspect.isfunction(found))
        else:
            members[name] = "attribute"
    traits = {
        "<dataclass>": dataclasses.is_dataclass(thing),
        "<tuple>": issubclass(thing, tuple),
        "<hashable>": thing.__hash__ is not None,
    }
    return members | {trait: "trait" for trait, holds in traits.items() if holds}


def _member_names(cls):
    own = [base for base in cls.__mro__ if base.__module__ != "builtins"]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return {name for name in names if not name.startswith("_") or name in OPERATORS}


def _is_record(value):
    return type(value).__module__.partition(".")[0] == "snd_lib"


def kind(value):
    for cls, name in _KINDS:
        if isinstance(value, cls):
            return name
    if _is_record(value):
        return "record"
    return "list" if isinstance(value, Collection) else "object"


def shape(value, name, has_fields, enters=lambda place, value: True):
    """The members that are found at each place within `value`.

    A place is written as `name.attribute`, with `[]` for any item of a list, and `*` for any value
    of a mapping. The keys of a mapping are members if `has_fields(place)`, and otherwise data.
    What is within a value is described only if `enters(place, value)`.
    """
    seen = defaultdict(list)

    def visit(place, value):
        found = kind(value)
        if not enters(place, value):
            return
        if found == "table":
            seen[place].append(dict.fromkeys(map(str, value.columns), "column"))
        elif found == "list":
            for item in value:
                visit(f"{place}[]", item)
        elif found == "mapping" and not has_fields(place):
            for item in value.values():
                visit(f"{place}.*", item)
        elif found in ("mapping", "record"):
            values, members = (value, {}) if found == "mapping" else _contents(value)
            seen[place].append(members | {key: kind(item) for key, item in values.items()})
            for key, item in values.items():
                visit(f"{place}.{key}", item)

    visit(name, value)
    return {place: _merged(samples) for place, samples in seen.items()}


def _contents(record):
    """Its attributes' values, and the descriptions of its other members."""
    values, members = {}, {}
    own = {name for name in getattr(record, "__dict__", ()) if not name.startswith("_")}
    for name in own | _member_names(type(record)):
        if name in OPERATORS:
            members[name] = "operator"
        elif inspect.isroutine(value := getattr(record, name)):
            members[name] = signature(value)
        else:
            values[name] = value
    if isinstance(record, tuple):
        members["<tuple>"] = f"({', '.join(f'{field}=...' for field in record._fields)})"
    return values, members


def _merged(samples):
    merged = {}
    for name in {name for sample in samples for name in sample}:
        found = [sample[name] for sample in samples if name in sample]
        merged[name] = SOMETIMES * (len(found) < len(samples)) + "|".join(sorted(set(found)))
    return merged
