"""Which differences from the release break a program. Each function lists them as sentences."""

import ast
from typing import NamedTuple

SOMETIMES = "?"  # in front of a member that only some of the objects in one place have


class Parameters(NamedTuple):
    """`defaults` has the text of each default, or None for a required parameter."""

    by_position: list[str]
    by_name: list[str]
    defaults: dict[str, str | None]
    stars: set[str]


def parameters(signature):
    found = ast.parse(f"def f{signature}: pass").body[0].args
    by_position = [each.arg for each in found.posonlyargs + found.args]
    keywords = [each.arg for each in found.kwonlyargs]
    values = [None] * (len(by_position) - len(found.defaults)) + found.defaults + found.kw_defaults
    texts = [value and ast.unparse(value) for value in values]
    return Parameters(
        by_position,
        by_position[len(found.posonlyargs) :] + keywords,
        dict(zip(by_position + keywords, texts, strict=True)),
        {star for star, there in (("*args", found.vararg), ("**kwargs", found.kwarg)) if there},
    )


def signature_breaks(released, working):
    old, new = parameters(released), parameters(working)
    faults = [f"{star} is gone" for star in sorted(old.stars - new.stars)]
    for name, default in old.defaults.items():
        if name not in new.defaults:
            faults.append(f"the parameter {name} is gone")
        elif default is not None and new.defaults[name] != default:
            faults.append(f"{name} has the default {new.defaults[name]}, not {default}")
        elif name in old.by_name and name not in new.by_name:
            faults.append(f"{name} cannot be given by name")
    # A further parameter in front of *args would take the first of them.
    count = None if "*args" in old.stars else len(old.by_position)
    if new.by_position[:count] != old.by_position:
        faults.append(f"the positional parameters are {new.by_position}, not {old.by_position}")
    required = [name for name, default in new.defaults.items() if default is None]
    return faults + [f"{name} is new and required" for name in required if name not in old.defaults]


def member_breaks(released, working):
    """A member is described by a signature, or by the kinds of its values, as in "none|text"."""
    if working.startswith(SOMETIMES) and not released.startswith(SOMETIMES):
        return ["it is not always there"]
    released, working = released.removeprefix(SOMETIMES), working.removeprefix(SOMETIMES)
    if released.startswith("(") and working.startswith("("):
        return signature_breaks(released, working)
    old, new = (set(kinds.split("|")) - {"none"} for kinds in (released, working))
    # Where the release gave only None, the kind of a real value is not known.
    fits = not old or (new and new <= old)
    return [] if fits else [f"it is {working}, not {released}"]


def shape_breaks(released, working):
    """A shape maps each place within a value to the members that are found there."""
    faults = []
    for place, members in released.items():
        if place not in working:
            faults.append(f"{place}: nothing is there")
            continue
        for name, old in members.items():
            new = working[place].get(name)
            found = ["it is gone"] if new is None else member_breaks(old, new)
            faults += [f"{place}.{name}: {fault}" for fault in found]
    return faults


def command_breaks(released, working):
    """A command maps each flag, and "#1", "#2", ... for its positionals, to what it takes."""
    faults = [
        f"{name} is new and required"
        for name, new in working.items()
        if name not in released and new.get("required")
    ]
    for name, old in released.items():
        found = _argument_breaks(old, working[name], released) if name in working else ["is gone"]
        faults += [f"{name} {fault}" for fault in found]
    return faults


def _argument_breaks(old, new, released):
    for field in ("default", "nargs", "const"):
        if old.get(field) != new.get(field) and not (field == "default" and old.get("required")):
            yield f"has the {field} {new.get(field)!r}, not {old.get(field)!r}"
    if new.get("required") and not old.get("required"):
        yield "is required"
    if old.get("repeats") and not new.get("repeats"):
        yield "cannot be repeated"
    if "choices" in new and "choices" not in old:
        yield "takes only a list of choices"
    for word in old.get("choices", ()) if "choices" in new else ():
        if word not in new["choices"]:
            yield f"has lost the choice {word}"
    widths = [None, "whole", "number", "text"]
    if "choices" not in old and widths.index(new.get("takes")) < widths.index(old.get("takes")):
        yield f"takes {new.get('takes')}, not {old['takes']}"
    for other in new.get("excludes", ()):
        if other in released and other not in old.get("excludes", ()):
            yield f"excludes {other}"
