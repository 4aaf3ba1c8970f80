"""What the course handed out or stored still works. See v2/course/README.md."""

import csv
import io
import shutil
import sys
import types
import zipfile
from pathlib import Path

import pytest

from assignments.notebooks import SOURCES, assignment
from tests.course.conftest import A6, Desk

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
    work = assignment(name)
    names = {"STUDENT_ID": "s1", "display": lambda _: None}
    for source in work.given:
        exec(source, names)
    for task in work.tasks:
        exec(task.solution, names)
        if task.name not in ("rule", "score"):  # these solve dozens of designs
            exec(task.visible, names)


def test_the_students_kit_fails_wrong_answers(kit):
    case = kit.case_for(6, "s1")
    with pytest.raises(AssertionError, match="is missing"):
        kit.check_corners(lambda *_: [], case)
    with pytest.raises(AssertionError, match="must not call convhp's solvers"):
        kit.unaided(kit.convhp.commit, case)


def test_a_grades_folder_opens_whole_and_its_notebooks_earn_what_they_did(tmp_path):
    desk = Desk(tmp_path)
    shutil.unpack_archive(COURSE / "grades.zip", desk.out)
    shutil.rmtree(desk.out / "records/outcomes")  # so that every notebook runs
    grades = stored_rows("grades")
    (pending,) = (row for row in grades if (row["student"], row["assignment"]) == ("s1", A6))
    pending.update(written="4", total="19", status="graded")
    moodle = stored_rows("moodle")
    moodle[0].update({"Assignment 6": "19", "Assignment 6 feedback": "Typed after the last run"})

    for source in (None, COURSE / "submissions.zip"):
        desk.grade(source)
        assert without(desk.rows("grades"), "version") == without(grades, "version")
        assert desk.rows("moodle") == moodle
        ours = ("version", "their_numbers")
        assert without(desk.rows("written"), *ours) == without(stored_rows("written"), *ours)
        assert [row["exam"] for row in desk.rows("gradebook")] == ["", "40", "", ""]
