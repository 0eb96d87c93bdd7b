"""No command or function loses a file. The cases are in cases/faults/outputs."""

import argparse
import ast
import errno
import inspect
import os
import re
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import threading
import zipfile
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

import highspy
import openpyxl
import platformdirs
import pyscipopt
import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

import snd_lib as snd
from snd_lib import cli, reproduce
from snd_lib.book import build
from snd_lib.campaign.store import Store
from snd_lib.cli import arrivals, generate, solve
from snd_lib.core.outputs import atomic
from snd_lib.core.outputs.guard import NEW_FILE, Outputs
from snd_lib.core.run import Run
from snd_lib.course import grading, notebooks
from snd_lib.exports import layouts
from snd_lib.files.read import example_names
from snd_lib.reproduce import documents

TESTS = Path(__file__).parent
CASES = TESTS / "cases" / "faults" / "outputs"
STORED_RESULTS = sorted((TESTS / "stored").glob("*result-1.json"))
RELEASED = TESTS / "stored" / "outputs-1"  # written by release c64e1e9. Never regenerate them.
SOLVE = "solve example:one-day"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and POSIX permissions")


@cache
def solved():
    return snd.load(TESTS / "stored" / "result-1.json")


def contents(folder="."):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def copy_case(name):
    """A case by its name, or any folder by its full path."""
    shutil.copytree(CASES / name, ".", dirs_exist_ok=True)


def edit(path, old, new):
    content = Path(path).read_bytes()
    assert old.encode() in content
    Path(path).write_bytes(content.replace(old.encode(), new.encode(), 1))


def append(path, text):
    Path(path).write_bytes(Path(path).read_bytes() + text.encode())


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """Each test has an empty current folder and an empty cache."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda _: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def run(capsys):
    def run(line):
        code = cli.main(line.split())
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def refused(run, monkeypatch):
    """The command's message, having seen that it exits 2, solves nothing and changes no file."""

    def refused(line):
        before = contents()
        with monkeypatch.context() as patch:
            patch.setattr(Run, "__init__", lambda *_, **__: pytest.fail("It began to solve."))
            code, out, err = run(line)
        assert (code, out) == (2, "")
        assert contents() == before
        return err

    return refused


@pytest.fixture
def while_solving(monkeypatch):
    def while_solving(event):
        monkeypatch.setattr(solve, "solve", lambda *_, **__: (event(), solved())[1])

    return while_solving


@pytest.fixture
def locked(monkeypatch):
    """The names that cannot be replaced, as on Windows when Excel has a file open."""
    names, real = set(), os.replace

    def replace_unless_locked(source, target):
        if Path(target).name in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    return names


@pytest.mark.parametrize(
    ("case", "line", "message"),
    [
        ("export-drops-added-sheet", "solve net --out plan.xlsx", "sheet 'my notes'"),
        ("json-under-another-ending", "solve net --out model.lp", ".json.*.csv, .xlsx or .html"),
        ("json-under-another-ending", "solve net --out plan.pdf", "not a .pdf file"),
        ("out-over-input-table", "adapt problem problem --out problem/terms.csv", "table terms"),
        ("out-over-input-table", "adapt problem problem --out problem/variables.csv", "its table"),
        ("out-over-input-table", "solve net --out net/arcs.txt", "table arcs"),
        ("out-over-other-files", "solve net --out paper.tex", "paper.tex"),
        ("out-over-other-files", "solve net --out budget.xlsm", "budget.xlsm"),
        ("unwritable-found-late", "solve hard --out results --out results/plan.xlsx", "inside"),
        ("unwritable-found-late", "solve hard --out results/plan.xlsx --out results", "inside"),
        ("unwritable-found-late", f"solve hard --out new/{'n' * 300}.json", "cannot write"),
        ("unwritable-found-late", f"solve hard --out {'n' * 300}.json", "cannot write"),
        ("unwritable-found-late", "solve hard --out hard/arcs.csv/plan.json", "cannot write"),
        ("unwritable-found-late", "solve hard --out Plan.json --out plan.json", "same file"),
    ],
    ids=lambda value: value[:50],
)
def test_a_case_is_refused_before_any_work(refused, case, line, message):
    copy_case(case)
    assert re.search(message, refused(line))


