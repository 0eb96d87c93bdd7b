"""A planner's spreadsheet: workbooks, other names for things, code pages and size limits."""

import sys
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_files import ARC_VALUES, ARCS, CANAD, COMMODITIES, TIMED, folder

import snd_lib as snd
from snd_lib.cli import main
from snd_lib.files import csv_table, limits, workbook
from snd_lib.files.read import example_names
from snd_lib.network.distances import adjacency, distances, first_too_slow

ARC_ROWS = [
    ["origin", "destination", "travel_time", "unit_cost", "fixed_cost", "capacity"],
    ["Köln", "Bonn", 1.5, 1, 100, 20],
    ["Bonn", "Mainz", 2, 0.25, 150, 20],
]
ORDER_ROWS = [
    ["id", "origin", "destination", "quantity", "release", "due"],
    ["k1", "Köln", "Mainz", 5, 0, 4],
    ["k2", "Bonn", "Mainz", 3, 1, 5],
]
ORDER_VALUES = (
    snd.Commodity("k1", "Köln", "Mainz", 5, 0, 4),
    snd.Commodity("k2", "Bonn", "Mainz", 3, 1, 5),
)


def book(tmp_path, **sheets):
    made = openpyxl.Workbook()
    made.active.append(["Some notes that are no table"])
    for name, rows in (sheets or {"arcs": ARC_ROWS, "commodities": ORDER_ROWS}).items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(tmp_path / "mine.xlsx")
    return tmp_path / "mine.xlsx"


def with_cell(rows, row, column, value):
    return [
        [value if (r, c) == (row, column) else v for c, v in enumerate(cells)]
        for r, cells in enumerate(rows)
    ]


def repacked(path, edit):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, edit(name, data))
    return path


def test_an_untidy_workbook_gives_the_clean_values(tmp_path):
    lanes = [
        ["Our lanes, spring"],
        [],
        [
            None,
            " TO ",
            "From",
            "Driver",
            "Transit time (h)",
            "Variable cost",
            "Cost per trip",
            "Cap",
        ],
        [None, "Bonn", "Köln ", "Ann", "1,5", 1.0, "100", 20],
        [],
        [None, None, None, "a remark in an extra column"],
        [None, "Mainz", "Bonn", None, 2, 0.25, 150, 20],
    ]
    orders = [["Order", "Source", "Target", "Demand", "Release time", "Deadline"], *ORDER_ROWS[1:]]
    instance = snd.read(book(tmp_path, Lanes=lanes, ORDERS=orders))
    assert (instance.arcs, instance.commodities) == (ARC_VALUES, ORDER_VALUES)


@pytest.mark.parametrize("name", example_names())
def test_every_example_survives_a_workbook(tmp_path, name):
    snd.write(snd.example(name), tmp_path / "copy.xlsx")
    assert snd.read(tmp_path / "copy.xlsx") == snd.example(name)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("1.500", "cell E3: fixed_cost is '1.500', which could mean 1500 or 1.500"),
        ("#DIV/0!", "cell E3: fixed_cost is '#DIV/0!'"),
        (None, "cell E3: fixed_cost is missing"),
        ("=E2+50", "cell E3: .*save it again"),
        (-1, "row 3: fixed_cost is -1"),
    ],
)
def test_a_fault_in_a_workbook_names_the_cell(tmp_path, value, message):
    path = book(tmp_path, arcs=with_cell(ARC_ROWS, 2, 4, value), commodities=ORDER_ROWS)
    with pytest.raises(snd.InputError, match=f"mine.xlsx, sheet 'arcs', {message}"):
        snd.read(path)


def test_a_formula_gives_its_stored_value(tmp_path):
    path = book(tmp_path, arcs=with_cell(ARC_ROWS, 2, 4, "=E2+50"), commodities=ORDER_ROWS)
    for empty in (b"<v />", b"<v/>", b"<v></v>"):
        repacked(path, lambda _, data, empty=empty: data.replace(empty, b"<v>150</v>"))
    assert snd.read(path).arcs == ARC_VALUES


