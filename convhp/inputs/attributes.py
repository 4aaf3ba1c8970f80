"""A record's table of attributes. Its checks, scaling, files and documentation follow from it."""

import dataclasses
import math
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import InputError
from .checks import flag, label, number, series, whole

Record = TypeVar("Record", bound=type)
Kind = Callable[[Any, str, float], Any]  # from a value, its name and its least, to its usual form


def as_name(value: Any, name: str, _: float) -> str:
    return label(value, name)


def as_flag(value: Any, name: str, _: float) -> bool:
    return flag(value, name)


def as_limit(value: Any, name: str, least: float) -> float:
    """None is no limit."""
    return math.inf if value is None else number(value, name, least, unlimited=True)


def as_profile(value: Any, name: str, least: float) -> float | tuple[float, ...]:
    """One number, or one for each period."""
    if isinstance(value, str) or not np.iterable(value):
        return number(value, name, least)
    return series(value, name, least)


def as_duration(value: Any, name: str, _: float) -> int:
    """A run or a rest lasts a period, so 0 means 1."""
    return max(whole(value, name, 0), 1)


class Attribute(NamedTuple):
    kind: Kind | None  # None if it has a table of its own, and the record checks it
    unit: str
    meaning: str
    heading: str  # in a notebook's tables
    least: float
    default: Any
    unset: str  # what the default means, if that is not plain

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING


def attribute(
    kind: Kind | None,
    unit: str,
    meaning: str,
    default: Any = dataclasses.MISSING,
    *,
    heading: str = "",
    least: float = -math.inf,
    unset: str = "",
) -> Any:
    """A field of a record, and a row of its table."""
    row = Attribute(kind, unit, meaning, heading, least, default, unset)
    return dataclasses.field(default=default, metadata={"attribute": row})


def attributes(record: Any) -> dict[str, Attribute]:
    """The table of a record, or of its class."""
    table: dict[str, Attribute] = record._attributes  # noqa: SLF001
    return table


def values_of(record: Any) -> dict[str, Any]:
    return {name: getattr(record, name) for name in attributes(record)}


def given(record: Any) -> dict[str, Any]:
    """The attributes that are not at their defaults."""
    table = attributes(record)
    return {
        name: value for name, value in values_of(record).items() if value != table[name].default
    }


def check_record(record: Any, word: str, *checks: Callable[[], None]) -> None:
    """Put each attribute into its usual form, and then make the record's own `checks`."""
    try:
        for name, row in attributes(record).items():
            value = getattr(record, name)
            if row.kind and value is not row.default:
                object.__setattr__(record, name, row.kind(value, name, row.least))
        for check in checks:
            check()
    except InputError as error:
        raise InputError(f"{word} {record.name!r}: {error}", error.field, error.item) from None


def tabled(record: Record) -> Record:
    """Gather a dataclass's table, and list it in the docstring, under the heading "Parameters"."""
    table = {field.name: field.metadata["attribute"] for field in dataclasses.fields(record)}
    record._attributes = table  # type: ignore[attr-defined]  # noqa: SLF001
    entries = []
    for name, row in table.items():
        unit = f" Unit: {row.unit}." if row.unit else ""
        unset = f" By default, {row.unset}." if row.unset else ""
        entries.append(f"{name}\n    {row.meaning}{unit}{unset}\n")
    heading = "    Parameters\n    ----------\n"
    listing = textwrap.indent("".join(entries), "    ")
    record.__doc__ = (record.__doc__ or "").replace(heading, heading + listing)
    return record
