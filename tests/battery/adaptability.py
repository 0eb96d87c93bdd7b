"""K-adaptability: discrete and continuous sets, integer, continuous and affine plans, and paths.

The data of the uncertain rows are small whole numbers, so that a row is kept or missed by far more
than the problem's tolerance. The optimum then does not depend on that tolerance.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, permutations, product
from random import Random
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from battery.records import Family, Method, new_names, noise, shuffled, times
from snd_lib import adaptability
from snd_lib.adaptability import TwoStage

SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}
SLIVER = 1e-6


class Case(NamedTuple):
    """`optimum(problem, plans)` is the enumeration that suits the problem's kind."""

    problem: TwoStage
    plans: int
    optimum: object


def generate(random):
    kinds = [_discrete, _discrete, _knapsack, _selection, _paths, _stock, _interval, _static]
    return random.choice(kinds)(random)


def _weighted(random, terms, choices):
    return sum(random.choice(choices) * term for term in terms)


def _binaries(random, problem, count):
    stages = [random.choice([problem.first, problem.second]), *[problem.second] * (count - 1)]
    return [stage(f"y{n}", 0, 1, integer=True) for n, stage in enumerate(stages)]


def _discrete(random):
    """Uncertain costs and rows. The optimum may be negative or 0, or pay a large penalty."""
    problem = TwoStage()
    y = _binaries(random, problem, 3)
    a, b = (problem.uncertain(id, -1, random.choice([-1, 1, 1, 1]), integer=True) for id in "ab")
    problem.add(a + b <= random.choice([0, 1]))
    terms = [decision * parameter for decision in (*y, 1) for parameter in (a, b, 1)]
    unmet = problem.second("unmet", 0, 1, integer=True)
    for relief in random.choice([[], [0], [50], [10_000], [0, 50]]):
        row = _weighted(random, terms, [-2, -1, 0, 0, 1, 2])
        problem.add(row <= random.choice([0, 1, 2]) + relief * unmet)
    penalty = random.choice([1, 20, 1e4, 1e6])
    problem.minimise(_weighted(random, terms, [-3, -1, 0, 0, 1, 2]) + penalty * unmet)
    return Case(problem, random.choice([1, 2, 2, 3]), _best_on_points)


def _knapsack(random):
    """Loads that just fill the trucks, or exceed them by a sliver."""
    problem = TwoStage()
    trucks = problem.first("trucks", 0, random.choice([1, 2]), integer=True)
    y = [problem.second(f"y{n}", 0, 1, integer=True) for n in range(3)]
    ξ = [problem.uncertain(f"u{n}", 0, 1, integer=True) for n in range(3)]
    problem.add(sum(ξ) <= random.choice([0, 1, 2]))
    loads = random.choice([[20 / 3], [6.666667], [10, 10, 10 + SLIVER], [0, 10, 20]])
    problem.add(_weighted(random, y, loads) <= 20 * trucks)
    left = [(random.choice([1, 4, 4]) + 3 * u) * (1 - own) for u, own in zip(ξ, y, strict=True)]
    problem.minimise(random.choice([1, 3]) * trucks + sum(left))
    return Case(problem, random.choice([1, 2]), _best_on_points)


def _selection(random):
    """Only the costs are uncertain. The limits may be far wider than the budget allows."""
    problem, whole, most = TwoStage(), random.random() < 0.4, random.choice([1, 1, 1000, 1e6])
    y = _binaries(random, problem, 4)
    ξ = [problem.uncertain(f"u{n}", 0, most, integer=whole) for n in range(4)]
    problem.add(sum(y) == random.choice([1, 2]))
    problem.add(sum(ξ) <= random.choice([0, 1, 1, 1.5]))
    prices = [random.choice([0, 3, 3, 3.001, 6]) + random.choice([0, 8, 8, 11]) * u for u in ξ]
    cost = sum(own * price for own, price in zip(y, prices, strict=True))
    problem.minimise(cost + random.choice([0, 0, -8, 1000]) + y[3] * random.choice([0.5, 0.5, 1e6]))
    return Case(problem, random.choice([1, 2, 2, 3]), _best_on_points if whole else _best_by_costs)