@pytest.mark.parametrize("out", ["result.json", "network.xlsx"])
def test_a_simulation_never_replaces_its_inputs(run, refused, out):
    copy_case("simulate-over-input")
    assert run("solve network.xlsx --out result.json")[0] == 0
    assert out in refused(f"simulate network.xlsx result.json --scenarios 5 --out {out}")


def commands_with_out():
    """Every command that has --out, as the words that name it."""

    def walk(parser, words):
        for action in parser._actions:
            if "--out" in action.option_strings:
                yield words, parser
            if isinstance(action, argparse._SubParsersAction):
                for name, child in action.choices.items():
                    yield from walk(child, [*words, name])

    commands = (parser := argparse.ArgumentParser()).add_subparsers()
    for module in filter(inspect.ismodule, vars(cli).values()):
        if module is not arrivals and hasattr(module, "register"):  # `route` registers that one
            module.register(commands)
    return {" ".join(words): own for words, own in walk(parser, [])}


@pytest.mark.parametrize("out", ["mine", "mine.csv", "mine.json", "mine.xlsx", "mine.html"])
def test_no_command_replaces_someones_file(refused, out):
    """The instance does not exist, so the output must be refused first."""
    Path(out).write_text("my work")
    Path("work.ipynb").write_text("{}")
    given = {"result": str(STORED_RESULTS[0]), "folder": ".", "ids": "shu/figure-2.1"}
    given |= {"numbers": "00"}
    commands = commands_with_out()
    assert {"solve", "route windows", "generate city", "book", "grade"} <= commands.keys()
    for words, parser in commands.items():
        needed = [a for a in parser._actions if not a.option_strings]
        rest = [given.get(a.dest) or next(iter(a.choices or ["nowhere"])) for a in needed]
        line = f"{words} {' '.join(rest)} --out {out}" + " --budget 1" * (words == "robust")
        assert refused(line).startswith(f"snd: {out}: "), line


@pytest.mark.parametrize("example", example_names())
def test_no_table_of_any_instance_is_replaced_or_added(example):
    snd.write(snd.example(example), "net")
    tables = sorted(Path("net").iterdir())
    for table in tables:
        kept = table.read_bytes()
        table.write_bytes(b"")
        with pytest.raises(snd.InputError, match="an instance is stored there"):
            snd.export(solved(), table)
        table.write_bytes(kept)
    with pytest.raises(snd.InputError, match="an instance is stored there"):
        snd.export(solved(), "net")
    snd.export(solved(), "net/plan.csv")
    assert snd.read("net") == snd.example(example)


@pytest.mark.parametrize("name", ["nodes.csv", "Terminals.CSV", "arcs.csv", "settings.txt"])
def test_no_new_file_changes_how_an_instance_is_read(refused, name):
    copy_case("out-over-other-files")
    assert "is its table" in refused(f"solve net --out net/{name}")


def test_an_input_is_kept_even_if_the_kit_wrote_it(run, refused):
    """A table can be a link to an earlier export, or a result can have the name of one."""
    copy_case("out-over-other-files")
    assert run("solve net --out plan.csv")[0] == 0
    os.link("plan.csv", "net/nodes.csv")
    assert "is an input of this command" in refused("solve net --out plan.csv")


def test_an_input_is_kept_if_it_was_read_before_the_output_is_named():
    snd.save(solved(), "result.json")
    with Outputs().protecting_inputs() as outputs:
        snd.load("result.json")
        with pytest.raises(snd.InputError, match="is an input"):
            outputs.add(Path("result.json"), replace(NEW_FILE, objection=lambda *_: ""))


