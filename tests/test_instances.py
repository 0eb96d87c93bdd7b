"""Instances from Python, DataFrames, graphs and the generators."""

import pickle
from dataclasses import replace
from statistics import fmean, stdev

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from enumeration import KINDS, tiny

import snd_lib as snd
from snd_lib.network.generate import fastest_times

ARC = snd.Arc("A", "B", 2, 1, 10, 5)
SHIPMENT = snd.Commodity("k", "A", "B", 1, 0, 5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: replace(ARC, travel_time=0), "travel_time is 0"),
        (lambda: replace(ARC, fixed_cost=float("inf")), "finite"),
        (lambda: replace(ARC, capacity=float("nan")), "capacity is missing"),
        (lambda: replace(ARC, unit_cost="3"), "not a number"),
        (lambda: replace(ARC, destination="A"), "must differ"),
        (lambda: replace(SHIPMENT, id=" "), "id is missing"),
        (lambda: snd.Node("A", x=1), "only one of x and y"),
        (lambda: snd.Instance([ARC], []), "no commodities"),
        (lambda: snd.Instance([("A", "B")], [SHIPMENT]), "Arc objects"),
        (lambda: snd.Instance([ARC, ARC], [SHIPMENT]), r"arcs\[1\].*duplicate"),
        (lambda: snd.Instance([ARC], [SHIPMENT], [snd.Node("A")]), r"arcs\[0\].*terminal 'B'"),
        (lambda: snd.Instance([ARC], [replace(SHIPMENT, origin="B", destination="A")]), "no path"),
        (
            lambda: snd.Instance([ARC], [replace(SHIPMENT, unit_costs={("B", "A"): 1})]),
            "not an arc",
        ),
        (lambda: snd.Instance([replace(ARC, travel_time=0.5**0.5)], [SHIPMENT]), "never rounded"),
    ],
)
def test_bad_data_names_its_cause(make, cause):
    with pytest.raises(snd.InputError, match=cause) as caught:
        make()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_numpy_values_and_numeric_ids_are_normalised():
    arc = snd.Arc(np.int64(7), 8.0, np.float32(0.1), np.int32(1), 10.0, 5)
    assert arc == snd.Arc("7", "8", 0.1, 1, 10, 5)
    assert snd.Node("A", 0, np.float64(-1.5), 2).x == -1.5


@pytest.mark.parametrize("kind", KINDS)
def test_frames_and_graphs_round_trip(kind):
    instance, _ = tiny(kind, 0)
    assert snd.from_frames(**snd.to_frames(instance)) == instance
    again = snd.from_graph(snd.to_graph(instance), instance.commodities)
    assert replace(again, hold_at_destination=instance.hold_at_destination) == instance


def test_an_undirected_graph_and_an_indexed_frame():
    graph = nx.Graph()
    graph.add_node(1, pos=(0, -2), holding_cost=0.5)
    graph.add_edge(1, 2, travel_time=2, unit_cost=1, fixed_cost=10, capacity=5)
    row = {"ID": "k", "Origin": 2, "Destination": 1, "Quantity": 3, "Release": 0, "Due": 2}
    instance = snd.from_graph(graph, pd.DataFrame([row]).set_index("ID"))
    assert instance.nodes[0] == snd.Node("1", 0.5, 0, -2)
    assert snd.solve(instance).objective == 13
    del graph.edges[1, 2]["capacity"]
    with pytest.raises(snd.InputError, match="edge 1 -> 2: capacity is missing"):
        snd.from_graph(graph, instance.commodities)


def test_a_frame_error_names_the_row():
    frames = snd.to_frames(snd.example("one-day"))
    frames["commodities"] = frames["commodities"].astype({"due": "Int64"})
    frames["commodities"].loc[3, "due"] = pd.NA
    with pytest.raises(snd.InputError, match="commodities, row 3: due is missing"):
        snd.from_frames(**frames)


def test_the_holding_recipe_by_hand():
    arcs = [ARC, snd.Arc("B", "C", 4, 2, 40, 10)]
    instance = snd.Instance(arcs, [replace(SHIPMENT, holding_costs={"A": 9})], [], "", True)
    held = snd.with_holding(instance, 0.3)
    assert [n.holding_cost for n in held.nodes] == pytest.approx([0.45, 0.45, 0.45])
    assert [held.holding_cost(held.commodities[0], i) for i in "AB"] == pytest.approx([0.45, 0])


@pytest.fixture(scope="module")
def large():
    base = snd.teaching_network(20, 600)
    arcs = [replace(a, travel_time=100 * a.travel_time) for a in base.arcs]
    return replace(base, arcs=arcs, commodities=[replace(k, due=10**6) for k in base.commodities])


@pytest.mark.parametrize(("flexibility", "mean"), [(0.25, 0.25), ("A", 0.5), ("B", 1), ("C", 1.5)])
def test_time_windows_follow_their_distributions(large, flexibility, mean):
    instance = snd.with_time_windows(large, flexibility=flexibility, spread=1 / 9)
    fastest = fastest_times(instance.arcs)
    trips = np.array([fastest[k.origin, k.destination] for k in instance.commodities])
    release = np.array([k.release for k in instance.commodities])
    slack = np.array([k.due for k in instance.commodities]) - release - trips
    measured = [f(x / trips.mean()) for x in (release, slack) for f in (fmean, stdev)]
    assert measured == pytest.approx([1, 1 / 9, mean, mean / 6], rel=0.1)
    assert instance.name.endswith("regenerated")


def test_connectivity_levels_are_nested_and_keep_trips_short(large):
    before = fastest_times(large.arcs)
    longest = max(before[k.origin, k.destination] for k in large.commodities)
    levels = [snd.with_connectivity(large, level, seed=3) for level in (1, 2, 3, 4)]
    arcs = [set(instance.arcs) for instance in (large, *levels)]
    assert arcs[0] > arcs[1] > arcs[2] > arcs[3] > arcs[4]
    for instance in levels:
        fastest = fastest_times(instance.arcs)
        assert max(fastest[k.origin, k.destination] for k in instance.commodities) <= longest
    for arc in arcs[4]:  # D4 has no arc to spare
        fastest = fastest_times(list(arcs[4] - {arc}))
        assert any((k.origin, k.destination) not in fastest for k in large.commodities)


@pytest.mark.parametrize("terminals", [2, 3, 7, 30])
def test_teaching_networks_are_seeded_connected_and_mapped(terminals):
    instance = snd.teaching_network(terminals, 5, seed=4)
    assert instance == snd.teaching_network(terminals, 5, seed=4)
    assert instance.nodes != snd.teaching_network(terminals, 5, seed=5).nodes
    assert nx.is_strongly_connected(snd.to_graph(instance))
    assert len({(node.x, node.y) for node in instance.nodes}) == terminals
