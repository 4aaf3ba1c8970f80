"""What the course handed out or stored still works. See v2/course/README.md."""

import csv
import io
import json
import shutil
import sys
import types
import zipfile
from pathlib import Path

import pytest

from assignments.grading import job
from assignments.notebooks import SOURCES, assignment, kit_text
from tests.course.conftest import A2, A5, A6, Desk, cells_of, pretended_outcome

COURSE = Path(__file__).with_name("v2") / "course"


def stored_rows(sheet):
    with zipfile.ZipFile(COURSE / "grades.zip") as archive:
        return list(csv.DictReader(io.StringIO(archive.read(f"{sheet}.csv").decode("utf-8-sig"))))


def without(rows, *columns):
    return [{title: row[title] for title in row if title not in columns} for row in rows]


@pytest.fixture
def kit(monkeypatch):
    module = types.ModuleType("coursekit")
    monkeypatch.setitem(sys.modules, "coursekit", module)
    exec((COURSE / "coursekit.txt").read_text("utf-8"), vars(module))
    return module


@pytest.mark.parametrize("name", SOURCES)
def test_the_students_kit_passes_right_answers(kit, name):
    work = assignment(name, 2)
    names = {"STUDENT_ID": "s1", "display": lambda _: None}
    for source in work.given:
        exec(source, names)
    for task in work.tasks:
        exec(task.solution, names)
        if task.name not in ("rule", "score"):  # these solve dozens of designs
            exec(task.visible, names)


def test_todays_kit_gives_a_notebook_the_case_that_it_had(kit):
    today = {"__name__": "coursekit"}
    exec(kit_text(), today)
    for number in range(1, 7):
        assert today["case_for"](number, "s1") == kit.case_for(number, "s1")


@pytest.mark.parametrize("name", [A5, A6])
def test_the_second_edition_is_what_was_handed_out(name):
    with zipfile.ZipFile(COURSE / "submissions.zip") as archive:
        handed_in = json.loads(archive.read(f"s1/{name[:2]}.ipynb"))["cells"]
    for old, new in zip(handed_in, cells_of(name, "s1", edition=2), strict=True):
        if not old["metadata"].get("editable"):
            assert new["source"] == old["source"]


def test_the_students_kit_fails_wrong_answers(kit):
    case = kit.case_for(6, "s1")
    with pytest.raises(AssertionError, match="is missing"):
        kit.check_corners(lambda *_: [], case)
    with pytest.raises(AssertionError, match="must not call convhp's solvers"):
        kit.unaided(kit.convhp.commit, case)


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    shutil.unpack_archive(COURSE / "grades.zip", desk.out)
    return desk


@pytest.mark.long
def test_a_grades_folder_opens_whole_and_its_notebooks_earn_what_they_did(desk):
    shutil.rmtree(desk.out / "records/outcomes")  # so that every notebook runs
    grades = stored_rows("grades")
    (pending,) = (row for row in grades if (row["student"], row["assignment"]) == ("s1", A6))
    pending.update(written="4", total="19")
    moodle = stored_rows("moodle")
    moodle[0].update({"Assignment 6": "19", "Assignment 6 feedback": "Typed after the last run"})

    # That release gave s2 no points for code and no flag, for one mistake in runs_of.
    desk.grade(None)
    (flagged,) = (row for row in desk.rows("grades") if "CHECK" in row["status"])
    assert (flagged["file"], flagged["total"]) == ("s2/a5.ipynb", "4")
    assert "tasks 1, 2, 3, 4 fail, and all use the student's own runs_of" in flagged["status"]
    assert "a run that lasts to the last hour counts too" in desk.feedback("s2")
    assert without(desk.rows("grades"), "version", "status") == without(grades, "version", "status")

    desk.edit("grades", "s2", checked="ok")
    for source in (None, COURSE / "submissions.zip"):
        desk.grade(source)
        assert desk.rows("moodle") == moodle
        ours = ("version", "their_numbers")
        assert without(desk.rows("written"), *ours) == without(stored_rows("written"), *ours)
        assert [row["exam"] for row in desk.rows("gradebook")] == ["", "40", "", ""]


def test_the_final_marks_of_a_grades_folder_do_not_change_unseen(desk, monkeypatch):
    monkeypatch.setattr(job, "outcome_of", pretended_outcome)
    desk.hand_in("late/s1/a2.ipynb", cells_of(A2, "s1", rent="# WRONG rent"))
    desk.grade("late")
    assert "s1, a2: CHECK: the final mark was 17.1, and is now 15.3" in desk.summary
    assert desk.rows("moodle")[0]["Assignment 2"] == ""
