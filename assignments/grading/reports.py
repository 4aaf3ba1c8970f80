"""The three sheets: by student and assignment, by written answer, and by student."""

import math
from typing import Any

from .marks import Entry, gist, typed_for
from .people import Student
from .records import Records
from .sheets import Line, shown
from .typed import approves

GRADES = "student assignment file code code_max written written_max total status".split()  # noqa: SIM905
GRADES += ["checked", "penalty", "comment", "name", "notebook_id"]
WRITTEN = "file question points max answer comment their_numbers guide student assignment".split()  # noqa: SIM905
Report = tuple[list[str], list[Line]]


def _line(student: Student, name: str, sheet: str, cells: dict[str, Any], records: Records) -> Line:
    """With the lecturer's own columns, and this run's version."""
    typed = typed_for(student, name, records)
    own = {title: typed.get(f"{sheet}:{title}", "") for title in records.columns.get(sheet, [])}
    texts = own | {title: shown(value) for title, value in cells.items()}
    return Line(texts | {"version": str(records.version)}, student.keys, name)


def _open_for_typing(
    line: Line, entry: Entry, title: str, field: str, most: float | None = None
) -> None:
    line.fields[title] = entry.name, field, most
    if most is None:
        line.cells[title] = entry.typed.get(field, "")
    answers = {
        x.name: gist(answer) for x in entry.questions if (answer := entry.answer(x)) is not None
    }
    line.context[entry.name] = entry.basis | {"doubts": entry.doubts} | answers


def grades(entries: list[Entry], records: Records) -> Report:
    lines = []
    for entry in entries:
        most = [sum(task.points for task in tasks) for tasks in (entry.tasks, entry.questions)]
        upload, student = entry.upload, entry.student
        values = [student.id, entry.name, upload and upload.file, entry.code, most[0]]
        values += [
            entry.written or (0 if entry.total is not None else None),
            most[1],
            entry.total,
            entry.status,
        ]
        cells = dict(zip(GRADES, values)) | {
            "name": student.name,
            "notebook_id": ", ".join(upload.ids if upload else []),
        }
        lines.append(line := _line(student, entry.name, "grades", cells, records))
        for field, limit in (("code", most[0]), ("written", most[1]), ("total", math.inf)):
            _open_for_typing(line, entry, field, field, limit or math.inf)
        for field in ("checked", "penalty", "comment"):
            _open_for_typing(line, entry, field, field)
        line.context[entry.name]["file"] = [x.content for x in entry.choices]
        if entry.open and approves(
            line.cells["checked"]
        ):  # it must be typed again, for the new doubts
            line.cells["status"] += f"; checked before: {line.cells['checked']}"
            line.cells["checked"] = ""
    return GRADES, lines


def written(entries: list[Entry], records: Records) -> Report:
    lines = []
    for entry in sorted(entries, key=lambda entry: entry.name):
        for question in entry.questions:
            if (answer := entry.answer(question)) is None or not entry.upload:
                continue
            values = [
                entry.upload.file,
                question.name,
                entry.points[question.name],
                question.points,
                answer,
                "",
            ]
            values += [entry.outcome.get("facts"), question.solution, entry.student.id, entry.name]
            lines.append(
                line := _line(
                    entry.student, entry.name, "written", dict(zip(WRITTEN, values)), records
                )
            )
            _open_for_typing(line, entry, "points", question.name, question.points)
            _open_for_typing(line, entry, "comment", f"{question.name} comment")
    return WRITTEN, lines


def gradebook(students: list[Student], entries: list[Entry], records: Records) -> Report:
    columns, lines = dict[str, None](), []
    for entry in sorted((x for x in entries if x.name), key=lambda entry: entry.name):
        columns |= dict.fromkeys(
            f"{entry.name[:2]} {task.name}" for task in (*entry.tasks, *entry.questions)
        )
    for name in sorted({entry.name[:2] for entry in entries if entry.name}):
        columns[f"{name} total"] = None
    for student in students:
        own = [entry for entry in entries if entry.student is student]
        cells: dict[str, Any] = {"student": student.id, "name": student.name} | dict.fromkeys(
            columns
        )
        for entry in (entry for entry in own if entry.name):
            cells |= {
                f"{entry.name[:2]} {x}": mark
                for x, mark in (entry.points | {"total": entry.total}).items()
            }
        waiting = (
            f"{entry.name[:2] or 'a file'}: {entry.status}" for entry in own if not entry.final
        )
        cells |= {"total": sum(entry.total or 0 for entry in own), "not final": " | ".join(waiting)}
        lines.append(line := _line(student, "", "gradebook", cells, records))
        for entry in (entry for entry in own if entry.name):
            limits = {task.name: task.points for task in (*entry.tasks, *entry.questions)} | {
                "total": math.inf
            }
            for field, most in limits.items():
                _open_for_typing(line, entry, f"{entry.name[:2]} {field}", field, most)
        for name in {entry.name for entry in entries} - {entry.name for entry in own} - {""}:
            line.fields[f"{name[:2]} total"] = name, "total", math.inf
    return [
        "student",
        "name",
        *sorted(columns, key=lambda title: title[:2]),
        "total",
        "not final",
    ], lines
