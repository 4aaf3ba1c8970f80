"""The lower level (B27)-(B37) of one unit, solved exactly by dynamic programming.

The sweep moves forward through the periods. For each period in which the current run may have
begun, it carries the best profit so far as a concave piecewise-linear function of output. Runs
that can no longer be best are dropped, so few are alive at a time. Frangioni and Gentile (2006)
gave the idea of combining run profits through a longest path.

This is plain Python that numba can compile; both ways give the same numbers. A function is rows
`begin` to `end` of an array of (output, profit) points.
"""

from typing import NamedTuple

import numpy as np

from ...inputs.checks import Array

TINY = 1e-9  # MW; points closer than this are one point


class UnitData(NamedTuple):
    """The fields of `Unit`, stacked. The first axis is the unit."""

    p_min: Array
    p_max: Array
    marginal: Array
    no_load: Array
    startup: Array
    shutdown: Array
    curve_of: Array  # (unit, period): a row of `breakpoints`, which are not by unit
    breakpoints: Array  # (curve, breakpoint, [knot, rise]), padded with an infinite knot
    startup_categories: Array  # (unit, step, [periods off, surcharge]), padded with zeros
    ramp_up: Array
    ramp_down: Array
    startup_ramp: Array
    last_output: Array
    last_reach: Array
    min_up: Array
    min_down: Array
    was_on: Array
    initial_periods: Array
    initial_output: Array
    offers_reserve: Array


def ramp(
    old: Array, begin: int, end: int, new: Array, up: float, down: float, mu: float, cap: float
) -> tuple[int, float]:
    """Write the best profit with which each output can be reached; return its size and peak.

    Reserve earns mu * min(cap, previous output + up). With that added, the part of the function
    left of its peak moves `down` to the left, and the part right of it `up` to the right.
    """
    size, peak = 0, 0
    for k in range(begin, end):
        if mu > 0 and k > begin and old[k - 1, 0] + TINY < cap - up < old[k, 0] - TINY:
            new[size, 0], new[size, 1] = cap - up, between(old, k, cap - up) + mu * cap
            size += 1
        new[size, 0], new[size, 1] = old[k, 0], old[k, 1] + mu * min(cap, old[k, 0] + up)
        size += 1
    for k in range(size):
        if new[k, 1] > new[peak, 1]:
            peak = k
    best_previous = new[peak, 0]
    for k in range(size, peak, -1):
        new[k, 0], new[k, 1] = new[k - 1, 0] + up, new[k - 1, 1]
    for k in range(peak + 1):
        new[k, 0] -= down
    return size + 1, best_previous


def between(points: Array, k: int, x: float) -> float:
    """Interpolate between point k - 1 and point k."""
    width = points[k, 0] - points[k - 1, 0]
    share = (x - points[k - 1, 0]) / width if width > 0 else 0.0
    value: float = points[k - 1, 1] + share * (points[k, 1] - points[k - 1, 1])
    return value


def produce(
    old: Array, size: int, new: Array, end: int, low: float, high: float,
    margin: float, no_load: float, breakpoints: Array, curve: int,
) -> int:  # fmt: skip
    """Cut a function to [low, high], add one period's profit, and append it to `new`."""
    low, high = max(low, old[0, 0]), min(high, old[size - 1, 0])
    if low > high + TINY:
        return end
    x, k, passed, fixed = low, 1, 0, no_load
    while True:
        while k < size - 1 and old[k, 0] <= x + TINY:
            k += 1
        while breakpoints[curve, passed, 0] <= x:
            margin -= breakpoints[curve, passed, 1]
            fixed -= breakpoints[curve, passed, 1] * breakpoints[curve, passed, 0]
            passed += 1
        new[end, 0], new[end, 1] = x, between(old, k, x) + margin * x - fixed
        end += 1
        if x >= high:
            return end
        x = min(high, old[k, 0], breakpoints[curve, passed, 0])


def highest(points: Array, begin: int, end: int) -> int:
    best = begin
    for k in range(begin + 1, end):
        if points[k, 1] > points[best, 1]:
            best = k
    return best


def covers(points: Array, begin: int, end: int, other_begin: int, other_end: int) -> bool:
    """Whether one concave function is at least another, wherever the other is defined."""
    if points[other_begin, 0] < points[begin, 0] or points[other_end - 1, 0] > points[end - 1, 0]:
        return False
    k = begin
    for j in range(other_begin, other_end):
        while points[k, 0] < points[j, 0]:
            k += 1
        value = points[k, 1] if k == begin else between(points, k, points[j, 0])
        if value < points[j, 1] - 1e-14 * abs(value):
            return False
    return True


def flat(new: Array, low: float, high: float, value: float) -> int:
    """Write a constant function, for a period that no ramp links to the one before."""
    new[0, 0], new[0, 1], new[1, 0], new[1, 1] = low, value, max(high, low), value
    return 2


