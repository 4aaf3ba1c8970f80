"""Whatever an editor or a student did to a notebook, its mark is right or it is flagged."""

import os
import subprocess
import sys
import zipfile

import pytest

from assignments.grading.answers import Notebook
from assignments.notebooks import SOURCES, assignment
from tests.conftest import ROOT
from tests.support.course_secrets import secret_lines

from .conftest import A2, A3, A5, A6, ESSAY, Desk, cells_of, code, notebook

pytestmark = pytest.mark.long

FACTORS, CLEAR, RENTS, COST = (task.solution for task in assignment(A2).tasks)


def command(*words):
    """As documented: by the path of Python, and with nothing of ours on the PATH."""
    line = [sys.executable, "-m", "assignments", *map(str, words)]
    return subprocess.run(
        line,
        cwd=ROOT,
        env=os.environ | {"PATH": "/usr/bin"},
        check=True,
        capture_output=True,
        text=True,
    )


def bare(cells):
    return [cell | {"metadata": {}, "source": cell["source"].splitlines(True)} for cell in cells]


def place(cells, text):
    return next(k for k, cell in enumerate(cells) if text in "".join(cell["source"]))


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    desk, files = Desk(tmp_path_factory.mktemp("class")), {}
    noise = (
        "!pip install numpy\n%matplotlib inline\nimport sys\nprint(np.log(0), file=sys.stderr)\n"
    )
    messy = bare(
        cells_of(
            A2,
            "messy",
            ptdf=noise + FACTORS + "\nraise NotImplementedError()",
            rent=None,
            essay=None,
        )
    )
    messy.insert(place(messy, "def line_rents"), code(RENTS))
    messy.insert(-1, {"cell_type": "raw", "source": ESSAY})
    messy += [code("case = convhp.load('pjm5')\ndef clear(case): return 1 / 0"), code("input()")]
    del messy[place(messy, "kit.check_factors")]
    files["messy"] = messy
    twice = [
        cell for cell in bare(cells_of(A2, "twice")) if "Passed" not in "".join(cell["source"])
    ]
    files["twice"] = [*twice, code(RENTS.replace("w.name: mw", "w.name: -mw"))]
    files["renamed"] = cells_of(A2, "renamed", rent=RENTS.replace("line_rents", "rents"))
    wrong = FACTORS.replace("wiring / np", "wiring * np")
    files["carried"] = cells_of(A2, "carried", ptdf=wrong)
    steps, _, last = COST.rstrip().rpartition("\n")
    files["skipped"] = split = cells_of(A2, "skipped", ptdf=None, cost=steps)
    split.insert(place(split, steps) + 1, code(last))
    files["corrected"] = [*cells_of(A2, "corrected", ptdf=wrong), code(FACTORS)]
    files["loops"] = cells_of(
        A2, "loops", rent="import os; os._exit(1)\ndef line_rents(*_):\n    while True: pass"
    )
    files["blank"] = cells_of(A2, "blank", ptdf=None, clear=None, rent=None, cost=None, essay=None)
    files["letter"] = "\xd0\xcf a word processor's file"
    for student, cells in files.items():
        desk.hand_in(f"in/{student}/a2 final.ipynb", cells)
    desk.grades = desk.grade(cell_seconds=8)
    return desk


def test_every_notebook_gets_its_mark_or_a_flag(graded):
    found = {student: (row["code"], row["status"]) for student, row in graded.grades.items()}
    assert found.pop("messy") == ("14", "graded; written answers to mark")
    assert found.pop("carried") == ("10", "graded; written answers to mark")
    assert found.pop("skipped") == ("10", "graded; written answers to mark")
    assert found.pop("corrected") == ("14", "graded; written answers to mark")
    assert found.pop("blank") == ("0", "graded")
    assert found.pop("letter") == ("", "not graded: it is not a notebook")
    for student, points, doubt in (
        ("twice", "14", "task 3: it is answered more than once"),
        (
            "renamed",
            "12",
            "task 3: its cell was changed or removed, but nothing defines line_rents",
        ),
        ("loops", "12", "task 3: it ran for more than 8 s"),
    ):
        assert found[student][0] == points and f"CHECK: {doubt}" in found[student][1]
        assert doubt in graded.summary

    answers = {row["student"]: row for row in graded.rows("written")}
    assert answers["messy"]["answer"] == answers["twice"]["answer"] == ESSAY
    assert "Full lines" in answers["messy"]["their_numbers"] != answers["twice"]["their_numbers"]
    assert "names the full lines" in answers["messy"]["guide"]

    blank, carried = graded.feedback("blank"), graded.feedback("carried")
    assert blank.count("Not answered.") == 4 and "time" not in blank
    assert "not times it" in carried and "model answers" in carried and "not marked yet" in carried
    assert not any(
        text in blank + carried for text in ("http", "<script", "heron", "names the full")
    )


def test_a_mistake_in_runs_of_costs_one_point(desk):
    runs = assignment(A5).tasks[0].solution
    forgetful = runs.replace("number.max() + 1", "number.max() + 1 - on.iloc[-1]")
    desk.hand_in("in/s1/a5.ipynb", cells_of(A5, "s1", runs=forgetful))
    row = desk.grade()["s1"]
    assert (row["code"], row["status"]) == ("11", "graded; written answers to mark")
    assert "a run that lasts to the last hour counts too" in desk.feedback("s1")


def test_runs_of_in_a_form_of_the_students_own_gets_one_short_flag(desk):
    runs = assignment(A5).tasks[0].solution.replace("append((unit, ", "append((0, unit, ")
    answers = {
        "runs": runs,
        "losses": "def run_losses(s, p):\n    return {u.name: 0 for _, u, _, _ in runs_of(s)}",
        "cap": "def lowest_cap(s):\n    return max(cost for _, _, _, cost in runs_of(s))",
    }
    desk.hand_in("in/s1/a5.ipynb", cells_of(A5, "s1", rule=None, **answers))
    status = desk.grade()["s1"]["status"]
    assert status.startswith("CHECK: an earlier task's mistake may have cost 1b, 2 too")
    assert len(status) < 200


@pytest.mark.parametrize("edition", [2, 3])
@pytest.mark.parametrize("name", [A5, A6])
def test_a_notebook_is_known_by_its_edition_even_without_its_text(name, edition):
    cells = bare(cells_of(name, "s1", edition))
    for kept in (cells, [cell for cell in cells if cell["cell_type"] == "code"]):
        work, sure = Notebook(notebook(kept).encode()).assignment()
        assert (work.name, work.edition, sure) == (name, edition, True)


def test_the_release_and_full_marks_for_its_model_answers(desk):
    command("release", "--out", desk.path / "release")
    with zipfile.ZipFile(desk.path / "release/assignments.zip") as archive:
        assert sum(name.endswith(".whl") for name in archive.namelist()) == 1
        text = "".join(
            archive.read(x).decode() for x in archive.namelist() if not x.endswith(".whl")
        )
    for name in SOURCES:
        assert [line for line in secret_lines(name) if line in text.replace('\\"', '"')] == []
        desk.hand_in(f"in/s7/{name}.ipynb", cells_of(name, "S7 "))
    desk.hand_in("in/s8/a3.ipynb", cells_of(A3, "s8", edition=1))
    assert "7/7" in command("grade", desk.path / "in", "--out", desk.out).stderr
    for row in desk.rows("grades"):
        assert row["code"] == row["code_max"] and row["status"].startswith("graded")
    assert all(row["their_numbers"] for row in desk.rows("written"))