@posix
def test_links_are_followed(run, refused):
    Path("paper.tex").write_text("my paper")
    for link, target in {"a.json": "paper.tex", "b.json": "new.pdf", "c": "c", "d": "e"}.items():
        Path(link).symlink_to(target)
    assert "link to" in refused(f"{SOLVE} --out a.json")
    assert "not a .pdf file" in refused(f"{SOLVE} --out b.json")
    assert "cannot write" in refused(f"{SOLVE} --out c")
    assert run(f"{SOLVE} --out d --out e")[0] == 0
    assert (Path("d").is_symlink(), snd.load("e").status) == (True, "optimal")
    Path("f.json").touch()
    os.link("f.json", "f.csv")
    assert "same file" in refused(f"{SOLVE} --out f.json --out f.csv")


@pytest.mark.parametrize(
    "write",
    [
        lambda: snd.save(solved(), "plan.xlsx"),
        lambda: snd.save(solved(), "plan.CSV"),
        lambda: snd.save(solved(), "result.json.gz"),
        lambda: snd.export(solved(), "plan.json"),
        lambda: snd.write(solved().instance, "net.xlsm"),
        lambda: snd.write(solved().instance, "net.csv"),
        lambda: reproduce.run("shu/figure-2.1", only=[]).write("report.pdf"),
    ],
)
def test_no_function_writes_under_another_formats_ending(write):
    with pytest.raises(snd.InputError, match=r"ending|End its name"):
        write()
    assert not contents()


@pytest.mark.parametrize("name", ["result", "beta-0.3", "result.tmp", "run.highs", "result.txt"])
def test_a_result_may_have_a_name_that_promises_no_format(name):
    Path(name).touch()
    for note in ("first", "second"):
        snd.save(replace(solved(), note=note), name)
        assert snd.load(name).note == note


def test_running_again_replaces_the_earlier_outputs(run):
    outs = "--out r.json --out p.csv --out p.xlsx --out p.html"
    Path("r.json").write_text(run(f"{SOLVE} --json")[1])
    assert run(f"{SOLVE} {outs}")[0] == 0
    before = contents()
    assert run(f"solve example:four-shipments --quiet {outs}")[::2] == (0, "")
    assert contents().keys() == before.keys()
    assert all(content != before[path] for path, content in contents().items())


@pytest.mark.parametrize("stored", STORED_RESULTS, ids=lambda path: path.stem)
@pytest.mark.filterwarnings("ignore:.*A copy is kept")
def test_every_familys_outputs_are_known_again_on_another_computer(stored, cache_folder):
    result = snd.load(stored)
    shutil.copy(stored, "result.json")
    for _ in range(2):
        snd.save(result, "result.json")
        for name in ("plan.csv", "plan.xlsx", "tables"):
            snd.export(result, name)
        shutil.rmtree(cache_folder)
        openpyxl.load_workbook("plan.xlsx").save("plan.xlsx")
    assert sorted(path.name for path in Path().iterdir()) == [
        "plan.csv",
        "plan.xlsx",
        "result.json",
        "tables",
    ]


def test_what_the_first_release_wrote_is_replaced(run):
    copy_case(RELEASED)
    outs = "--out result.json --out plan.xlsx --out plan.csv --out plan.html"
    code, _, err = run(f"solve example:one-day-uncertain --quiet {outs}")
    assert (code, err.count("\n"), "plan.csv: it looks like an earlier" in err) == (0, 1, True)
    assert run("export result.json --out tables")[0] == 0
    simulate = "simulate example:one-day-uncertain result.json --scenarios 2"
    assert run(f"{simulate} --out scenarios.csv")[0] == 0
    for folder in ("campaign", "report"):
        assert run(f"reproduce shu/figure-2.1 --stored --out {folder}")[0] == 0
    for path in Path("models").iterdir():
        knapsack().write(path)
        assert "snd_lib model" in path.read_text()


def test_a_csv_file_that_only_looks_like_an_export_is_not_lost(run):
    solved().table("routes").head(2).to_csv("mine.csv", index=False, lineterminator="\n")
    before = Path("mine.csv").read_bytes()
    code, _, err = run(f"{SOLVE} --out mine.csv")
    assert (code, Path(re.search(r"kept as (.*)\.", err)[1]).read_bytes()) == (0, before)