def _paths(random):
    arcs = [arc for arc in permutations(range(4), 2) if random.random() < 0.6]
    lengths = {arc: random.choice([0, 1, 2, 2, 2.001, 3, 1e5]) for arc in [*arcs, (0, 1), (2, 3)]}
    lengths[0, 1] = 2
    problem = adaptability.shortest_paths(lengths, 0, 3, random.choice([0, 0.5, 1, 1, 2]))
    return Case(problem, random.choice([1, 2, 2, 3]), partial(_best_paths, [*lengths]))


def _stock(random):
    """Continuous decisions, a large M, and demands that vary much or hardly at all."""
    problem, most = TwoStage(), random.choice([math.inf, math.inf, 5, 1e6])
    a, b = (problem.uncertain(id, 0, 1, integer=True) for id in "ab")
    problem.add(a + b <= 1)
    stock = random.choice([problem.first, problem.first, problem.second])("stock", 0, most)
    north, south, short = (problem.second(id, 0, most) for id in ("north", "south", "short"))
    opened = problem.first("open", 0, 1, integer=True)
    base = random.choice([0, 0, 1, 100])
    problem.add(north + short >= base + _weighted(random, [a, b], [0, 2, 4]))
    problem.add(south * (1 + random.choice([0, 1]) * a) >= _weighted(random, [a, b, 1], [0, 1, 3]))
    problem.add(north + south <= stock if random.random() < 0.7 else north + south == stock)
    problem.add(stock <= random.choice([4, 200, 1e6]) * opened)
    carriage = _weighted(random, [north, south, a * north], [0, 0, 1])
    problem.minimise(stock + 2 * opened + carriage + random.choice([1, 3, 1e4]) * short)
    return Case(problem, random.choice([1, 2, 2]), _best_assignment)


def _interval(random):
    """Integer plans that must cover an interval between them, perhaps with no overlap."""
    problem, start = TwoStage(), random.choice([0, 0, -2, 1000])
    width = random.choice([2, 3, 4])
    ξ = problem.uncertain("demand", start, start + random.choice([width, width, 1e5])) - start
    problem.add(ξ <= width)
    fleet = problem.first("fleet", 0, random.choice([3, 4, 4]), integer=True)
    north, south = (problem.second(id, 0, 4, integer=True) for id in ("north", "south"))
    problem.add(north >= ξ)
    problem.add(random.choice([1, 2]) * south >= width - ξ)
    problem.add(north + south <= fleet + random.choice([0, 1, 2]))
    problem.minimise(3 * fleet + _weighted(random, [north, south], [0, 0, 1]))
    return Case(problem, random.choice([1, 2, 2, 3]), _best_on_points)


def _static(random):
    """One plan on a triangle, with constant or affine decisions."""
    problem, side = TwoStage(), random.choice([1, 4])
    a, b = (problem.uncertain(id, 0, side) for id in "ab")
    problem.add(a + b <= side)
    stock = problem.first("stock", 0, random.choice([math.inf, math.inf, 6]))
    y = [problem.second(id, 0, 30, affine=random.random() < 0.6) for id in ("north", "south")]
    for own in y:
        problem.add(own >= _weighted(random, [a, b, 1], [-1, 0, 1, 2]))
    problem.add(sum(y) <= stock)
    problem.minimise(stock + _weighted(random, [*y, a, b], [-1, 0, 0, 2]))
    return Case(problem, 1, _best_on_corners)


def _value(terms, values):
    return math.fsum(c * values.get(id, 1) * values.get(p, 1) for (id, p), c in terms.items())


def _holds(row, values):
    return all(sign * _value(row.terms, values) <= 1e-10 for sign in SIGNS[row.sense])


def _rows(problem, with_decisions):
    rows = problem.rows.values()
    return [row for row in rows if any(id for id, _ in row.terms) == with_decisions]


