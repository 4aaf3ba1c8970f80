"""Unit commitment, (B1)-(B17): from a case to a schedule."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..appendix.plans import FREE
from ..clearing.infeasibility import EmptyHullError, check_capacity, diagnose
from ..clearing.system import FastSystem
from ..errors import InfeasibleError, InputError, LimitError, SolverError
from ..inputs.case import Case
from ..inputs.checks import number
from ..inputs.given_tables import by_name
from ..inputs.shortage import shortages
from ..results.labels import names
from ..results.schedule import Schedule
from ..scheduling.search import Search
from ..solvers.clock import Clock
from . import runtime_warnings
from .boundary import clock_for, schedule_from, solving, system_to_solve

NO_SCHEDULE = "the case is infeasible: no schedule meets all its constraints"
UNDISPATCHED = (
    "the search found a commitment that is feasible only within the solver's tolerance, and has no"
    " exact dispatch; check the scale of the case's numbers"
)
SMALL = 300  # on/off decisions up to which a case goes straight to SCIP, with no gap by default
LONG = 4  # periods for each participant; beyond this, a user's own set makes the hull too slow
LARGE_GAP = 0.005


def commit(
    case: Case,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> Schedule:
    """Solve the unit commitment problem (B4)-(B17).

    A run that no limit stops gives the same schedule every time.

    Parameters
    ----------
    case : Case
        The market to schedule.
    gap : float, optional
        The search ends once the schedule is proven within this share of optimal. The default is 0
        for a case with up to 300 on/off decisions. For a larger one it is 0.005, and the search
        then goes on for as long as that cuts the uplift by a useful share. With orders or a
        shortage price, the default is a share of the cost's size, but of no more than the sellers'
        cost, and no less than a tenth of that.
    time_limit : float, optional
        Seconds: by default 600, and `math.inf` for no limit. Then, or on Ctrl-C, the best schedule
        so far comes back with the status "time_limit".
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given, whatever the case says.
    progress : bool, default False
        Print a long run's bounds to standard error.

    Returns
    -------
    Schedule

    Raises
    ------
    InputError
        If an argument is not valid.
    InfeasibleError
        If no schedule meets the case's constraints.
    LimitError
        If the time limit or Ctrl-C comes before there is a schedule.
    SolverError
        If a solver fails, or its answer does not pass verification.

    Examples
    --------
    >>> convhp.commit(convhp.load("ramping"))
    Schedule for ramping: cost 20,960.00 $, optimal
    """
    gap = checked_gap(gap)
    with clock_for(time_limit, progress) as clock:
        system = system_to_solve(case, literal_ramp_down)
        check_capacity(system)
        with solving(system, clock):
            search = _search(system, clock, gap)
            search.keep_free_units_on()

    assert search.best is not None
    schedule = schedule_from(system, search.best, search.hull)
    bound = min(float(system.scale.money.to_case(search.bound)), schedule.cost)
    reached = dataclasses.replace(schedule, bound=bound).gap
    status = "optimal" if reached <= 1e-7 else "within_gap"
    if reached > search.gap + 1e-6:
        if not search.stopped_early:
            raise SolverError(
                "the search ended as if it had reached its gap, but its schedule costs"
                f" {schedule.cost:,.8g} $ and its bound is {bound:,.8g} $; give a wider gap,"
                " or check the scale of the case's numbers"
            )
        status = "time_limit"
    elif gap is None and search.stopped_early and status != "optimal":  # it would have gone on
        status = "time_limit"
    interrupted = clock.interrupted and status == "time_limit"
    return dataclasses.replace(schedule, status=status, bound=bound, interrupted=interrupted)


def _search(system: FastSystem, clock: Clock, asked: float | None) -> Search:
    """Return a search that has found a schedule, or raise the reason why none did."""
    case = system.case
    forced = system.forced()
    decisions = int((forced == FREE).sum())
    large = decisions > SMALL
    of_supply = asked is None and large and bool(case.orders or shortages(case))
    default_gap = LARGE_GAP if large else 0.0
    gap = default_gap if asked is None else asked
    clock.note(runtime_warnings.of_schedule(system, decisions, gap))
    clock.report("schedule cost")
    long = case.participants and system.periods > LONG * len(system.participants)
    if long or not large:
        search = Search(system, clock, gap, of_supply)
        search.solve_whole(forced)
    else:
        from ..scheduling.lns.search import LargeSearch  # which loads SciPy

        search = LargeSearch(system, clock, gap, of_supply)
        try:
            search.run(cut_uplift=asked is None)
        except EmptyHullError as error:
            raise InfeasibleError(diagnose(system, clock) or str(error)) from None
    if search.best:
        return search
    if search.bound == math.inf:
        raise InfeasibleError(diagnose(system, clock) or NO_SCHEDULE)
    if search.stopped_early:
        raise LimitError(f"{clock.cause} ended the search before it found a schedule")
    raise SolverError(UNDISPATCHED)


def checked_gap(gap: float | None) -> float | None:
    if gap is not None and (gap := number(gap, "the gap", 0)) >= 1:
        raise InputError(f"the gap must be a share below 1 (0.01 is 1%), not {gap:g}")
    return gap


def dispatch(case: Case, commitment: Any, *, literal_ramp_down: bool = False) -> Schedule:
    """Return the cheapest schedule with a commitment of your own.

    Parameters
    ----------
    case : Case
        The market to schedule.
    commitment : mapping or pandas.DataFrame
        0 or 1 by period for each generator, as in a schedule's table and its JSON. A store takes
        -1 too, for charging. All but the generators may be left out, and whatever is not given is
        chosen at least cost.
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given, whatever the case says.

    Returns
    -------
    Schedule
        Its status is "given", and it has no bound.

    Raises
    ------
    InputError
        If the commitment does not fit the case.
    InfeasibleError
        If no dispatch meets the case's constraints with this commitment.
    SolverError
        If a solver fails, or its answer does not pass verification.

    Examples
    --------
    >>> convhp.dispatch(convhp.load("ramping"), {"fast": [1, 1, 1], "slow": [1, 1, 1]})
    Schedule for ramping: cost 21,160.00 $, commitment as given
    """
    system = system_to_solve(case, literal_ramp_down)
    given = by_name(commitment, list(names(case, "generator")), case.periods, "commitment")
    fixed = system.padded([p.decisions_for(given.get(p.name)) for p in system.participants])
    clock = Clock()
    search = Search(system, clock, 0.0)
    search.solve_whole(fixed)
    if search.best is None:
        if search.bound < math.inf:
            raise SolverError(UNDISPATCHED)
        raise InfeasibleError(
            f"with this commitment, {diagnose(system, clock, fixed) or NO_SCHEDULE}"
        )
    schedule = schedule_from(system, search.best)
    own = {participant.name for participant in case.participants}
    for participant, shown in zip(system.participants, schedule.internal.commitment):
        wanted = given.get(participant.name, shown)
        if participant.name in own and not np.array_equal(wanted, shown):
            raise InputError(
                f"the commitment of {participant} cannot be set, because its Variables have no"
                " `on`; add that, or leave the participant out of the commitment"
            )
    return schedule
