"""No final mark changes, and no upload is passed over, without a flag. No student's code is run."""

import io
import os
import shutil
import zipfile

import pytest

from assignments.grading import job
from assignments.notebooks import assignment, kit_text
from assignments.release import README
from convhp import InputError

from .conftest import A2, A3, cells_of, moodle, notebook

pytestmark = pytest.mark.usefixtures("runs")
RIGHT = notebook(cells_of(A2, "s1"))
WORSE = notebook(cells_of(A2, "s1", rent="# WRONG rent"))
NEXT = notebook(cells_of(A3, "s1"))
CHANGED = "CHECK: the final mark was 19, and is now 17"
PLATFORMS = {
    "folder": lambda week, file: f"s1/{file}",
    "moodle": lambda week, file: moodle("Owl Arm", week, file),
    "canvas": lambda week, file: f"armowl_123_{week}_{file}",
}


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def row_of(desk, name=A2, student="s1"):
    (row,) = (x for x in desk.rows("grades") if (x["student"], x["assignment"]) == (student, name))
    return row


def exported(desk):
    """The marks for assignment 2, which must be the same in every export."""
    marks = {row["ID number"]: row["Assignment 2"] for row in desk.rows("moodle")}
    marks = {student: mark for student, mark in marks.items() if mark}
    assert sorted(marks.values()) == sorted(
        row["Assignment 2"] for row in desk.rows("canvas")[1:] if row["Assignment 2"]
    )
    return marks


def give_nineteen(desk, file="s1/a2.ipynb", **options):
    desk.hand_in(f"in/{file}", RIGHT)
    desk.grade(**options)
    desk.edit("written", "s1", points="5")
    desk.grade(None)
    assert exported(desk) == {"s1": "19"}


def roster(desk, text):
    (path := desk.path / "roster.csv").write_text(f"id,name\n{text}")
    return path


