"""A generator's status and running costs, resolved period by period."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .checks import Array
from .components import Generator
from .curves import SLOPE_ERROR, Curve, chord_count, slopes_of

Breakpoints = list[tuple[float, float]]  # each knot of a curve, with the rise in slope there


class RunningCosts(NamedTuple):
    """In $ for one period: the first piece of each period's curve, and that curve's breakpoints."""

    marginal: Array
    no_load: Array
    curve_of: Array  # each period's place in `breakpoints`
    breakpoints: list[Breakpoints]


def outages(generator: Generator, periods: int) -> Array:
    """Mark the periods with the status "off", or with a p_max of 0 below p_min."""
    out = np.zeros(periods, bool)
    if isinstance(generator.p_max, tuple):
        out |= np.equal(generator.p_max, 0) & np.greater(generator.p_min, 0)
    return out | [state == "off" for state in generator.status] if generator.status else out


def self_schedules(generator: Generator, periods: int) -> Array:
    """Mark the periods in which the unit must be on, unless it is out."""
    if generator.must_run or not generator.status:
        return np.full(periods, generator.must_run)
    return np.array([state == "on" for state in generator.status])


def running_costs(generator: Generator, periods: int, hours: float) -> RunningCosts:
    marginal, no_load, low = np.empty((3, periods))
    marginal[:] = generator.marginal_cost
    no_load[:] = generator.no_load_cost
    low[:] = generator.p_min
    curve_of = np.zeros(periods, np.int64)
    usual = generator.cost_curve
    slope, intercept, breakpoints = _pieces(tuple(usual) or _chords(generator), low.min(), hours)
    marginal[:] = slope if usual else marginal + slope
    no_load[:] = intercept if usual else no_load + intercept
    every = [breakpoints]
    for t, curve in enumerate(generator.period_curves):
        if curve:
            marginal[t], no_load[t], breakpoints = _pieces(tuple(curve), low[t], hours)
            curve_of[t] = len(every)
            every.append(breakpoints)
    return RunningCosts(marginal * hours, no_load * hours, curve_of, every)


def _pieces(curve: Curve, low: float, hours: float) -> tuple[float, float, Breakpoints]:
    """The slope and the intercept of a curve's first piece, and its breakpoints."""
    while len(curve) > 2 and curve[1][0] <= low:
        curve = curve[1:]  # a piece that the unit never uses
    slopes = slopes_of(curve) or [0.0]
    rises = zip(curve[1:], pairwise(slopes))
    breakpoints = [(x, (b - a) * hours) for (x, _), (a, b) in rises if b > a]
    return slopes[0], curve[0][1] - slopes[0] * curve[0][0], breakpoints


def chord_error(generator: Generator) -> float:
    """The most by which a chord's slope misses the true marginal cost, in $/MWh."""
    if generator.cost_curve or len(points := _chords(generator)) < 2:
        return 0.0
    return generator.quadratic_cost * (points[1][0] - points[0][0])


def _chords(generator: Generator) -> Curve:
    """The quadratic part of the cost, as equal chords over the whole range of output."""
    if not (square := generator.quadratic_cost):
        return ((0.0, 0.0),)
    low, high = float(np.min(generator.p_min)), float(np.max(generator.p_max))
    if high <= low:
        return ((low, square * low**2),)
    # In a large unit of money, 0.01 would be no bound at all.
    dearest = np.abs(generator.marginal_cost).max() + 2 * square * max(abs(low), abs(high))
    count = chord_count(square, high - low, min(SLOPE_ERROR, 1e-3 * dearest))
    return tuple((x, square * x**2) for x in np.linspace(low, high, count + 1).tolist())
