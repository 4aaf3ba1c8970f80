"""Convex hull prices: the multipliers that solve (A1) and (B18)."""

from weakref import WeakKeyDictionary

from ..clearing.infeasibility import EmptyHullError, check_capacity, diagnose
from ..clearing.lower_level import FastLowerLevel
from ..clearing.system import FastSystem
from ..errors import InfeasibleError, InputError, SolverError
from ..inputs.case import Case
from ..inputs.checks import number
from ..pricing.hull import TOLERANCE, maximise_dual, merit_order
from ..results.arguments import one_of
from ..results.gap import relative_gap
from ..results.hull import Hull
from ..results.prices import Prices
from ..results.schedule import Schedule
from ..solvers.clock import Clock
from . import runtime_warnings
from .boundary import clock_for, prices_from, solving, system_to_solve, with_time_left

METHODS = ("fast", "fast-scip", "reference")
_hulls: WeakKeyDictionary[Schedule, Hull] = WeakKeyDictionary()  # which a schedule's rules share


def hull_prices(
    case: Case,
    *,
    tolerance: float = TOLERANCE,
    time_limit: float | None = None,
    method: str = "fast",
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> Prices:
    """Compute convex hull prices, (A1). They need no schedule.

    Parameters
    ----------
    case : Case
        The market to price.
    tolerance : float, default 1e-7
        The relative gap between the bounds at which prices count as proven.
    time_limit : float, optional
        Seconds: by default 600, and `math.inf` for no limit. Then, or on Ctrl-C, the best prices
        so far come back with `converged` false.
    method : str, default "fast"
        "fast" (column generation and a dynamic program), "fast-scip" (the same with SCIP as the
        lower level) or "reference" (cvxpy and SCIP).
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given, whatever the case says.
    progress : bool, default False
        Print a long run's bounds to standard error.

    Returns
    -------
    Prices
        With bounds on the hull value.

    Raises
    ------
    InputError
        If an argument is not valid.
    InfeasibleError
        If not even a mix of plans meets the case's constraints.
    LimitError
        If the time limit or Ctrl-C comes before every participant has a plan.
    SolverError
        If a solver fails, or its answer does not pass verification.

    Examples
    --------
    >>> prices = convhp.hull_prices(convhp.load("ramping"))
    >>> prices.by_bus["system"].round(2).tolist()
    [60.0, 60.0, 65.6]
    """
    tolerance = checked_tolerance(tolerance)
    one_of(method, METHODS, "method")
    with clock_for(time_limit, progress) as clock:
        system = system_to_solve(case, literal_ramp_down)
        check_capacity(system)
        clock.note(runtime_warnings.of_prices(system, method))
        with solving(system, clock):
            try:
                return with_time_left(_by_method(system, clock, tolerance, method), clock)
            except EmptyHullError as error:
                raise InfeasibleError(diagnose(system, clock) or str(error)) from None


def _by_method(system: FastSystem, clock: Clock, tolerance: float, method: str) -> Prices:
    lower_level = FastLowerLevel(system, batched=method == "fast")
    if method == "reference":
        return _reference_prices(lower_level, clock, tolerance)
    return prices_of(system, maximise_dual(lower_level, clock, tolerance), tolerance)


def hull_for(schedule: Schedule, system: FastSystem, clock: Clock, tolerance: float) -> Hull:
    """The hull of a schedule's case. The search may have computed it already, or another rule."""
    hull = _hulls.get(schedule, schedule.internal.hull)
    if not (hull and hull.within(tolerance)):
        clock.note(runtime_warnings.of_prices(system, "fast"))
        _hulls[schedule] = hull = maximise_dual(FastLowerLevel(system), clock, tolerance, hull)
    return hull


def checked_tolerance(tolerance: float) -> float:
    """Doubles cannot prove a gap much below 1e-12, so a smaller tolerance means that."""
    if (tolerance := number(tolerance, "the tolerance", 0)) >= 1:
        raise InputError(f"the tolerance must be a share below 1, not {tolerance:g}")
    return max(tolerance, 1e-12)


def prices_of(system: FastSystem, hull: Hull, tolerance: float) -> Prices:
    if relative_gap(hull.upper, hull.lower) > 1e-6 and hull.mix is not None:
        raise SolverError("the hull's bounds crossed; check the scale of the case's numbers")
    upper = max(hull.upper, hull.lower)
    rounds = [*hull.history[:-1], (hull.lower, upper)]
    converged = relative_gap(hull.lower, upper) <= tolerance
    sigma = system.sigma(hull.multipliers)
    return prices_from(system, sigma, "convhp", rounds, converged, hull, hull.mix)


def _reference_prices(lower_level: FastLowerLevel, clock: Clock, tolerance: float) -> Prices:
    """(B23)-(B37), by the appendix's code. A schedule would only add a constant to (B23)."""
    from ..appendix.bilevel import UnboundedError
    from ..pricing.cutting import cut_until
    from ..pricing.upper_level import SparseUpperLevel

    def report(lower: float, upper: float) -> None:
        clock.report("hull value", -upper, -lower)

    system = lower_level.system
    upper_level = SparseUpperLevel(system)
    start = merit_order(system)
    first, _ = lower_level(*system.prices_from(start))
    rest = -upper_level.dual_value(system.b)
    try:
        found = cut_until(
            clock, report, upper_level, lower_level, rest, [], start, first, None, tolerance
        )
    except UnboundedError:  # the hull is empty, and the fast path's error says where
        maximise_dual(FastLowerLevel(system), clock, tolerance)
        raise SolverError("the prices grew too large for the reference method") from None
    rounds = [(-upper, -lower) for lower, upper in found.history]
    return prices_from(system, found.sigma, "convhp", rounds, found.converged)
