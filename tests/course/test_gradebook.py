"""Downloads, rosters, the lecturer's edits and the exports. No student's code is run here."""

import os
import re

import pytest

from convhp import InputError

from .conftest import A2, A3, ESSAY, cells_of, moodle, packed

pytestmark = pytest.mark.usefixtures("runs")


def test_a_moodle_download_with_a_roster(desk, runs):
    given = {"Owl Ärm_81": "s1", "Fox Red_82": "s1", "Elk Big_83": "your id", "Bat Odd_84": "s9"}
    for folder, student in given.items():
        desk.hand_in(
            f"week/{folder}_assignsubmission_file_/mine.ipynb", cells_of(A2, student, essay=folder)
        )
    desk.hand_in("week/Owl Ärm_81_assignsubmission_onlinetext_/onlinetext.html", "Hello")
    roster = "First name,Last name,ID number\nOwl,Arm,S1\nFox,Red,s2\nElk,Big,s3\nYak,Late,s4"
    (desk.path / "roster.csv").write_text(roster)
    grades = desk.grade(packed(desk, "week"), roster=desk.path / "roster.csv")
    assert sorted(runs) == ["s1", "s1", "s9", "your id"]
    for student, text in {
        "S1": "the id s1 is also in the notebook of Fox Red", "s2": "id is s1, not s2",
        "s3": "has no id",
        "s4": "missing", "s9": "Bat Odd is not on the roster",
    }.items():  # fmt: skip
        assert text in grades[student]["status"]
    assert "missing: s4 Yak Late" in desk.summary and desk.rows("moodle") == []
    desk.edit("written", "S1", points="4,5", comment="Good")
    desk.edit("grades", "S1", checked="ok")
    assert desk.grade(None)["S1"]["status"] == "graded" and len(runs) == 4
    assert [list(row.values()) for row in desk.rows("moodle")] == [
        ["S1", "", "Owl Arm", "18.5", "Good"]
    ]
    (row,) = desk.rows("moodle_worksheet_a2")
    assert (row["Identifier"], row["Grade"], row["Last modified (grade)"]) == (
        "Participant 81",
        "18.5",
        "-",
    )


def test_a_canvas_download_and_the_last_of_several_uploads(desk):
    desk.hand_in("in/armowl_12345_67899_a2.ipynb", cells_of(A2, "s1"))
    desk.hand_in("in/armowl_12345_67890_a2-1.ipynb", cells_of(A2, "s1", rent="# WRONG rent"))
    desk.hand_in("in/redfox_LATE_222_70000_a2-1.ipynb", cells_of(A2, "s2"))
    desk.hand_in("in/bigelk_333_70001_a2.pdf", "%PDF")
    grades = desk.grade()
    assert grades["s1"]["code"] == "14" and "of 2 uploads, 2 was taken" in desk.summary
    assert "late" in grades["s2"]["status"] and "not a notebook" in grades["bigelk"]["status"]
    desk.edit("written", "s1", points="6")
    desk.edit("grades", "s1", checked="ok")
    roster = "Student,ID,SIS User ID,SIS Login ID,Section\n"
    roster += '    Points Possible,,,,\n"Arm, Owl",12345,900,s1,A'
    (desk.path / "roster.csv").write_text(roster)
    assert desk.grade(roster=desk.path / "roster.csv")["900"]["total"] == "20"
    assert (desk.out / "canvas.csv").read_text() == (
        "Student,ID,SIS User ID,SIS Login ID,Section,Assignment 2\n"
        'Points Possible,,,,,20\n"Arm, Owl",12345,900,s1,A,20\n'
    )


def test_namesakes_and_copies(desk):
    for number, student in ((1, "s1"), (2, "s2")):
        desk.hand_in(f"in/Owl Arm_{number}_assignsubmission_file/a2.ipynb", cells_of(A2, student))
    desk.hand_in("in/s3/a2.ipynb", cells_of(A2, "s3", rent="# WRONG rent"))
    desk.hand_in("in/s3/a2 (1).ipynb", cells_of(A2, "s3"))
    assert {student: row["code"] for student, row in desk.grade().items()} == dict.fromkeys(
        ["s1", "s2", "s3"], "14"
    )
    os.utime(desk.path / "in/s3/a2 (1).ipynb", (1e9, 1e9))
    assert desk.grade()["s3"]["code"] == "12"


