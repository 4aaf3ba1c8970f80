"""Final marks are remembered, so that none changes unseen.

A mark's basis is all that it rests on besides what was typed: the upload, the points that the
grader found, and who the student is. A change is the lecturer's own if they typed on the basis that
the mark still has. Any other change waits for their ok.
"""

from typing import Any

from .people import Student
from .records import Final, Records
from .sheets import Cells, Line, as_number, shown


def finals_for(keys: list[str], name: str, records: Records) -> list[Final]:
    """There may be several, if two students have become one."""
    places = (f"{key}/{name}" for key in keys)
    return [records.finals[place] for place in places if place in records.finals]


def change_from(final: Final, student: Student, total: float | None) -> str | None:
    was = f"the final mark was {shown(final.total)}"
    now = shown(total) or "none"
    if final.student and not student.owns(final.student):
        return f"{was} for {final.student}, and is now {now} for {student.id}"
    if now != shown(final.total):
        return f"{was}, and is now {now}"
    return None


def approve(line: Line, name: str, outright: bool, records: Records) -> None:
    """The lecturer has typed in a row. Only an ok or a total accepts a basis that has changed."""
    for final in finals_for(line.keys, name, records):
        basis = _basis_of(line, name, final.basis.get("earned"))
        if outright or basis == final.basis:
            final.approved = basis


def withdraw_approval(line: Line, name: str, records: Records) -> None:
    """A typed mark may have hidden a change of basis, so the mark that it uncovers needs an ok."""
    for final in finals_for(line.keys, name, records):
        final.basis = final.basis | {"uncovered": True}
        final.approved = None


def _basis_of(line: Line, name: str, earned: float | None) -> dict[str, Any]:
    """`earned` stands in where the row is of format 2, which did not record it."""
    context = line.context.get(name, {})
    return {
        "upload": context.get("upload"),
        "earned": context.get("earned", earned),
        "keys": line.keys,
    }


def final_total(row: Cells) -> float | None:
    """The total in a row of grades.csv, if its status shows it as final."""
    waiting = any(x in row.get("status", "") for x in ("CHECK:", "written answers to mark"))
    return None if waiting else as_number(row.get("total", ""))


def recall_finals(records: Records) -> None:
    """Format 2 did not record final marks, but kept every version of the sheets."""
    lines: list[Line] = []
    for version in range(1, records.version + 1):
        stored = records.read(f"versions/{version}") or {}
        lines = [Line(**line) for line in stored.get("grades", [])]
        for line in lines:
            if (total := final_total(line.cells)) is None or not line.assignment:
                continue
            student = line.cells["student"]
            known = f"id:{student.lower()}" in line.keys
            basis = _basis_of(line, line.assignment, as_number(line.cells["code"]))
            for key in line.keys:
                final = Final(total, student if known else "", basis)
                records.finals[f"{key}/{line.assignment}"] = final
    current = {f"{key}/{line.assignment}" for line in lines for key in line.keys}
    records.finals = {place: final for place, final in records.finals.items() if place in current}
