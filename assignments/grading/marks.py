"""A student's marks in one assignment, from the outcome and from what the lecturer typed."""

from pathlib import PurePath
from typing import Any

from ..notebooks import EDITION, PLACEHOLDER, SOURCES, Task, assignment
from .outcome import Outcome
from .people import Student, doubts_about_id
from .records import Records, Upload
from .sheets import as_number


def typed_for(student: Student, name: str, records: Records) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key in reversed(student.keys):
        own = records.typed.get(f"{key}/{name}", {})
        merged |= own | {"seen": merged.get("seen", {}) | own.get("seen", {})}
    return merged


def gist(answer: str) -> str:
    return " ".join(answer.replace(PLACEHOLDER, "").split())


def every_entry(students: list[Student], records: Records) -> list["Entry"]:
    """One for each student and assignment so far. A file that belongs to none has its own."""
    names, entries = {x.assignment for x in records.uploads if x.assignment}, []
    for student in students:
        stray = [x for x in student.uploads if not x.assignment]
        alone = {x.source for x in stray} - {x.source for x in student.uploads if x.assignment}
        for name in SOURCES:
            uploads = [x for x in student.uploads if x.assignment == name]
            listed = name in names and any(student.id == x["id"] for x in records.roster)
            if uploads or listed or typed_for(student, name, records).keys() - {"seen"}:
                entries.append(Entry(student, name, uploads, students, records))
        if stray := [
            x for x in stray if x.source in alone or x.file.lower().endswith((".ipynb", ".zip"))
        ]:
            entries.append(Entry(student, "", stray, students, records))
    return entries


