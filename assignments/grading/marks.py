"""A student's marks in one assignment, from the outcome and from what the lecturer typed."""

import textwrap
from pathlib import PurePath
from typing import Any

from ..notebooks import EDITION, PLACEHOLDER, SOURCES, Task, assignment
from .finals import change_from, finals_for
from .outcome import Outcome
from .people import Student, doubts_about_id
from .records import Final, Records, Upload
from .sheets import as_number

WHICH = "is it the right one?"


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
    names = {x.assignment for x in records.uploads if x.assignment}
    entries = []
    for student in students:
        strays = [(x, _meant_for(x, student, records)) for x in student.uploads if not x.assignment]
        own = []
        for name in SOURCES:
            uploads = [x for x in student.uploads if x.assignment == name]
            files = [x for x, guesses in strays if name in guesses]
            if not uploads:
                uploads = [x for x, guesses in strays if guesses == {name}]
                files = [x for x in files if x not in uploads]
            listed = name in names and any(student.id == x["id"] for x in records.roster)
            typed = typed_for(student, name, records).keys() - {"seen"}
            if uploads or listed or typed or finals_for(student.keys, name, records):
                own.append(Entry(student, name, uploads, files, students, records))
        left = [x for x, guesses in strays if not any(entry.name in guesses for entry in own)]
        fields = typed_for(student, "", records).keys() - {"seen", "settled"}
        if any(not field.startswith("gradebook:") for field in fields):
            left = [x for x, _ in strays]  # a row in which something was typed stays
        if left:
            own.append(Entry(student, "", left, [], students, records))
        entries += own
    return entries


def _meant_for(file: Upload, student: Student, records: Records) -> set[str]:
    """The assignments for which a file may stand, if neither its name nor its content says."""
    clues = (
        (x for x in student.uploads if x.owner == file.owner and x.owner.platform == "moodle"),
        (x for x in student.uploads if x.arrived == file.arrived),
        (x for x in records.uploads if x.arrived == file.arrived),
        (x for x in student.uploads if x.source == file.source),
        (x for x in records.uploads if x.arrived < file.arrived),
    )
    for uploads in clues:
        if names := {x.assignment for x in uploads if x.assignment}:
            return names
    return set()


class Entry:
    """`final` says that the total is ready to be given out.

    `strays` are the student's files that belong to no assignment, but may be meant for this one.
    `choices` are the different notebooks that may count, which the status numbers from 1.
    """

    def __init__(
        self,
        student: Student,
        name: str,
        uploads: list[Upload],
        strays: list[Upload],
        students: list[Student],
        records: Records,
    ) -> None:
        self.student, self.name, self.typed = student, name, typed_for(student, name, records)
        self.finals = finals_for(student.keys, name, records)
        ranked = sorted(uploads, key=_rank)
        self.choices = _choices([*_replaced(uploads, records), *ranked])
        wanted = self.typed.get("file")
        self.chosen = next((x for x in self.choices if x.content == wanted), None)
        self.upload = upload = self.chosen or (ranked[-1] if ranked else None)
        self.work = assignment(name, upload.edition if upload else EDITION) if name else None
        self.doubts, self.notes = [], list[str]()
        if upload or not student.uploads:
            self.doubts += student.doubts
        self.notes += ["handed in late"] * bool(upload and upload.owner.late)
        if upload and upload.digest and not upload.problem:
            self.doubts += upload.doubts + doubts_about_id(student, upload, students)
        if upload and not upload.problem:
            self._compare_uploads(upload, ranked)
        if wanted and not self.chosen:
            self.doubts.append("the upload that you chose is no longer this student's")
        if upload and upload.digest and self.work and self.work.earlier_edition:
            self.notes.append(self.work.earlier_edition)
        self.outcome: Outcome = {}
        taken = upload.content if upload else None
        others = [x for x in (*ranked, *strays) if x.problem and x.content != taken]
        self.passed_over = _without_copies(others)
        # These may hold an essay.
        beside = {x.content for x in others if upload and _came_together(x, upload)}
        self.beside = [x for x in self.passed_over if x.content in beside]

    def _compare_uploads(self, taken: Upload, uploads: list[Upload]) -> None:
        if len(self.choices) < 2:
            return
        numbers = {x.content: k for k, x in enumerate(self.choices, start=1)}
        files = ", ".join(
            f"{numbers[x.content]} ({x.file} of {PurePath(x.source).name or 'an earlier run'})"
            for x in self.choices
            if x.content != taken.content
        )
        how = "chosen by hand" if self.chosen else "taken"
        note = f"of {len(numbers)} uploads, {numbers[taken.content]} was {how}, and not {files}"
        if self.chosen:
            doubtful = not numbers.keys() <= set(self.typed["seen"]["file"])
        else:
            rivals = (x for x in uploads if not x.problem and x.digest != taken.digest)
            doubtful = any(_may_be_meant(rival, taken) for rival in rivals)
        if doubtful:
            self.doubts.append(f"{note}; {WHICH}")
        else:
            self.notes.append(note)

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
        about_files: dict[str, list[Upload]] = {}
        for question in self.questions:
            answer, mark = self.answer(question), as_number(self.typed.get(question.name, ""))
            blank = answer is not None and not gist(answer)
            if outcome and self.beside and len(gist(answer or "").split()) < 30:
                files = ", ".join(x.file for x in self.beside)
                about_files[f"the written answer may be in {files}"] = self.beside
            self.points[question.name] = 0 if mark is None and blank and not self.beside else mark
            before = self.typed.get("seen", {}).get(question.name)
            if mark is not None and before is not None and before != gist(answer or ""):
                self.doubts.append(f"the written answer has changed since it was given {mark:g}")
        for file in self.passed_over:
            if not any(file in files for files in about_files.values()):
                doubt = f"{file.file} was passed over, since {file.problem}"
                about_files.setdefault(doubt, []).append(file)
        self.doubts += about_files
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
        self.open = self._unsettled(about_files)
        for doubt in self.doubts:  # the uploads' numbers stay on show after an ok
            if doubt.endswith(WHICH) and doubt not in self.open:
                self.notes.append(doubt.removesuffix(f"; {WHICH}"))
        self._compare_with_finals()
        self.to_mark = self.written is None and "total" not in self.typed and self.code is not None
        self.final = self.total is not None and not self.open and not self.to_mark

    @property
    def basis(self) -> dict[str, Any]:
        """What the mark rests on, besides what was typed."""
        earned = _sum([task["points"] for task in self.outcome.get("tasks", {}).values()])
        digest = self.upload.digest or None if self.upload else ""
        return {"upload": digest, "earned": earned, "keys": self.student.keys}

    def _unsettled(self, about_files: dict[str, list[Upload]]) -> list[str]:
        """An ok holds for the upload and the doubts that its row showed, and for no newer file."""
        digest, settled, version = self.typed.get("settled", (None, [], 0))
        if digest not in (None, self.upload.digest if self.upload else ""):
            return list(self.doubts)
        return [
            doubt
            for doubt in self.doubts
            if _point(doubt) not in map(_point, settled)
            or any(x.arrived > version for x in about_files.get(doubt, ()))
        ]

    def _compare_with_finals(self) -> None:
        self.change = ""  # one that the lecturer has typed or accepted
        self.held = False  # whether a change waits for the lecturer
        for final in self.finals:
            change = change_from(final, self.student, self.total)
            if change and final.approved == self.basis:
                self.change = change
            elif change and change not in self.open:
                self.open.append(change)
                self.held = True
        self.last_change = self.change or next((x.change for x in self.finals), "")
        if self.last_change and not self.held:
            self.notes.append(self.last_change)

    def remember(self, records: Records) -> None:
        """Record a final mark, or forget one that the lecturer has withdrawn."""
        for place in (f"{key}/{self.name}" for key in self.student.keys if self.name):
            if self.final and self.total is not None:
                given = self.student.id if self.student.known else ""
                records.finals[place] = Final(self.total, given, self.basis, None, self.last_change)
            elif self.total is None and not self.upload and not self.held:
                records.finals.pop(place, None)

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
            when = "for another upload" if self.chosen else f"before {self.upload.file} came in"
            self.doubts.append(f"{what or field} was set by hand {when}")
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
        doubts = [f"CHECK: {_brief(doubt)}" for doubt in self.open]
        return "; ".join(
            filter(None, [first, *doubts, "written answers to mark" * self.to_mark, *self.notes])
        )


