"""The kind of table in which results come."""

import html
import re
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.checks import Array
from .headings import OF_NAMES, headings


class Table(pd.DataFrame):
    """A DataFrame that a notebook shows rounded, and with no name mistaken for mathematics.

    It takes the arguments of `pandas.DataFrame`. A warning in `attrs["caveat"]` is shown below it,
    and below the tables that are made from it.

    Examples
    --------
    >>> from convhp.teaching import Table
    >>> table = Table({"price": [12.0]})
    >>> table.attrs["caveat"] = "Not proven."
    >>> table
       price
    0   12.0
    <BLANKLINE>
    Not proven.
    """

    @property
    def _constructor(self) -> type["Table"]:
        return Table

    def _repr_html_(self) -> str:
        return as_html(self)

    def __repr__(self) -> str:
        return with_caveat(super().__repr__(), self)


def with_caveat(text: str, table: pd.DataFrame) -> str:
    caveat = table.attrs.get("caveat")
    return f"{text}\n\n{textwrap.fill(caveat, 80)}" if caveat else text


def paragraph(text: str, tag: str = "span") -> str:
    return f'<p class="tex2jax_ignore mathjax_ignore"><{tag}>{html.escape(text)}</{tag}></p>'


def as_html(table: pd.DataFrame, blank: str = "NaN", with_names: bool = False) -> str:
    """With words and units as headings. `with_names` keeps each column's own name beside them."""
    rows = _shown(len(table), pd.get_option("display.max_rows"))
    columns = _shown(len(table.columns), pd.get_option("display.max_columns"))
    corner = " / ".join(str(name) for name in table.index.names if name is not None)
    if corner and table.columns.name == "period":
        corner += " ╲ period"
    across = _headings(table.columns, columns, "col", with_names)
    down = _headings(table.index, rows, "row", with_names)
    first = f'<th scope="col">{html.escape(corner)}</th>' if corner else "<td></td>"
    alike = table.columns.name in OF_NAMES and all(kind.kind == "f" for kind in table.dtypes)
    shared = _column_format(table.to_numpy().ravel()) if alike and table.size else None
    cells = []
    for j in columns:
        values = table.iloc[:, j or 0].to_numpy()
        show = shared or _column_format(values)
        texts = ["…" if None in (i, j) else _text(values[i], show, blank) for i in rows]
        cells.append([f"<td>{html.escape(text)}</td>" for text in texts])
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(down, *cells))
    text = (
        '<table class="dataframe tex2jax_ignore mathjax_ignore">'
        f"<thead><tr>{first}{''.join(across)}</tr></thead><tbody>{body}</tbody></table>"
    )
    if caveat := table.attrs.get("caveat"):  # bold type does the work of capitals
        text += paragraph(re.sub("^[A-Z ]{8,}", lambda m: m[0].capitalize(), caveat), "strong")
    return text


def _shown(count: int, most: int | None) -> list[int | None]:
    """The positions that are shown, with None for those that are skipped."""
    if not most or count <= most:
        return list(range(count))
    half = min(most // 2, 10)
    return [*range(half), None, *range(count - half, count)]


def _headings(axis: pd.Index, shown: list[int | None], scope: str, with_names: bool) -> list[str]:
    labels = ["…" if k is None else axis[k] for k in shown]
    words = headings(labels, axis.name)
    cells = []
    for label in labels:
        parts = label if isinstance(label, tuple) else [label]
        text = html.escape(words.get(label) or " / ".join(map(str, parts)))
        if with_names and label in words:
            text += f" <code>{html.escape(str(label).rpartition(' ')[2])}</code>"
        cells.append(f'<th scope="{scope}">{text}</th>' if text else "<td></td>")
    return cells


def _text(value: Any, show: Callable[[Any], str], blank: str) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return blank
    if isinstance(value, float) and np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if show is str and isinstance(value, float):
        return rounded(value)
    return show(value)


def _column_format(values: Array) -> Callable[[Any], str]:
    """The fewest decimals that show a whole column: at most four, or two if it is large."""
    if values.dtype.kind == "i":
        return "{:,}".format
    if values.dtype.kind == "b":
        return lambda value: "yes" if value else "no"
    if values.dtype.kind != "f":
        return str
    finite = values[np.isfinite(values)]
    most = 2 if np.abs(finite).max(initial=0) >= 10 else 4
    decimals = next(k for k in range(most + 1) if (finite.round(k) == finite.round(most)).all())
    return lambda value: f"{value:,.{decimals}f}" if round(value, decimals) else "0"


def rounded(value: float) -> str:
    """A number to four decimals, or two if it is large, without trailing zeros."""
    decimals = 2 if abs(value) >= 1000 else 4
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")