def test_a_moved_export_is_still_known(run):
    snd.export(solved(), "week1/plan.csv")
    Path("week1").rename("week01")
    assert run(f"{SOLVE} --out week01/plan.csv")[::2] == (0, "")


def test_slips_in_a_name_are_caught(run, refused, capsys):
    snd.write(solved().instance, "network.xlsx")
    assert "is an input" in refused("solve network.xlsx --out network.xlsx")
    assert "not a .xslx file" in refused(f"{SOLVE} --out plan.xslx")
    assert "is not a result" in refused("export network.xlsx --out plan.html")
    with pytest.raises(SystemExit, match="2"):
        run(f"{SOLVE} --out results/")
    assert "names a folder" in capsys.readouterr().err
    with pytest.raises(snd.InputError, match="use write"):
        snd.save(solved().instance, "instance.json")


def test_tables_of_another_result_in_the_folder_are_named():
    snd.export(solved(), "24.12.2026")
    with pytest.warns(snd.OutputWarning, match="another result: dispatches.csv, routes.csv"):
        snd.export(snd.load(TESTS / "stored" / "periodic-result-1.json"), "24.12.2026")


TEXT_EDITS = {
    "a note in a result": ("result.json", lambda p: edit(p, "{", '{\n "mine": 1,')),
    "a cost in a result": ("result.json", lambda p: edit(p, '"objective": ', '"objective": 1')),
    "a row": ("plan.csv", lambda p: append(p, "total,,,,,,\n")),
    "a column": ("plan.csv", lambda p: edit(p, "\n", ",my note\n")),
    "a paragraph": ("plan.html", lambda p: edit(p, "<footer>", "<p>Ask Ann.</p>\n<footer>")),
}


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("change", TEXT_EDITS)
def test_an_edited_file_is_kept(refused, change, released):
    name, apply = TEXT_EDITS[change]
    if released:
        copy_case(RELEASED)
    else:
        (snd.save if name == "result.json" else snd.export)(solved(), name)
    apply(name)
    assert "not replaced" in refused(f"{SOLVE} --out {name}")


@pytest.mark.parametrize(
    ("name", "out", "old", "new"),
    [
        ("result.json", "result.json", '"note": "', '"note": "mine'),
        ("plan.csv", "plan.csv", "k0", "k9"),
        ("plan.html", "plan.html", "<td>k0", "<td>k9"),
        ("tables/dispatches.csv", "tables", "k0", "k9"),
    ],
)
def test_one_changed_value_is_kept(name, out, old, new):
    write = snd.save if out == "result.json" else snd.export
    write(solved(), out)
    edit(name, old, new)
    before = contents()
    with pytest.raises(snd.InputError, match=f"{Path(name).name}: it has been changed"):
        write(replace(solved(), note="again"), out)
    assert contents() == before


