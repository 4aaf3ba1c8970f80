"""A user's own prices, completed with the multipliers that a settlement needs."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array
from .errors import InputError, InputWarning, SolverError
from .prices import Prices
from .system import System
from .tables import by_period, each_period

ROUNDING = 0.02  # $/MWh; a price this small on a line without a limit is put down to rounding


def as_prices(
    system: System, given: Any, reserve: Any = None, activity: Array | None = None
) -> Prices:
    """Read a `Prices`, a number, a list by period, or a mapping or table by bus."""
    case = system.case
    if isinstance(given, Prices):
        if reserve is not None:
            raise InputError("a Prices holds its own reserve prices; pass its by_bus to use others")
        if given._system is system or given.case == case:
            return given
        given, reserve = given.by_bus, given.reserve  # they were computed for another case
    if isinstance(given, pd.Series) and set(map(str, given.index)) != set(case.buses):
        given = each_period(given, case.periods, "the prices")
    if not hasattr(given, "keys"):
        given = dict.fromkeys(case.buses, each_period(given, case.periods, "the prices"))
    by_bus = case.hours * by_period(given, list(case.buses), case.periods, "price table")
    reserve = each_period(0 if reserve is None else reserve, case.periods, "the reserve prices")
    if (reserve < 0).any() or reserve[~system.needs_reserve].any():
        raise InputError("reserve prices must be at least 0, and 0 where no reserve is required")

    multipliers = np.zeros(system.lower.shape)
    multipliers[system.balance_rows] = by_bus[system.network.references]
    multipliers[system.reserve_row] = case.hours * reserve
    if (by_bus != multipliers[system.network.island]).any():
        if not case.lines:
            raise InputError("the case has no lines, so all its buses must have the same price")
        if activity is None:  # without a schedule, any point within the bounds ranks them alike
            activity = np.clip(0.0, system.lower, system.upper)
        multipliers[system.line_rows] = _line_prices(system, by_bus, activity)
    return Prices(system, multipliers, "given", _given=by_bus)


def _line_prices(system: System, by_bus: Array, activity: Array) -> Array:
    """Many line prices can give the same bus prices by (B24). Find those with the least PRS."""
    from scipy import optimize, sparse

    network = system.network
    room = np.vstack([side[system.line_rows] for side in system.slack(activity)])
    unlimited = np.isinf(room)
    cost = np.where(unlimited, 1e4 * room[~unlimited].max(initial=1), room)
    factors = network.angles_to_flows[:, network.others].T
    both_sides, targets = sparse.hstack([factors, -factors]), network.laplacian @ by_bus
    sides = np.empty(room.shape)
    for t in range(system.periods):
        fit = optimize.linprog(cost[:, t], A_eq=both_sides, b_eq=targets[network.others, t])
        if not fit.success:
            raise SolverError(f"no line prices were found for the given prices ({fit.message})")
        sides[:, t] = fit.x
    sides[unlimited & (sides < ROUNDING * system.case.hours)] = 0
    for side in np.flatnonzero((sides * unlimited).any(axis=1))[:1]:
        name = system.case.lines[side % network.line_count].name
        message = (
            f"these prices need a price on line {name!r}, which has no limit, so PRS is infinite"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
    return np.asarray(sides[: network.line_count] - sides[network.line_count :])
