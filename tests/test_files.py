"""Readers: the right values from untidy files, and the place of every fault."""

import codecs
import re

import pytest
from enumeration import KINDS, tiny
from hypothesis import given
from hypothesis import strategies as st

import snd_lib as snd

ARCS = """origin,destination,travel_time,unit_cost,fixed_cost,capacity
Köln,Bonn,1.5,1,100,20
Bonn,Mainz,2,0.25,150,20
"""
COMMODITIES = """id,origin,destination,quantity,release,due
k1,Köln,Mainz,5,0,4
k2,Bonn,Mainz,3,1,5
"""
ARC_VALUES = (snd.Arc("Köln", "Bonn", 1.5, 1, 100, 20), snd.Arc("Bonn", "Mainz", 2, 0.25, 150, 20))
TIMED = """NODES,3
1,1,-,-
2,2,-,-
3,3,-,-
ARCS,2
0,1,2,4,110,30,200.0,200,200.0
1,2,3,5,56,40,102.0,102,101.8
COMMODITIES,1
0,1,3,12,10,400.0,10,400.4
horizon=99
"""
CANAD = """ MULTIGEN.DAT:
  3  2  1
  1  2  4  30  110  1  1
  2  3  5  40   56  1  2
  1  3  12
"""
BENCHMARK_ARCS = (snd.Arc(1, 2, 200, 4, 110, 30), snd.Arc(2, 3, 102, 5, 56, 40))
SAVED_AS = {
    "utf-8": str.encode,
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "a title": lambda text: ("My network\n" + text).encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.", ",", text.replace(",", ";")).encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
}


