"""Describing the arguments that a command takes, and what it prints and writes."""

import argparse
import csv
import io
import json
import re
from contextlib import redirect_stdout, suppress
from pathlib import Path, PurePath
from unittest.mock import patch

from released.describe import shape
from snd_lib.cli import main

# JSON objects whose keys are the user's own ids. The keys of any other are fields.
_DATA = re.compile(
    r"\.plan\.(days|first|fleet|plans\[\]|slopes\[\](\.\*)?|tours|windows)$"
    r"|\.plan\b.*\.(routes|delays|extras|depart_slopes|late_slopes)$"
)
_PERIODIC_ROUTES = re.compile(r"\.plan\.routes\[\]$")


def parser_of(command):
    """The parser that `COMMAND --help` reaches, or None if there is no such command."""
    with (
        patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        suppress(SystemExit),
    ):
        main([*command.split()[1:], "--help"])
    return print_help.call_args and print_help.call_args.args[0]


def arguments(parser):
    """Each flag, and each positional by its number, with what it takes. Help texts are left out."""
    positionals = [action for action in parser._actions if not action.option_strings]
    names = {action: [f"#{n}"] for n, action in enumerate(positionals, start=1)}
    names |= {action: action.option_strings for action in parser._actions if action.option_strings}
    groups = [group._group_actions for group in parser._mutually_exclusive_groups]
    found = {}
    for action, own in names.items():
        rivals = [other for group in groups if action in group for other in group]
        excludes = sorted(name for other in rivals if other is not action for name in names[other])
        fields = _fields(parser, action) | {"excludes": excludes or None}
        for name in own:
            found[name] = {field: value for field, value in fields.items() if value is not None}
    return found


def _fields(parser, action):
    default = None if action.default is argparse.SUPPRESS else action.default
    return {
        "default": default.as_posix() if isinstance(default, PurePath) else default,
        "nargs": action.nargs,
        "const": action.const,
        "required": (action.required and action.nargs != "*") or None,
        "repeats": isinstance(action, argparse._AppendAction) or None,
        "choices": action.choices and sorted(map(str, action.choices)),
        "takes": None if action.nargs == 0 or action.choices else _widest_value(parser, action),
    }


def _widest_value(parser, action):
    for width, word in (("text", "a.json"), ("number", "0.5"), ("whole", "2")):
        with suppress(argparse.ArgumentError):
            parser._get_value(action, word)
            return width
    return None


def run(command):
    """The exit code and the standard output."""
    with redirect_stdout(io.StringIO()) as printed:
        try:
            code = main(command.split()[1:])
        except SystemExit as stop:
            code = stop.code
    return code, printed.getvalue()


def output_shape(commands):
    """Run commands joined by "&&" in the current folder, and describe what the last one makes."""
    for command in commands.split(" && "):
        before = set(Path().rglob("*"))
        code, printed = run(command)
        assert code == 0, f"`{command}` ended with {code}"
    found = json_shape(printed, "printed") if "--json" in command else {}
    made = sorted(path for path in set(Path().rglob("*")) - before if path.is_file())
    # A stored run is named by a hash of its settings.
    names = {path: re.sub(r"\b[0-9a-f]{16,}\b", "KEY", path.as_posix()) for path in made}
    for path, name in names.items():
        if path.suffix == ".json":
            found |= json_shape(path.read_text(encoding="utf-8"), name)
        elif path.suffix == ".csv":
            header = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
            found[name] = dict.fromkeys(header, "column")
    return found | {"files": dict.fromkeys(names.values(), "file")}


def json_shape(text, name):
    document = json.loads(text)
    periodic = "fleet" in (document.get("plan") or ())

    def has_fields(place):
        return not (_DATA.search(place) or (periodic and _PERIODIC_ROUTES.search(place)))

    return shape(document, name, has_fields)
