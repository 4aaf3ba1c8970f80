"""One check of times, for every Series and mapping that gives a value for each period."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import Any

import pandas as pd

from ..errors import InputError, InputWarning
from .checks import TIMES, as_time, is_timed, spacing

Times = dict[str, list[Any]]  # the index of each value that has times, by a name for that value


def times_of(values: Mapping[str, Any]) -> Times:
    """The times of those values that have any, in order. Warn of an index that is passed over."""
    found = {}
    for what, value in values.items():
        if isinstance(value, pd.DataFrame):
            value = value.iloc[:, 0] if value.shape[1] == 1 else None
        if not isinstance(value, pd.Series | Mapping) or not len(value):
            continue
        keys = [_time_in(key) for key in value.keys()]  # noqa: SIM118 (a Series lists its values)
        if all(isinstance(key, TIMES) for key in keys) and is_timed(value):
            found[what] = sorted(keys)
        elif all(isinstance(key, (str, time, *TIMES)) for key in keys):
            found[what] = keys  # which count row by row
        elif isinstance(value, pd.Series) and _is_shuffled(value.index):
            message = f"{what} is taken row by row, not by its index"
            warnings.warn(f"{message}; use sort_index or reset_index", InputWarning, 5)
    return found


def _time_in(key: Any) -> Any:
    """Of an index with several levels, the one that holds times."""
    parts = key if isinstance(key, tuple) else ()
    return next((part for part in parts if isinstance(part, TIMES)), key)


def _is_shuffled(index: pd.Index) -> bool:
    return index.dtype.kind in "iu" and not index.is_monotonic_increasing


def keep_times(record: Any, fields: Iterable[str]) -> None:
    """A record's values become tuples, so it keeps their times for the case to check."""
    values = {f"the {field} of {record.name!r}": getattr(record, field) for field in fields}
    if times := times_of(values):
        vars(record)["_indexes"] = times


def kept_times(record: Any) -> Times:
    return getattr(record, "_indexes", {})


def check_times(times: Times, periods: Sequence[int | str], minutes: float | None) -> None:
    """Each must be for the periods' own times. If those are mere labels, compare the others."""
    if not times:
        return
    moments = [_moment(period) for period in periods]
    for what, own in times.items():
        differs = _first_difference(moments, own)
        if set(own) == set(periods):  # labels such as "day" and "night", perhaps in another order
            differs = next((t for t, (a, b) in enumerate(zip(own, periods)) if a != b), None)
        step = spacing([_moment(x) or x for x in own]) if minutes is not None else None
        uneven = step not in (None, minutes)
        if uneven or differs is not None:
            span = f"{own[0]}, ..., {own[-1]}"
            if differs:
                span += f", with {own[differs]} in place of {periods[differs]}"
            apart = f"{minutes:g} minutes apart, " if minutes else ""
            message = f"its values are for {span}, but the periods are {apart}from {periods[0]}"
            raise InputError(f"{what}: {message}")
    if not any(moment is not None for moment in moments):
        first, *others = times
        moments = list(map(_moment, times[first]))
        for what in others:
            if (t := _first_difference(moments, times[what])) is not None:
                message = f"{what} is for {times[what][t]} where {first} is for {times[first][t]}"
                warnings.warn(f"{message}; if that is meant, give them as lists", InputWarning, 5)


def _first_difference(moments: list[datetime | time | None], times: list[Any]) -> int | None:
    for t, (moment, other) in enumerate(zip(moments, map(_moment, times))):
        if moment is None or other is None:
            continue
        if isinstance(moment, time) and isinstance(other, datetime):
            other = other.time()
        if isinstance(moment, datetime) and isinstance(other, time):
            moment = moment.time()
        if moment != other:
            return t
    return None


def _moment(label: Any) -> datetime | time | None:
    """A date with its time, a time of day, or None for any other label."""
    if isinstance(label, pd.Period):
        label = label.start_time
    if isinstance(label, timedelta):
        return None  # a time since the start says only how long the periods are
    text = str(label)
    if "-" in text and (moment := as_time(text)):
        return moment
    clock = re.search(r"(?:^| )([01]?\d|2[0-3]):([0-5]\d)(?::00)?$", text)
    return time(int(clock[1]), int(clock[2])) if clock else None