def room_for(points: Array, size: int) -> Array:
    return points if len(points) >= size else np.empty((2 * size, 2))


# These two are long, because they run slower when numba has to pass their arrays to helpers.
def sweep(  # noqa: C901, PLR0912, PLR0915
    f: UnitData, i: int, price: Array, mu: Array, fixed: Array, on: Array
) -> float:
    """Write unit i's best commitment into `on`, and return its profit (-inf if it has none)."""
    periods, breakpoints, cold = len(price), f.breakpoints, f.startup_categories
    up, down, min_up, min_down = f.ramp_up[i], f.ramp_down[i], f.min_up[i], f.min_down[i]
    history, initial = f.initial_periods[i], f.initial_output[i]
    p_min, p_max, marginal, no_load = f.p_min[i], f.p_max[i], f.marginal[i], f.no_load[i]
    startup, shutdown = f.startup[i], f.shutdown[i]
    first_output, last_output = f.startup_ramp[i], f.last_output[i]
    coldest = max(min_down, int(cold[i, :, 0].max()))

    # rested[t]: the best profit with t as the first period of a rest; -1 is the initial rest.
    rested = np.full(periods + 2, -np.inf)
    run_before = np.full(periods + 2, -1)  # the start of the run that a rest follows
    rest_before = np.full(periods, -1)  # the rest that a start follows
    first_rest, long_rest = -1, periods + 1  # the rests still open; the best of the coldest ones
    # The live runs: the period of each one's start, and where its function lies in `points`.
    began, edge = np.empty(periods + 2, np.int64), np.zeros(periods + 3, np.int64)
    begins, ends = np.zeros(periods + 2, np.int64), np.zeros(periods + 2, np.int64)
    points, grown, reach, closing = (
        np.empty((64, 2)), np.empty((64, 2)), np.empty((64, 2)), np.empty((64, 2))
    )  # fmt: skip
    live = 0
    if f.was_on[i]:
        live, began[0], ends[0], points[0, 0], points[0, 1] = 1, -history, 1, initial, 0.0
        if history >= min_up and not initial > last_output + TINY:
            rested[0] = -shutdown[0]
    else:
        rested[-1] = 0.0

    for t in range(periods):
        # The best rest after which the unit can start now.
        opening = -np.inf
        for k in range(first_rest, t + 1):
            off = t + history if k < 0 else t - k
            if off < coldest:
                break
            first_rest = k + 1
            if rested[k] > rested[periods if long_rest > periods else long_rest]:
                long_rest = k
        for k in range(first_rest - 1, t):
            rest = long_rest if k < first_rest else k
            off = t + history if rest < 0 else t - rest
            if rest <= periods and (k < first_rest or off >= min_down):
                value = rested[rest] - startup[t]
                for step in range(cold.shape[1]):
                    value -= cold[i, step, 1] if off >= cold[i, step, 0] else 0.0
                if value > opening:
                    opening, rest_before[t] = value, rest
        if fixed[t] == 1:
            first_rest, long_rest = t + 1, periods + 1
        if fixed[t] == 0:
            live = 0
            continue

        # Move each live run, and a new one, through period t: once to go on, once to stop.
        needed = (ends[live - 1] if live else 0) + (live + 1) * (breakpoints.shape[1] + 5)
        grown, reach = room_for(grown, needed), room_for(reach, needed)
        closing = room_for(closing, needed)
        began[live] = t
        margin, kept, leader, leading = price[t] - mu[t] - marginal[t], 0, -1, -np.inf
        may_stop, c = t + 1 < periods and fixed[t + 1] != 1, f.curve_of[i, t]
        for run in range(live + (opening > -np.inf)):
            start, before = began[run], opening if run == live else 0.0
            linked = run < live and not (t == 0 and np.isnan(initial))
            mature = t - start + 1 >= min_up
            cap = min(p_max[t], first_output) if run == live else p_max[t]
            for stopping in range(2 if mature and may_stop else 1):
                cap = min(cap, f.last_reach[i]) if stopping else cap
                high = min(cap, last_output) if stopping else cap
                if not linked:
                    size = flat(reach, p_min[t], cap, before + mu[t] * cap)
                elif not stopping or mu[t] > 0:
                    size, _ = ramp(points, begins[run], ends[run], reach, up, down, mu[t], cap)
                into, at = (closing, 0) if stopping else (grown, edge[kept])
                end = produce(
                    reach, size, into, at, p_min[t], high, margin, no_load[t], breakpoints, c
                )
                if end == at:
                    break
                peak = into[highest(into, at, end), 1]
                if not stopping:
                    if mature and peak > leading:
                        leader, leading = kept, peak
                    began[kept], edge[kept + 1] = start, end
                    kept += 1
                elif peak - shutdown[t + 1] > rested[t + 1]:
                    rested[t + 1], run_before[t + 1] = peak - shutdown[t + 1], max(start, -1)

        # A run that is free to stop, and no worse at any output, makes another run redundant.
        points, grown, live = grown, points, 0
        for run in range(kept):
            if leader in (-1, run) or not covers(
                points, edge[leader], edge[leader + 1], edge[run], edge[run + 1]
            ):
                began[live], begins[live], ends[live] = began[run], edge[run], edge[run + 1]
                live += 1

    # The horizon ends in a rest or in a run. Walk back from the better one.
    best, rest = -np.inf, periods
    for k in range(first_rest - 1, periods):
        candidate = long_rest if k < first_rest else k
        if candidate <= periods and rested[candidate] > best:
            best, rest = rested[candidate], candidate
    for run in range(live):
        peak = points[highest(points, begins[run], ends[run]), 1]
        if peak > best:
            best, rest, run_before[periods] = peak, periods, max(began[run], -1)
    while rest > 0 and best > -np.inf:
        start = run_before[rest]
        on[max(start, 0) : rest] = 1
        rest = rest_before[start] if start >= 0 else -1
    return best


