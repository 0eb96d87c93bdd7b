"""Lesson 01: building a time-expanded network and adding rows to its model."""

from collections.abc import Callable
from typing import Any

from snd_lib.core.mip import Model, Var
from snd_lib.course.checks import Exercise, allows, expect, returned
from snd_lib.files.read import example

Service = tuple[tuple[str, int], tuple[str, int]]
EARLY: Service = (("Hannover", 8), ("Magdeburg", 10))
LATE: Service = (("Hannover", 9), ("Magdeburg", 11))
NORTH: Service = (("Hannover", 8), ("Hamburg", 10))
INBOUND: Service = (("Bremen", 8), ("Hannover", 10))
FEEDER: Service = (("Bremen", 6), ("Hannover", 8))


def _useful_nodes(answer: Callable[..., Any]) -> str:
    import networkx as nx

    instance, hours = example("one-day"), range(6, 18)
    graph: nx.DiGraph[tuple[str, float]] = nx.DiGraph()
    graph.add_edges_from(((n.id, t - 1), (n.id, t)) for n in instance.nodes for t in hours[1:])
    timed = [
        ((a.origin, t), (a.destination, t + a.travel_time)) for a in instance.arcs for t in hours
    ]
    graph.add_edges_from(arc for arc in timed if arc[1] in graph)
    for k in instance.commodities:
        kept = set(returned(answer(graph.copy(), k)))
        start, end = (k.origin, k.release), (k.destination, k.due)
        expect(kept <= set(graph), "Return nodes of the graph, as (terminal, time) pairs.")
        for node in graph:
            reached, arrives = nx.has_path(graph, start, node), nx.has_path(graph, node, end)
            if node in kept:
                expect(reached, f"You keep {node}, but the {k.id} cannot be there by then.")
                expect(arrives, f"You keep {node}, but from there the {k.id} arrives too late.")
            else:
                expect(not (reached and arrives), f"You drop {node}, which the {k.id} can use.")
    return "Exactly the nodes that lie on some on-time path. The kit prunes its models this way."


def _linking(answer: Callable[..., Any]) -> str:
    def admitted(beer: float, pumps: float, trucks: float, idle: float = 0) -> bool:
        def add(model: Model, v: dict[str, Var]) -> None:
            x = {
                ("beer", EARLY): v["beer"],
                ("pumps", EARLY): v["pumps"],
                ("beer", LATE): v["idle"],
            }
            answer(model, x, {EARLY: v["trucks"], LATE: v["none"]})

        return allows(
            {"beer": beer, "pumps": pumps, "trucks": trucks, "idle": idle, "none": 0}, add
        )

    expect(admitted(1, 1, 1), "Your rows forbid two shipments from sharing one truck.")
    expect(admitted(1, 0, 1), "Your rows forbid a truck that carries just one of the shipments.")
    expect(admitted(1, 0, 2), "Your rows forbid a second truck on a service arc.")
    expect(admitted(0, 0, 0), "Your rows force a truck onto an arc that nobody uses.")
    for beer, pumps in ((1, 0), (0, 1)):
        expect(not admitted(beer, pumps, 0.6), "A whole shipment can still ride on 0.6 of a truck.")
    expect(not admitted(0, 0, 1, idle=1), "A shipment can use a truck that leaves at another time.")
    return "Every real plan satisfies your rows, and the fractions of trucks are gone."


def _doors(answer: Callable[..., Any]) -> str:
    def admitted(trucks: dict[Service, int], doors: int) -> bool:
        values = {arc: trucks.get(arc, 0) for arc in (EARLY, LATE, NORTH, INBOUND, FEEDER)}
        return allows(values, lambda model, y: answer(model, y, doors))

    expect(admitted({EARLY: 2}, 2), "With two doors, two trucks should be able to leave at once.")
    expect(
        admitted({EARLY: 1, LATE: 1}, 1), "Trucks that leave at different times can share a door."
    )
    expect(admitted({EARLY: 1, INBOUND: 1}, 1), "Each terminal has its own doors.")
    expect(admitted({EARLY: 1, FEEDER: 1}, 1), "Only departing trucks need a door.")
    expect(not admitted({EARLY: 3}, 2), "Three trucks can still leave through two doors.")
    expect(
        not admitted({EARLY: 1, NORTH: 1}, 1),
        "Two trucks for different destinations can still leave through one door at one time.",
    )
    return "A rule about moments in time is one line here, because moments are nodes."


EXERCISES = (
    Exercise(
        "`nx.descendants` gives what a node can reach and `nx.ancestors` what can reach it. "
        "Neither includes the node itself.",
        _useful_nodes,
    ),
    Exercise("One row for each key of `x`, with two variables in it.", _linking),
    Exercise(
        "An arc is a pair `(tail, head)`, and its tail is a terminal at a time. Group the `y` "
        "variables by tail, and sum each group with `snd.total`.",
        _doors,
    ),
)
