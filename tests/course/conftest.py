import csv
import json
import shutil

import pytest

from assignments.grading import job
from assignments.notebooks import EDITION, SOURCES, assignment

A1, A2, A3, A4, A5, A6 = SOURCES
ESSAY = "The line from east to west is full, so one more MW needs two units to move."


def cells_of(name, student, edition=EDITION, essay=ESSAY, **answers):
    """The released notebook, filled with the model answers or with others. None leaves a task."""
    work = assignment(name, edition)
    cells = json.loads(json.dumps(work.for_students()))["cells"]
    for cell, model in zip(cells, work.for_instructors().cells):
        role, _, task = cell["metadata"].get("nbgrader", {}).get("grade_id", "").partition("-")
        given = {"answer": answers.get(task, model.source), "written": essay}.get(role)
        cell["source"] = given or cell["source"].replace('"your id"', f'"{student}"')
    return cells


def notebook(cells):
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5})


def code(source):
    return {"cell_type": "code", "source": source, "metadata": {}, "outputs": []}


def moodle(name, number, file="a2.ipynb"):
    return f"{name}_{number}_assignsubmission_file_/{file}"


def packed(desk, folder):
    return shutil.make_archive(desk.path / folder, "zip", desk.path / folder)


class Desk:
    """A lecturer's folders."""

    def __init__(self, path):
        self.path, self.out = path, path / "grades"

    def hand_in(self, file, cells):
        (path := self.path / file).parent.mkdir(parents=True, exist_ok=True)
        content = notebook(cells) if isinstance(cells, list) else cells
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def grade(self, source="in", **options):
        self.summary = job.grade(source and self.path / source, self.out, **options)
        return {row["student"]: row for row in self.rows("grades")}

    def rows(self, sheet):
        with (self.out / f"{sheet}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def edit(self, sheet, student, delimiter=";", **cells):
        """As a spreadsheet would save it, with the rows in another order."""
        rows = [row | cells if row["student"] == student else row for row in self.rows(sheet)]
        with (self.out / f"{sheet}.csv").open(
            "w", encoding="cp1252", errors="replace", newline=""
        ) as file:
            writer = csv.DictWriter(file, rows[0] | cells, delimiter=delimiter)
            writer.writeheader()
            writer.writerows(reversed(rows))

    def feedback(self, student):
        return "".join(
            page.read_text() for page in (self.out / "feedback" / student).glob("*.html")
        )


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def pretended_outcome(notebook, work, *_):
    """In place of running a notebook: a task earns its points unless its cell says WRONG."""
    tasks = {
        task.name: {
            "points": task.points * (f"WRONG {task.name}" not in notebook.code),
            "message": "",
            "code": [],
        }
        for task in work.tasks
    }
    written = {x.name: notebook.written(work, x)[0] for x in work.questions}
    return {"tasks": tasks, "written": written, "doubts": [], "facts": "", "seconds": None}


@pytest.fixture
def runs(monkeypatch):
    """The id of each notebook that would have been run."""
    seeds = []

    def outcome_of(notebook, work, *_):
        seeds.append(notebook.seed())
        return pretended_outcome(notebook, work)

    monkeypatch.setattr(job, "outcome_of", outcome_of)
    return seeds