WORKBOOK_EDITS = {
    "sheet": lambda sheet: sheet.parent.create_sheet("mine"),
    "column": lambda sheet: sheet.cell(1, 12, "driver"),
    "row": lambda sheet: sheet.append(["checked by Ann"]),
    "value": lambda sheet: sheet.cell(2, 2, "Z"),
    "formula": lambda sheet: sheet.cell(2, 4, "=1+1"),
    "comment": lambda sheet: setattr(sheet["A2"], "comment", Comment("Late?", "Ann")),
    "colour": lambda sheet: setattr(sheet["A2"], "fill", PatternFill("solid", "FFFF00")),
    "chart": lambda sheet: sheet.add_chart(BarChart()),
    "page header": lambda sheet: setattr(sheet.oddHeader.center, "text", "Approved by Ann"),
    "hidden column": lambda sheet: setattr(sheet.column_dimensions["B"], "hidden", True),
    "tab colour": lambda sheet: setattr(sheet.sheet_properties, "tabColor", "FF0000"),
    "number format": lambda sheet: setattr(sheet["D2"], "number_format", "0.00"),
}


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("change", WORKBOOK_EDITS)
def test_an_edited_workbook_is_kept(refused, change, released):
    copy_case(RELEASED) if released else snd.export(solved(), "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.properties.created -= timedelta(minutes=1)
    WORKBOOK_EDITS[change](book["routes"])
    book.save("plan.xlsx")
    assert re.search("added|changed", refused(f"{SOLVE} --out plan.xlsx"))


def test_an_unchanged_workbook_is_known_whatever_its_sheets_are_called(monkeypatch):
    snd.export(solved(), "plan.xlsx")
    monkeypatch.setattr(layouts, "is_table_name", lambda _: False)
    snd.export(replace(solved(), note="again"), "plan.xlsx")
    assert ("note", "again") in openpyxl.load_workbook("plan.xlsx")["summary"].values


def test_a_workbook_of_another_program_is_kept(refused):
    with zipfile.ZipFile("plan.xlsx", "w") as archive:
        archive.writestr("mine", "my work")
    assert "not an exported plan" in refused(f"{SOLVE} --out plan.xlsx")


def test_one_kind_of_output_does_not_replace_another(run, refused):
    instance = "example:one-day-uncertain"
    assert run(f"solve {instance} --out result.json --out plan.csv")[0] == 0
    assert "not a simulation" in refused(f"simulate {instance} result.json --out plan.csv")


@pytest.mark.parametrize("name", ["report.html", "shu/figure-2.1.csv", "shu/figure-2.1.tex"])
def test_a_report_keeps_edits_and_other_files(run, refused, name):
    line = "reproduce shu/figure-2.1 --stored --out report"
    Path("report").mkdir()
    Path("report/notes.tex").write_text("mine")
    assert run(line)[0] == run(line)[0] == 0
    edit(f"report/{name}", "283.5", "284")
    assert name.split("/")[-1] in refused(line)
    with pytest.raises(snd.InputError, match="has been changed"):
        reproduce.run("shu/figure-2.1", only=[]).write("report")
    assert Path("report/notes.tex").read_text() == "mine"


def test_a_campaign_checks_its_whole_report_before_any_run(refused):
    Path("out").mkdir()
    Path("out/runs.csv").write_text("date,distance\nMonday,5\n")
    assert "runs.csv" in refused("campaign example:one-day --out out")


def test_a_store_that_cannot_be_written_is_refused_before_any_run(monkeypatch):
    store = Store(Path("runs"))
    store.identify()

    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(snd.InputError, match="No space left"):
        store.identify()


def test_generate_checks_its_output_before_it_draws(refused, monkeypatch):
    monkeypatch.setattr(generate, "teaching_network", lambda *_, **__: pytest.fail("It drew."))
    assert "cannot write" in refused(f"generate teaching --out {'n' * 300}")


def knapsack():
    model = snd.Model()
    model.add(model.binary("x", cost=-3) + model.binary("y", cost=-2) <= 1, "weight")
    return model


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_model_replaces_only_its_own_file_and_stays_readable(any_solver, name):
    for _ in range(2):
        knapsack().write(name, any_solver)
    highs, scip = highspy.Highs(), pyscipopt.Model()
    highs.silent()
    scip.hideOutput()
    highs.readModel(name)
    scip.readProblem(name)
    highs.run()
    scip.optimize()
    assert highs.getObjectiveValue() == scip.getObjVal() == -3
    edit(name, "weight", "volume")
    Path("mine.lp").write_text("min\n obj: x\nst\n c: x >= 1\nend\n")
    before = contents()
    for path in (name, "mine.lp"):
        with pytest.raises(snd.InputError, match="not replaced"):
            knapsack().write(path, any_solver)
    assert contents() == before


@posix
def test_a_replaced_file_keeps_its_permissions(refused):
    snd.save(solved(), "result.json")
    Path("result.json").chmod(0o640)
    snd.save(solved(), "result.json")
    assert stat.S_IMODE(Path("result.json").stat().st_mode) == 0o640
    Path("result.json").chmod(0o440)
    assert "read-only" in refused(f"{SOLVE} --out result.json")


def test_a_write_that_fails_halfway_leaves_the_old_file(run, while_solving, monkeypatch):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    snd.save(replace(solved(), note="old"), "result.json")
    before = contents()
    while_solving(lambda: monkeypatch.setattr(os, "fsync", disk_full))
    monkeypatch.setattr(tempfile, "tempdir", str(Path.cwd()))
    code, out, err = run(f"{SOLVE} --out result.json")
    assert (code, "optimal" in out, "No space left" in err) == (2, True, True)
    assert contents() == before


def test_a_locked_export_is_saved_beside_it(run, while_solving, locked):
    snd.export(solved(), "plan.xlsx")
    before = Path("plan.xlsx").read_bytes()
    while_solving(lambda: locked.add("plan.xlsx"))
    code, _, err = run(f"{SOLVE} --out plan.xlsx --out result.json")
    assert (code, bool(re.search("plan.xlsx: .*Saved as .*plan-2.xlsx", err))) == (0, True)
    with pytest.warns(snd.OutputWarning, match="plan-3.xlsx"):
        snd.export(solved(), "plan.xlsx")
    assert Path("plan.xlsx").read_bytes() == before
    assert openpyxl.load_workbook("plan-2.xlsx").sheetnames[0] == "summary"
    assert snd.load("result.json").plan == solved().plan


@pytest.mark.parametrize("earlier", [False, True])
def test_a_file_that_is_written_during_the_solve_is_kept(run, while_solving, earlier):
    if earlier:
        snd.save(solved(), "result.json")
    while_solving(lambda: Path("result.json").write_text("mine"))
    code, _, err = run(f"{SOLVE} --out result.json")
    assert (code, "result-2.json" in err, Path("result.json").read_text()) == (0, True, "mine")
    assert snd.load("result-2.json").plan == solved().plan


def test_a_result_is_saved_elsewhere_if_its_folder_cannot_be_made(run, while_solving):
    while_solving(lambda: Path("out").write_text("mine"))
    code, _, err = run(f"{SOLVE} --out out/result.json")
    assert (code, str(Path.cwd() / "result-2.json") in err) == (0, True)
    assert snd.load("result-2.json").plan == solved().plan


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
@pytest.mark.parametrize(
    "line",
    [
        f"{SOLVE} --out out/result.json --out out/plan.csv --out out/plan.xlsx",
        "export result.json --out out/plan.csv --out out/tables",
        "simulate example:one-day-uncertain result.json --scenarios 2 --out out/days.csv",
        "generate template --out out/net",
        "handout out --lessons 00",
        "reproduce shu/figure-2.1 --stored --out out",
    ],
    ids=lambda line: line.split()[0],
)
def test_an_interrupt_waits_until_all_outputs_are_saved(run, monkeypatch, line, number):
    shutil.copy(RELEASED / "result.json", ".")
    assert run(line)[0] == 0
    expected, handler = contents("out").keys(), signal.getsignal(signal.SIGINT)
    shutil.rmtree("out")
    for name in ("put_file", "put_folder"):
        put = getattr(atomic, name)
        monkeypatch.setattr(
            atomic, name, lambda *a, put=put: (signal.raise_signal(number), put(*a))
        )
    code, _, err = run(line)
    assert (code, "snd: interrupted." in err, contents("out").keys()) == (1, True, expected)
    assert signal.getsignal(signal.SIGINT) is handler


def test_an_interrupt_while_an_export_is_drawn_loses_neither_it_nor_the_summary(run, monkeypatch):
    def page(_):
        signal.raise_signal(signal.SIGINT)
        return "<html>The plan</html>"

    monkeypatch.setattr("snd_lib.exports.page.page", page)
    code, out, _ = run(f"{SOLVE} --out plan.html")
    assert (code, "optimal" in out, "The plan" in Path("plan.html").read_text()) == (1, True, True)


@posix
@pytest.mark.parametrize("line", ["lab", "notebooks 00 --out ran"])
def test_sigterm_ends_a_command_and_the_programs_that_it_started(run, monkeypatch, line):
    """A program that sleeps stands in for JupyterLab and for papermill."""
    started, main = [], threading.get_ident()
    timer = threading.Timer(0.3, signal.pthread_kill, (main, signal.SIGTERM))

    class Sleeper(subprocess.Popen):
        def __init__(self, _, **options):
            started.append(self)
            super().__init__([sys.executable, "-c", "import time; time.sleep(20)"], **options)
            if started[0] is self:
                timer.start()

    monkeypatch.setattr(subprocess, "Popen", Sleeper)
    code, _, err = run(line)
    assert (code, err) == (1, "snd: interrupted.\n")
    assert all(process.wait() < 0 for process in started)


def test_marks_that_are_typed_while_grading_are_kept(run, monkeypatch):
    def grades(*_):
        yield grading.Grade("a.ipynb", "graded")
        append("grades.csv", "my mark\n")
        yield grading.Grade("b.ipynb", "graded")
        yield grading.Grade("c.ipynb", "graded")

    Path("a.ipynb").touch()
    monkeypatch.setattr(grading, "grades", grades)
    assert run("grade .")[0] == 0
    assert sorted(path.name for path in Path().iterdir()) == [
        "a.ipynb",
        "grades-2.csv",
        "grades.csv",
    ]
    assert Path("grades.csv").read_text().endswith("my mark\n")
    assert Path("grades-2.csv").read_text().count(".ipynb") == 3


@pytest.fixture
def quick_papermill(monkeypatch):
    def copy(source, output, *_):
        shutil.copy(source, output)
        return notebooks.Execution(output, 0, "")

    monkeypatch.setattr(notebooks, "_execute_once", copy)


@pytest.mark.usefixtures("quick_papermill")
@pytest.mark.parametrize("released", [False, True])
def test_an_executed_lesson_is_replaced_until_someone_types_in_it(run, refused, released):
    path = Path("ran/solutions/00_start_here.ipynb")
    assert run("notebooks 00 --out ran")[0] == 0
    if released:
        shutil.copy(RELEASED / "executed-solution-00.json", path)
    unchanged = path.read_bytes()
    edit(path, "import ", "my_answer = 1; import ")
    assert "has been changed" in refused("notebooks 00 --out ran")
    path.write_bytes(unchanged)
    assert run("notebooks 00 --out ran")[0] == 0


@pytest.fixture
def pages(monkeypatch):
    """The names of the pages that a stand-in for Sphinx builds. The report has one entry."""
    names, report = ["index.html", "searchindex.js"], reproduce.run("shu/figure-2.1", only=[])

    def sphinx(_, site):
        site.mkdir()
        for name in names:
            (site / name).write_text(f"<p>One of {len(names)}</p>")

    monkeypatch.setattr(build, "_sphinx", sphinx)
    monkeypatch.setattr(build, "_sources", lambda *_: {})
    monkeypatch.setattr(reproduce, "run", lambda **_: report)
    copy_case("book-deletes-git")
    return names


BOOK = "book --out site --notebooks ran --stored"


def test_the_book_deletes_only_its_own_files(run, pages):
    mine = ["site/.git/HEAD", "site/CNAME", "site/tables/runs.csv", "site/mine.html"]
    Path("site/.git").mkdir()
    for name in mine:
        Path(name).write_text("mine")
    pages.append("old.html")
    assert run(BOOK)[0] == 0
    assert Path("site/old.html").exists()
    pages.remove("old.html")
    assert run(BOOK)[::2] == (0, "")
    assert Path("site/index.html").read_text() == "<p>One of 2</p>"
    assert not Path("site/old.html").exists()
    assert [Path(name).read_text() for name in mine] == ["mine"] * 4


def test_what_the_first_release_left_in_a_book_is_replaced_later(run, pages, monkeypatch):
    shutil.copy(RELEASED / "campaign" / "runs.csv", "site/tables")
    Path("site/same.html").write_text("<p>One of 3</p>")
    assert run(BOOK)[0] == 0
    pages.append("same.html")
    files = documents.files
    monkeypatch.setattr(documents, "files", lambda report: files(report) | {"runs.csv": b"new"})
    code, _, err = run(BOOK)
    assert (code, err.count("\n"), "A copy is kept" in err) == (0, 1, True)
    assert Path("site/tables/runs.csv").read_text() == "new"


def test_the_book_keeps_a_page_that_someone_wrote_or_changed(run, refused, pages):
    shutil.rmtree("site")
    assert run(BOOK)[0] == 0
    Path("site/new.html").write_text("mine")
    pages.append("new.html")
    before = contents("site")
    code, out, err = run(BOOK)
    assert (code, "site-2" in out, "new.html" in err, contents("site")) == (0, True, True, before)
    append("site/index.html", "mine")
    assert "index.html: it has been changed" in refused(BOOK)


WRITING = re.compile(
    r"write_(text|bytes)|mkdir|makedirs|touch|unlink|rmdir|rmtree|removedirs|renames?|chmod|"
    r"copy(file|tree|2)|(sym|hard)link_to|truncate|save|savefig|savez|savetxt|extractall|"
    r"to_(parquet|pickle)|ExcelWriter|writeModel|writeProblem|retrieve|mk[sd]temp|"
    r"(os|shutil)\.(remove|replace|open|move|copy|link|symlink)"
)
# Outside the guard, only these write, and none of them to a place that the user names.
UNGUARDED = {
    "core/mip/backend.py: mkdir": "the folder of the solvers' logs, to which they append",
    "core/mip/highs.py: writeModel": "the scratch file of write_model",
    "core/mip/scip.py: writeProblem": "the scratch file of write_model",
    "course/grading.py: mkdir": "a scratch folder",
    "course/grading.py: touch": "in a scratch folder",
    "course/grading.py: write_text": "in a scratch folder",
    "course/marking.py: open": "in a scratch folder",
    "course/marking.py: touch": "in a scratch folder",
    "files/download.py: mkdir": "in a scratch folder",
    "files/download.py: retrieve": "into a scratch folder",
    "files/workbook.py: save": "into memory",
    "routing/compiled.py: unlink": "the kit's own machine code",
    "viz/style.py: savefig": "into memory",
}


def writing_calls(source):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        whole = ast.unparse(call.func)
        name, is_method = whole.rpartition(".")[2], isinstance(call.func, ast.Attribute)
        words = [ast.unparse(each) for each in (*call.args, *(k.value for k in call.keywords))]
        if name in ("open", "ZipFile"):
            writes = any(re.fullmatch(r"'[bt]?([wax]|r.?\+)[bt+]*'", word) for word in words)
        elif name in ("replace", "rename") and is_method and not whole.startswith("os."):
            to_a_name = call.args and not isinstance(
                call.args[0], ast.Dict | ast.Lambda | ast.Starred
            )
            writes = to_a_name and len(words) == 1
        elif name in ("to_csv", "to_json", "to_html", "to_latex", "to_excel"):
            writes = is_method and bool(call.args)
        else:
            writes = name != "write_text" or is_method  # the function goes through the guard
            writes = writes and any(map(WRITING.fullmatch, (name, whole)))
        if writes or whole.startswith("atomic.") or name in ("put_file", "put_folder"):
            yield name


def test_no_module_writes_around_the_guard():
    package = Path(snd.__file__).parent
    found = {
        f"{path.relative_to(package).as_posix()}: {name}"
        for path in package.rglob("*.py")
        if path.parent != package / "core" / "outputs"
        for name in writing_calls(path.read_text(encoding="utf-8"))
    }
    assert found - UNGUARDED.keys() == set()


@pytest.mark.parametrize(
    "line",
    [
        "path.write_text('')",
        "open(name, 'w')",
        "path.open(mode='ab')",
        "draft.replace(path)",
        "os.replace(a, b)",
        "shutil.rmtree(folder)",
        "table.to_csv(path)",
        "book.save(path)",
    ],
)
def test_the_search_for_unguarded_writes_finds_each_kind(line):
    assert list(writing_calls(line))
