"""Tables for a reader: all the data of a small case, and any table under a title."""

from typing import Any

import numpy as np
import pandas as pd

from ..inputs.case import Case, require_case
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
    """Show a table under a title.

    Parameters
    ----------
    title : str
        Says what the numbers are, and in which unit.
    table : pandas.DataFrame or pandas.Series or dict
        The numbers.

    Returns
    -------
    object
        A notebook shows it.

    Raises
    ------
    InputError
        If `table` is none of those.

    Examples
    --------
    >>> from convhp.teaching import titled
    >>> titled("Price ($/MWh)", {"lmp": [50], "convhp": [12]})
    Price ($/MWh)
       lmp  convhp
    0   50      12
    """
    return _Titled(str(title), Table(require(table, pd.DataFrame | pd.Series | dict, "a table")))


def data(case: Case) -> dict[str, pd.DataFrame]:
    """Return a case's tables, which a notebook shows one below the other.

    Parameters
    ----------
    case : Case
        A small case, since all its data are shown.

    Returns
    -------
    dict of str to pandas.DataFrame
        Their cells are texts. A field that is at its default everywhere is left out, and a dash
        stands for no limit or none.

    Examples
    --------
    >>> from convhp.teaching import data
    >>> data(convhp.load("ramping"))["demand"]
    period   1    2    3
    bus
    system  70  100  170
    """
    require_case(case)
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
        few_units = kind == "generators" and len(rows) < len(header)
        if few_units or kind in ("demand", "reserves"):
            table = table.T
        if kind == "demand":
            table = table.rename_axis(index="bus")
        shown[kind.replace("_", " ")] = table
    return shown


def _text(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, float) and np.isfinite(value):
        return rounded(value)
    return str(value)
