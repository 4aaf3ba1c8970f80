"""Run a chapter as a reader does, after a change to its data."""

import ast
import contextlib
import io
import re
import warnings
from dataclasses import dataclass, field

import jupytext

from tests.conftest import ROOT

PROMPT = re.compile(r"\*\*Change and rerun\.\*\*.*?```python\n(.*?)```", re.DOTALL)


@dataclass
class Run:
    names: dict = field(default_factory=lambda: {"__name__": "chapter"})
    printed: io.StringIO = field(default_factory=io.StringIO)
    figures: list = field(default_factory=list)  # as HTML, sliders too


def cells_of(chapter):
    return jupytext.read(ROOT / f"book/{chapter}.md").cells


def is_data(cell):
    return "data" in cell.metadata.get("tags", ())


def prompted_change(chapter):
    (code,) = PROMPT.findall((ROOT / f"book/{chapter}.md").read_text("utf-8"))
    return code


def rerun(chapter, change=""):
    """`change` goes at the end of the data cell. Each cell's last value is drawn, as in Jupyter."""
    run = Run()
    for number, cell in enumerate(cells_of(chapter), 1):
        if cell.cell_type != "code":
            continue
        source = f"{cell.source}\n{change}" if is_data(cell) else cell.source
        with contextlib.redirect_stdout(run.printed), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            value = last_value(source, f"<cell {number} of {chapter}>", run.names)
            if hasattr(value, "_repr_mimebundle_"):
                run.figures.append(value._repr_mimebundle_()["text/html"])
            elif hasattr(value, "_repr_html_"):
                value._repr_html_()
    return run


def last_value(source, name, names):
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), names)
    return eval(compile(ast.Expression(last.value), name, "eval"), names) if last else None
