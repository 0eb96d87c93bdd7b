"""The lessons' form, and each exercise check. `snd notebooks` executes the lessons themselves."""

import json
import re

import pytest

from snd_lib import course
from snd_lib.course import notebooks
from snd_lib.course.exercises import all_exercises

# A plausible slip in each worked solution, and what the check should say about it.
SLIPS = {
    "00.1": ("math.ceil(load / arc.capacity)", "1", "shipments of 7 and 8"),
    "00.2": ("[], commodity.due", "[], commodity.due - 1", "could leave later"),
    "00.3": ('"Hannover", 7)', '"Hannover", 9)', "not there until 11"),
    "01.1": (" & nx.ancestors(graph, end)", "", "arrives too late"),
    "01.2": ("takes <= y[arc]", "takes == y[arc]", "just one of the shipments"),
    "01.3": ("leaving[tail]", "leaving[tail[0]]", "different times"),
    "02.1": ("due // step * step", "math.ceil(due / step) * step", "could be late"),
    "02.2": (", *windows", "", "rounds something"),
    "02.3": ("horizon * (1 - z)", "1000 * (1 - z)", "unrelated"),
    "03.1": ("max(t for", "min(t for", "stronger bound"),
    "03.2": (" - arc.travel_time", "", "makes it late"),
    "03.3": ("arc.true_arrive", "arc.arrive", "lengthen no arc"),
    "04.1": ("commodity.due - ready", "0", "does not wait 0 at C"),
    "04.2": ("ready <= commodity.due", "depart <= commodity.due", "after its due time"),
    "04.3": ("/ waiting_saved", "/ waiting_saved * 2", "already goes direct"),
    "05.1": ("if flow <= alone", "if flow + _ <= alone", "best if it rides free"),
    "05.2": ('(before, now) == ("leaves", "arrives")', 'now == "arrives"', "could do without"),
    "05.3": ("<= truck", "== truck", "may fall short"),
    "06.1": ("min(1, budget)", "int(budget >= 1)", "could arrive"),
    "06.2": ("ready <= due + late", "ready <= due", "late at a price"),
    "06.3": ("return best", "return plan", "best plan"),
    "07.1": ("min(delay, budget)", "delay", "always ready sooner"),
    "07.2": ("own[k] + shared", "own[k]", "more room"),
    "07.3": ("ready > due", "depart > due", "late"),
    "08.1": ("away[destination] -= count", "pass", "a truck that arrives"),
    "08.2": ("parked[hub, days] if day == 1", "model.var() if day == 1", "cannot repeat"),
    "08.3": ("sorted(legs, key=lambda leg: leg[0][1])", "legs", "in any order"),
    "09.1": ("max(0, quantity - capacity * n)", "(quantity - capacity * n)", "would cost"),
    "09.2": ("cost - total(", "cost + total(", "θ"),
    "09.3": (" / math.sqrt(len(sample))", "", "too wide"),
    "10.1": ("2 * slope", "slope", "The rule in ζ leaves at"),
    "10.2": ("model.add(size >= -slope)", "pass", "can leave too early"),
    "10.3": (" if harm[k] > 0 else 0", "", "a worse day"),
    "11.1": ("printed + 0.05", "printed + 0.5", "but you allow it"),
    "11.2": ("max(0, least)", "least", "make the optimum cheaper"),
    "11.3": (", sort_keys=True", "", "another order"),
    "12.1": ("share * (arc", "(arc", "its deviation is"),
    "12.2": (", reverse=True", "", "too low"),
    "12.3": ("one != other and ", "", "Is it a tie?"),
    "13.1": ("min(1, gamma)", "int(gamma >= 1)", "needs more room"),
    "13.2": ("sign * sigma**2", "sigma**2", "After removing"),
    "13.3": ("math.ceil(worst / capacity)", "(worst // capacity)", "must be cut off"),
    "14.1": (">= confidence))", ">= confidence)) + 1", "one less already holds"),
    "14.2": (", reverse=True", "", "harder to pack"),
    "14.3": (">= bins", ">= vehicles + 1", "cannot fit"),
    "15.1": ("middle - spread / 2", "middle", "fit neither child"),
    "15.2": ("else -other", "else other", "no shift keeps"),
    "15.3": ("if floors == before", "if True", "too far apart"),
    "16.1": ("min(*arrivals, closes - width)", "min(arrivals)", "outside the opening hours"),
    "16.2": ("return max(", "return min(", "keeps both"),
    "16.3": (" / probabilities[s]", "", "give up too soon"),
    "17.1": ("key=lambda k: plans[k][2], ", "", "a cheaper plan"),
    "17.2": ("in points)", "in (0, 1))", "worse for the driver"),
    "17.3": (" if own or k == shares.index([])", "", "twins"),
    "00.4": ("alone - cost(mine)", "cost(mine)", "their difference"),
    "01.4": ("snd.solve(smaller", "snd.solve(mine", "as it stands"),
    "02.4": (" - cost(mine)", "", "their difference"),
    "03.4": ("len(set(points))", "len(points)", "coincide"),
    "04.4": (" - cost(mine, holding=0)", "", "their difference"),
    "05.4": ("cost(mine) - ", "", "their difference"),
    "06.4": ("robust.objective - ", "robust.objective - 0 * ", "their difference"),
    "07.4": (
        "solve(mine",
        "solve(vehicle_paths.with_fleet(mine, quantity_budget=0, release_budget=0)",
        "quiet day",
    ),
    "08.4": ("solve(dearer", "solve(mine", "as it stands"),
    "09.4": (".evpi", ".wait_and_see", "the cost without"),
    "10.4": ("k.release + 4", "k.release", "as it stands"),
    "11.4": ("100 * ", "", "per cent"),
    "12.4": ("two - one", "two", "their difference"),
    "13.4": ("robust - usual", "robust", "their difference"),
    "14.4": ("safe - hopeful", "safe", "their difference"),
    "15.4": ("strict - patient", "strict", "their difference"),
    "16.4": ("early - best", "early", "their difference"),
    "17.4": ("one - two", "one", "their difference"),
}


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def feedback(exercise, solution, edit=lambda code: code):
    """Run the imports, then the cell before the exercise's check, then the check."""
    path = notebooks.select([exercise[:2]])[solution]
    code = ["".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "code"]
    call = re.compile(rf'check\("{exercise}", [\w, ]+\)')
    n = next(n for n, source in enumerate(code) if call.search(source))
    names = {}
    exec("\n".join([*code[:2], edit(code[n - 1])]), names)
    return eval(call.search(code[n])[0], names)


