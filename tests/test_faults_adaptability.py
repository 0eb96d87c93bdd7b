"""Units, loose limits, time limits and interrupts in K-adaptability."""

import json
from pathlib import Path

import pytest

import snd_lib as snd
from snd_lib import adaptability
from snd_lib.adaptability import Menu, TwoStage
from snd_lib.cli import main

CASES = Path(__file__).parent / "cases" / "faults" / "answers"


def test_large_costs_do_not_stall_the_search(capsys):
    """Starting project 2 early is always affordable, and earns at least 540,000 - 270,000."""
    tables = str(CASES / "adapt-large-costs" / "input")
    assert main(["adapt", "problem", tables, "--plans", "2", "--time-limit", "20", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(-270_000))


def test_tiny_costs_have_their_true_worst_case(tmp_path, capsys):
    """Of the 21 pairs of plans, none does better than 1.4e-06 in all 5 scenarios."""
    tables, out = str(CASES / "adapt-small-costs" / "input"), str(tmp_path / "result.json")
    assert main(["adapt", "problem", tables, "--plans", "2", "--out", out]) == 0
    result = snd.load(out)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.4e-6, abs=1e-13))
    assert main(["check", tables, out]) == 0
    assert "costs 1.4e-06" in capsys.readouterr().out


def test_the_checker_prices_tiny_costs():
    menu = Menu({}, [{"y1": 1, "y2": 1}, {"y2": 1, "y4": 1}])
    verdict = adaptability.check(snd.read(CASES / "adapt-small-costs" / "input"), menu)
    assert verdict.total == pytest.approx(1.4e-6, abs=1e-13)
