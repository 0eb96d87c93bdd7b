"""The `snd` command. Exit codes: 0 a plan, 1 no plan or a failed check, 2 bad input."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from snd_lib.cli import (
    adapt,
    check,
    data,
    doctor,
    export,
    generate,
    lessons,
    periodic,
    reproduce,
    robust,
    route,
    solve,
    synchromodal,
    teaching,
    vehicle_paths,
)
from snd_lib.core.errors import InputError, InputWarning, SndError
from snd_lib.core.interrupts import sigterm_as_interrupt
from snd_lib.core.mip.supervise import solver_still_running
from snd_lib.core.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="snd", description="Service network design kit.")
    parser.add_argument("--version", action="version", version=f"snd_lib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    solving = (solve, robust, vehicle_paths, periodic, synchromodal, route, adapt)
    for module in (*solving, check, export, generate, reproduce, data, lessons, teaching, doctor):
        module.register(commands)
    arguments = parser.parse_args(argv)
    try:
        with sigterm_as_interrupt(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _note
            return int(arguments.command(arguments))
    except SndError as error:
        print(f"snd: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        resumes = " Finished runs are stored, so the same command resumes." * ("store" in arguments)
        print(f"snd: interrupted.{resumes}", file=sys.stderr)
        return 1


def _note(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"snd: note: {message}", file=sys.stderr)


def run() -> NoReturn:
    """The console script."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = main()
        sys.stdout.flush()
    except BrokenPipeError:  # as in `snd solve ... | head`
        os._exit(1)
    if solver_still_running():  # everything is written; do not wait for it to wind down
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # collecting the libraries' objects on the way out would outlast many a solve
    sys.exit(code)
