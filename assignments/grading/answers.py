"""What a notebook says, whatever its editor did: which assignment, whose, and the written text."""

import functools
import json
import re
from dataclasses import dataclass

from convhp import InputError
from convhp.io.text import decoded

from ..notebooks import EDITION, PLACEHOLDER, Assignment, Task, assignment, distinct_assignments

NO_ID = "your id"
ID = re.compile(
    r"""^[ \t]*(?:STUDENT_ID\s*(?::\s*\w+\s*)?="""
    r"""|case\s*=\s*kit\.my_case\([^,()]+,(?!\s*STUDENT_ID))"""
    r"""\s*(?:str\()?(?:["'“”‘’]([^"'“”‘’\n]*)|([\w@.-]+)(?![\w@.(-]))""",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Cell:
    code: bool
    source: str
    role: str  # if its metadata has survived
    printed: str
    has_picture: bool


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


def _text(value: object) -> str:
    return ("".join(value) if isinstance(value, list) else str(value or "")).replace("\r\n", "\n")


@functools.cache
def _released(work: Assignment) -> list[str]:
    return [cell.source for cell in work.for_students().cells]


@functools.cache
def _own_lines(work: Assignment) -> set[str]:
    return {_plain(line) for source in _released(work) for line in source.splitlines()} - {""}


class Notebook:
    """It is read as plain JSON, since editors break the rules of the format."""

    def __init__(self, content: bytes) -> None:
        try:
            text = decoded(content, "it", "cp1252")
            self.cells = [
                Cell(
                    cell.get("cell_type") == "code",
                    _text(cell.get("source")),
                    str(((cell.get("metadata") or {}).get("nbgrader") or {}).get("grade_id", "")),
                    "".join(_text(output.get("text")) for output in cell.get("outputs") or ()),
                    bool(cell.get("attachments")) or "![" in _text(cell.get("source")),
                )
                for cell in json.loads(text)["cells"]
            ]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError("it is not a notebook") from None
        self.code = "\n".join(cell.source for cell in self.cells if cell.code)

    def assignment(self) -> tuple[Assignment | None, bool]:
        """The assignment that it is most like, and whether that is beyond doubt."""
        works = distinct_assignments()
        scores = {work: self._likeness(work, works) for work in works}
        best, second = sorted(works, key=lambda work: -scores[work])[:2]
        if scores[best] <= 1:
            return None, True
        sure = scores[best] >= 2 * scores[second]
        older = assignment(best.name, 2)
        if best.edition != EDITION or older.paths == best.paths:
            return best, sure
        old, new = (len(self._lines_only_of(work, [older, best])) for work in (older, best))
        return best if new > old else older, sure and max(old, new) > 2 * min(old, new)

    def _likeness(self, work: Assignment, works: list[Assignment]) -> int:
        defined = sum(self.defines(name, self.code) for task in work.tasks for name in task.names)
        return len(self._lines_only_of(work, works)) + 2 * defined

    def _lines_only_of(self, work: Assignment, works: list[Assignment]) -> set[str]:
        """Its lines that `work` has, and no other of the `works`."""
        lines = {_plain(line) for cell in self.cells for line in cell.source.splitlines()}
        shared = set().union(*(_own_lines(other) for other in works if other is not work))
        return lines & _own_lines(work) - shared

    @staticmethod
    def defines(name: str, source: str) -> bool:
        return bool(
            re.search(
                rf"^\s*((def|class) +{name}\b|([\w, ]*, *)?{name} *(,[\w, ]*)?=(?!=))",
                source,
                re.MULTILINE,
            )
        )

    def ids(self) -> list[str]:
        """Every id that it sets, in the form that seeds a case."""
        found = ((quoted or bare).strip().lower() for quoted, bare in ID.findall(self.code))
        return list(dict.fromkeys(found))

    def seed(self) -> str:
        return next((x for x in reversed(self.ids()) if x != NO_ID), NO_ID)

    def own_cells(self, work: Assignment) -> list[int]:
        """The cells in which the student has written something, other than an id."""
        released = set(map(_plain, _released(work)))
        texts = (_plain(re.sub(r"(?m)^\s*STUDENT_ID\b.*", "", cell.source)) for cell in self.cells)
        return [k for k, text in enumerate(texts) if text and text not in released]

    def doubt_about_blank(self, work: Assignment, task: Task) -> str | None:
        """Why a task whose answer was not found may have one all the same."""
        for k, cell in enumerate(self.cells):
            if not cell.code and any(self.defines(name, cell.source) for name in task.names):
                return f"cell {k + 1} seems to hold the answer, but is text and not code"
        own, stubs = (
            self.own_cells(work),
            [k for k, cell in enumerate(self.cells) if _plain(cell.source) == _plain(task.stub)],
        )
        names = " and ".join(task.names)
        if not stubs:
            return f"its cell was changed or removed, but nothing defines {names}"
        answers = [name for other in work.tasks for name in other.names]
        for k in (k for k in own if self.cells[k].code):
            source = self.cells[k].source
            unused = [
                x
                for x in re.findall(r"(?m)^(?:def|class) +(\w+)", source)
                if self.code.count(x) < 2
            ]
            if not any(self.defines(name, source) for name in answers) and (
                unused or any(0 < k - j < 3 for j in stubs)
            ):
                return f"nothing defines {names}, but cell {k + 1} may be meant as the answer"
        return None

    def showed_a_pass(self, task: Task) -> bool:
        return any(
            _plain(cell.source) == _plain(task.visible) and "Passed." in cell.printed
            for cell in self.cells
        )

    def written(self, work: Assignment, question: Task) -> tuple[str, str | None]:
        """The answer to a question, and any doubt about whether that is all of it."""
        headings = [_plain(task.title) for task in (*work.tasks, *work.questions)]
        ours, section, pictures = _plain("".join(_released(work))), None, False
        inside, found = list[tuple[int, str]](), list[tuple[int, str]]()
        for k, cell in enumerate(self.cells):
            for line in _prose(cell).splitlines():
                plain = _plain(line)
                section = next(
                    (x for x in headings if line.lstrip().startswith("#") and plain.startswith(x)),
                    section,
                )
                if not plain or plain in _own_lines(work) or (len(plain) > 30 and plain in ours):
                    continue
                if line := line.replace(PLACEHOLDER, "").rstrip():
                    here = section == _plain(question.title) or cell.role == question.name
                    (inside if here else found).append((k, line))
                    pictures |= here and cell.has_picture
        elsewhere = [
            (k, line) for k, line in found if not self.cells[k].code or k == len(self.cells) - 1
        ]
        doubt = (
            "the written answer has a picture, which only the notebook shows" if pictures else None
        )
        count = sum(len(line.split()) for _, line in elsewhere)
        if count > 4 * sum(len(line.split()) for _, line in inside) and count > (
            20 if inside else 4
        ):
            inside, doubt = (
                elsewhere + inside,
                "the written answer is not in its place, so all text is shown",
            )
        return "\n".join(line for _, line in inside), doubt


def _prose(cell: Cell) -> str:
    """A code cell may hold an essay too: as comments, as a string, or just typed in."""
    if not cell.code:
        return cell.source
    lines = [line for line in cell.source.splitlines() if not line.lstrip().startswith("#")]
    wordy = re.findall(r"(?:[^\W\d_]+[,.;:]? ){6}", "\n".join(lines))
    if (not "".join(lines).strip() or wordy) and not re.search(
        r"(?m)^\s*(def|class|import) |kit\.", cell.source
    ):
        return re.sub(r"(?m)^\s*# ?|\"\"\"|'''", "", cell.source)
    return ""
