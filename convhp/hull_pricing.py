"""Convex hull prices: the multipliers that solve (A1) and (B18)."""

import numpy as np

from .case import Case, with_ramp_form
from .checks import number
from .clock import Clock, relative_gap
from .errors import InputError, SolverError, suggest
from .hull import Hull, maximise_dual, merit_order
from .infeasibility import check_capacity
from .lower_level import DynamicLowerLevel, ScipLowerLevel
from .prices import Prices
from .system import System

TOLERANCE = 1e-7
METHODS = ("fast", "fast-scip", "reference")


def hull_prices(
    case: Case,
    *,
    tolerance: float = TOLERANCE,
    time_limit: float | None = None,
    method: str = "fast",
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> Prices:
    """Return convex hull prices, (A1), with bounds that meet within a relative `tolerance`.

    They need no schedule. After `time_limit` seconds, or on Ctrl-C, the best prices so far come
    back with `converged` false. `method` is "fast" (column generation and a dynamic program),
    "fast-scip" (the same with SCIP as the lower level) or "reference" (cvxpy and SCIP).
    """
    system = System(with_ramp_form(case, literal_ramp_down))
    tolerance = checked_tolerance(tolerance)
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; {suggest(method, METHODS)}")
    check_capacity(system)
    with Clock(time_limit, progress) as clock:
        if method == "reference":
            return _reference_prices(system, clock, tolerance)
        lower_level = (DynamicLowerLevel if method == "fast" else ScipLowerLevel)(system)
        return prices_of(maximise_dual(lower_level, clock, tolerance), tolerance)


def checked_tolerance(tolerance: float) -> float:
    """Doubles cannot prove a gap much below 1e-12, so a smaller tolerance means that."""
    if (tolerance := number(tolerance, "the tolerance", 0)) >= 1:
        raise InputError(f"the tolerance must be a share below 1, not {tolerance:g}")
    return max(tolerance, 1e-12)


def prices_of(hull: Hull, tolerance: float) -> Prices:
    if relative_gap(hull.upper, hull.lower) > 1e-6 and hull.mix is not None:
        raise SolverError("the hull's bounds crossed; check the scale of the case's numbers")
    upper = max(hull.upper, hull.lower)
    converged = relative_gap(hull.lower, upper) <= tolerance
    bounds = (hull.lower, upper, converged, hull.history)
    return Prices(hull.master.system, hull.multipliers, "convhp", *bounds, hull.mix, hull)


def _reference_prices(system: System, clock: Clock, tolerance: float) -> Prices:
    """(B23)-(B37). The schedule only adds a constant to (B23), so it is left out."""
    from .bilevel import UnboundedError, UpperLevel, cutting_planes

    upper_level, lower_level = UpperLevel(system), ScipLowerLevel(system)
    resources = upper_level.worth(system.lower, -system.upper)  # the sum of sigma times b
    start = merit_order(system)
    known = np.arange(len(system.units)), lower_level.dual_value(start)[1]

    def report(lower: float, upper: float) -> None:
        clock.report("hull value", -upper, -lower)

    try:
        found = cutting_planes(
            upper_level, lower_level, -resources, [], start, known, clock, tolerance, report
        )
    except UnboundedError:  # the hull is empty, and the fast path's error says where
        maximise_dual(DynamicLowerLevel(system), clock, tolerance)
        raise SolverError("the prices grew too large for the reference method") from None
    rounds = [(-upper, -lower) for lower, upper in found.history]
    return Prices(system, found.multipliers, "convhp", *rounds[-1], found.converged, rounds)