def test_a_missing_or_doubtful_table_is_named(tmp_path):
    with pytest.raises(snd.InputError, match="no sheet 'commodities', only 'Sheet', 'arcs'"):
        snd.read(book(tmp_path, arcs=ARC_ROWS))
    with pytest.raises(snd.InputError, match="both 'orders' and 'shipments' could be"):
        snd.read(book(tmp_path, arcs=ARC_ROWS, orders=ORDER_ROWS, shipments=ORDER_ROWS))


def test_a_proper_name_beats_a_synonym_and_a_tie_is_refused(tmp_path):
    def with_column(header, text=COMMODITIES):
        head, *rows = text.splitlines()
        return "\n".join([f"{header},{head}", *(f"9,{row}" for row in rows)])

    assert snd.read(folder(tmp_path, commodities=with_column("weight"))).commodities == ORDER_VALUES
    doubtful = with_column("weight", COMMODITIES.replace("quantity", "volume"))
    with pytest.raises(snd.InputError, match="line 1: both 'weight' and 'volume' could be"):
        snd.read(folder(tmp_path, commodities=doubtful))


@pytest.mark.parametrize(
    ("arcs", "orders", "message"),
    [
        ("capacity (t)", "quantity [kg]", "capacities are in t, but quantities are in kg"),
        ("travel_time_min", "due (hours)", "'due' is in hours, but .*'travel_time' is in minutes"),
    ],
)
def test_headers_in_different_units_are_refused(tmp_path, arcs, orders, message):
    tables = {
        "arcs": ARCS.replace(arcs.removesuffix("_min").split()[0], arcs),
        "commodities": COMMODITIES.replace(orders.split()[0], orders),
    }
    with pytest.raises(snd.InputError, match=message):
        snd.read(folder(tmp_path, **tables))


@pytest.mark.parametrize("text", ["1 234,5", "1.234,5", "1,234.5", "1'234.5", "1\u202f234,5"])
def test_thousands_are_read_where_they_are_plain(tmp_path, text):
    arcs = ARCS.replace(",", ";").replace("150", text)
    assert snd.read(folder(tmp_path, arcs=arcs)).arcs[1].fixed_cost == 1234.5


def test_quoted_decimal_commas_between_commas(tmp_path):
    arcs = ARCS.replace("1.5", '"1,5"').replace("0.25", '"0,25"')
    assert snd.read(folder(tmp_path, arcs=arcs)).arcs == ARC_VALUES


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Liège", "A Coruña", "Tromsø")),
        ("cp1250", ("Łódź", "Kraków", "Gdańsk")),
        ("cp1250", ("Plzeň", "Brno", "České Budějovice")),
        ("cp1251", ("Київ", "Львів", "Одеса")),
        ("cp1253", ("Αθήνα", "Πάτρα", "Βόλος")),
        ("cp1254", ("İzmir", "Muğla", "Eskişehir")),
        ("cp932", ("東京", "大阪", "さいたま")),
    ],
)
@pytest.mark.parametrize("unicode_orders", [False, True])
def test_windows_code_pages(tmp_path, page, names, unicode_orders):
    def renamed(text):
        for old, new in zip(("Köln", "Bonn", "Mainz"), names, strict=True):
            text = text.replace(old, new)
        return text

    orders = renamed(COMMODITIES).encode("utf-8" if unicode_orders else page)
    with warnings.catch_warnings(action="ignore", category=snd.InputWarning):
        instance = snd.read(folder(tmp_path, arcs=renamed(ARCS).encode(page), commodities=orders))
    assert tuple(node.id for node in instance.nodes) == names


def test_a_code_page_in_doubt_is_said_aloud(tmp_path, capsys):
    tables = {"arcs": ARCS, "commodities": COMMODITIES}
    saved = {name: text.replace("Köln", "Liège").encode("cp1252") for name, text in tables.items()}
    assert main(["solve", str(folder(tmp_path, **saved))]) == 0
    assert "read as Windows-1252, with names such as 'Liège'" in capsys.readouterr().err