def _grid(problem, stage):
    """No case needs more than five units. An interval's rows change only at whole numbers."""

    def values(variable):
        step = 1 if variable.kind == "integer" else 0.5
        return np.arange(variable.lower, min(variable.upper, variable.lower + 4) + 0.1, step)

    ids = problem.names(stage)
    every = product(*(values(problem.variables[id]).tolist() for id in ids))
    return [dict(zip(ids, own, strict=True)) for own in every]


def _points(problem):
    limits = _rows(problem, False)
    return [ξ for ξ in _grid(problem, "uncertain") if all(_holds(row, ξ) for row in limits)]


def _menus(plans, count):
    return combinations(plans, min(count, len(plans))) if plans else ()


def _best_on_points(problem, count):
    points, rows, best = _points(problem), _rows(problem, True), math.inf

    def cost(values):
        serves = all(_holds(row, values) for row in rows)
        return _value(problem.cost, values) if serves else math.inf

    for first in _grid(problem, "first"):
        costs = {tuple(cost(first | y | ξ) for ξ in points) for y in _grid(problem, "second")}
        for menu in _menus(costs, count):
            best = min(best, max(map(min, zip(*menu, strict=True))))
    return best


def _worst_cost(problem, menu):
    """The linear program of the adversary, where each plan serves every scenario."""
    ids = problem.names("uncertain")

    def form(terms, plan):
        own = dict.fromkeys([*ids, ""], 0)
        for (id, parameter), c in terms.items():
            own[parameter] += c * plan.get(id, not id)
        return np.array([*own.values()])

    costs = [np.append(1, -form(problem.cost, plan)) for plan in menu]
    rows = np.array(costs + [np.append(0, form(row.terms, {})) for row in _rows(problem, False)])
    limits = [(None, None), *(problem.variables[id][2:] for id in ids)]
    return -linprog([-1] + [0] * len(ids), rows[:, :-1], -rows[:, -1], bounds=limits).fun


def _best_by_costs(problem, count):
    rows, best = _rows(problem, True), math.inf
    for first in _grid(problem, "first"):
        plans = [first | y for y in _grid(problem, "second")]
        for menu in _menus([y for y in plans if all(_holds(row, y) for row in rows)], count):
            best = min(best, _worst_cost(problem, menu))
    return best


def _best_paths(arcs, problem, count):
    ways = nx.all_simple_paths(nx.DiGraph(arcs), 0, 3)
    plans = [{f"{tail} → {head}": 1 for tail, head in pairwise(way)} for way in ways]
    return min((_worst_cost(problem, menu) for menu in _menus(plans, count)), default=math.inf)


def _least_cost(problem, scenarios, column, fixed):
    """A linear program. `column(id, n)` names the value of a decision in scenario n."""
    columns = {column(id, n): id for id in problem.variables for n in range(len(scenarios))}
    place = {key: at for at, key in enumerate(["worst", *columns, ""])}

    def form(terms, n):
        own = np.zeros(len(place))
        for (id, parameter), c in terms.items():
            own[place[id and column(id, n)]] += c * scenarios[n].get(parameter, 1)
        return own

    rows = []
    for n in range(len(scenarios)):
        rows.append(form(problem.cost, n) - np.eye(len(place))[0])
        for row in _rows(problem, True):
            rows += [sign * form(row.terms, n) for sign in SIGNS[row.sense]]
    limits = [fixed.get(id, problem.variables[id][2:]) for id in columns.values()]
    rows, cost = np.array(rows), [1] + [0] * len(columns)
    found = linprog(cost, rows[:, :-1], -rows[:, -1], bounds=[(None, None), *limits])
    return found.fun if found.success else math.inf


def _best_assignment(problem, count):
    """Every way to give each scenario to a plan."""
    points, second = _points(problem), problem.names("second")

    def least(opened, *plans):
        def column(id, n):
            return id, plans[n] if id in second else None

        return _least_cost(problem, points, column, {"open": (opened, opened)})

    return min(least(*each) for each in product((0, 1), [0], *[range(count)] * (len(points) - 1)))


