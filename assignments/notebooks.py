"""The assignments' MyST sources, as notebooks and as tasks.

convhp 0.1 handed out two editions, and both are still graded. The first is kept whole. Of the
second, only the cells that have changed since are kept, and it shares today's kit.
"""

import ast
import copy
import functools
import re
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jupytext

from convhp import InputError

HERE = Path(__file__).parent
SOURCES = {path.stem: path for path in sorted(HERE.glob("a[0-9]_*.md"))}
EDITION = 3
FIRST_EDITION = HERE / "first_edition"
SECOND_EDITION = HERE / "second_edition"
KIT_PARTS = ("basics", "commitment", "congestion", "duality", "cutting", "regulation", "smelter")
SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION\n(.*?) *### END SOLUTION", re.DOTALL | re.MULTILINE)
HIDDEN = re.compile(r"\n?### BEGIN HIDDEN TESTS\n(.*?)### END HIDDEN TESTS", re.DOTALL)
PLACEHOLDER = "YOUR ANSWER HERE"
ROLES = ("answer", "check", "written", "given", "facts")


@dataclass(frozen=True)
class Task:
    """For code, `solution` is the model answer, and `names` are what its check needs of it."""

    name: str
    title: str
    points: float
    solution: str
    stub: str = ""
    names: tuple[str, ...] = ()
    visible: str = ""
    hidden: str = ""

    @property
    def number(self) -> str:
        return self.title.partition(".")[0]


class Assignment:
    def __init__(self, name: str, edition: int = EDITION) -> None:
        self.name = name
        self.edition = edition
        self.paths = [FIRST_EDITION / f"{name}.md" if edition == 1 else SOURCES[name]]
        self.notebook = jupytext.read(self.paths[0])
        if edition == 2 and (changes := SECOND_EDITION / f"{name}.md").exists():
            self.paths.append(changes)
            self.notebook.cells = _second_edition(self.notebook.cells, changes)
        self.notebook.metadata.pop("jupytext", None)
        self.title = self.notebook.cells[0].source.partition("\n")[0].lstrip("# ")
        self.tasks: list[Task] = []
        self.questions: list[Task] = []
        self.given: list[str] = []
        self.facts = title = answer = ""
        for cell in self.notebook.cells:
            meta, source = cell.metadata, cell.source
            if headings := re.findall(r"^## (.*?) \(\d+ points?\)$", source, re.MULTILINE):
                title = headings[-1]
            if "answer" in meta:
                answer = source
            elif "given" in meta:
                self.given.append(source)
            elif "facts" in meta:
                self.facts = source
            elif "written" in meta:
                guide = "".join(text for _, text in SOLUTION.findall(source)).strip()
                self.questions.append(
                    Task(f"written-{meta['written']}", title, meta["points"], guide)
                )
            elif "check" in meta:
                names = tuple(sorted(_bound(answer) & _used(source) - _bound(source)))
                checks = HIDDEN.sub("", source), "".join(HIDDEN.findall(source))
                self.tasks.append(
                    Task(
                        meta["check"],
                        title,
                        meta["points"],
                        answer,
                        stub_of(answer),
                        names,
                        *checks,
                    )
                )

    @property
    def earlier_edition(self) -> str:
        """The name of its edition, if it differs from today's."""
        if self.edition == 1:
            return "first edition"
        return "second edition" if len(self.paths) > 1 else ""

    @property
    def kit(self) -> str:
        if self.edition == 1:
            return (FIRST_EDITION / "coursekit.py").read_text("utf-8")
        return kit_text()

    def for_instructors(self) -> Any:
        """With solutions and hidden tests, and with each cell's role as nbgrader would write it."""
        notebook = copy.deepcopy(self.notebook)
        notebook.cells = [cell for cell in notebook.cells if "facts" not in cell.metadata]
        for k, cell in enumerate(notebook.cells):
            short, cell.id = dict(cell.metadata), f"cell-{k}"
            cell.metadata.clear()
            if role := next((role for role in ROLES if role in short), None):
                locked = role in ("check", "given")
                cell.metadata.update(deletable=False, editable=not locked)
                cell.metadata["nbgrader"] = {
                    "schema_version": 3,
                    "grade_id": f"{role}-{short[role]}",
                    "grade": "points" in short,
                    "solution": not locked,
                    "locked": locked,
                    "task": False,
                } | {key: short[key] for key in short if key == "points"}
        return notebook

    def for_students(self) -> Any:
        for cell in (notebook := self.for_instructors()).cells:
            code = cell.cell_type == "code"
            cell.source = stub_of(cell.source) if code else SOLUTION.sub(PLACEHOLDER, cell.source)
        return notebook


def _second_edition(cells: list[Any], changes: Path) -> list[Any]:
    """Leave out the newer cells, and put each cell of `changes` in the place of its namesake."""

    def label(cell: Any) -> tuple[str, ...]:
        return tuple(f"{x}: {cell.metadata[x]}" for x in (*ROLES, "text") if x in cell.metadata)

    earlier = {label(cell): cell for cell in jupytext.read(changes).cells}
    cells = [earlier.pop(label(cell), cell) for cell in cells if "since" not in cell.metadata]
    if earlier:
        raise InputError(f"{changes} has cells that the assignment lacks: {list(earlier)}")
    return cells


@functools.cache
def assignment(name: str, edition: int = EDITION) -> Assignment:
    return Assignment(name, edition)


def distinct_assignments() -> list[Assignment]:
    """Today's and the first edition's. The second edition differs little from today's."""
    old = sorted(FIRST_EDITION.glob("a[0-9]_*.md"))
    return [*map(assignment, SOURCES), *(assignment(path.stem, 1) for path in old)]


def instructor_notebook(name: str) -> Any:
    return assignment(name).for_instructors()


def stub_of(source: str) -> str:
    stub = "# YOUR CODE HERE\nraise NotImplementedError()"
    return SOLUTION.sub(lambda found: textwrap.indent(stub, found[1]), HIDDEN.sub("", source))


@functools.cache
def kit_text() -> str:
    """The kit's modules as one file, which is easier for students to keep beside a notebook."""
    imports, bodies = set[str](), []
    for part in KIT_PARTS:
        lines = (text := (HERE / "coursekit" / f"{part}.py").read_text("utf-8")).splitlines()
        docstring, *nodes = ast.parse(text).body
        own = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
        imports |= {ast.unparse(node) for node in own if not getattr(node, "level", 0)}
        bodies.append((lines[docstring.lineno - 1], "\n".join(lines[own[-1].end_lineno :]).strip()))
    (docstring_line, first), *rest = bodies
    later = [f"# {title.strip(chr(34))}\n\n\n{body}" for title, body in rest]
    return (
        "\n\n\n".join([docstring_line, "\n".join(sorted(imports, reverse=True)), first, *later])
        + "\n"
    )


def _bound(source: str) -> set[str]:
    """The names that a cell's top level defines."""
    names = set()
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign):
            names |= {name for target in node.targets for name in _used(ast.unparse(target))}
    return names


def _used(source: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
