"""Feedback for each student, and a page for the marker. Neither loads or runs anything."""

from html import escape

from ..notebooks import Task
from .marks import Entry
from .sheets import shown

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; border-top: 1px solid #bbb; padding-top: 1rem; margin-top: 1.5rem }
h2 span { float: right; font-weight: normal } h3 { font-size: 1rem; margin-bottom: 0 }
pre, blockquote { white-space: pre-wrap; overflow-wrap: anywhere; margin: .5rem 0; padding: .6rem }
pre { background: #f4f4f4; font-size: .85rem } blockquote { border-left: 4px solid #bbb }
p { overflow-wrap: anywhere } .note { background: #fff3d6; padding: .6rem }
.beside { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 1rem }
"""


def _tag(name: str, text: object, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(str(text))}</{name}>" if text else ""


def _page(title: str, parts: list[str]) -> bytes:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<style>{STYLE}</style>"
    body = "\n".join(filter(None, [_tag("h1", title), *parts]))
    return f'<!doctype html><html lang="en">{head}{_tag("title", title)}\n{body}</html>\n'.encode(
        errors="replace"
    )


def _heading(task: Task, points: float | None, otherwise: str) -> str:
    mark = otherwise if points is None else f"{shown(points)} of {shown(task.points)}"
    return f"<h2>{escape(task.title)} {_tag('span', mark)}</h2>"


def feedback(entry: Entry) -> bytes:
    upload, typed, note = entry.upload, entry.typed, ' class="note"'
    assert upload is not None
    most = sum(task.points for task in (*entry.tasks, *entry.questions))
    who = ", ".join(filter(None, dict.fromkeys([entry.student.name, entry.student.id])))
    parts = [_tag("p", f"{who}: {upload.file}")]
    if upload.problem:
        parts.append(_tag("p", f"This file could not be graded, since {upload.problem}.", note))
    for file in entry.passed_over:
        parts.append(_tag("p", f"{file.file} was not graded, since {file.problem}.", note))
    if entry.total is not None:
        parts.append(
            f"<p><strong>Total{' so far' * (not entry.final)}: {shown(entry.total)} of"
            f" {shown(most)}</strong></p>"
        )
    if entry.open:
        parts.append(
            _tag("p", "This mark is provisional: your lecturer has yet to look at it.", note)
        )
    if entry.penalty and "total" not in typed:
        parts.append(_tag("p", f"That includes a penalty of {shown(entry.penalty)}."))
    for field, value, tasks in (
        ("code", entry.code, entry.tasks),
        ("written", entry.written, entry.questions),
    ):
        if value is not None and value != sum(entry.points[task.name] or 0 for task in tasks):
            parts.append(
                _tag("p", f"Your lecturer has set the mark for the {field} part to {shown(value)}.")
            )
    parts += [
        _tag("p", "Your lecturer has set the total." * ("total" in typed)),
        _tag("blockquote", typed.get("comment")),
    ]
    for task in entry.tasks if entry.outcome else ():
        result = entry.outcome["tasks"][task.name]
        parts.append(_heading(task, entry.points[task.name], "not checked"))
        changed = "Your lecturer has set this mark. The automatic check had found this:"
        parts.append(_tag("p", changed * (task.name in typed)))
        message = result["message"] or "All checks passed."
        parts.append(_tag("p", message, note * (result["points"] != task.points)))
        parts += [_tag("pre", source) for source in result["code"]]
    for question in entry.questions if entry.outcome else ():
        waiting = "not marked yet" if entry.to_mark else "see above"
        parts.append(_heading(question, entry.points[question.name], waiting))
        parts.append(
            _tag("blockquote", entry.answer(question)) or _tag("p", "No answer was found.")
        )
        if comment := typed.get(f"{question.name} comment"):
            parts.append(_tag("p", f"Your marker writes: {comment}", note))
    return _page(entry.work.title if entry.work else "Feedback", parts)


def marking(entries: list[Entry]) -> bytes:
    parts = [_tag("p", "Type the points and your comments into written.csv, and grade again.")]
    for entry in sorted(entries, key=lambda entry: entry.name):
        for question in (x for x in entry.questions if entry.answer(x)):
            mark = entry.points[question.name]
            status = "to mark" if mark is None else f"{shown(mark)} of {shown(question.points)}"
            who = f"{entry.name[:2]}: {entry.student.id} {entry.student.name}"
            left = _tag("blockquote", entry.answer(question))
            right = _tag("h3", "The right numbers for this student") + _tag(
                "pre", entry.outcome.get("facts", "Grade the notebook again to see them.")
            )
            right += _tag("h3", "Marking guide") + _tag(
                "blockquote", question.solution.replace("\n  ", " ")
            )
            parts.append(f"<h2>{escape(who)} {_tag('span', status)}</h2>")
            parts.append(f'<div class="beside"><div>{left}</div><div>{right}</div></div>')
    return _page("Written answers", parts)
