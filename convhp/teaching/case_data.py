"""Tables for a reader: all the data of a small case, and any table under a title."""

from typing import Any

import numpy as np
import pandas as pd

from ..inputs.case import Case
from ..io.tables.writer import case_tables
from ..results.arguments import require
from ..results.tables import Table, as_html, paragraph, rounded

TITLES = {
    "generators": "Units",
    "demand": "Load (MW), by period",
    "reserves": "Reserve required (MW), by period",
    "profiles": "What varies by period",
    "cost curves": "Cost curves: output (MW), and cost ($/h)",
    "startup costs": "Start-up costs ($), by time off",
}


class _Tables(dict[str, pd.DataFrame]):
    def _repr_html_(self) -> str:
        return "".join(
            paragraph(TITLES.get(kind, kind.capitalize()), "b") + as_html(table, with_names=True)
            for kind, table in self.items()
        )


class _Titled:
    def __init__(self, title: str, table: pd.DataFrame) -> None:
        self.title = title
        self.table = table

    def __repr__(self) -> str:
        return f"{self.title}\n{self.table!r}"

    def _repr_html_(self) -> str:
        return paragraph(self.title, "b") + as_html(self.table, blank="–")


def titled(title: str, table: Any) -> Any:
    """Show a table or a Series under a title that says what its numbers are, and in which unit."""
    return _Titled(str(title), Table(require(table, pd.DataFrame | pd.Series | dict, "a table")))


def data(case: Case) -> dict[str, pd.DataFrame]:
    """Return a case's tables, which a notebook shows one below the other.

    A field that is at its default everywhere is left out, and a dash stands for no limit or none.
    """
    require(case, Case, "a Case", "convhp.load reads one")
    shown = _Tables()
    for kind, (header, *rows) in case_tables(case, every_column=False).items():
        table = pd.DataFrame([list(map(_text, row)) for row in rows], columns=header)
        if kind == "profiles":
            by_period = table.set_index(["generator", "period"]).stack()
            table = pd.DataFrame(by_period.unstack("period", sort=False))
            table.index = pd.Index([" ".join(names) for names in table.index])
        elif kind == "settings":
            table.index = pd.Index([""])
        else:
            table = table.set_index(header[0])
        across = kind in ("demand", "reserves") or (
            kind == "generators" and len(rows) < len(header)
        )
        table = table.T if across else table
        if kind == "demand":
            table = table.rename_axis(index="bus")
        shown[kind.replace("_", " ")] = table
    return shown


def _text(value: Any) -> str:
    return (
        "–"
        if value is None
        else rounded(value)
        if isinstance(value, float) and np.isfinite(value)
        else str(value)
    )
