"""Checks on single values, and the limits on the size of a case."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError, suggest

Array = NDArray[Any]
TIMES = (date, timedelta, pd.Period)

LIMITS = {
    "generators": 100_000,
    "storage": 100_000,
    "orders": 100_000,
    "participants": 100_000,
    "buses": 100_000,
    "lines": 200_000,
    "periods": 10_000,
    "generator-periods": 20_000_000,
    "bus-periods": 20_000_000,
    "cells": 20_000_000,  # in one sheet
    "bytes": 200_000_000,
}
LARGEST = 1e12  # solvers take larger numbers for infinity, or lose every digit beside them


def within_limit(count: int, what: str, where: str = "the case") -> None:
    if count > LIMITS[what]:
        raise InputError(f"{where} has {count:,} {what}; the limit is {LIMITS[what]:,}")


def number(
    value: Any,
    field: str,
    least: float = -math.inf,
    unlimited: bool = False,
    item: int | None = None,
) -> float:
    """Return `value` as a float that is at least `least`, and finite unless `unlimited`."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if math.isnan(result):
        raise InputError(f"{field} must be a number, not {value!r}", field, item)
    if abs(result) > LARGEST:
        if not unlimited:
            message = f"{field} must be finite and at most {LARGEST:g} in size, not {result:g}"
            raise InputError(message, field, item)
        result = math.copysign(math.inf, result)
    if result < least:
        raise InputError(f"{field} must be at least {least:g}, not {result:g}", field, item)
    return result


def whole(value: Any, field: str, least: float = -math.inf, item: int | None = None) -> int:
    result = number(value, field, least, item=item)
    if not result.is_integer():
        raise InputError(f"{field} must be a whole number, not {result:g}", field, item)
    return int(result)


def flag(value: Any, field: str) -> bool:
    if not np.isscalar(value) or value not in (0, 1):
        raise InputError(f"{field} must be 0 or 1, not {value!r}", field)
    return bool(value)


def label(value: Any, field: str) -> str:
    text = "" if value is None else str(value).strip()
    if not text:
        raise InputError(f"{field} must not be empty", field)
    if not text.isprintable():
        raise InputError(f"{field} must be printable text on one line, not {text!r}", field)
    return text


def truth(value: Any, field: str) -> bool:
    """An option that is on or off, as Python reads it."""
    try:
        return bool(value)
    except (TypeError, ValueError):
        raise InputError(f"{field} must be True or False, not {type(value).__name__}") from None


def as_path(path: Any) -> Path:
    """With ~ as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a name or a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on ~nobody)


def require_unique(names: Iterable[str], kind: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{kind} names must be unique, but {name!r} appears {count} times")


def in_order(values: Any, field: str) -> list[Any]:
    """The entry of each period. Keys that are numbers or times give the order."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, pd.DataFrame | Set):
        raise InputError(
            f"{field} must have one entry a period, not a {type(values).__name__}", field
        )
    if isinstance(values, Mapping):
        ordered = all(isinstance(key, (int, np.integer, *TIMES)) for key in values)
        return [values[key] for key in (sorted(values) if ordered else values)]
    if isinstance(values, pd.Series) and is_timed(values):
        values = values.sort_index(kind="stable")
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def series(values: Any, field: str, least: float = -math.inf) -> tuple[float, ...]:
    """Return one number for each period. A lone number is a series of one period."""
    items = values if isinstance(values, list | tuple) else in_order(values, field)
    return tuple(number(value, field, least, item=t) for t, value in enumerate(items))


def is_timed(values: Any) -> bool:
    """Whether a Series, a table or a mapping is indexed by times, or maps to such."""
    if isinstance(values, pd.Series | pd.DataFrame):
        return len(values) > 0 and isinstance(values.index[0], TIMES)
    if isinstance(values, Mapping):
        return any(isinstance(k, TIMES) or is_timed(x) for k, x in islice(values.items(), 1))
    return False


def spacing(times: Sequence[Any]) -> float | None:
    """The minutes between times that are evenly spaced."""
    if len(times) < 2 or not all(isinstance(time, (*TIMES, np.datetime64)) for time in times):
        return None
    starts = pd.Series([time.start_time if isinstance(time, pd.Period) else time for time in times])
    steps = set(
        (starts if starts.dtype.kind == "m" else pd.to_datetime(starts, utc=True)).diff()[1:]
    )
    return max(steps.pop().total_seconds() / 60, 0) or None if len(steps) == 1 else None


def position_of(label: object, labels: Sequence[int | str], kind: str) -> int:
    """A time may be written in any ISO form, or be a Timestamp."""
    names = [str(name) for name in labels]
    if str(label) in names:
        return names.index(str(label))
    if (wanted := as_time(str(label))) and wanted in (times := list(map(as_time, names))):
        return times.index(wanted)
    raise InputError(f"there is no {kind} {label!r}; {suggest(label, names)}")


def as_time(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts unit_2 before unit_10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if k % 2 else 0, part.lower()) for k, part in enumerate(parts)], name
