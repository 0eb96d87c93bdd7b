"""The report's files. Names from users' files must stay text in each of them."""

import csv
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest

import snd_lib as snd
from snd_lib import reproduce
from snd_lib.campaign import continuous
from snd_lib.campaign.job import Measured
from snd_lib.campaign.record import record
from snd_lib.campaign.store import Store
from snd_lib.cli import main
from snd_lib.reproduce import render

NAMES = ["=SUM(A1)", "<script>alert('&')</script>", r"$x_1$ \input{a} 5% #~^", "[1] -2, Zoë", "@a"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, instance = tmp_path_factory.mktemp("report"), snd.example("shu-figure-2.1")
    paths = [folder / str(n) for n in range(len(NAMES))]
    for name, path in zip(NAMES, paths, strict=True):
        snd.write(replace(instance, name=name), path)
    places = ["--store", folder / "runs", "--out", folder / "out"]
    assert main(["campaign", *map(str, paths + places), "--quiet"]) == 0
    return folder / "out"


def test_names_stay_text_in_html(written):
    page = Page(written / "report.html")
    assert set(NAMES) <= set(page.texts)
    assert ("script" in page.tags, "img" in page.tags) == (False, True)


def test_names_stay_text_in_csv(written):
    rows = list(csv.DictReader((written / "runs.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["instance"] for row in rows] == ["'=SUM(A1)", *NAMES[1:4], "'@a"]
    assert {row["objective"] for row in rows} == {"283.5"}


def test_names_stay_text_in_latex(written):
    latex = (written / "runs.tex").read_text(encoding="utf-8")
    assert r"\$x\_1\$ \textbackslash{}input\{a\} 5\% \#\textasciitilde{}" in latex
    rows = [line for line in latex.splitlines() if line.endswith(r"\\")]
    assert len({len(re.findall(r"(?<!\\)&", row)) for row in rows}) == 1
    assert not any(row.startswith("[") for row in rows)
    assert render.latex_text("a\n\nb--c") == "a  b-{}-c"


def test_an_entry_is_written_in_all_three_forms(tmp_path):
    page = reproduce.run("shu/figure-2.1", store=tmp_path / "runs").write(tmp_path)
    assert ("283.5 =" in Page(page).texts, Page(page).tags.count("img")) == (True, 2)
    assert "total,283.5,ours,283.5,match,1," in (tmp_path / "shu/figure-2.1.csv").read_text()
    latex = (tmp_path / "shu/figure-2.1.tex").read_text()
    assert ("& 283.5 = &" in latex, "\\midrule\n{}(d) counting" in latex) == (True, True)


def test_a_failed_run_is_shown_and_sets_the_exit_code(tmp_path, capsys):
    case = continuous.instance_case("x", snd.example("one-day"), {})
    job = continuous.job(case, "cells", snd.Options(1e-4, 120, "highs", 1), None)
    Store(tmp_path).put(record(job, Measured("crashed", {}), "Traceback\nMemoryError"))
    command = ["campaign", "example:one-day", "--solver=highs", f"--store={tmp_path}"]
    assert main([*command, f"--out={tmp_path / 'out'}"]) == 1
    assert "MemoryError" in capsys.readouterr().out
    assert "MemoryError" in Page(tmp_path / "out" / "report.html").texts
    assert main([*command, f"--out={tmp_path / 'out'}", "--retry"]) == 0
