"""Labelled tables: the kind in which results come, and those that a user hands in."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, series
from .errors import InputError, suggest


class Table(pd.DataFrame):
    """A DataFrame that a notebook shows rounded, and with no name mistaken for mathematics."""

    @property
    def _constructor(self) -> type["Table"]:
        return Table

    def _repr_html_(self) -> str:
        formats = [_column_format(column.to_numpy()) for _, column in self.items()]
        rows, columns = (pd.get_option(f"display.max_{what}") for what in ("rows", "columns"))
        with pd.option_context("display.html.use_mathjax", False):
            return self.to_html(formatters=formats, max_rows=rows, max_cols=columns, notebook=True)


def _column_format(values: Array) -> Callable[[Any], str]:
    """The fewest decimals that show a whole column: at most four, or two if it is large."""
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


def by_period(given: Any, names: list[str], periods: Sequence[int | str], what: str) -> Array:
    """Read a table or a mapping with one entry for each name, as (name, period)."""
    if not hasattr(given, "keys"):
        raise InputError(f"the {what} must map each of {', '.join(names[:5])} to its values")
    columns = {str(name): values for name, values in given.items()}
    for name in sorted(set(columns) - set(names)):
        raise InputError(f"the {what} has the unknown name {name!r}; {suggest(name, names)}")
    for name in sorted(set(names) - set(columns)):
        raise InputError(f"the {what} must have values for {name!r}")
    return np.array([each_period(columns[n], periods, f"the {what} of {n!r}") for n in names])


def each_period(given: Any, periods: Sequence[int | str], what: str) -> Array:
    """Read one number, or one for each period. A Series with the periods' labels is aligned."""
    if isinstance(given, pd.Series) and sorted(map(str, given.index)) == sorted(map(str, periods)):
        given = given.rename(index=str)[[str(period) for period in periods]]
    values = series(given, what)
    if np.iterable(given) and len(values) != len(periods):
        raise InputError(f"{what} must have {len(periods)} values, one a period, not {len(values)}")
    return np.resize(values, len(periods))