def dispatch(  # noqa: C901, PLR0912
    f: UnitData, i: int, price: Array, mu: Array, on: Array, output: Array, reserve: Array
) -> float:
    """Write unit i's best output and reserve for a commitment, and return the plan's cost."""
    periods, breakpoints, cold = len(price), f.breakpoints, f.startup_categories
    up, down, initial, was_on = f.ramp_up[i], f.ramp_down[i], f.initial_output[i], f.was_on[i]
    p_min, marginal, no_load = f.p_min[i], f.marginal[i], f.no_load[i]
    first_output, last_output = f.startup_ramp[i], f.last_output[i]
    cap, best_previous = f.p_max[i].copy(), np.full(periods, np.nan)
    points, grown, reach = np.empty((64, 2)), np.empty((64, 2)), np.empty((64, 2))
    end, points[0, 0], points[0, 1] = 1, initial, 0.0
    cost, off_since = 0.0, -f.initial_periods[i]
    for t in range(periods):
        running = on[t - 1] == 1 if t else was_on
        if not on[t]:
            if running:
                cost, off_since = cost + f.shutdown[i, t], t
            continue
        if not running:
            cap[t], cost = min(cap[t], first_output), cost + f.startup[i, t]
            for step in range(cold.shape[1]):
                cost += cold[i, step, 1] if t - off_since >= cold[i, step, 0] else 0.0
        high = cap[t]
        if t + 1 < periods and not on[t + 1]:
            high, cap[t] = min(high, last_output), min(high, f.last_reach[i])
        needed = end + breakpoints.shape[1] + 5
        grown, reach = room_for(grown, needed), room_for(reach, needed)
        if running and not (t == 0 and np.isnan(initial)):
            size, best_previous[t] = ramp(points, 0, end, reach, up, down, mu[t], cap[t])
        else:
            size = flat(reach, p_min[t], cap[t], 0.0)
        margin, c = price[t] - mu[t] - marginal[t], f.curve_of[i, t]
        end = produce(reach, size, grown, 0, p_min[t], high, margin, no_load[t], breakpoints, c)
        points, grown = grown, points
        output[t] = points[highest(points, 0, end), 0]  # final only if the run ends here

    for t in range(periods - 1, -1, -1):
        if on[t]:
            if not np.isnan(best_previous[t]):
                previous = min(max(best_previous[t], output[t] - up), output[t] + down)
                cap[t] = min(cap[t], previous + up)
                if t:
                    output[t - 1] = previous
            reserve[t] = max(cap[t] - output[t], 0.0) if f.offers_reserve[i] else 0.0
            cost += no_load[t] + marginal[t] * output[t]
            c = f.curve_of[i, t]
            for k in range(breakpoints.shape[1] - 1):
                cost += breakpoints[c, k, 1] * max(output[t] - breakpoints[c, k, 0], 0.0)
    return cost


def respond(
    f: UnitData, units: Array, prices: Array, reserve_prices: Array, fixed: Array,
    on: Array, output: Array, reserve: Array, cost: Array, profit: Array,
) -> None:  # fmt: skip
    """Write the best plan and its profit for each of `units`."""
    unpaid = np.zeros(len(reserve_prices))
    for i in units:
        mu = reserve_prices if f.offers_reserve[i] else unpaid
        profit[i] = sweep(f, i, prices[i], mu, fixed[i], on[i])
        cost[i] = dispatch(f, i, prices[i], mu, on[i], output[i], reserve[i])


HELPERS = (ramp, between, produce, highest, covers, flat, room_for, sweep, dispatch)