def test_nothing_that_was_typed_is_lost(desk):
    for student in ("007", "s2"):
        desk.hand_in(f"in/{student}/a2.ipynb", cells_of(A2, student, rent="# WRONG rent"))
    desk.grade()
    desk.edit("written", "007", points="5", comment="Clear, but long", second_marker="=X")
    desk.edit(
        "grades", "007", code="13", penalty="-2", comment="Späte Abgabe", room="B7", status="seen"
    )
    desk.edit("gradebook", "s2", **{"a2 rent": "1", "a2 written-why": "3", "tutor": "Owl"})
    (desk.out / "canvas.csv").write_text("my own")
    desk.hand_in("next/007/a3.ipynb", cells_of(A3, "007"))
    for source in ("next", "in", None):
        desk.grade(source)
        first, later, second = desk.rows("grades")
        assert [first[x] for x in ("code", "written", "total", "penalty", "comment", "room",
            "kept")] == [
            "13", "5", "16", "-2", "Späte Abgabe", "B7", "status: seen",
        ]  # fmt: skip
        assert (later["assignment"], later["code"], second["total"]) == (A3, "15", "16")
        assert [(row["student"], row["total"], row["tutor"]) for row in desk.rows("gradebook")] == [
            ("007", "31", ""), ("s2", "16", "Owl"),
        ]  # fmt: skip
        assert desk.rows("written")[0]["second_marker"] == "=X"
    assert [x.read_text() for x in desk.out.glob("records/before/*/canvas.csv")] == ["my own"]
    page = desk.feedback("007")
    assert all(
        text in page
        for text in ("16 of 20", "5 of 6", "Clear, but long", "Späte Abgabe", "penalty of 2")
    )

    desk.hand_in("late/s2/a2.ipynb", cells_of(A2, "s2", essay="Another essay."))
    status = desk.grade("late")["s2"]["status"]
    assert (
        "has changed since it was given 3" in status and "task 3 was set by hand before" in status
    )
    desk.edit("gradebook", "s2", **{"a2 rent": "", "a2 written-why": "4"})
    assert desk.grade(None)["s2"]["status"].startswith(
        "CHECK: the final mark was 16, and is now 18"
    )
    desk.edit("grades", "s2", checked="ok")
    assert [desk.grade(None)["s2"][x] for x in ("total", "checked")] == ["18", "ok"]
    assert "CHECK" not in desk.rows("grades")[-1]["status"]