@pytest.mark.parametrize("exercise", all_exercises())
def test_a_check_tells_right_from_blank_and_wrong(exercise):
    old, new, explanation = SLIPS[exercise]
    assert feedback(exercise, solution=True).state == "correct"
    assert feedback(exercise, solution=False).state == "blank"
    slipped = feedback(exercise, solution=True, edit=lambda code: code.replace(old, new))
    assert slipped.state == "wrong"
    assert explanation in slipped.message
    assert len(course.hint(exercise).markdown) > 30


@pytest.mark.parametrize("lesson", [path.name[:2] for path in notebooks.lessons()])
def test_a_seed_gives_each_student_another_number(lesson):
    def with_seeds(drawn):
        def edit(code):
            return code.replace(f'"{lesson}", seed)', f'"{lesson}", {drawn})') + "\nseed = 4711"

        return feedback(f"{lesson}.4", solution=True, edit=edit)

    assert with_seeds(4711)
    assert not with_seeds(815)


def test_an_answer_that_crashes_is_reported_not_raised():
    result = course.check("03.1", lambda points, depart, travel_time: 1 / 0)
    assert (bool(result), "ZeroDivisionError" in result.message) == (False, True)


@pytest.mark.parametrize("path", notebooks.select(), ids=lambda p: f"{p.parent.name}/{p.name}")
def test_notebooks_are_committed_clean(path):
    notebook = json.loads(path.read_text(encoding="utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert notebook["metadata"]["kernelspec"]["name"] == "python3"
    assert "widgets" not in notebook["metadata"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code)
    assert code[0]["metadata"]["tags"] == ["parameters"]


@pytest.mark.parametrize("path", notebooks.lessons(), ids=lambda path: path.name)
def test_lessons_share_one_skeleton(path):
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    parts = (
        "You will learn",
        "naive answer",
        "Stepper(",
        "## Exercises",
        "to remember",
        "## Sources",
    )
    assert [part for part in parts if part not in text] == []
    assert "course.hint" not in text or re.search(r"from snd_lib import .*\bcourse\b", text)
    assert len(re.findall("### Exercise", text)) >= 3
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((\S+\.ipynb)\)", text))


@pytest.mark.parametrize("solver", ["gurobi"], indirect=True)
@pytest.mark.parametrize("numbers", [[0], pytest.param(range(5), marks=pytest.mark.slow)])
def test_the_first_five_lessons_run_on_gurobi(tmp_path, solver, numbers):
    """`make notebooks` runs them all on HiGHS, unless Gurobi has a full licence."""
    chosen = [notebooks.lessons()[n] for n in numbers]
    outcomes = list(notebooks.execute_all(chosen, tmp_path, solver))
    assert [outcome.error for outcome in outcomes] == [""] * len(numbers)
    assert "cells on gurobi" in outcomes[0].output.read_text(encoding="utf-8")


def test_a_failing_notebook_is_reported(tmp_path, monkeypatch):
    notebook = json.loads(notebooks.lessons()[0].read_text(encoding="utf-8"))
    notebook["cells"] = notebook["cells"][:3]
    notebook["cells"][2]["source"] = "raise ValueError(solver)"
    (tmp_path / "00_bad.ipynb").write_text(json.dumps(notebook))
    monkeypatch.setattr(notebooks, "bundled", lambda _: tmp_path)
    (outcome,) = notebooks.execute_all(notebooks.select(), tmp_path / "out", "highs")
    assert "ValueError: highs" in outcome.error


def test_a_kernel_that_dies_at_its_start_is_started_again(tmp_path, monkeypatch):
    errors = iter([f"RuntimeError: {notebooks.NO_KERNEL}", "", "a third start"])
    monkeypatch.setattr(
        notebooks, "_execute_once", lambda _, out, *__: notebooks.Execution(out, 0, next(errors))
    )
    (outcome,) = notebooks.execute_all(notebooks.lessons()[:1], tmp_path, "highs")
    assert outcome.error == ""