def test_a_matrix_of_unit_costs(tmp_path):
    arcs = "id,origin,destination,transit_time,capacity,fixed_cost,variable_cost\n"
    arcs += "e0,Köln,Bonn,1.5,20,100,\ne1,Bonn,Mainz,2,20,150,7\n"
    matrix = "commodity,e1,e0\nk1,3,4\nk2,,5\n"
    instance = snd.read(folder(tmp_path, arcs=arcs, variable_costs=matrix))
    costs = [[instance.unit_cost(k, a) for a in instance.arcs] for k in instance.commodities]
    assert costs == [[4, 3], [5, 7]]
    for old, new, message in (
        (",,5", ",,", "arcs.csv, line 2: unit_cost is missing"),
        ("e1", "e9", "variable_costs.csv, line 1: unknown arc 'e9'"),
        (",3,", ",x,", "variable_costs.csv, line 2, column 'e1': unit_cost is 'x'"),
    ):
        with pytest.raises(snd.InputError, match=message):
            snd.read(folder(tmp_path, arcs=arcs, variable_costs=matrix.replace(old, new)))


@pytest.mark.parametrize("name", ["arcs.csv", "timed.txt", "untimed.dow", "mine.xlsx"])
def test_a_huge_file_is_refused_unread(tmp_path, name):
    texts = {"arcs.csv": ARCS, "timed.txt": TIMED, "untimed.dow": CANAD}
    with (folder(tmp_path) / name).open("wb") as file:
        file.write(texts.get(name, "").encode())
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(snd.InputError, match=f"{name}: it has more than 100 MB"):
        snd.read(tmp_path if name == "arcs.csv" else tmp_path / name)


def test_a_workbook_counts_as_it_is_unpacked(tmp_path):
    path = book(tmp_path)
    repacked(path, lambda name, data: data + b" " * limits.MOST_BYTES * ("sheet2" in name))
    assert path.stat().st_size < limits.MEGABYTE
    with pytest.raises(snd.TooLargeError, match="100 MB when unpacked"):
        snd.read(path)


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    for module in (csv_table, workbook):
        monkeypatch.setattr(module, "MOST_ROWS", 2)
    for path in (folder(tmp_path), book(tmp_path)):
        with pytest.raises(snd.InputError, match="more than 2 "):
            snd.read(path)


@pytest.mark.parametrize("shape", ["line", "star"])
def test_reading_does_linear_work(tmp_path, shape):
    """Work is counted in function calls, so that no clock decides."""

    def calls(size):
        line = [(n, n + 1) for n in range(size)]
        star = [ends for n in range(1, size) for ends in ((0, n), (n, 0))]
        arcs = [snd.Arc(*ends, 1, 1, 1, 1) for ends in (line if shape == "line" else star)]
        orders = [snd.Commodity(n, n, n + 2, 1, 0, 2) for n in range(1, size - 2)]
        snd.write(snd.Instance(arcs, orders), path := tmp_path / str(size))
        events = []
        sys.setprofile(lambda *_: events.append(1))
        try:
            snd.read(path)
        finally:
            sys.setprofile(None)
        return len(events)

    assert calls(1200) < 4.2 * calls(300)


_PLACES = st.sampled_from("abcde")


@given(
    st.lists(st.tuples(_PLACES, _PLACES, st.integers(1, 5)), max_size=12),
    st.lists(st.tuples(_PLACES, _PLACES, st.integers(0, 9)), max_size=5),
)
def test_the_shortcuts_find_the_same_late_trip(links, trips):
    times = [distances(adjacency(links), i, 0).get(j) for i, j, _ in trips]
    late = ((n, t) for n, t in enumerate(times) if t is None or t > trips[n][2])
    assert first_too_slow(links, trips) == next(late, None)


def test_the_template_solves_and_is_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "template"]) == 0
    before = (tmp_path / "network.xlsx").read_bytes()
    assert main(["solve", "network.xlsx"]) == 0
    assert main(["generate", "template"]) == 2
    assert main(["solve", "network.xlsx", "--out", "network.xlsx"]) == 2
    assert main(["solve", "example:one-day", "--out", "network.xlsx"]) == 2
    assert (tmp_path / "network.xlsx").read_bytes() == before
    assert snd.read("network.xlsx") == snd.example("template")
