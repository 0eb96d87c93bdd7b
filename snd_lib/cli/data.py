"""`snd data list`, `fetch` and `verify`."""

import argparse
from collections import Counter
from collections.abc import Mapping

from snd_lib.cli.shared import Commands, writes
from snd_lib.core.errors import InputError
from snd_lib.files.datasets import DataFile, State, data_folder, datasets

MOST_NAMED = 5


def register(commands: Commands) -> None:
    parser = commands.add_parser("data", help="list, download or verify the public benchmarks")
    parser.set_defaults(command=_list, names=[])
    actions = parser.add_subparsers(title="actions", metavar="ACTION")
    listing = actions.add_parser("list", help="the sets, their authors, and what is here")
    fetch = actions.add_parser("fetch", help="download sets into SND_DATA, or else your cache")
    verify = actions.add_parser("verify", help="compare the files here with their checksums")
    for action, command in ((listing, _list), (fetch, _fetch), (verify, _verify)):
        action.add_argument("names", nargs="*", metavar="NAME")
        action.set_defaults(command=command)
    fetch.add_argument("--all", action="store_true", help="every set")
    fetch.add_argument("--mirror", metavar="URL", help="serves URL/OWNER/REPOSITORY/COMMIT/PATH")


def _list(arguments: argparse.Namespace) -> int:
    chosen = datasets(arguments.names)
    print(f"Benchmarks are kept in {data_folder()}")
    for dataset in chosen:
        print(f"\n{dataset.name}: {_tally(dataset.states())}\n  {dataset.title}.")
        print(f"  {dataset.credit}")
    return 0


@writes
def _fetch(arguments: argparse.Namespace) -> int:
    from snd_lib.files.download import fetch

    if not (arguments.names or arguments.all):
        names = ", ".join(dataset.name for dataset in datasets())
        raise InputError(f"Name the sets to download, or give --all. There are: {names}.")
    for dataset in datasets(() if arguments.all else arguments.names):
        print(f"{dataset.name}: {dataset.title}. {dataset.credit}", flush=True)
        downloaded, set_aside = fetch(dataset, arguments.mirror)
        for path in set_aside:
            print(f"  Your changed copy is now {path}")
        print(f"  Downloaded {downloaded}. All {len(dataset.files)} files are in {dataset.folder}")
    return 0


def _verify(arguments: argparse.Namespace) -> int:
    """A set that was never fetched is a fault only when it is asked for."""
    faulty = []
    for dataset in datasets(arguments.names):
        states = dataset.states()
        print(f"{dataset.name}: {_tally(states)}")
        faults = {file: state for file, state in states.items() if state != "intact"}
        absent = set(states.values()) == {"missing"}
        for file in [] if absent else list(faults)[:MOST_NAMED]:
            print(f"  {faults[file]}: {dataset.folder / file.path}")
        if faults and (arguments.names or not absent):
            faulty.append(dataset.name)
    if faulty:
        print(f"To mend this, run: snd data fetch {' '.join(faulty)}")
    return 1 if faulty else 0


def _tally(states: Mapping[DataFile, State]) -> str:
    counts = Counter(states.values())
    if set(counts) == {"missing"}:
        return f"not downloaded ({len(states)} files)"
    return ", ".join(f"{count} {state}" for state, count in sorted(counts.items()))
