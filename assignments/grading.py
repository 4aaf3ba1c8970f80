"""Grade a folder of submissions into grades.csv, written.csv and feedback pages."""

import contextlib
import csv
import functools
import hashlib
import html
import io
import json
import os
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import psutil

from convhp import InputError
from convhp.files.save import csv_bytes
from convhp.files.text import read_text
from convhp.tables.table import as_text
from convhp.workers import usable_cores

from .grade_one import STUDENT
from .notebooks import HERE, KIT, SOURCES, course_of, instructor_notebook

GRADES = [
    "student",
    "assignment",
    "file",
    "code",
    "code_max",
    "written",
    "written_max",
    "total",
    "status",
]
WRITTEN = ["file", "question", "points", "max", "answer"]
Outcome = dict[str, Any]  # points, written answers and status


def grade(submissions: Path, out: Path, cell_seconds: int = 60) -> None:
    """Each student has a folder, named by their id, in `submissions`."""
    if not submissions.is_dir():
        raise InputError(f"{submissions} must be a folder that has one folder for each student")
    if submissions.resolve() in (out.resolve(), *out.resolve().parents):
        raise InputError(f"the grades must not be written inside {submissions}")
    files = [p.relative_to(submissions) for p in sorted(submissions.rglob("*")) if p.is_file()]
    files = [
        f
        for f in files
        if f.name != KIT.name and not any(p.startswith((".", "__")) for p in f.parts)
    ]
    marks = _read_marks(out / "written.csv")
    names = {file: _assignment_of(file) for file in files}
    with (
        course_of(set(filter(None, names.values()))) as course,
        ThreadPoolExecutor(usable_cores()) as pool,
    ):
        outcomes = list(
            pool.map(lambda f: _outcome(course, submissions, f, names[f], out, cell_seconds), files)
        )

    grades: list[list[Any]] = [GRADES]
    written: list[list[Any]] = [WRITTEN]
    for file, outcome in zip(files, outcomes):
        worth = _points(name) if (name := names[file]) else {}
        questions = {
            question: most for question, most in worth.items() if question.startswith("written")
        }
        given = []
        for question, answer in outcome["written"].items():
            points, marked_answer = marks.pop((file.as_posix(), question), (None, None))
            if marked_answer != answer.split():
                points = None  # a new answer needs a new mark
            given.append(
                0 if answer.strip() in ("", "YOUR ANSWER HERE") and points is None else points
            )
            written.append([file.as_posix(), question, given[-1], questions.get(question), answer])
        status = outcome["status"] + ("; written answers to mark" if None in given else "")
        code, text = outcome["points"], sum(filter(None, given))
        most = sum(worth.values()) - sum(questions.values())
        row = [
            file.parts[0],
            names[file],
            file.as_posix(),
            code,
            most,
            text,
            sum(questions.values()),
        ]
        grades.append([*row, code + text, status])
    written += [
        [*key, points, None, " ".join(words)] for key, (points, words) in marks.items() if points
    ]
    out.mkdir(parents=True, exist_ok=True)
    for name, rows in (("written.csv", written), ("grades.csv", grades)):
        (scratch := out / f".{name}").write_bytes(csv_bytes(rows))
        scratch.replace(out / name)


def _assignment_of(file: Path) -> str | None:
    """A file belongs to the assignment whose number begins its name, as in "a2 (1).ipynb"."""
    match = re.match(r"a[0-9](?![0-9])", file.name.lower())
    return next(
        (n for n in SOURCES if match and len(file.parts) > 1 and n.startswith(match[0])), None
    )


@functools.cache
def _points(name: str) -> dict[str, float]:
    cells = [cell.metadata.get("nbgrader", {}) for cell in instructor_notebook(name).cells]
    return {cell["grade_id"]: cell["points"] for cell in cells if "points" in cell}


def _read_marks(path: Path) -> dict[tuple[str, str], Any]:
    """The points that a marker has typed into written.csv, with the answers that they were for."""
    if not path.exists():
        return {}
    text = read_text(path)
    rows = csv.DictReader(
        io.StringIO(text, newline=""), delimiter=max(",;\t", key=text.split("\n")[0].count)
    )
    marks = {}
    for number, row in enumerate(rows, start=2):
        try:
            points = float(row["points"].replace(",", ".")) if row["points"].strip() else None
            if points is not None and not 0 <= points <= float(row["max"] or "inf"):
                raise ValueError
            marks[as_text(row["file"]), row["question"]] = points, as_text(row["answer"]).split()
        except (KeyError, ValueError, AttributeError):
            message = f"keep the columns {', '.join(WRITTEN)}, and give points from 0 to max"
            raise InputError(f"{path}, row {number}: {message}") from None
    return marks


def _outcome(
    course: Path, submissions: Path, file: Path, name: str | None, out: Path, cell_seconds: int
) -> Outcome:
    """Grade a file, unless it was graded before in just this form."""
    if name is None:
        return _nothing("not graded: it must be STUDENT/aN....ipynb")
    content, page = (submissions / file).read_bytes(), out / "feedback" / f"{file}.html"
    parts = (
        content,
        SOURCES[name].read_bytes(),
        KIT.read_bytes(),
        f"{file} {cell_seconds}".encode(),
    )
    record = out / ".graded" / hashlib.sha256(b"".join(parts)).hexdigest()
    if record.exists() and page.exists():
        return dict(json.loads(record.read_text()))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = shutil.copytree(course, Path(folder, "course"))
        outcome = _run(scratch, name, content, file.parts[0], cell_seconds)
        feedback = scratch / "feedback" / STUDENT / name / f"{name}.html"
        page.parent.mkdir(parents=True, exist_ok=True)
        if feedback.exists():
            shutil.copy(feedback, page)
        else:
            page.write_text(
                f"<meta charset=utf-8><p>{html.escape(f'{file}: ' + outcome['status'])}", "utf-8"
            )
    record.parent.mkdir(exist_ok=True)
    record.write_text(json.dumps(outcome))
    print(f"{file}: {outcome['points']:g} points for code, {outcome['status']}", file=sys.stderr)
    return outcome


def _nothing(status: str) -> Outcome:
    return {"points": 0, "written": {}, "status": status}


def _run(course: Path, name: str, content: bytes, student: str, cell_seconds: int) -> Outcome:
    try:
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
        (folder := course / "submitted" / STUDENT / name).mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")
    except Exception:  # nbformat raises whatever a malformed file leads to
        return _nothing("not graded: it is not a notebook")
    with (course / "log").open("w+") as log:
        process = psutil.Popen(
            [sys.executable, "-m", "assignments.grade_one", course, name, str(cell_seconds)],
            cwd=HERE.parent,
            env=os.environ | {"CONVHP_STUDENT": student},
            stdout=log,
            stderr=log,
        )
        try:
            status = process.wait(timeout=60 + 10 * cell_seconds)
        except psutil.TimeoutExpired:
            for victim in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.Error):
                    victim.kill()
            return _nothing("not graded: it did not finish")
        log.seek(0)
        if status:
            return _nothing(
                f"not graded: {(log.read().splitlines() or ['it ended the grader'])[-1]}"
            )
    return dict(json.loads((course / "outcome.json").read_text())) | {"status": "graded"}