@pytest.mark.parametrize("source", ["in", "next"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_an_earlier_assignment_attached_again(desk, platform, source):
    named = PLATFORMS[platform]
    give_nineteen(desk, named(2, "a2.ipynb"))
    shutil.rmtree(desk.path / "in")
    desk.hand_in(f"{source}/{named(3, 'a2.ipynb')}", WORSE)
    desk.hand_in(f"{source}/{named(3, 'a3.ipynb')}", NEXT)
    for again in (source, None, source):
        desk.grade(again)
        assert CHANGED in row_of(desk)["status"] and CHANGED in desk.summary
        assert exported(desk) == {}


@pytest.mark.parametrize(
    ("sheet", "cells", "marks"),
    [
        ("grades", {"checked": "ok"}, {"s1": "17"}),
        ("grades", {"checked": "ok", "penalty": "1"}, {"s1": "16"}),
        ("grades", {"total": "19"}, {"s1": "19"}),
        ("gradebook", {"a2 total": "18"}, {"s1": "18"}),
        ("grades", {"checked": "no", "comment": "Hello"}, {}),
        ("written", {"points": "6"}, {}),
    ],
)
def test_only_an_ok_or_a_total_accepts_a_change(desk, sheet, cells, marks):
    give_nineteen(desk)
    desk.hand_in("in/s1/a2.ipynb", WORSE)
    desk.grade()
    desk.edit(sheet, "s1", **cells)
    for _ in range(2):
        desk.grade()
        assert exported(desk) == marks


def test_the_lecturers_own_change_is_named_and_exported(desk):
    give_nineteen(desk)
    desk.edit("grades", "s1", penalty="2")
    desk.grade()
    assert "s1, a2: after what you typed, the final mark was 19, and is now 17" in desk.summary
    assert desk.grade()["s1"]["status"] == "graded; the final mark was 19, and is now 17"
    assert exported(desk) == {"s1": "17"}


def test_an_ok_does_not_cover_what_comes_in_with_it_or_later(desk):
    give_nineteen(desk)
    desk.edit("grades", "s1", checked="ok")
    for work, change in ((WORSE, "19, and is now 17"), (RIGHT, "17, and is now 19")) * 2:
        desk.hand_in("in/s1/a2.ipynb", work)
        assert f"CHECK: the final mark was {change}" in desk.grade()["s1"]["status"]
        desk.edit("grades", "s1", checked="ok")
        assert "CHECK" not in desk.grade()["s1"]["status"]


def test_a_rerun_that_finds_other_points(desk, monkeypatch):
    give_nineteen(desk)
    before = job.outcome_of

    def stricter(*arguments):
        outcome = before(*arguments)
        outcome["tasks"]["rent"]["points"] = 0
        return outcome

    monkeypatch.setattr(job, "outcome_of", stricter)
    shutil.rmtree(desk.out / "records/outcomes")
    desk.edit("grades", "s1", comment="Hello")
    assert desk.grade(None)["s1"]["status"] == CHANGED and exported(desk) == {}


def test_a_change_while_the_mark_waits_for_another_reason(desk):
    give_nineteen(desk)
    desk.hand_in("in/s1/notes.pdf", "%PDF")
    desk.grade()
    desk.hand_in("in/s1/a2.ipynb", WORSE)
    desk.edit("grades", "s1", checked="ok")
    assert CHANGED in desk.grade()["s1"]["status"]


def test_a_roster_that_gives_the_work_to_another(desk):
    give_nineteen(desk, moodle("Owl Arm", 2), roster=roster(desk, "s1,Owl Arm\ns2,Yak"))
    grades = desk.grade(None, roster=roster(desk, "s1,Yak\ns2,Owl Arm"))
    assert "CHECK: the final mark was 19, and is now none" in grades["s1"]["status"]
    assert "CHECK: the final mark was 19 for s1, and is now 19 for s2" in grades["s2"]["status"]
    assert exported(desk) == {} and "s1, a2: missing; CHECK" in desk.summary
    for student in ("s1", "s2"):
        desk.edit("grades", student, ",", checked="ok")
    for _ in range(2):
        desk.grade(None)
        assert exported(desk) == {"s2": "19"} and "CHECK" not in desk.summary


def test_a_roster_that_changes_nothing_flags_nothing(desk):
    give_nineteen(desk, moodle("Owl Arm", 2))
    assert desk.grade(None, roster=roster(desk, "S1,Arm Owl"))["S1"]["status"] == "graded"


def test_a_roster_that_makes_two_students_one(desk):
    give_nineteen(desk)
    desk.hand_in("late/owl/a2.ipynb", cells_of(A2, "owl", essay=None, rent="# WRONG rent"))
    desk.grade("late")
    assert exported(desk) == {"s1": "19", "owl": "12"}
    desk.grade(None, roster=roster(desk, "s1,Owl"))
    assert "was 19, and is now 17" in desk.summary and "was 12 for owl" in desk.summary
    assert exported(desk) == {}


def test_a_final_mark_in_a_folder_of_the_first_format(desk):
    header = "student,assignment,file,code,code_max,written,written_max,total,status"
    desk.hand_in("grades/grades.csv", f"{header}\ns1,{A2},s1/a2.ipynb,9,14,0,6,9,graded\n")
    desk.hand_in("in/s1/again.ipynb", cells_of(A2, "s1", edition=1, essay=None))
    assert "CHECK: the final mark was 9, and is now 14" in desk.grade()["s1"]["status"]


UNGRADED = {
    "a2.pdf": "%PDF",
    "a2.html": "<html>",
    "solution.docx": zipped({"word/document.xml": "<w/>"}),
    "a2.ipynb": RIGHT[:-40],
    "mine.ipynb": notebook([]),
    "a2.py": "print(1)",
    "README.txt": "My answer is here.",
    "no suffix": "",
    "work.zip": b"PK broken",
    "work.zip/essay.pdf": zipped({"essay.pdf": "%PDF"}),
    "work.zip/b.zip/__redo/a2.pdf": zipped({"b.zip": zipped({"__redo/a2.pdf": "%PDF"})}),
    "work.zip/.ipynb_checkpoints/a2.ipynb": zipped({".ipynb_checkpoints/a2.ipynb": WORSE}),
    "coursekit.py": kit_text(),
}


@pytest.mark.parametrize("source", ["in", "late"])
@pytest.mark.parametrize(
    ("platform", "file"),
    [*(("folder", file) for file in UNGRADED), ("moodle", "a2.html"), ("canvas", "solution.docx")],
)
def test_a_later_upload_that_cannot_be_graded(desk, platform, file, source):
    named = PLATFORMS[platform]
    give_nineteen(desk, named(2, "a2.ipynb"))
    shutil.rmtree(desk.path / "in")
    desk.hand_in(f"{source}/{named(3, file.partition('/')[0])}", UNGRADED[file])
    (row,) = desk.grade(source).values()
    assert f"CHECK: {named(3, file)} was passed over" in row["status"] or (
        f"CHECK: the written answer may be in {named(3, file)}" in row["status"]
    )
    assert file in desk.summary and row["total"] == "19" and exported(desk) == {}
    desk.edit("grades", "s1", checked="ok")
    desk.grade(source)
    assert exported(desk) == {"s1": "19"}


def test_a_new_file_under_the_name_of_one_that_was_checked(desk):
    give_nineteen(desk)
    for content in ("%PDF one", "%PDF two"):
        desk.hand_in("late/s1/a2.pdf", content)
        assert "CHECK: s1/a2.pdf was passed over" in desk.grade("late")["s1"]["status"]
        desk.edit("grades", "s1", checked="ok")
        assert desk.grade("late")["s1"]["status"] == "graded"
    assert "s1/a2.pdf was not graded" in desk.feedback("s1")


def test_in_a_zip_only_what_was_handed_out_and_litter_go_unnamed(desk):
    answered = cells_of(A2, "s1", essay="A long answer. " * 20)
    untouched = assignment(A3).for_students().cells
    files = {"a2.ipynb": notebook(answered), "a3.ipynb": notebook(untouched)}
    files |= {"coursekit.py": kit_text(), "README.txt": README, "convhp.whl": "", ".DS_Store": ""}
    files |= {"__MACOSX/._a2.ipynb": "", ".ipynb_checkpoints/a2-checkpoint.ipynb": WORSE}
    desk.hand_in("in/s1/work.zip", zipped(files))
    desk.grade()
    assert [row["status"] for row in desk.rows("grades")] == ["graded; written answers to mark"]
    desk.hand_in("in/s1/work.zip", zipped(files | {"plot.png": "1", "new.ipynb": RIGHT[:99]}))
    status = desk.grade()["s1"]["status"]
    for file in ("plot.png", "new.ipynb"):
        assert f"CHECK: s1/work.zip/{file} was passed over" in status


def test_a_file_without_a_telling_name_goes_with_the_rest_of_its_download(desk):
    give_nineteen(desk)
    desk.hand_in("next/s2/a3.ipynb", cells_of(A3, "s2"))
    for page in (1, 2):
        desk.hand_in(f"next/s1/scan {page}.jpg", f"page {page}")
    desk.grade("next")
    assert row_of(desk, A3)["status"].startswith("not graded") and exported(desk) == {"s1": "19"}
    assert "scan 1.jpg" in desk.summary and "scan 2.jpg" in desk.summary


def test_a_file_from_someone_who_was_marked_without_one(desk):
    give_nineteen(desk, roster=roster(desk, "s1,Owl\ns2,Yak"))
    desk.edit("grades", "s2", total="0")
    desk.grade(None)
    assert exported(desk) == {"s1": "19", "s2": "0"}
    desk.hand_in("late/s2/homework.pdf", "%PDF")
    desk.grade("late")
    assert "homework.pdf" in row_of(desk, student="s2")["status"] and exported(desk) == {"s1": "19"}


def test_a_later_notebook_that_is_not_taken(desk):
    desk.hand_in("canvas/armowl_123_2_a2.ipynb", RIGHT)
    desk.hand_in("mail/s1/a2.ipynb", WORSE)
    desk.grade("canvas", roster=roster(desk, "s1,Owl Arm"))
    assert "not 2 (s1/a2.ipynb of mail); is it the right one?" in desk.grade("mail")["s1"]["status"]


@pytest.mark.parametrize("sources", ["abc", "aba", "aaa"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_student_who_goes_back_to_an_earlier_notebook(desk, platform, sources):
    for week, (source, content) in enumerate(zip(sources, (RIGHT, WORSE, RIGHT)), start=1):
        shutil.rmtree(desk.path / source, ignore_errors=True)
        file = f"{source}/{PLATFORMS[platform](week, 'a2.ipynb')}"
        desk.hand_in(file, content)
        os.utime(desk.path / file, (1e9, 1e9 + 1000 * week))
        row = desk.grade(source)["s1"]
    assert row["code"] == "14" and "of 2 uploads, 1 was taken, and not 2" in row["status"]
    assert ("is it the right one?" in row["status"]) == ("b" in sources)


@pytest.mark.parametrize("source", ["in", "next"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_lecturer_chooses_an_upload_by_its_number(desk, platform, source):
    named = PLATFORMS[platform]
    give_nineteen(desk, named(2, "a2.ipynb"))
    shutil.rmtree(desk.path / "in")
    desk.hand_in(f"{source}/{named(3, 'a2.ipynb')}", WORSE)
    assert f"and not 1 ({named(2, 'a2.ipynb')} of in)" in desk.grade(source)["s1"]["status"]
    desk.edit("grades", "s1", ",", file="3")
    with pytest.raises(InputError, match="column file: the status of this row lists no upload 3"):
        desk.grade(None)
    desk.edit("grades", "s1", file="1")
    for again in (None, source):
        assert "1 was chosen by hand" in desk.grade(again)["s1"]["status"]
        assert exported(desk) == {"s1": "19"}

    desk.hand_in(f"late/{named(4, 'a2.ipynb')}", WORSE + " ")
    row = desk.grade("late")["s1"]
    assert "CHECK: of 3 uploads, 1 was chosen" in row["status"] and row["total"] == "19"
    desk.edit("grades", "s1", file="")
    assert CHANGED in desk.grade(None)["s1"]["status"] and exported(desk) == {}


def test_an_ok_for_an_upload_outlasts_the_name_of_its_download(desk):
    for source in ("in", "renamed"):
        desk.hand_in(f"{source}/s1/a2.ipynb", RIGHT)
        desk.hand_in(f"{source}/s1/a2 (1).ipynb", WORSE)
    assert "CHECK" in desk.grade()["s1"]["status"]
    desk.edit("grades", "s1", checked="ok")
    status = desk.grade("renamed")["s1"]["status"]
    assert "CHECK" not in status and "and not 1 (s1/a2.ipynb of renamed)" in status


@pytest.mark.parametrize(
    ("sheet", "column", "mark"),
    [("grades", "total", "19"), ("grades", "code", "14"), ("gradebook", "a2 rent", "2")],
)
def test_emptying_a_typed_mark_uncovers_the_change(desk, sheet, column, mark):
    give_nineteen(desk)
    desk.hand_in("next/s1/a2.ipynb", WORSE)
    desk.grade("next")
    desk.edit(sheet, "s1", **{column: mark})
    desk.grade(None)
    assert exported(desk) == {"s1": "19"}
    desk.edit(sheet, "s1", ",", **{column: ""})
    for comment in ("Hello", "Hello again"):
        desk.edit("grades", "s1", comment=comment)
        assert CHANGED in desk.grade(None)["s1"]["status"] and exported(desk) == {}
    desk.edit("grades", "s1", checked="ok")
    desk.grade(None)
    assert exported(desk) == {"s1": "17"}


def test_emptying_a_total_reopens_the_doubts_that_it_settled(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s9", essay=None))
    desk.grade()
    for total, flagged in (("10", False), ("", True)):
        desk.edit("grades", "s1", total=total)
        assert ("CHECK: the notebook's id" in desk.grade()["s1"]["status"]) == flagged


@pytest.mark.parametrize("with_notebook", [False, True])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_marked_file_that_is_attached_again(desk, platform, with_notebook):
    named = PLATFORMS[platform]
    desk.hand_in(f"in/{named(9, 'a2.pdf')}", "%PDF")
    if with_notebook:
        desk.hand_in(f"in/{named(9, 'a2.ipynb')}", RIGHT)
    desk.grade(roster=roster(desk, "s1,Owl Arm"))
    desk.edit("grades", "s1", total="9")
    before = desk.grade(None)["s1"]
    desk.hand_in(f"next/{named(10, 'a2 again.pdf')}", "%PDF")
    for source in ("next", "in", "next"):
        row = desk.grade(source)["s1"]
        assert (row["file"], row["status"]) == (before["file"], before["status"])
        assert exported(desk) == {"s1": "9"}


def test_a_status_quotes_only_the_start_of_an_error(desk, monkeypatch):
    before = job.outcome_of
    doubts = {"doubts": ["task 1: ImportError: " + "and so on " * 100]}
    monkeypatch.setattr(job, "outcome_of", lambda *arguments: before(*arguments) | doubts)
    desk.hand_in("in/s1/a2.ipynb", RIGHT)
    status = desk.grade()["s1"]["status"]
    assert status.startswith("CHECK: task 1: ImportError") and len(status) < 200


@pytest.mark.parametrize("platform", PLATFORMS)
def test_two_notebooks_that_come_in_together(desk, platform):
    first, second = (PLATFORMS[platform](2, file) for file in ("a2.ipynb", "a2 (1).ipynb"))
    desk.hand_in(f"in/{first}", RIGHT)
    desk.hand_in(f"in/{second}", WORSE)
    assert f"not 1 ({first} of in); is it the right one?" in desk.grade()["s1"]["status"]
