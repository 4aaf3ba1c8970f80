"""A class that hands in the model answers, for timing the grader."""

import subprocess
import sys
from pathlib import Path

import nbformat

from assignments.notebooks import HERE, SOURCES, instructor_notebook


def grade_class(folder: Path, names: list[str]) -> None:
    """Each of `names` is one student's assignment."""
    for k, name in enumerate(names):
        notebook = instructor_notebook(name)
        notebook.cells[1].source = f'STUDENT_ID = "s{k}"'
        (own := folder / "in" / f"s{k}").mkdir(parents=True)
        nbformat.write(notebook, own / f"{name}.ipynb")
    command = ["-m", "assignments", "grade", str(folder / "in"), "--out", str(folder / "out")]
    subprocess.run([sys.executable, *command], cwd=HERE.parent, check=True)


MIXED = list(SOURCES) * 10
