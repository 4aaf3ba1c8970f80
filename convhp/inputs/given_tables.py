"""Read the tables of prices and commitments that a user hands in."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, suggest
from .checks import Array, series
from .times import check_times, times_of


def by_name(
    given: Any, names: list[str], periods: Sequence[int | str], what: str
) -> dict[str, Array]:
    """Read a table or a mapping whose keys are among `names`."""
    if not hasattr(given, "keys"):
        raise InputError(f"the {what} must map each of {', '.join(names[:5])} to its values")
    columns = {str(name): values for name, values in given.items()}
    for name in sorted(set(columns) - set(names)):
        raise InputError(f"the {what} has the unknown name {name!r}; {suggest(name, names)}")
    return {
        n: each_period(values, periods, f"the {what} of {n!r}") for n, values in columns.items()
    }


def by_period(given: Any, names: list[str], periods: Sequence[int | str], what: str) -> Array:
    """Read a table or a mapping with one entry for each name, as (name, period)."""
    columns = by_name(given, names, periods, what)
    for name in sorted(set(names) - set(columns)):
        raise InputError(f"the {what} must have values for {name!r}")
    return np.array([columns[name] for name in names])


def each_period(given: Any, periods: Sequence[int | str], what: str) -> Array:
    """Read one number, or one for each period. Values under the periods' labels are aligned."""
    if isinstance(given, pd.Series | Mapping):
        by_label = {str(label): value for label, value in given.items()}
        if len(given) == len(periods) and by_label.keys() == set(map(str, periods)):
            given = [by_label[str(period)] for period in periods]
    check_times(times_of({what: given}), periods, None)
    values = series(given, what)
    if np.iterable(given) and len(values) != len(periods):
        raise InputError(f"{what} must have {len(periods)} values, one a period, not {len(values)}")
    return np.resize(values, len(periods))