def _point(doubt: str) -> str:
    """Which of so many uploads is right stays one question, whatever they are called."""
    return doubt.partition(",")[0] if doubt.endswith(WHICH) else doubt


def _brief(doubt: str) -> str:
    """A task's doubt may quote an error, which the feedback page has in full."""
    return textwrap.shorten(doubt, 160) if doubt.startswith("task ") else doubt


def _rank(upload: Upload) -> tuple[Any, ...]:
    attachment, _, *within_download = upload.order
    return not upload.problem, attachment, upload.last_arrived, within_download, upload.file


def _replaced(uploads: list[Upload], records: Records) -> list[Upload]:
    """The notebooks whose place these have taken, in a folder or a zip of the same name."""
    works = {(x.owner.key, x.assignment) for x in uploads}
    found = [x for x in records.replaced if (x.owner.key, x.assignment) in works]
    owners = {x.owner for x in uploads}
    return [
        x
        for x in found
        if x.owner in owners
        or not any((y.owner, y.assignment) == (x.owner, x.assignment) for y in records.uploads)
    ]


def _choices(uploads: list[Upload]) -> list[Upload]:
    """The last copy of each notebook, in the order in which they first came."""
    notebooks = [x for x in uploads if not x.problem]
    last = {x.content: x for x in notebooks}
    by_arrival = sorted(notebooks, key=lambda x: (x.arrived, x.order, x.file))
    return [last[content] for content in dict.fromkeys(x.content for x in by_arrival)]


def _without_copies(files: list[Upload]) -> list[Upload]:
    first: dict[str, Upload] = {}
    for file in sorted(files, key=lambda x: x.file):
        first.setdefault(file.content, file)
    return [x for x in files if x is first[x.content]]


def _came_together(a: Upload, b: Upload) -> bool:
    return a.source == b.source or a.arrived == b.arrived


def _may_be_meant(rival: Upload, last: Upload) -> bool:
    """Only a notebook that is newer, and has about as much in it, clearly replaces another.

    One that has come back may be from an old download, which is graded again under a new name.
    """
    return rival.last_arrived >= last.arrived or rival.answered > last.answered + 1


def _sum(points: list[float | None]) -> float | None:
    return None if None in points or not points else sum(filter(None, points))
