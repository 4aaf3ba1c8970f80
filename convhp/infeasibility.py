"""Say where a case fails: the period, the row and the shortfall."""

import numpy as np

from .checks import Array
from .errors import InfeasibleError
from .system import System


def infeasible(system: System, missed: Array, cause: str = "") -> InfeasibleError:
    """Describe MW by row and period that are short (+) or over (-), earliest period first."""
    case, places = system.case, []
    periods, rows = np.nonzero(missed.T)
    for t, row in zip(periods[:3], rows):
        amount = f"{abs(missed[row, t]):,.6g} MW"
        if row > system.reserve_row:
            line = case.lines[row - system.reserve_row - 1]
            problem = f"line {line.name!r} is {amount} beyond its limit"
        elif row == system.reserve_row:
            problem = f"reserve has a shortfall of {amount}"
        else:
            short = missed[row, t] > 0
            problem = f"supply has a shortfall of {amount}" if short else f"supply exceeds demand by {amount}"
            if system.reserve_row > 1:
                problem += f" on the island of bus {case.buses[system.network.references[row]]!r}"
        places.append(f"in period {case.periods[t]}, {problem}")
    if len(rows) > 3:
        places.append(f"and {len(rows) - 3} more")
    cause = cause or "even in the closest schedule that the units' and lines' limits allow"
    return InfeasibleError(f"the case is infeasible: {'; '.join(places)} ({cause})")


def check_capacity(system: System) -> None:
    """Refuse at once a case that the units' output limits alone rule out."""
    forced = system.forced()
    p_min, p_max = (np.array([getattr(u, side) for u in system.units]) for side in ("p_min", "p_max"))
    most, least = p_max * (forced != 0), p_min * (forced == 1)
    able = np.array([[unit.offers_reserve] for unit in system.units])
    spare = np.minimum(((most - least) * able).sum(axis=0), most.sum(axis=0) - system.demand.sum(axis=0))
    short = np.maximum(system.missed(system.activity(most, spare[None])), 0)
    over = np.minimum(system.missed(system.activity(least, spare[None])), 0)
    short[system.line_rows] = over[system.line_rows] = 0
    short[system.reserve_row] *= ~short[system.balance_rows].any(axis=0)
    if short.any():
        raise infeasible(system, short, "with every available unit at p_max")
    if over.any():
        raise infeasible(system, over, "with the units that must run at p_min")
