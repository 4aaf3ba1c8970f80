"""The fixed demand of a case, in the forms in which a program may give it."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputWarning
from .checks import is_timed, label, natural_order, require_unique, series, spacing


class Demand(Mapping[str, tuple[float, ...]]):
    """A read-only mapping from bus to MW by period."""

    def __init__(self, demand: Any) -> None:
        by_bus = demand.items() if hasattr(demand, "keys") else None
        if by_bus is None or isinstance(demand, pd.Series):
            by_bus = [("system", demand)]
        loads = [(label(bus, "bus"), series(mw, f"demand at {bus}")) for bus, mw in by_bus]
        require_unique((bus for bus, _ in loads), "demand column")
        self._loads = dict(sorted(loads, key=lambda load: natural_order(load[0])))

    def __getitem__(self, bus: str) -> tuple[float, ...]:
        return self._loads[bus]

    def __iter__(self) -> Iterator[str]:
        return iter(self._loads)

    def __len__(self) -> int:
        return len(self._loads)

    def __hash__(self) -> int:
        return hash(tuple(self._loads.items()))

    def __repr__(self) -> str:
        return repr(self._loads)


def is_table(demand: Any) -> bool:
    """Whether a demand has more to say than MW by bus."""
    if isinstance(demand, Mapping) and not isinstance(demand, Demand) and "period" in demand:
        column = demand["period"]
        values = list(column.values() if isinstance(column, Mapping) else np.ravel(column))
        counts = len(values) > 1 and any(values == list(range(k, k + len(values))) for k in (0, 1))
        return len(demand) > 1 and (counts or bool(spacing(values)))
    return isinstance(demand, pd.DataFrame) or is_timed(demand)


def warn_if_keys_are_periods(demand: Any, buses: Collection[str]) -> None:
    """{1: 100, 2: 180} is one period at two buses, and a Series is one bus in several periods."""
    if isinstance(demand, pd.Series) and any(key in buses for key in demand.index):
        message = "a Series is the demand by period; if its index holds buses, give dict(series)"
        warnings.warn(message, InputWarning, 4)
    if isinstance(demand, dict) and len(demand) > 1:
        counts = all(isinstance(k, int | np.integer) and np.isscalar(x) for k, x in demand.items())
        if counts and not any(str(key) in buses for key in demand):
            message = "the demand's keys are taken as buses; if they are periods, give a list"
            warnings.warn(message, InputWarning, 4)
