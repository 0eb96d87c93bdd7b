"""The part that the time-indexed model and the DDD relaxation share: flows and vehicles."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from snd_lib.continuous.capacity import Load, add_capacity
from snd_lib.continuous.flat import follow
from snd_lib.core.errors import TooLargeError
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.network.expanded import TimedArc, TimeExpandedNetwork
from snd_lib.network.ticks import Ticks

MOST_VARIABLES = 1_000_000


@dataclass(frozen=True)
class Design:
    """x[k][arc] is 1 if commodity k takes a timed arc; y[arc] counts the vehicles on it."""

    network: TimeExpandedNetwork
    model: Model
    x: list[dict[TimedArc, Var]]
    y: dict[TimedArc, Var]

    def waiting(
        self,
        k: int,
        leaves: Callable[[TimedArc], float],
        arrives: Callable[[TimedArc], float],
        window: tuple[float, float],
    ) -> dict[int, Expr]:
        """Departure minus arrival at each terminal k may visit, in ticks: the form of (2.7).

        The window's start counts as the arrival at the origin, and its end as the departure from
        the destination.
        """
        ticks = self.network.ticks
        terms: dict[int, list[Expr | float]] = defaultdict(list)
        terms[ticks.origin[k]].append(-window[0])
        terms[ticks.destination[k]].append(window[1])
        for arc, x in self.x[k].items():
            terms[ticks.tail[arc.arc]].append(leaves(arc) * x)
            terms[ticks.head[arc.arc]].append(-arrives(arc) * x)
        return {i: total(parts) for i, parts in terms.items()}

    def chosen(self, solution: Solution, k: int) -> list[TimedArc]:
        return [arc for arc, x in self.x[k].items() if solution[x] > 0.5]


def build_design(network: TimeExpandedNetwork, run: Run) -> Design:
    """Fixed and flow costs with (2.5), (2.6), (2.8) and (2.9), on any time-expanded network."""
    ticks, model = network.ticks, Model()
    x: list[dict[TimedArc, Var]] = []
    loads: dict[TimedArc, list[Load]] = defaultdict(list)
    for k in ticks.commodities:
        run.check("building the model")
        x.append({arc: model.binary(cost=ticks.flow_cost(k, arc.arc)) for arc in network.usable(k)})
        _conserve_flow(model, ticks, k, x[k])
        for arc, takes in x[k].items():
            loads[arc].append((ticks.quantity[k], takes))
    y = {}
    for arc, load in loads.items():
        run.check("building the model")
        y[arc] = model.integer(cost=ticks.fixed[arc.arc])
        add_capacity(model, load, ticks.capacity[arc.arc], y[arc])  # (2.6)
    return Design(network, model, x, y)


def full_size(ticks: Ticks) -> tuple[int, int]:
    """The variables and rows that `build_design` would give the full network, without building."""
    variables = rows = 0
    departures: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for k in ticks.commodities:
        touched: dict[int, list[tuple[int, int]]] = defaultdict(list)
        arrivals: Counter[int] = Counter()
        for a, (first, last) in ticks.windows(k).items():
            variables += last - first + 1
            departures[a].append((first, last))
            touched[ticks.tail[a]].append((first, last))
            if ticks.head[a] != ticks.destination[k]:
                touched[ticks.head[a]].append((first + ticks.travel[a], last + ticks.travel[a]))
                arrivals[ticks.head[a]] += last - first + 1
        points = sum(map(_covered, touched.values()))
        variables += points - len(touched)
        rows += points + sum(count > 1 for count in arrivals.values())
    vehicles = sum(map(_covered, departures.values()))
    return variables + vehicles, rows + vehicles


def route_among(ticks: Ticks, k: int, chosen: list[TimedArc]) -> tuple[TimedArc, ...]:
    """The chosen arcs that lead from k's origin to its destination, in order."""
    by_arc = {arc.arc: arc for arc in chosen}
    return tuple(by_arc[a] for a in follow(ticks, k, by_arc))


def refuse_if_too_large(model: str, variables: int, other_remedy: str = "") -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(
            f"The {model} model would have about {variables:,} variables, and the limit is "
            f"{MOST_VARIABLES:,}. DDD finds the same optimum on a far smaller network: use "
            f"--method ddd (method='ddd' in Python).{other_remedy}"
        )


def _covered(windows: list[tuple[int, int]]) -> int:
    """How many ticks lie in at least one window."""
    count, reached = 0, -1
    for first, last in sorted(windows):
        count += max(0, last - max(first - 1, reached))
        reached = max(reached, last)
    return count


def _conserve_flow(model: Model, ticks: Ticks, k: int, x: dict[TimedArc, Var]) -> None:
    """(2.5) at the time points k can touch. Any arrival at the destination ends the trip."""
    outflow: dict[int, dict[int, list[Expr]]] = defaultdict(lambda: defaultdict(list))
    entering: dict[int, list[Var]] = defaultdict(list)
    for arc, takes in x.items():
        i, j = ticks.tail[arc.arc], ticks.head[arc.arc]
        outflow[i][arc.depart].append(takes)
        if j != ticks.destination[k]:
            outflow[j][arc.arrive].append(-takes)
            entering[j].append(takes)
    for i, at in outflow.items():
        for t, later in pairwise(sorted(at)):
            holds = model.var(upper=1)  # whole whenever the service arcs are
            at[t].append(holds)
            at[later].append(-holds)
        for t, flows in at.items():
            model.add(total(flows) == int((i, t) == (ticks.origin[k], ticks.release[k])))
    for arrivals in entering.values():
        if len(arrivals) > 1:
            model.add(total(arrivals) <= 1)  # paths are elementary, as in §3.2.1
