"""Releases and due times as clock times or dates: the right numbers in, the same text out."""

import json
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hinterland_enumeration import tiny as tiny_port
from test_own_data import ARC_ROWS, ORDER_ROWS, book

import snd_lib as snd
from snd_lib import periodic, synchromodal, travel_times, vehicle_paths, viz
from snd_lib.cli import main
from snd_lib.core.calendar import TIMES, Calendar

STORED = Path(__file__).parent / "stored"
QUIET = {"gap": 0, "progress": False, "solver": "highs"}


def lane(tmp_path, release, due, travel="1:20", settings="time_unit;hours"):
    arcs = f"origin;destination;travel_time;unit_cost;fixed_cost;capacity\nA;B;{travel};0;9;9"
    orders = f"id;origin;destination;quantity;release;due\nk;A;B;1;{release};{due}"
    (tmp_path / "in").mkdir(exist_ok=True)
    for name, text in (
        ("arcs", arcs),
        ("commodities", orders),
        ("settings", f"name;value\n{settings}"),
    ):
        (tmp_path / "in" / f"{name}.csv").write_text(text)
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("release", "due"),
    [
        ("08:20", "09:40"),
        ("8:20", "9:40"),
        ("23:20", "24:40"),
        ("08:20:15", "09:40:15"),
        ("11:20 AM", "12:40 PM"),
        ("11:20pm", "12:40am +1"),
        ("2026-03-31 23:20", "2026-04-01 00:40"),
        ("2026-03-02T08:20:00Z", "2026-03-02T09:40:00Z"),
        ("02.03.2026 08:20", "02.03.2026 09:40"),
        ("31/03/2026 23:20", "01/04/2026 00:40"),
        ("3/31/26 11:20 PM", "4/1/26 12:40 AM"),
        ("2 Mar 2026 08:20", "2 Mar 2026 09:40"),
        ("March 2, 2026 8:20", "March 2, 2026 9:40"),
    ],
)
def test_times_come_back_as_they_went_in(tmp_path, capsys, release, due):
    """The window is exactly as long as the trip, so any rounding would show."""
    path, out = str(lane(tmp_path, release, due)), tmp_path / "plan.json"
    assert main(["solve", path, "--json", "--out", str(out), "--out", str(tmp_path / "p.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["plan"]["routes"]["k"][0]["depart"] == release
    assert main(["check", path, str(out)]) == 0
    result = snd.load(out)
    for table in (result.table("routes"), pd.read_csv(tmp_path / "p.csv")):
        assert table[["depart", "arrive"]].to_numpy().tolist() == [[release, due]]
    for copy in (tmp_path / "copy", tmp_path / "copy.xlsx"):
        snd.write(result.instance, copy)
        assert snd.read(copy) == result.instance
    assert snd.to_frames(snd.read(tmp_path / "copy"))["commodities"]["due"].tolist() == [due]


def test_the_unit_comes_from_the_settings_or_is_announced(tmp_path):
    in_minutes = snd.read(lane(tmp_path, "08:00", "10:00", "90", "time_unit;min"))
    assert (in_minutes.commodities[0].release, in_minutes.arcs[0].travel_time) == (480, 90)
    with pytest.warns(snd.InputWarning, match="read as hours"):
        assert snd.read(lane(tmp_path, "08:30", "10:00", "1,5", "")).commodities[0].release == 8.5
    with pytest.warns(snd.InputWarning, match="read as days"):
        dates = snd.read(lane(tmp_path, "2026-02-27", "2026-03-01", "2", ""))
    assert snd.solve(dates, **QUIET).table("routes")["arrive"].tolist() == ["2026-03-01"]


def test_summer_time_takes_no_hour_away(tmp_path):
    k = snd.read(lane(tmp_path, "2026-03-29 01:00+01:00", "2026-03-29 04:00+02:00")).commodities[0]
    assert k.due - k.release == 2


@pytest.mark.parametrize(("order", "days"), [("day first", 28), ("month first", 1)])
def test_the_settings_resolve_an_ambiguous_date(tmp_path, order, days):
    settings = f"time_unit;days\ndate_order;{order}"
    assert (
        snd.read(lane(tmp_path, "01/02/2026", "01/03/2026", 1, settings)).commodities[0].due == days
    )


@pytest.mark.parametrize(
    ("release", "due", "message"),
    [
        ("01/02/2026", "03/04/2026", "release is '01/02/2026', which could mean 01 February or 02"),
        ("13/02/2026", "02/14/2026", "due is '02/14/2026', with the month first"),
        ("08:00", "12", "due is '12', which is neither a clock time nor a date"),
        ("08:00", "2026-03-02", "which is a date, while '08:00' is a clock time"),
        ("2026-03-02 08:00Z", "2026-03-02 12:00", "a date with a time zone"),
        ("08:00", "08:75", "due: '08:75' is not a time of day"),
        ("2026-02-27", "2026-02-30", "due: '2026-02-30' is not a date"),
        ("22:00", "06:00", "due at 06:00.* at 23:20 .*after midnight like 30:00"),
        ("08:00", "09:00", "at 09:20 at the earliest.*Travel times are in hours"),
    ],
)
def test_a_doubtful_time_names_its_cell(tmp_path, release, due, message):
    with pytest.raises(snd.InputError, match=rf"commodities\.csv, line 2.*{message}"):
        snd.read(lane(tmp_path, release, due))


@pytest.mark.parametrize(
    ("release", "due", "hours"),
    [
        (time(8, 20), time(12, 20), 4),
        (time(22), timedelta(hours=26, minutes=30), 4.5),
        (datetime(2026, 3, 2, 8, 20), datetime(2026, 3, 2, 12, 19, 59, 999999), 4),
        (datetime(2026, 3, 2, 20), date(2026, 3, 3), 4),
    ],
)
def test_a_workbook_holds_real_times(tmp_path, release, due, hours):
    orders, unit = [ORDER_ROWS[0], [*ORDER_ROWS[1][:4], release, due]], ["time_unit", "h"]
    path = book(tmp_path, arcs=ARC_ROWS, commodities=orders, settings=[["name", "value"], unit])
    instance = snd.read(path)
    assert instance.commodities[0].due - instance.commodities[0].release == pytest.approx(hours)
    snd.export(snd.solve(instance, **QUIET), tmp_path / "plan.xlsx")
    depart = openpyxl.load_workbook(tmp_path / "plan.xlsx")["routes"]["E2"].value
    assert isinstance(depart, datetime if isinstance(release, datetime) else timedelta)


def test_dataframes_may_hold_timestamps():
    frames = snd.to_frames(snd.example("template"))
    for column in ("release", "due"):
        frames["commodities"][column] = pd.to_datetime(
            "2026-03-02 " + frames["commodities"][column]
        )
    assert snd.from_frames(**frames).commodities == snd.example("template").commodities


def in_thirds(instance):
    """The same problem, with each unit of time shrunk to 20 minutes of an hour."""
    frames = snd.to_frames(instance)
    for frame in frames.values():
        for column in set(frame) & TIMES:
            frame[column] = frame[column] / 3
        for column in set(frame) & {"holding_cost", "late_penalty"}:
            frame[column] = frame[column] * 3
    thirds = replace(snd.from_frames(**frames), calendar=Calendar("hours"))
    return snd.from_frames(**snd.to_frames(thirds))


def same_cost(solve, instance, thirds, tmp_path):
    result = solve(thirds)
    assert result.objective == pytest.approx(solve(instance).objective)
    snd.save(result, tmp_path / "result.json")
    assert snd.load(tmp_path / "result.json").objective == result.objective


@pytest.mark.parametrize("method", ["cells", "ddd", "time-indexed", "consolidation"])
def test_thirds_of_an_hour_are_exact(method, tmp_path):
    for seed in range(4):
        instance = snd.with_holding(snd.teaching_network(4, 4, seed=seed), 0.3)
        same_cost(lambda i: snd.solve(i, method, **QUIET), instance, in_thirds(instance), tmp_path)


def test_thirds_of_an_hour_in_the_other_families(tmp_path):
    for seed in range(3):
        timed = travel_times.with_uncertainty(snd.teaching_network(4, 4, seed=seed))
        same_cost(lambda i: travel_times.solve(i, 1, **QUIET), timed, in_thirds(timed), tmp_path)
        port = tiny_port(seed, 3, uncertain=True)
        thirds = replace(in_thirds(port), late_penalty=9)
        same_cost(lambda i: synchromodal.solve(i, **QUIET), port, thirds, tmp_path)
    city = snd.example("schrotenboer-figure-7.2")
    thirds = vehicle_paths.with_fleet(
        in_thirds(vehicle_paths.with_fleet(city, horizon=None)),
        release_budget=20 / 3,
        delay_step=5 / 3,
    )
    same_cost(lambda i: vehicle_paths.solve(i, **QUIET), city, thirds, tmp_path)


def test_a_week_in_dates(tmp_path):
    week = snd.example("three-hubs")
    frames = snd.to_frames(week)
    for column in ("release", "due"):
        frames["commodities"][column] = [
            f"2026-06-{day:02}" for day in frames["commodities"][column]
        ]
    dated = snd.from_frames(**frames)
    assert dated.commodities == week.commodities
    result = periodic.solve(dated, **QUIET)
    assert result.table("trucks")["depart"].str.startswith("2026-06-0").all()
    snd.save(result, tmp_path / "week.json")
    assert snd.load(tmp_path / "week.json").plan == result.plan


def test_an_axis_shows_clock_times():
    axis = viz.space_time(snd.example("template")).axes[0].xaxis
    assert [label.get_text() for label in axis.get_ticklabels()][:2] == ["06:00", "07:00"]


def test_a_date_is_shown_once_a_day():
    axis = viz.space_time(snd.read(STORED / "dated-instance-1.xlsx")).axes[0].xaxis
    labels = [label.get_text() for label in axis.get_ticklabels()]
    assert labels[:2] == ["06:00\n2026-03-02", "08:00"]


def test_stored_dates_still_open():
    """The files in `stored` were written by version 0.1.0. Never regenerate them."""
    stored = snd.load(STORED / "dated-result-1.json")
    assert stored.instance == snd.read(STORED / "dated-instance-1.xlsx")
    assert stored.table("routes")["depart"].str.startswith("02/03/2026 ").all()
    assert stored.objective == pytest.approx(snd.solve(stored.instance, **QUIET).objective)
