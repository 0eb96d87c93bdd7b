"""Project management: §6.4.4."""

from itertools import product

from snd_lib.adaptability.expression import Bilinear
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import whole_number

MOST_DIAMONDS = 12


def project_network(diamonds: int = 3, *, affine: bool = False) -> TwoStage:
    """A chain of pairs of tasks that last ξ and 1 - ξ. A plan gives each task's start.

    The set is stated by its facets. With auxiliary parameters, an affine rule could use those too.
    """
    if (count := whole_number("diamonds", diamonds, least=1)) > MOST_DIAMONDS:
        raise InputError(f"diamonds is {count}. Give at most {MOST_DIAMONDS}.")
    problem = TwoStage(f"project-{count}{'-affine' * affine}")
    starts = [
        problem.second(f"start {n + 1}", 0, count, affine=affine) for n in range(3 * count + 1)
    ]
    strays = []
    for n in range(count):
        ξ = problem.uncertain(f"task {3 * n + 2}", 0, 1)
        strays.append((ξ - 0.5, 0.5 - ξ))
        before, one, other, after = starts[3 * n : 3 * n + 4]
        for task, duration in ((one, ξ), (other, 1 - ξ)):
            problem.add(task >= before)
            problem.add(after >= task + duration)
    for facet in product(*strays):
        problem.add(sum(facet, Bilinear({})) <= 0.5)
    problem.minimise(starts[-1])
    return problem
