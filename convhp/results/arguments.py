"""Checks on the kind of a public function's arguments."""

from collections.abc import Collection
from types import UnionType
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, suggest

T = TypeVar("T")


def require(value: Any, kind: type[T] | UnionType, wanted: str, hint: str = "") -> T:
    """Return a value that is an instance of `kind`, which `wanted` puts into words."""
    if not isinstance(value, kind):
        message = f"expected {wanted}, not {type(value).__name__}"
        raise InputError(f"{message}; {hint}" if hint else message)
    return value


def one_of(name: Any, choices: Collection[str], what: str) -> str:
    if require(name, str, f"the name of one {what}") not in choices:
        raise InputError(f"there is no {what} {name!r}; {suggest(name, choices)}")
    return str(name)


def listed(given: Any) -> list[Any]:
    """One item, or several, as a list."""
    return list(given) if np.iterable(given) and not isinstance(given, str) else [given]