def folder(tmp_path, **tables):
    for name, text in ({"arcs": ARCS, "commodities": COMMODITIES} | tables).items():
        (tmp_path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return tmp_path


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_however_a_file_was_saved(tmp_path, save):
    assert snd.read(folder(tmp_path, arcs=save(ARCS))).arcs == ARC_VALUES
    (tmp_path / "timed.txt").write_bytes(save(TIMED))
    timed = snd.read(tmp_path / "timed.txt")
    assert (timed.arcs, timed.commodities) == (
        BENCHMARK_ARCS,
        (snd.Commodity(0, 1, 3, 12, 10, 400),),
    )
    (tmp_path / "untimed.dow").write_bytes(save(CANAD))
    untimed = snd.read(tmp_path / "untimed.dow")
    assert (untimed.arcs, untimed.name) == (BENCHMARK_ARCS, "untimed, regenerated")
    assert 302 < untimed.commodities[0].due - untimed.commodities[0].release < 500


def test_headers_in_any_case_and_order_with_extra_columns(tmp_path):
    arcs = "Capacity,note,Fixed Cost,UNIT-COST,TravelTime,Destination,Origin\n"
    arcs += '20,"a, b",100,1,1.5,Bonn,Köln\n,,,,,,\n20,,150,0.25,2,Mainz,Bonn\n'
    assert snd.read(folder(tmp_path, arcs=arcs)).arcs == ARC_VALUES


def test_a_timed_file_with_header_rows(tmp_path):
    text = TIMED.replace("NODES,3\n", "NODES,3\nINDEX,Name,X,Y\n")
    (tmp_path / "t.txt").write_text(text.replace("ARCS,2\n", "ARCS,2\nIndex,Origin,Destination\n"))
    assert snd.read(tmp_path / "t.txt").arcs == BENCHMARK_ARCS


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("commodities", "k2,Bonn", "k2,Bon", "line 3: unknown terminal 'Bon'. Did you mean 'Bonn'"),
        ("commodities", "k2", "k1", "line 3: commodity 'k1' is a duplicate"),
        ("commodities", "5,0,4", "5,0,3", "line 2: .*no path can meet.* 3.5 at the earliest"),
        ("commodities", "5,0,4", "-5,0,4", "line 2: quantity is -5"),
        ("commodities", "3,1,5", "3,,5", "line 3: release is missing"),
        ("commodities", "3,1,5", "3,1", "line 3: due is missing"),
        ("commodities", "3,1,5", "3,noon,5", "line 3: release is 'noon', which is not a number"),
        ("commodities", "3,1,5", "3,nan,5", "line 3: release is 'nan'"),
        ("commodities", "3,1,5", "3,1,1e999", "line 3: due is inf"),
        ("commodities", "quantity", "quantiy", "line 1: .*'quantity'. Did you mean 'quantiy'"),
        ("commodities", ",due", ",due,Due", "line 1: the column 'due' appears twice"),
        ("commodities", "k2", '"k2', "line 3: .*quotation marks"),
        ("arcs", "1.5", "1,5", "line 2: there are 7 cells under 6 headers"),
        ("arcs", "150", '"1,500"', "line 3: fixed_cost is '1,500', which could mean 1500 or 1.500"),
        ("arcs", "Bonn,Mainz", "Köln,Bonn", "line 3: the arc 'Köln' -> 'Bonn' is a duplicate"),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_cause(tmp_path, table, old, new, message):
    text = {"arcs": ARCS, "commodities": COMMODITIES}[table].replace(old, new)
    with pytest.raises(snd.InputError, match=rf"{table}\.csv, {message}"):
        snd.read(folder(tmp_path, **{table: text}))


def test_a_possible_thousands_separator_is_never_guessed(tmp_path):
    whole = ARCS.replace("1.5", "1").replace("0.25", "1").replace(",", ";")
    for arcs in (whole.replace("150", "1.500"), whole.replace("150", "1,500")):
        with pytest.raises(snd.InputError, match="could mean"):
            snd.read(folder(tmp_path, arcs=arcs))
    settled = whole.replace("150", "1,500").replace("100", "99,5")
    assert [a.fixed_cost for a in snd.read(folder(tmp_path, arcs=settled)).arcs] == [99.5, 1.5]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"arcs": ""}, "arcs.csv: it is empty"),
        ({"arcs": ARCS.split("\n")[0]}, "arcs.csv: there are no arcs"),
        ({"arcs": b"PK\3\4\0\0\0"}, "arcs.csv: this is not a text file"),
        ({"nodes": "id\nKöln\nBonn\n"}, "arcs.csv, line 3: unknown terminal 'Mainz'"),
        ({"settings": "name,value\nformat_version,2\n"}, "settings.csv, line 2: .*Upgrade"),
        ({"nodes": "id,holding_costs\nBonn,1"}, "line 1: the column 'holding_costs' is almost"),
        ({"settings": "name,value\nperiods,7\n"}, "settings.csv, line 2: unknown setting"),
        ({"holding_costs": "commodity,node,holding_cost\nk9,Bonn,1"}, "line 2: unknown commodity"),
        ({"holding_costs": "commodity,node,holding_cost\nk1,Ulm,1"}, "line 2: 'Ulm' is not in"),
    ],
)
def test_faults_of_whole_tables(tmp_path, tables, message):
    with pytest.raises(snd.InputError, match=message):
        snd.read(folder(tmp_path, **tables))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t.txt", TIMED.replace("ARCS,2", "ARCS,3"), "line 5: it announces 3 arcs, but 2 follow"),
        ("t.txt", TIMED.replace("0,1,3,12", "0,1,4,12"), "line 9: unknown terminal '4'"),
        ("t.txt", TIMED.split("COMM")[0], "no COMMODITIES section"),
        ("t.dow", CANAD.replace("  1  3  12\n", ""), "line 2: it announces 3 arcs and commodities"),
        ("t.dow", CANAD.replace("110", "-110"), "line 3: fixed_cost is -110"),
        ("t.dow", CANAD.replace("  1  3  12", "1 3"), "line 5: quantity is missing"),
        ("arcs.csv", ARCS, "Give the folder"),
        ("book.xlsx", ARCS, "not a readable workbook"),
        ("book.ods", "", "Save it as .xlsx"),
    ],
)
def test_faults_of_single_files(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(snd.InputError, match=f"{name}.*{message}"):
        snd.read(tmp_path / name)


@given(
    st.sampled_from([("arcs.csv", ARCS), ("t.txt", TIMED), ("t.dow", CANAD)]),
    st.integers(0, 150),
    st.integers(0, 6),
    st.text(',;"\n -.0e9²A', max_size=4),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, file, at, cut, junk):
    (name, text), place = file, folder(tmp_path_factory.mktemp("damaged"))
    (place / name).write_text(text[:at] + junk + text[at + cut :], encoding="utf-8")
    try:
        outcome = snd.read(place if name.endswith(".csv") else place / name)
    except snd.InputError as error:
        outcome = str(error)
    assert isinstance(outcome, snd.Instance) or outcome.startswith(str(place))


@pytest.mark.parametrize("kind", KINDS)
def test_written_tables_read_back_whole(tmp_path, kind):
    instance, _ = tiny(kind, 1)
    snd.write(instance, tmp_path / "new" / "case")
    assert snd.read(tmp_path / "new" / "case") == instance


def test_writing_never_replaces_a_folder_with_content(tmp_path):
    with pytest.raises(snd.InputError, match="not an empty folder"):
        snd.write(snd.example("one-day"), folder(tmp_path))
    assert snd.read(tmp_path).arcs == ARC_VALUES
