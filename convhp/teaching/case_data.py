"""Show all the data of a small case."""

import html
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.case import Case
from ..results.tables import as_html, rounded
from ..tables.writer import case_tables


class _Tables(dict[str, pd.DataFrame]):
    def _repr_html_(self) -> str:
        return "".join(
            f"<p><b>{html.escape(title)}</b></p>{as_html(table)}" for title, table in self.items()
        )


def data(case: Case) -> dict[str, pd.DataFrame]:
    """Return a case's tables, which a notebook shows one below the other.

    A field that is at its default everywhere is left out, and a dash stands for no limit or none.
    """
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
        shown[kind.replace("_", " ")] = table.rename_axis(index=None)
    return shown


def _text(value: Any) -> str:
    return (
        "–"
        if value is None
        else rounded(value)
        if isinstance(value, float) and np.isfinite(value)
        else str(value)
    )
