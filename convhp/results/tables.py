"""The kind of table in which results come."""

import html
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.checks import Array


class Table(pd.DataFrame):
    """A DataFrame that a notebook shows rounded, and with no name mistaken for mathematics.

    A warning in `attrs["caveat"]` is shown below it, and below the tables that are made from it.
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


def as_html(table: pd.DataFrame, blank: str = "NaN") -> str:
    formats = [_column_format(column.to_numpy()) for _, column in table.items()]
    rows, columns = (pd.get_option(f"display.max_{what}") for what in ("rows", "columns"))
    text = table.to_html(
        formatters=formats, max_rows=rows, max_cols=columns, notebook=True, na_rep=blank,
        classes=["tex2jax_ignore", "mathjax_ignore"],
    )  # fmt: skip
    caveat = table.attrs.get("caveat")
    return text + paragraph(caveat, "strong") if caveat else text


def _column_format(values: Array) -> Callable[[Any], str]:
    """The fewest decimals that show a whole column: at most four, or two if it is large."""
    if values.dtype.kind == "i":
        return "{:,}".format
    if values.dtype.kind != "f":
        return str
    finite = values[np.isfinite(values)]
    most = 2 if np.abs(finite).max(initial=0) >= 100 else 4
    decimals = next(k for k in range(most + 1) if (finite.round(k) == finite.round(most)).all())
    return lambda value: f"{round(value, decimals) + 0.0:,.{decimals}f}"


def rounded(value: float) -> str:
    """A number to four decimals, or two if it is large, without trailing zeros."""
    decimals = 2 if abs(value) >= 1000 else 4
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")
