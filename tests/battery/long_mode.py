"""The long mode: `python -m battery [FAMILY ...]` in the folder tests, or `make battery`."""

import argparse
import hashlib
import json
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import snd_lib
from battery import NAMES, family
from battery.properties import disagreements


def tried(task):
    name, seed = task
    began = time.process_time()
    faults = disagreements(family(name), seed)
    return {"family": name, "seed": seed, "seconds": time.process_time() - began, "faults": faults}


def fingerprint():
    """Of the code that is tested and the code that tests it. A log holds for that code alone."""
    folders = Path(snd_lib.__file__).parent, Path(__file__).parents[1]
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def outcomes(tasks, jobs):
    if jobs == 1:
        yield from map(tried, tasks)
        return
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield from pool.map(tried, tasks, chunksize=5)
    finally:
        pool.shutdown(cancel_futures=True)


def main(argv=None):
    parser = argparse.ArgumentParser(prog="battery", description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(NAMES))
    parser.add_argument("--instances", type=int, default=2000, help="for each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--log", type=Path, help="a file from which a later run resumes")
    arguments = parser.parse_args(argv)
    names, log = arguments.families or NAMES, arguments.log
    if unknown := set(names) - set(NAMES):
        parser.error(f"There is no family {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    seeds = range(arguments.first, arguments.first + arguments.instances)

    lines = map(json.loads, log.read_text().splitlines() if log and log.exists() else [])
    code = fingerprint()
    passed = (line for line in lines if line.get("code") == code and not line["faults"])
    done = {(line["family"], line["seed"]): line for line in passed}
    tasks = [(name, seed) for name in names for seed in seeds if (name, seed) not in done]
    for line in outcomes(tasks, arguments.jobs):
        done[line["family"], line["seed"]] = line
        for fault in line["faults"]:
            print(f"{line['family']}, seed {line['seed']}: {fault}", flush=True)
        if log:
            with log.open("a") as file:
                print(json.dumps(line | {"code": code}), file=file)

    failed = 0
    for name in names:
        own = [done[name, seed] for seed in seeds]
        failed += (wrong := sum(bool(line["faults"]) for line in own))
        seconds = sum(line["seconds"] for line in own)
        print(f"{name}: {len(own)} instances, {wrong} with a disagreement, {seconds:.0f} CPU s")
    return int(failed > 0)