class Entry:
    """`final` says that the total is ready to be given out."""

    def __init__(
        self,
        student: Student,
        name: str,
        uploads: list[Upload],
        students: list[Student],
        records: Records,
    ) -> None:
        self.student, self.name, self.typed = student, name, typed_for(student, name, records)
        ranked = sorted(uploads, key=lambda x: (not x.problem, x.order, x.file))
        self.upload = upload = ranked[-1] if ranked else None
        self.work = assignment(name, upload.edition if upload else EDITION) if name else None
        self.doubts, self.notes = [], list[str]()
        if upload or not student.uploads:
            self.doubts += student.doubts
        if upload and upload.digest and not upload.problem:
            self.doubts += upload.doubts + doubts_about_id(student, upload, students)
            self._compare_uploads(upload, ranked[:-1])
        self.notes += ["handed in late"] * bool(upload and upload.owner.late)
        if (
            upload
            and upload.digest
            and not upload.problem
            and self.work
            and self.work.earlier_edition
        ):
            self.notes.append(self.work.earlier_edition)
        self.outcome: Outcome = {}
        self.beside = [  # other files, which may hold an essay
            other.file
            for other in student.uploads
            if upload and other.problem and other is not upload and other.source == upload.source
            and other.assignment in ("", name) and not other.file.endswith("README.txt")
        ]  # fmt: skip

    def _compare_uploads(self, last: Upload, others: list[Upload]) -> None:
        rivals = [x for x in others if not x.problem and x.digest != last.digest]
        if rivals:
            files = ", ".join(f"{x.file} of {PurePath(x.source).name}" for x in rivals)
            note = f"of {len(rivals) + 1} uploads, the last was taken, and not {files}"
            unsure = any(x.order == last.order or x.answered > last.answered + 1 for x in rivals)
            (self.doubts if unsure else self.notes).append(note + "; is it the right one?" * unsure)
        for other in (
            x for x in others if x.problem and x.file.lower().endswith((".ipynb", ".zip"))
        ):
            self.doubts.append(f"{other.file} was passed over, since {other.problem}")

    @property
    def tasks(self) -> list[Task]:
        return self.work.tasks if self.work else []

    @property
    def questions(self) -> list[Task]:
        return self.work.questions if self.work else []

    def answer(self, question: Task) -> str | None:
        old = self.upload.old.get("answers", {}) if self.upload else {}
        text: str | None = self.outcome.get("written", old).get(question.name)
        return text

    def settle(self, outcome: Outcome) -> None:
        self.outcome, upload = outcome, self.upload
        self.doubts += outcome.get("doubts", [])
        if upload and "doubt" in upload.old and "total" in self.typed:
            self.doubts.append(upload.old["doubt"])
        self.points: dict[str, float | None] = {}
        for task in self.tasks:
            found = outcome["tasks"][task.name]["points"] if outcome else None
            self.points[task.name] = self._by_hand(task.name, found, f"task {task.number}")
        for question in self.questions:
            answer, mark = self.answer(question), as_number(self.typed.get(question.name, ""))
            blank = answer is not None and not gist(answer)
            if outcome and self.beside and len(gist(answer or "").split()) < 30:
                self.doubts.append(f"the written answer may be in {', '.join(self.beside)}")
            self.points[question.name] = 0 if mark is None and blank and not self.beside else mark
            before = self.typed.get("seen", {}).get(question.name)
            if mark is not None and before is not None and before != gist(answer or ""):
                self.doubts.append(f"the written answer has changed since it was given {mark:g}")
        code = _sum([self.points[task.name] for task in self.tasks])
        if upload and (old := upload.old.get("code")) is not None and "code" not in self.typed:
            code = self._kept(old, code)
        self.code = self._by_hand("code", code)
        self.written = self._by_hand("written", _sum([self.points[x.name] for x in self.questions]))
        total = None if self.code is None else self.code + (self.written or 0)
        self.penalty = self._penalty(total or 0)
        self.total = self._by_hand("total", total and max(total - self.penalty, 0))
        if (self.total or 0) > (most := sum(x.points for x in (*self.tasks, *self.questions))) > 0:
            self.doubts.append(
                f"the total of {self.total:g} is above the {most:g} there are to earn"
            )
        digest, settled = self.typed.get("settled", (None, []))
        settled = settled if digest in (None, upload.digest if upload else "") else []
        self.open = [x for x in self.doubts if x not in settled]
        self.to_mark = self.written is None and "total" not in self.typed and self.code is not None
        self.final = self.total is not None and not self.open and not self.to_mark

    def _kept(self, old: float, code: float | None) -> float | None:
        """A mark from a folder of the first format stands until the lecturer changes it."""
        if any(task.name in self.typed for task in self.tasks):
            return code
        if code not in (None, old):
            self.doubts.append(
                f"code keeps its earlier mark of {old:g}, but now earns {code:g}; type the one"
                " that you want"
            )
        return old

    def _by_hand(self, field: str, found: float | None, what: str = "") -> float | None:
        if (value := as_number(self.typed.get(field, ""))) is None:
            return found
        instead = "" if found in (None, value) else f" in place of {found:g}"
        self.notes.append(f"{what or field} set by hand{instead}")
        before = self.typed.get("seen", {}).get(field)
        if before is not None and self.upload and before != self.upload.digest:
            self.doubts.append(f"{what or field} was set by hand before {self.upload.file} came in")
        return value

    def _penalty(self, total: float) -> float:
        text = self.typed.get("penalty", "")
        if text and (value := as_number(text.removesuffix("%"))) is None:
            self.doubts.append(
                f"the penalty {text!r} is no number or percentage, so it is not taken"
            )
            return 0
        if text and "total" in self.typed:
            self.notes.append("the penalty is not taken from a total that was set by hand")
        return abs(value or 0) * (total / 100 if text.endswith("%") else 1) if text else 0

    @property
    def status(self) -> str:
        if not self.upload:
            first = "missing"
        elif self.upload.problem:
            first = f"not graded: {self.upload.problem}"
        else:
            first = "" if self.open else "graded"
        doubts = [f"CHECK: {doubt}" for doubt in self.open]
        return "; ".join(
            filter(None, [first, *doubts, "written answers to mark" * self.to_mark, *self.notes])
        )


def _sum(points: list[float | None]) -> float | None:
    return None if None in points or not points else sum(filter(None, points))