def _best_on_corners(problem, count):
    """An affine rule may take any value at each of the triangle's three corners."""
    side, variables = problem.variables["a"].upper, problem.variables
    corners = [{"a": a, "b": b} for a, b in ((0, 0), (side, 0), (0, side))]
    return _least_cost(
        problem, corners, lambda id, n: (id, variables[id].kind == "affine" and n), {}
    )


def methods(case):
    def solve(case, method, **options):
        return adaptability.solve(case.problem, case.plans, method, **options)

    return [
        Method(name, partial(solve, method=name), name != "heuristic", 1 + (name == "heuristic"))
        for name in ("auto", "branch-and-bound", "heuristic")
    ]


def _with(case, **changes):
    return case._replace(problem=replace(case.problem, **changes))


def _changed(terms, change):
    return {key: change(c) for key, c in terms.items()}


def in_other_units(problem, factors):
    """`factors` multiply the rows, the values of the variables, or the "cost", of those names."""

    def terms(row, own):
        return {
            (id, p): c * factors.get(row, 1) / factors.get(id, 1) / factors.get(p, 1)
            for (id, p), c in own.items()
        }

    variables = {
        id: v._replace(lower=v.lower * factors.get(id, 1), upper=v.upper * factors.get(id, 1))
        for id, v in problem.variables.items()
    }
    rows = {id: replace(row, terms=terms(id, row.terms)) for id, row in problem.rows.items()}
    return replace(problem, variables=variables, rows=rows, cost=terms("cost", problem.cost))


def _rescaled(stages, case, factor):
    """Most of the rows, and of the continuous variables of these stages, change their unit."""
    problem, random = case.problem, Random(f"{stages} {factor} {case.problem.cost}")
    ids = [id for id, v in problem.variables.items() if v.stage in stages and v.kind != "integer"]
    factors = {id: factor for id in (*ids, *problem.rows) if random.random() < 0.6}
    return case._replace(problem=in_other_units(problem, factors))


def renamed(case, random):
    problem = case.problem
    names = new_names(random, [*problem.variables, *problem.rows]) | {"": ""}

    def terms(own):
        return {(names[id], names[p]): c for (id, p), c in shuffled(random, own.items())}

    rows = shuffled(random, problem.rows.items())
    return _with(
        case,
        variables={names[id]: v for id, v in shuffled(random, problem.variables.items())},
        rows={names[id]: replace(row, terms=terms(row.terms)) for id, row in rows},
        cost=terms(problem.cost),
    )


def noisy(case, random):
    change, rows = noise(random), case.problem.rows.items()
    rows = {id: replace(row, terms=_changed(row.terms, change)) for id, row in rows}
    return _with(case, rows=rows, cost=_changed(case.problem.cost, change))


def loosened(case, random):
    """One more plan, a parameter that stays at its lower limit, or a row less."""
    problem, options = case.problem, []
    if case.plans < 3 and case.optimum is not _best_on_corners:
        options.append(case._replace(plans=case.plans + 1))
    variable = problem.variables[id := random.choice(problem.names("uncertain"))]
    fixed = {id: variable._replace(upper=variable.lower)}
    options.append(_with(case, variables=problem.variables | fixed))
    if case.optimum is _best_on_points and (rows := _rows(problem, True)):
        dropped = random.choice(rows)
        options.append(
            _with(case, rows={k: r for k, r in problem.rows.items() if r is not dropped})
        )
    return random.choice(options)


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=lambda case: case.optimum(case.problem, case.plans),
    check=lambda case, result: adaptability.check(case.problem, result.plan),
    costs=lambda case, factor: _with(case, cost=_changed(case.problem.cost, times(factor))),
    quantities=partial(_rescaled, ("first", "second")),
    times=partial(_rescaled, ("uncertain",)),
    renamed=renamed,
    noisy=noisy,
    loosened=loosened,
    quick=[*range(30), 79, 214, 398],
)
