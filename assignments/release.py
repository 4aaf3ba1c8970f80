"""What students get: one zip with the notebooks, the kit and the wheel."""

import tempfile
from pathlib import Path

import nbformat
from hatchling.builders.wheel import WheelBuilder

from convhp.io.safe_write import replace_own_files
from convhp.io.save import zip_bytes

from .notebooks import HERE, SOURCES, assignment, kit_text

README = """The assignments of the book on convex hull pricing

Unpack this zip, and open a terminal in its folder. You need Python 3.11 or later.

Linux and macOS:
    python3 -m venv .venv
    .venv/bin/pip install {wheel} jupyterlab
    .venv/bin/jupyter lab

Windows:
    py -m venv .venv
    .venv\\Scripts\\pip install {wheel} jupyterlab
    .venv\\Scripts\\jupyter lab

Keep coursekit.py beside the notebooks. Each notebook begins with its rubric.
"""


def release(out: Path) -> None:
    """Write assignments.zip, and beside it the notebooks and the kit, for linking to one."""
    files = {f"{n}.ipynb": nbformat.writes(assignment(n).for_students()).encode() for n in SOURCES}
    files["coursekit.py"] = kit_text().encode()
    with tempfile.TemporaryDirectory() as folder:
        (wheel,) = map(
            Path, WheelBuilder(str(HERE.parent)).build(directory=folder, versions=["standard"])
        )
        more = {
            wheel.name: wheel.read_bytes(),
            "README.txt": README.format(wheel=wheel.name).encode(),
        }
    files["assignments.zip"] = zip_bytes(files | more)
    replace_own_files(out, files, list(files))
