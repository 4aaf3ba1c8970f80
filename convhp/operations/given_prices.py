"""A user's own prices, completed with the multipliers that a settlement needs."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..appendix.plans import Plans
from ..appendix.system import Rows
from ..clearing.system import FastSystem
from ..errors import InputError, InputWarning, SolverError
from ..inputs.case import Case
from ..inputs.checks import Array
from ..inputs.given_tables import by_period, each_period
from ..results.prices import Prices
from .boundary import from_per_mwh, made_for, prices_from

ROUNDING = 0.02  # where prices are about 50: so much on a line without a limit is only rounding


def as_prices(
    system: FastSystem, given: Any, reserve: Any = None, dispatch: Plans | None = None
) -> Prices:
    """Read a `Prices`, a number, a list by period, or a mapping or table by bus."""
    case = system.case
    network = system.network
    if isinstance(given, Prices):
        if reserve is not None:
            raise InputError("a Prices holds its own reserve prices; pass its by_bus to use others")
        if made_for(given, system):
            return given
        given, reserve = given.by_bus, given.reserve  # they were computed for another case
    if isinstance(given, pd.DataFrame) and given.columns.name == "period":
        given = given.T
    if isinstance(given, pd.Series) and not _is_by_bus(given, case):
        given = each_period(given, case.periods, "the prices")
    if not hasattr(given, "keys"):
        given = dict.fromkeys(case.buses, each_period(given, case.periods, "the prices"))
    given = by_period(given, list(case.buses), case.periods, "price table")
    reserve = each_period(0 if reserve is None else reserve, case.periods, "the reserve prices")
    if (reserve < 0).any() or reserve[~system.needs_reserve].any():
        raise InputError("reserve prices must be at least 0, and 0 where no reserve is required")

    by_bus = from_per_mwh(system, given)
    balance = by_bus[network.references]
    sides = np.zeros((2, *system.load_flow.shape))
    if (by_bus != balance[network.island]).any():
        if not case.lines:
            raise InputError("the case has no lines, so all its buses must have the same price")
        sides = _line_prices(system, by_bus, dispatch)
    sigma = Rows(balance, sides[0], sides[1], from_per_mwh(system, reserve))
    return prices_from(system, sigma, "given", [], False, given=given)


def _is_by_bus(prices: pd.Series, case: Case) -> bool:
    """Whether a Series has a price for each bus, and not one for each period."""
    labels = set(map(str, prices.index))
    if prices.index.name in ("bus", "period"):
        return prices.index.name == "bus"
    if labels != set(case.buses):
        return False
    counts = labels == set(map(str, case.periods)) or prices.index.dtype.kind in "iu"
    if counts and len(prices) == len(case.periods) > 1:
        raise InputError(
            "the index of these prices could be the buses or the periods; name it, with"
            " rename_axis('bus') or rename_axis('period')"
        )
    return True


def _line_prices(system: FastSystem, by_bus: Array, dispatch: Plans | None) -> Array:
    """Many line prices can give the same bus prices by (B24). Find those with the least PRS."""
    from scipy import optimize, sparse

    network = system.network
    b = system.b
    if dispatch is None:  # without a schedule, any flows within the limits rank them alike
        flows = np.clip(0.0, b.flow_min, -b.flow_max)
        room = np.vstack([flows - b.flow_min, -flows - b.flow_max])
    else:
        spare = system.slack(dispatch.output, dispatch.reserve)
        room = np.vstack([spare.flow_min, spare.flow_max])
    unlimited = np.isinf(room)
    cost = np.where(unlimited, 1e4 * room[~unlimited].max(initial=1), room)
    factors = network.angles_to_flows[:, network.others].T
    both_sides = sparse.hstack([factors, -factors])
    targets = network.laplacian.T @ by_bus
    sides = np.empty(room.shape)
    for t in range(system.periods):
        fit = optimize.linprog(cost[:, t], A_eq=both_sides, b_eq=targets[network.others, t])
        if not fit.success:
            raise SolverError(f"no line prices were found for the given prices ({fit.message})")
        sides[:, t] = np.maximum(fit.x, 0)
    sides[unlimited & (sides < ROUNDING * system.case.hours)] = 0
    priced_without_limit = (sides * unlimited).any(axis=1)
    if priced_without_limit.any():
        name = system.case.lines[priced_without_limit.argmax() % network.line_count].name
        message = (
            f"these prices need a price on line {name!r}, which has no limit, so PRS is infinite"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
    return sides.reshape(2, network.line_count, -1)
