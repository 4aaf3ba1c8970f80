"""Say where a case fails: the period, the row and the shortfall."""

import numpy as np

from .checks import Array
from .clock import Clock
from .errors import InfeasibleError
from .lower_level import DynamicLowerLevel
from .market import Market
from .scip_run import ScipRun
from .system import System
from .tight_model import add_tight_unit


def infeasible(system: System, missed: Array, cause: str) -> InfeasibleError:
    """Describe MW by row and period that are short (+) or over (-), earliest period first."""
    case, places = system.case, []
    periods, rows = np.nonzero(missed.T)
    for t, row in zip(periods[:3].tolist(), rows.tolist()):
        amount = f"{abs(missed[row, t]):,.6g} MW"
        if row > system.reserve_row:
            line = case.lines[row - system.reserve_row - 1]
            problem = f"line {line.name!r} is {amount} beyond its limit"
        elif row == system.reserve_row:
            problem = f"reserve has a shortfall of {amount}"
        else:
            short = missed[row, t] > 0
            problem = (
                f"supply has a shortfall of {amount}"
                if short
                else f"supply exceeds demand by {amount}"
            )
            if system.reserve_row > 1:
                problem += f" on the island of bus {case.buses[system.network.references[row]]!r}"
        places.append(f"in period {case.periods[t]}, {problem}")
    if len(rows) > 3:
        places.append(f"and {len(rows) - 3} more")
    return InfeasibleError(f"the case is infeasible: {'; '.join(places)} ({cause})")


def check_capacity(system: System) -> None:
    """Refuse at once a case that the units' output limits alone rule out."""
    forced = system.forced()
    p_min = np.array([unit.p_min for unit in system.units])
    most, least = system.p_max * (forced != 0), p_min * (forced == 1)
    able = np.array([[unit.offers_reserve] for unit in system.units])
    spare = np.minimum(
        ((most - least) * able).sum(axis=0), most.sum(axis=0) - system.demand.sum(axis=0)
    )
    short = np.maximum(system.missed(system.activity(most, spare[None])), 0)
    over = np.minimum(system.missed(system.activity(least, spare[None])), 0)
    short[system.line_rows] = over[system.line_rows] = 0
    short[system.reserve_row] *= ~short[system.balance_rows].any(axis=0)
    if short.any():
        raise infeasible(system, short, "with every available unit at p_max")
    if over.any():
        raise infeasible(system, over, "with the units that must run at p_min")


def diagnose(system: System, clock: Clock, fixed: Array | None = None) -> InfeasibleError:
    """Find the schedule that misses the system's rows by the fewest MW, and describe the misses."""
    try:  # a unit may contradict itself
        DynamicLowerLevel(system, fixed).dual_value(np.zeros(system.lower.shape))
    except InfeasibleError as error:
        return error
    market = Market(system, system.forced() if fixed is None else fixed, add_tight_unit)
    market.model.setObjective(0)
    elastic: set[tuple[int, int]] = set()
    while True:
        for row, t in sorted(set(market.rows) - elastic):
            # Giving up reserve is the mildest miss, and breaking the balance the gravest.
            weight = 0.5 if row == system.reserve_row else 1 if row > system.reserve_row else 100
            for sign in (1, -1):
                market.model.addConsCoeff(
                    market.rows[row, t], market.model.addVar(obj=weight), sign
                )
        elastic = set(market.rows)
        run = ScipRun(market, Clock(min(clock.remaining, 20) + 1))
        if run.best is None:
            return InfeasibleError("the case is infeasible: no schedule meets all its constraints")
        if not (overloaded := market.overloads(run.best[1])).any() or not run.finished:
            break
        market.model.freeTransform()
        market.add_system_rows(overloaded)
    plans = system.complete(*run.best)
    missed = system.missed(system.activity(plans.output, plans.reserve))
    return infeasible(system, missed, "in the closest schedule that the units' own limits allow")
