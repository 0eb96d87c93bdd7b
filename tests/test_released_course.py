"""The released notebooks still run, and a handout that was issued then gets the same marks."""

import pytest
from released import handouts, recorded

MARKS = recorded("marks")
each_lesson = pytest.mark.parametrize("lesson", MARKS)


def marks(row):
    return [row[f"exercise_{n}"] for n in range(1, int(row["out_of"]) + 1)]


@each_lesson
def test_a_solved_notebook_runs_without_an_error_and_gets_full_marks(lesson, tmp_path):
    notebook, log = handouts.filled(lesson, "right", whole=True), tmp_path / "log"
    # A student may have typed in the number that the release computed.
    same_number = f"assert abs(my_number - {MARKS[lesson]['number']}) <= 0.01, my_number"
    notebook["cells"].append(handouts.new_cell(same_number))
    count = handouts.watch(notebook, log)
    (row,) = handouts.graded({"solved.ipynb": notebook}, tmp_path)
    errors = handouts.noted(log)
    assert not any(errors), next(filter(None, errors))
    assert (row["status"], row["lesson"], len(errors)) == ("graded", lesson, count)
    assert marks(row) == MARKS[lesson]["right"] == ["correct"] * 4


@each_lesson
def test_wrong_and_blank_answers_get_the_released_feedback(lesson):
    for filling in ("wrong", "blank"):
        states, _ = handouts.checked(handouts.filled(lesson, filling, whole=False))
        assert states == MARKS[lesson][filling]


def test_wrong_and_blank_handouts_get_the_released_grades(tmp_path):
    rows = {row["file"]: row for row in handouts.graded(handouts.small_class(), tmp_path)}
    for file, released in recorded("grades").items():
        assert {column: rows[file][column] for column in released} == released


def test_a_cell_that_fails_or_cannot_be_shown_is_noticed(tmp_path):
    notebook, log = handouts.filled("02", "blank", whole=False), tmp_path / "log"
    unshowable = "class Widget:\n    def _repr_html_(self):\n        return 1 / 0\nWidget()"
    notebook["cells"][3:] = map(handouts.new_cell, ["snd.no_such_name", unshowable])
    handouts.watch(notebook, log)
    handouts.graded({"02.ipynb": notebook}, tmp_path)
    imports, missing, unshown = handouts.noted(log)
    assert imports == ""
    assert "AttributeError" in missing
    assert "ZeroDivisionError" in unshown
