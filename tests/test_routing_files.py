"""The routing instances as tables, and the public formats."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
import vrplib
from routing_enumeration import small_deliveries, small_order_book

import snd_lib as snd
from snd_lib.routing import demand, orders

CVRP = """NAME : toy
COMMENT : (No of trucks: 2)
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 2.5 0
DEMAND_SECTION
1 0
2 4
3 7
DEPOT_SECTION
1
-1
EOF
"""
MIXED = CVRP.replace(
    "EOF", "CAPACITIES\n8 20\nFIXED_COSTS\n1 5\nCOST_COEFFICIENTS\n1 1.5\nVEHICLES_AVAILABLE\n3 1"
)
DEPOTS = (
    "2 1 2 2\n0 10\n0 12\n1 1 0 0 4 1 2 1 2\n2 9 0 0 7 1 2 1 2\n3 0 0 0 0 0 0\n4 10 0 0 0 0 0\n"
)
SITES = "3 1 2 2\n0 10\n0 12\n0 0 0 0 0 0 0\n1 1 0 0 4 1 1 2\n2 9 0 0 7 1 2 1 2\n"


def read(tmp_path, text):
    (path := tmp_path / "toy.txt").write_text(text, encoding="latin-1")
    return snd.read(path)


def test_the_three_public_formats(tmp_path):
    plain, mixed = read(tmp_path, CVRP), read(tmp_path, MIXED)
    assert plain.vehicles == (demand.VehicleType("truck", 10, 2),)
    assert plain.distances[-1].tolist() == [1, 3, 0]
    assert mixed.vehicles[1] == demand.VehicleType("2", 20, 1, 5, 1.5)
    assert mixed.distances[-1].tolist() == [2**0.5, 2.5, 0]
    assert demand.solve(read(tmp_path, DEPOTS)).plan.routes == (
        ("from 3", ("1",)),
        ("from 4", ("2",)),
    )
    assert demand.solve(read(tmp_path, SITES)).plan.routes == (("1", ("1",)), ("2", ("2",)))
    with warnings.catch_warnings(action="error"):
        assert read(tmp_path, CVRP.replace("toy", "t°y")) == plain


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3  1 0 4 5  2 4 0 6  3 5 6 0"),
        ("LOWER_ROW", "1 2 4\n3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_explicit_weights(tmp_path, form, weights):
    head = f"DIMENSION: 4\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
    text = f"{head}EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
    assert read(tmp_path, text).distances[:2].tolist() == [[0, 4, 5, 1], [4, 0, 6, 2]]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (CVRP, "2 1 1\n", "", "line 7: DIMENSION is 3, but 2 nodes follow"),
        (CVRP, "2 1 1", "2 1 x", "line 9: y is 'x'"),
        (CVRP, "2 1 1", "5 1 1", "line 9: node 5 has no demand"),
        (CVRP, "3 7", "3 -7", "line 14: demand is -7"),
        (CVRP, "3 7", "2 7", "line 14: node 2 has a second line"),
        (CVRP, "CAPACITY : 10\n", "", "there is no CAPACITY"),
        (CVRP, "CAPACITY : 10", "CAPACITY : 10\nDISTANCE : 9", "line 7: the model has no DISTANCE"),
        (CVRP, "EUC_2D", "GEO", "line 5: unknown weights"),
        (CVRP, "1\n-1", "8\n-1", "line 16: there is no node 8"),
        (MIXED, "1 1.5", "1", "line 22: 1 numbers follow, for 2 vehicle types"),
        (MIXED, "1 1.5", "1 ?", "line 23: distance_cost is"),
        (DEPOTS, "0 12", "90 12", "line 3: the model has no limit on a route's duration"),
        (DEPOTS, "2 1 2 2", "6 1 2 2", "line 1: this is problem type 6"),
        (DEPOTS, "4 10 0 0 0 0 0\n", "", "need 6 more lines, but 5 follow"),
        (SITES, "4 1 1 2", "4 1 1 4", "line 5: expected the number of codes"),
    ],
)
def test_a_fault_in_a_public_file_is_located(tmp_path, text, old, new, message):
    with pytest.raises(snd.InputError, match=f"toy.txt.*{message}"):
        read(tmp_path, text.replace(old, new, 1))


def test_cvrplib_is_read_as_vrplib_reads_it(cvrplib):
    paths = sorted(cvrplib.glob("*.vrp"))
    for path in paths:
        ours, theirs = snd.read(path), vrplib.read_instance(path)
        assert (ours.distances % 1 == 0).all()
        assert abs(ours.distances - np.roll(theirs["edge_weight"], -1, (0, 1))).max() < 0.5 + 1e-9
        assert [c.demand for c in ours.customers] == theirs["demand"][1:].tolist()
        assert ours.vehicles[0].capacity == theirs["capacity"]
    assert len(paths) == 95


@pytest.mark.parametrize("seed", range(9))
def test_instances_survive_tables_workbooks_and_frames(tmp_path, seed):
    instance = (
        small_deliveries(seed)
        if seed < 7
        else replace(small_order_book(seed), today=1, name="book")
    )
    snd.write(instance, tmp_path / "folder")
    assert snd.read(tmp_path / "folder") == snd.from_frames(**snd.to_frames(instance)) == instance
    snd.write(instance, tmp_path / "book.xlsx")
    again = snd.read(tmp_path / "book.xlsx")
    assert (again.customers, str(again)) == (instance.customers, str(instance))
    if seed < 7:  # a workbook keeps 15 digits
        assert again.demands.extreme(range(6)) == pytest.approx(instance.demands.extreme(range(6)))


OWN = {
    "Clients": "Customer,Qty,Region,Min demand,Max demand\nA,4,north,3,6\nB,6,north,5,8",
    "depots": "Depot\nD",
    "Fleet": "Type,Capacity,Cost per km\nvan,11,2",
    "Distances": "From,To,km\nD,A,3\nA,B,4",
    "regions": "Region,Limit\nnorth,11",
    "settings": "name,value\nset,budget",
}


def folder(tmp_path, tables):
    for name, text in tables.items():
        if text:
            (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def test_a_budget_may_be_the_total_of_the_others(tmp_path):
    budgets = [
        orders.Budget("one", 1, day=1),
        orders.Budget("two", 1, day=2),
        orders.Budget("total", 2),
    ]
    snd.write(replace(small_order_book(0), budgets=budgets), tmp_path / "book")
    assert list(snd.read(tmp_path / "book").budgets) == budgets


def test_own_tables_with_other_headers_and_some_roads(tmp_path):
    assert demand.solve(snd.read(folder(tmp_path, OWN))).objective == 2 * (3 + 4 + 7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": ""}, "there is min_demand, but no kind of set"),
        ({"settings": "name,value\nset,factor"}, "a factor set needs loadings"),
        ({"regions": "id,limit\nnorth,7"}, "regions.csv, line 2: a group's limit is 7"),
        ({"regions": "id,limit\nnord,11"}, "Clients.csv, line 2: there is no region 'north'"),
        ({"Distances": ""}, "Clients.csv, line 2: 'A' has no x and y"),
        ({"Distances": "From,To,km\nD,A,3"}, "no roads lead from 'D' to 'B'"),
        ({"Distances": "From,To,km\nD,A,3\nA,D,4"}, "line 3: 'A' and 'D' are 3 apart"),
        ({"depots": "id\nA"}, "depots.csv, line 2: another place has the id 'A'"),
        ({"Fleet": "id,capacity\nvan,11\ntruck,20\nTotal,31"}, "line 4: this row is the sum"),
        ({"depots": ""}, "there is no table depots"),
        ({"access": "customer,vehicle\nA,vann"}, "access.csv, line 2: .* Did you mean 'van'"),
        ({"pending": "id,customer,first_day,last_day\n1,A,1,2"}, "Remove one of them"),
        ({"Fleet": "", "settings": "name,value\nvehicles,1"}, "the setting capacity is missing"),
    ],
)
def test_a_fault_in_own_tables_is_located(tmp_path, changes, message):
    with pytest.raises(snd.InputError, match=message):
        snd.read(folder(tmp_path, OWN | changes))
