"""Convex cost curves, as (output, $/h) points."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .checks import number

Curve = tuple[tuple[float, float], ...]
SLOPE_ERROR = 0.01  # $/MWh that the chords of a quadratic cost aim for ...
MOST_CHORDS = 200  # ... with at most this many
DENT = 1e-4  # of a curve's cost: so much may be due to rounding


def rounding(size: float) -> float:
    """By how much two figures for the same output may differ, in any unit of power."""
    return max(1e-8 * size, min(1e-6, 1e-4 * size))


def sorted_pairs(pairs: Any, field: str) -> Curve:
    if isinstance(pairs, Mapping | pd.Series):  # from the first of each pair to the second
        pairs = pairs.items()
    try:
        pairs = pairs.to_numpy() if isinstance(pairs, pd.DataFrame) else pairs
        items = [(first, second) for first, second in pairs]
    except (TypeError, ValueError):
        raise InputError(f"{field} must be a list of pairs of numbers", field) from None
    points = sorted((number(a, field), number(b, field)) for a, b in items)
    for k, (before, after) in enumerate(pairwise(points), start=1):
        if before[0] == after[0]:
            raise InputError(f"{field} must not have two entries at {after[0]:g}", field, k)
    return tuple(points)


def slopes_of(curve: Curve) -> list[float]:
    return [(c1 - c0) / (x1 - x0) for (x0, c0), (x1, c1) in pairwise(curve)]


def _first_fall(slopes: list[float]) -> int | None:
    noise = min(1e-9, 1e-6 * max(map(abs, slopes), default=0))
    pairs = enumerate(pairwise(slopes), start=1)
    return next((k for k, (a, b) in pairs if b < a - max(1e-9 * abs(a), noise)), None)


def without_dents(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Drop the points that only rounding has put above a convex curve. Any other stays as it is."""
    if any(a[0] >= b[0] for a, b in pairwise(points)) or not _first_fall(slopes_of(tuple(points))):
        return points
    hull: list[tuple[float, float]] = []
    for point in points:
        while len(hull) > 1 and np.diff(slopes_of((*hull[-2:], point)))[0] <= 0:
            hull.pop()
        hull.append(point)
    outputs, costs = np.transpose(points)
    height = (costs - np.interp(outputs, *np.transpose(hull))).max()
    return hull if height <= DENT * min(np.abs(costs).max(), 10 * np.ptp(costs)) else points


def check_curve(curve: Curve, low: float, high: float, field: str, when: str = "") -> None:
    """A curve must be convex, and cover the outputs from `low` to `high`."""
    first, last, slack = curve[0][0], curve[-1][0], rounding(max(abs(low), abs(high)))
    if first > low + slack or last < high - slack:
        raise InputError(
            f"the cost curve{when} must cover p_min to p_max ({low:g} to {high:g} MW),"
            f" but covers {first:g} to {last:g} MW",
            field,
            0 if first > low + slack else len(curve) - 1,
        )
    slopes = slopes_of(curve)
    if k := _first_fall(slopes):
        raise InputError(
            f"the cost curve{when} must be convex, but its slope falls from {slopes[k - 1]:.8g} to"
            f" {slopes[k]:.8g} $/MWh at {curve[k][0]:g} MW",
            field,
            k,
        )
    for k, slope in enumerate(slopes):
        number(slope, field, item=k)


def chord_count(square: float, width: float, error: float = SLOPE_ERROR) -> int:
    """How many equal chords keep the slope of `square` x^2 within `error`, over so many MW."""
    return math.ceil(min(square * width / error, MOST_CHORDS)) or 1
