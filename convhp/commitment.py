"""Unit commitment, (B1)-(B17): from a case to a schedule."""

import math
from typing import Any

import numpy as np

from .case import Case, with_ramp_form
from .checks import number
from .clock import Clock, relative_gap
from .errors import InfeasibleError, InputError, LimitError, SolverError
from .infeasibility import check_capacity, diagnose
from .market import solve_linear
from .schedule import Schedule
from .search import Search
from .system import System
from .tables import by_period
from .unit import FREE

SMALL = 300  # on/off decisions up to which a case goes straight to SCIP, with no gap by default
LONG = 4  # periods for each unit; beyond this SCIP alone is faster than a start from the hull
LARGE_GAP = 0.005
SEARCH_SECONDS = 600.0


def commit(
    case: Case,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> Schedule:
    """Solve the unit commitment problem (B4)-(B17).

    The search ends once the schedule is proven within `gap` of optimal: by default 0 for a case
    with up to 300 on/off decisions, and 0.005 for a larger one. After `time_limit` seconds (by
    default 600), or on Ctrl-C, it returns the best schedule so far with the status "time_limit".
    """
    system = System(with_ramp_form(case, literal_ramp_down))
    forced = system.forced()
    decisions = int((forced == FREE).sum())
    if (gap := checked_gap(gap)) is None:
        gap = LARGE_GAP if decisions > SMALL else 0.0
    check_capacity(system)
    with Clock(SEARCH_SECONDS if time_limit is None else time_limit, progress) as clock:
        search = Search(system, clock, gap)
        if not decisions:
            search.offer(forced)
            search.bound = search.cost
        elif decisions <= SMALL or system.periods > LONG * len(system.units):
            search.solve_whole()
        else:
            search.solve_from_hull()
        if search.best is None:
            if search.bound < math.inf:
                raise LimitError(f"{clock.cause} ended the search before it found a schedule")
            raise diagnose(system, clock)
        search.keep_free_units_on()

    on, solution = search.best
    plans = system.complete(on, solution.output)
    cost = float(plans.cost.sum())
    bound = min(search.bound, cost)
    reached = relative_gap(bound, cost)
    status = "optimal" if reached <= 1e-7 else "within_gap"
    if reached > gap + 1e-6:
        if not search.stopped_early:
            raise SolverError("SCIP lost precision; check the scale of the case's numbers")
        status = "time_limit"
    interrupted = clock.interrupted and status == "time_limit"
    return Schedule(system, plans, solution.multipliers, status, bound, interrupted, search.hull)


def checked_gap(gap: float | None) -> float | None:
    if gap is not None and (gap := number(gap, "the gap", 0)) >= 1:
        raise InputError(f"the gap must be a share below 1 (0.01 is 1%), not {gap:g}")
    return gap


def dispatch(case: Case, commitment: Any, *, literal_ramp_down: bool = False) -> Schedule:
    """Return the cheapest schedule with a commitment of your own.

    `commitment` maps each generator to 0 or 1 by period, as a schedule's table and its JSON do.
    """
    system = System(with_ramp_form(case, literal_ramp_down))
    on = by_period(commitment, list(system.names("generator")), system.case.periods, "commitment")
    if not np.isin(on, (0, 1)).all():
        raise InputError("a commitment must hold only 0 and 1")
    if (solution := solve_linear(system, on := on.astype(np.int8))) is None:
        raise InfeasibleError(f"with this commitment, {diagnose(system, Clock(), on)}")
    plans = system.complete(on, solution.output)
    return Schedule(system, plans, solution.multipliers, "given", -math.inf)
