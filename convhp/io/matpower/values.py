"""What MATLAB's operators and a few of its functions do to matrices."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.checks import Array, whole, within_limit


def matrix(value: Any) -> Array:
    array = np.atleast_2d(value)
    return array if array.dtype == bool else array.astype(float)


def _by_entry(function: Callable[..., Any]) -> Callable[..., Array]:
    def apply(*parts: Array) -> Array:
        try:
            shape = np.broadcast_shapes(*(part.shape for part in parts))
        except ValueError:
            raise InputError("the sizes of its matrices do not agree") from None
        within_limit(shape[0] * shape[1], "cells", "a matrix")
        return matrix(function(*(part.astype(float) for part in parts)))

    return apply


def _of_one(function: Callable[..., Any], value: Array) -> Any:
    return function(value)  # NumPy would take a second argument for its output


def _with_scalar(
    function: Callable[..., Any], enough: Callable[[bool, bool], bool]
) -> Callable[..., Array]:
    def apply(left: Array, right: Array) -> Array:
        if not enough(left.size == 1, right.size == 1):
            raise InputError("products, quotients and powers of whole matrices are not computed")
        return _by_entry(function)(left, right)

    return apply


def _range(first: Array, *rest: Array) -> Array:
    start, step, stop = (x.item() for x in (first, *([matrix(1)] * (len(rest) == 1)), *rest))
    count = whole(np.floor((stop - start) / step + 1e-10) + 1 if step else 0, "a range's length")
    within_limit(count, "cells", "a range")
    return matrix(start + step * np.arange(max(count, 0)))


def _filled(value: float) -> Callable[..., Array]:
    def make(*sizes: Array) -> Array:
        shape = [whole(size, "a size", 0) for part in sizes for size in part.ravel()]
        rows, columns = shape * 2 if len(shape) == 1 else shape
        within_limit(rows * columns, "cells", "a matrix")
        return np.full((rows, columns), value)

    return make


def _find(value: Array) -> Array:
    found = matrix(np.flatnonzero(value.ravel("F")) + 1)
    return found if len(value) == 1 else found.T


def _size(value: Array, axis: Array | None = None) -> Array:
    return matrix(
        value.shape if axis is None else value.shape[whole(axis.item(), "an axis", 1) - 1]
    )


OPERATORS: dict[str, Callable[..., Array]] = {
    sign: _by_entry(function)
    for signs, function in {
        "+": np.add, "-": np.subtract, ".*": np.multiply, "./": np.divide, ".^": np.power,
        "==": np.equal, "~= !=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater,
        ">=": np.greater_equal, "& &&": np.logical_and, "| ||": np.logical_or,
    }.items()
    for sign in signs.split()
} | {
    "*": _with_scalar(np.multiply, operator.or_),
    "/": _with_scalar(np.divide, lambda _, right: right),
    "^": _with_scalar(np.power, operator.and_),
    ":": _range,
}  # fmt: skip
FUNCTIONS: dict[str, Callable[..., Array]] = {
    name: _by_entry(partial(_of_one, getattr(np, name)))
    for name in (
        "sqrt",
        "abs",
        "exp",
        "log",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "isinf",
        "isnan",
        "floor",
        "ceil",
    )
} | {"ones": _filled(1.0), "zeros": _filled(0.0), "find": _find, "size": _size}


def joined(parts: list[Array], axis: int) -> Array:
    if not (parts := [part for part in parts if part.size]):
        return np.zeros((0, 0))
    if len({part.shape[1 - axis] for part in parts}) > 1:
        raise InputError("the sizes of its matrices do not agree")
    within_limit(sum(part.size for part in parts), "cells", "a matrix")
    return np.concatenate(parts, axis)


def places(subscripts: list[Array], value: Array) -> tuple[Array, ...]:
    """MATLAB's subscripts as NumPy's: from 0, and for every pair of a row and a column."""
    found = []
    for subscript in subscripts:
        numbers = (_find(subscript) if subscript.dtype == bool else subscript).ravel("F")
        if not ((numbers >= 1) & (numbers % 1 == 0) & (numbers < 1e9)).all():
            raise InputError("a subscript must be a whole number, from 1")
        found.append(numbers.astype(int) - 1)
    if len(found) == 2:
        return np.ix_(*found)
    if len(found) > 2 or found[0].max(initial=-1) >= value.size:
        raise InputError("a subscript is beyond the size of its matrix")
    shape = (
        (-1, 1) if value.shape[1] == 1 or (len(value) > 1 and len(subscripts[0]) > 1) else (1, -1)
    )
    return np.unravel_index(found[0].reshape(shape), value.shape, "F")


def assigned(old: Array, where: tuple[Array, ...], value: Array) -> Array:
    """The matrix after `old(where) = value`. It may grow, and [] deletes whole rows."""
    rows, columns = where
    if value.shape == (0, 0):
        if columns.size != old.shape[1] or rows.shape[1] != 1 or rows.max(initial=-1) >= len(old):
            raise InputError("only whole rows can be deleted")
        return np.delete(old, rows.ravel(), 0)
    shape = np.broadcast_shapes(rows.shape, columns.shape)
    vectors = 1 in shape and 1 in value.shape and value.size == shape[0] * shape[1]
    if value.size != 1 and value.shape != shape and not vectors:
        raise InputError("the sizes of its two sides do not agree")
    size = [max(index.max(initial=-1) + 1, length) for index, length in zip(where, old.shape)]
    within_limit(size[0] * size[1], "cells", "a matrix")
    new = np.zeros(size)
    new[: old.shape[0], : old.shape[1]] = old
    new[where] = value.reshape(shape) if vectors else value
    return new