def test_a_sheet_that_lay_open_during_a_run(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s1", rent="# WRONG rent"))
    desk.grade()
    stale = (desk.out / "grades.csv").read_bytes()
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s1"))
    desk.grade()
    (desk.out / "grades.csv").write_bytes(stale)
    desk.edit("grades", "s1", comment="Hello")
    assert [desk.grade()["s1"][x] for x in ("code", "comment")] == ["14", "Hello"]


def test_a_mark_that_makes_no_sense_changes_nothing(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s1"))
    desk.grade()
    desk.edit("written", "s1", points="7")
    before = (desk.out / "written.csv").read_bytes()
    with pytest.raises(InputError, match="row 2, column points: give points from 0 to 6"):
        desk.grade()
    assert (desk.out / "written.csv").read_bytes() == before


def test_a_grades_folder_of_the_first_format_keeps_its_marks(desk):
    """As 762e1dc wrote it, with a written mark, a corrected total and a column typed in since."""
    desk.hand_in("grades/grades.csv", f"""\
student,assignment,file,code,code_max,written,written_max,total,status,note
s1,{A2},s1/a2.ipynb,14,14,0,6,14,graded; written answers to mark,fine
s2,{A2},s2/a2.ipynb,0,14,0,6,0,graded,
s3,{A2},s3/a2.ipynb,9,14,2,6,15,graded,
""")  # fmt: skip
    desk.hand_in("grades/written.csv", f"""file,question,points,max,answer
s1/a2.ipynb,written-why,5,6,"{ESSAY}"
s3/a2.ipynb,written-why,2,6,Short.
""")  # fmt: skip
    for student in ("s1", "s2"):
        desk.hand_in(f"in/{student}/a2.ipynb", cells_of(A2, student, edition=1))
    for _ in range(2):
        grades = desk.grade()
        assert [row["total"] for row in grades.values()] == ["19", "0", "15"]
        assert (grades["s1"]["status"], grades["s1"]["note"]) == ("graded; first edition", "fine")
        assert "keeps its earlier mark of 0, but now earns 14" in grades["s2"]["status"]
        assert [row["points"] for row in desk.rows("written")] == ["5", "", "2"]


def test_an_essay_in_a_file_of_its_own_is_no_zero(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s1", essay=None))
    desk.hand_in("in/s1/task 5.pdf", "%PDF")
    assert "may be in s1/task 5.pdf; written answers to mark" in desk.grade()["s1"]["status"]


def test_only_an_ok_for_this_upload_settles_a_doubt(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s9", essay=None))
    desk.grade()
    for typed, flagged in (("no", True), ("OK, same person", False)):
        desk.edit("grades", "s1", checked=typed)
        row = desk.grade()["s1"]
        assert ("CHECK" in row["status"], row["checked"]) == (flagged, typed)
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s9", essay=None, rent="# WRONG rent"))
    assert "CHECK: the notebook's id is s9" in desk.grade()["s1"]["status"]
    desk.edit("grades", "s1", total="81")
    assert "81 is above the 20" in desk.grade()["s1"]["status"] and desk.rows("moodle") == []


@pytest.mark.parametrize(("given", "rows"), [("s1", 2), ("s2", 3)], ids=["herself", "a namesake"])
def test_an_upload_in_another_slot_loses_nothing(desk, given, rows):
    desk.hand_in(f"two/{moodle('Owl Arm', 11)}", cells_of(A2, "s1"))
    desk.hand_in(f"three/{moodle('Owl Arm', 21, 'a3.ipynb')}", cells_of(A3, "s1"))
    desk.grade("two"), desk.grade("three")
    desk.edit("written", "s1", points="4")
    desk.edit("grades", "s1", penalty="1")
    desk.edit("gradebook", "s1", exam="40")
    desk.grade(None)
    desk.hand_in(f"late/{moodle('Owl Arm', 31)}", cells_of(A2, given, rent="# WRONG rent"))
    desk.grade("late")
    assert ("was 17, and is now 15" in desk.summary) == (given == "s1")
    desk.edit("grades", "s1", checked="ok")
    for source in ("late", None, "two"):
        desk.grade(source)
        totals = [row["total"] for row in desk.rows("grades") if row["student"] == "s1"]
        assert (
            totals == ["15" if given == "s1" else "17", "18"] and len(desk.rows("grades")) == rows
        )
        assert [row["exam"] for row in desk.rows("gradebook")] == ["40", ""][: rows - 1]
        assert desk.rows("moodle_worksheet_a2")[0]["Identifier"] == "Participant 11"


def test_a_mark_outlives_its_place_on_the_roster(desk):
    desk.hand_in("in/s1/a2.ipynb", cells_of(A2, "s1"))
    (roster := desk.path / "roster.csv").write_text("id,name\ns1,Owl\ns6,Yak")
    desk.grade(roster=roster)
    desk.edit("grades", "s6", total="12")
    roster.write_text("id,name\ns1,Owl\ns7,Yak")
    assert desk.grade(roster=roster)["s6"]["total"] == "12"
    assert "typed for s6, who matches nobody now" in desk.summary
    desk.edit("grades", "s6", total="")
    assert list(desk.grade()) == ["s1", "s7"]


def test_long_ids_that_a_spreadsheet_has_rounded(desk):
    ids = ["202312000011", "202312000012", "202312000013"]
    desk.hand_in(f"in/{ids[0]}/a2.ipynb", cells_of(A2, ids[0]))
    roster = desk.path / "roster.csv"
    roster.write_text("id,name\n" + "\n".join(map(",".join, zip(ids, ["Owl", "Yak", "Elk"]))))
    desk.grade(roster=roster)
    desk.edit("grades", ids[1], total="12")
    desk.edit("gradebook", ids[2], exam="40")
    for path in (desk.out / "grades.csv", desk.out / "gradebook.csv", roster):
        path.write_text(re.sub(r"2023120000\d\d(?!/)", "2.02312E+11", path.read_text()))
    assert [row["total"] for row in desk.grade().values()] == ["14", "12", ""]
    assert [row["exam"] for row in desk.rows("gradebook")] == ["", "", "40"]
    assert "kept" not in desk.rows("grades")[0]
    with pytest.raises(InputError, match="a spreadsheet has rounded the id"):
        desk.grade(roster=roster)
