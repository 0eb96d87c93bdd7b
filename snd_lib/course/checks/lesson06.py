"""Lesson 06: spending a budget, the rows of the recourse, and the loop of the duel."""

from collections.abc import Callable, Iterable
from itertools import product
from random import Random
from typing import Any

from snd_lib.core.mip import Model, Var
from snd_lib.course.checks import Exercise, allows, expect, returned


def _latest_arrival(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for budget in (1, 2, 0, 0.5, 1.5, 2.5, 7):
        legs = [(random.randint(50, 90), random.randint(5, 40)) for _ in range(3)]
        latest = max(
            sum(time + delta * deviation for (time, deviation), delta in zip(legs, d, strict=True))
            for d in product((0, 0.5, 1), repeat=len(legs))
            if sum(d) <= budget
        )
        yours = returned(answer(list(legs), budget))
        case = f"With legs {legs} and a budget of {budget}, you give {yours}"
        expect(yours >= latest - 1e-9, f"{case}, but it could arrive later than that.")
        expect(yours <= latest + 1e-9, f"{case}, which needs more than the budget, or a δ above 1.")
    return "For one commodity alone, the adversary is a sort. Sharing trucks makes it a MILP."


def _trip_rows(answer: Callable[..., Any]) -> str:
    def admitted(first: float, second: float, late: float) -> bool:
        def add(model: Model, v: dict[str, Var]) -> None:
            answer(model, [v["first"], v["second"]], [30, 45], v["late"], 10, 100)

        return allows({"first": first, "second": second, "late": late}, add)

    expect(admitted(10, 40, 0), "You forbid leaving at the release and never waiting.")
    expect(admitted(15, 55, 0), "You forbid waiting, though it still arrives just on time.")
    expect(admitted(20, 70, 15), "In the second stage a commodity may be late at a price.")
    expect(not admitted(9, 50, 0), "It can still leave before its release.")
    expect(not admitted(20, 49, 0), "It can still take the second truck before the first arrives.")
    expect(not admitted(20, 70, 14), "It can still arrive 15 late and pay for less.")
    return "Commodities that share a truck share its variable, and that is how delays spread."


def _duel(answer: Callable[..., Any]) -> str:
    for seed in range(40):
        _play(answer, Random(seed), tolerance=(0, 12)[seed % 2])
    return "Your loop proves its plan, and asks about only a few of the scenarios."


def _play(answer: Callable[..., Any], random: Random, tolerance: float) -> None:
    cost = [[random.randint(0, 99) for _ in range(6)] for _ in range(12)]
    bounds: list[float] = []
    tried: list[int] = []

    def master(scenarios: Iterable[int]) -> tuple[int, float]:
        known = list(scenarios)
        expect(len(bounds) <= len(cost[0]), "The loop goes on. Does the master get each scenario?")
        proved = bounds and tried and min(max(cost[p]) for p in tried) - bounds[-1] <= tolerance
        expect(not proved, "You ask the master again although the gap is already closed.")
        bound, plan = min(
            (max((row[s] for s in known), default=0), p) for p, row in enumerate(cost)
        )
        bounds.append(bound)
        return plan, bound

    def adversary(plan: int) -> tuple[int, float]:
        tried.append(plan)
        return cost[plan].index(max(cost[plan])), max(cost[plan])

    plan = returned(answer(master, adversary, tolerance))
    expect(plan in tried, "Return a plan that the adversary has priced.")
    expect(
        max(cost[plan]) == min(max(cost[p]) for p in tried), "That is not the best plan you met."
    )
    expect(max(cost[plan]) - bounds[-1] <= tolerance, "You stop while the gap is still open.")


EXERCISES = (
    Exercise(
        "Each unit of budget buys the most on the leg with the largest deviation, and a leg can "
        "take at most one unit.",
        _latest_arrival,
    ),
    Exercise(
        "Keep an expression for when the commodity is ready. Each departure is at least that, and "
        "the last arrival is at most the due time plus the lateness.",
        _trip_rows,
    ),
    Exercise(
        "Keep a list of scenarios, and the cheapest worst case with its plan. The master's value "
        "only rises, but its latest plan may be worse than an earlier one.",
        _duel,
    ),
)
