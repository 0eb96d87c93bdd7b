"""Tables 4.2 to 4.9: how branch-and-cut and the decomposition fare."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

import pandas as pd

from snd_lib.campaign.arrivals import tours_job
from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import Claim, Evidence, Result, Test, assess, listed
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS
from snd_lib.reproduce.subramanyam import rounds
from snd_lib.reproduce.summaries import (
    Summary,
    Values,
    by_label,
    mean,
    outcomes,
    summary_rows,
    with_columns,
)

FORMULATIONS = tuple(f"formulation {n}" for n in ("1", "2", "3", "2 alone", "3 alone"))
METHODS = {
    "4.2": ("roots",),
    "4.3": ("roots",),
    "4.4": ("decomposition", FORMULATIONS[0]),
    "4.5": ("decomposition", *FORMULATIONS),
    "4.9": ("decomposition", "started"),
}
COUNTS = ["nodes", "subproblems", "flow models", "feasible subproblems", "warm starts"]
COUNTS += ["warm excess", "stalls", "stalled seconds", "routing seconds"]
MACHINE = "This depends on the machine and the solver, so only the claims get a verdict."
FEW = (
    "It rests on fewer and smaller instances. Our subproblems also take far longer than the "
    "thesis's, since their cuts are found in Python, and that weighs most on the decomposition."
)
LOST = "The table is lost from our copy, so the claims of §4.5.2 are tested."


def _jobs(table: str, setup: Setup) -> list[Job]:
    options, compared = setup.options(0, setup.pick(10, 60, 7200)), table < "4.6"
    found = rounds.instances(setup.pick(13, 25, 50 if compared else 100))
    names = [n for n in found if setup.scale != "quick" or ("_p3_" in n and n.endswith("L"))]
    jobs = []
    for name, waiting in product(names, [False] if compared else [False, True]):
        own, kind = found[name]
        case = rounds.case(name, replace(own, duration=None) if compared else own, kind, waiting)
        jobs += [
            tours_job(case, method, options) for method in METHODS.get(table, ["decomposition"])
        ]
    return jobs


def _percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    return 100 * part.fillna(0) / whole.where(whole > 0)


def _subproblems(runs: pd.DataFrame) -> Values:
    shares = {
        "flow model %": ("flow models", "subproblems"),
        "feasible %": ("feasible subproblems", "subproblems"),
        "warm start %": ("warm starts", "feasible subproblems"),
        "warm excess %": ("warm excess", "warm starts"),
    }
    found = {name: mean(_percent(runs[a], runs[b])) for name, (a, b) in shares.items()}
    return found | {"subproblems": mean(runs["subproblems"])}


def _stalls(runs: pd.DataFrame) -> Values:
    stalled, smooth = (
        runs[runs["stalls"] > 0],
        runs["routing seconds"] - runs["stalled seconds"].fillna(0),
    )
    return {
        "runs": len(runs),
        "all nodes": mean(runs["nodes"]),
        "subproblems": mean(runs["subproblems"]),
        "seconds each": mean(smooth / runs["subproblems"]),
        "stalled runs %": mean(100.0 * (runs["stalls"] > 0)),
        "stalled nodes %": mean(_percent(stalled["stalls"], stalled["nodes"])),
        "stalled subproblems %": mean(_percent(stalled["stalls"], stalled["subproblems"])),
        "stalled time %": mean(_percent(stalled["stalled seconds"], stalled["seconds"])),
    }


def _means(runs: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    return runs.reindex(columns=list(columns)).dropna().mean().dropna()


def _subtours_close_most(runs: pd.DataFrame) -> Result | None:
    if not len(gaps := _means(runs, [f"1 C{n}" for n in range(4)])):
        return None
    first, *later = (before - after for before, after in pairwise(gaps))
    named = {str(name)[2:]: gap for name, gap in gaps.items()}
    return Result(first > sum(later) >= -1e-9, listed("mean gap", named), runs)


def _first_is_weakest(runs: pd.DataFrame) -> Result | None:
    if not len(gaps := _means(runs, [f"{n} C0" for n in "123"])):
        return None
    named = {f"formulation {str(name)[0]}": gap for name, gap in gaps.items()}
    return Result(gaps.iloc[0] >= gaps.max() - 1e-9, listed("mean gap", named), runs)


def _few_path_cuts(runs: pd.DataFrame) -> Result | None:
    if not len(cuts := _means(runs, [f"{n} path cuts" for n in "123"])):
        return None
    named = {f"formulation {str(name)[0]}": count for name, count in cuts.items()}
    return Result(cuts.iloc[0] >= cuts.max(), listed("mean cuts", named), runs)


def _closes_no_fewer(best: str, rivals: Sequence[str], runs: pd.DataFrame) -> Result | None:
    solved = (runs["status"] == "optimal").groupby(runs["method"]).sum().reindex([best, *rivals])
    if solved.isna().any():
        return None
    shown = ", ".join(f"{count:g} ({method})" for method, count in solved.items())
    return Result(solved[best] >= solved.max(), f"solved: {shown}", runs)


def _more_nodes(label: str, more: str, fewer: str, runs: pd.DataFrame) -> Result | None:
    closed = runs[runs["status"] == "optimal"]
    if len(nodes := closed.groupby(label)["nodes"].mean().reindex([more, fewer]).dropna()) < 2:
        return None
    return Result(nodes[more] >= nodes[fewer], listed("nodes", nodes.to_dict()), closed)


def _warm_starts(runs: pd.DataFrame) -> Result | None:
    if not (feasible := runs["feasible subproblems"].sum()):
        return None
    share = runs["warm starts"].sum() / feasible
    return Result(share > 0.5, f"{share:.0%} of the feasible subproblems", runs)


def _small_ones_never_stall(runs: pd.DataFrame) -> Result | None:
    if not len(small := runs[runs["customers"].astype(int) <= 20]):
        return None
    return Result(not (stalls := small["stalls"].sum()), f"{stalls:g} stalls", small)


def _compare(table: str, setup: Setup, runs: Runs) -> Comparison:
    done, needs = with_columns(runs.table, *rounds.LABELS, *COUNTS), more_runs(setup, runs)
    _, summary, claims = _TABLES[table]
    id, tests = f"subramanyam/table-{table}", [Claim(*claim, FEW) for claim in claims]
    rows = summary_rows(id, summary, done, needs, MACHINE) if summary else ()
    return Comparison([*rows, *assess(tests, Evidence({OURS: done}, needs))], [rounds.FILES])


_BEST = "The decomposition closes no fewer instances than branch-and-cut."
_TABLES: dict[str, tuple[str, Summary | None, Sequence[tuple[str, str, Test]]]] = {
    "4.2": (
        "Root gaps as cuts are added",
        None,
        [
            (
                "subtours",
                "Subtour cuts narrow the gap more than the others do.",
                _subtours_close_most,
            ),
            ("first gap", "Formulation 1 has the weakest first bound.", _first_is_weakest),
        ],
    ),
    "4.3": (
        "The cuts at the root",
        None,
        [("paths", "Formulation 1 gets the most inconsistent-path cuts.", _few_path_cuts)],
    ),
    "4.4": (
        "Decomposition beside branch-and-cut",
        by_label(outcomes, "method"),
        [("decomposition", _BEST, partial(_closes_no_fewer, "decomposition", FORMULATIONS[:1]))],
    ),
    "4.5": (
        "All the exact methods",
        by_label(outcomes),
        [
            ("decomposition", _BEST, partial(_closes_no_fewer, "decomposition", FORMULATIONS)),
            (
                "formulation 1",
                "Of the formulations, the first closes the most.",
                partial(_closes_no_fewer, FORMULATIONS[0], FORMULATIONS[1:]),
            ),
        ],
    ),
    "4.6": (
        "The decomposition, by kind of instance",
        by_label(outcomes),
        [
            ("waiting", "Waiting needs more nodes.", partial(_more_nodes, "waiting", "yes", "no")),
            (
                "frequency",
                "A frequency of 0.7 needs more nodes than one of 0.9.",
                partial(_more_nodes, "frequency", "0.7", "0.9"),
            ),
        ],
    ),
    "4.7": (
        "The subproblems",
        by_label(_subproblems),
        [("warm starts", "Reinsertion finds a tour in most cases.", _warm_starts)],
    ),
    "4.8": (
        "Stalled nodes",
        by_label(_stalls),
        [("small", "Nothing stalls with up to 20 customers.", _small_ones_never_stall)],
    ),
    "4.9": (
        "Starting from the best known plan",
        by_label(outcomes),
        [
            (
                "start",
                "The best known plan closes no fewer instances.",
                partial(_closes_no_fewer, "started", ["decomposition"]),
            )
        ],
    ),
}
ENTRIES = tuple(
    Entry(
        f"subramanyam/table-{table}",
        title,
        "As a trend: the counts depend on the machine." if summary else LOST,
        partial(_compare, table),
        partial(_jobs, table),
    )
    for table, (title, summary, _) in _TABLES.items()
)
