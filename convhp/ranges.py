"""The least and the greatest optimal price, where the optimal prices are not unique.

Multipliers are optimal exactly when they support the primal solution: each unit's point in it is
a best response, and no row with room to spare has a price. That is an LP over the multipliers,
whose rows are cuts from the lower level.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array
from .clock import Clock
from .errors import InputError, SolverError
from .hull import maximise_dual
from .lower_level import DynamicLowerLevel, LowerLevel
from .master import Mix
from .prices import Prices, position_of
from .solvers import new_highs, run_highs
from .tables import Table
from .unit import Plans


def price_ranges(prices: Prices, buses: Any = None, periods: Any = None) -> pd.DataFrame:
    """Return the `low` and `high` of the optimal LMP or ConvHP price, by period and bus, in $/MWh.

    `buses` and `periods` take one label or a list; the default is all. An end is infinite where no
    unit could move that way. Each end is reached by some optimal prices, but not all at once.
    """
    if (
        not isinstance(prices, Prices)
        or prices.rule not in ("lmp", "convhp")
        or not prices.converged
    ):
        raise InputError("price ranges need the converged Prices of the rule lmp or convhp")
    system, case = prices._system, prices.case
    times, places = (
        _positions(periods, case.periods, "period"),
        _positions(buses, case.buses, "bus"),
    )
    if prices.rule == "lmp":
        assert prices._mix is not None
        lower_level = DynamicLowerLevel(system, prices._mix.plans.on)
        face = OptimalFace(lower_level, prices._multipliers, prices._mix)
    else:
        lower_level = DynamicLowerLevel(system)
        hull = maximise_dual(lower_level, Clock(), 1e-12, prices._hull)
        assert hull.mix is not None
        face = OptimalFace(lower_level, hull.multipliers, hull.mix)
    ends = [
        [face.extreme(n, t, sign) / case.hours for sign in (-1, 1)] for t in times for n in places
    ]
    index = pd.MultiIndex.from_product([system.period_index[times], system.names("bus")[places]])
    return Table(np.sort(ends) + 0.0, index=index, columns=["low", "high"])


def _positions(wanted: Any, labels: Sequence[int | str], kind: str) -> list[int]:
    wanted = labels if wanted is None else [wanted] if np.isscalar(wanted) else wanted
    return [position_of(label, labels, kind) for label in wanted]


class OptimalFace:
    """The optimal multipliers, as steps away from known ones in the rows that are tight."""

    def __init__(self, lower_level: LowerLevel, known: Array, mix: Mix) -> None:
        self.lower_level, self.known = lower_level, known
        self.system = system = lower_level.system
        on, output, reserve = map(mix.average, (mix.plans.on, mix.plans.output, mix.plans.reserve))
        self.point = Plans(on, output, reserve, np.bincount(mix.unit, mix.weight * mix.plans.cost))
        below, above = system.slack(system.activity(self.point.output, self.point.reserve))
        self.tight = self.rows, self.periods = np.nonzero((below == 0) | (above == 0))
        self.least = np.where(above == 0, -np.inf, np.minimum(-known, 0))[self.tight]
        self.most = np.where(below == 0, np.inf, np.maximum(-known, 0))[self.tight]
        self.factors = system.coefficients(self.rows)
        impulses = np.zeros((len(known), len(self.rows)))
        impulses[self.rows, np.arange(len(self.rows))] = 1
        self.effects = system.bus_prices(impulses)  # of each tight row on each bus's price
        self.highs = new_highs()
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.addVars(len(self.rows), self.least, self.most)
        self._add_cuts(*self._cuts(mix.unit, mix.plans))  # the ties, which often leave one point

    def extreme(self, bus: int, t: int, sign: int) -> float:
        """The greatest (sign 1) or the least (sign -1) optimal price, in $ per MW and period."""
        columns = np.arange(len(self.rows))
        direction = self.effects[bus] * (self.periods == t)
        self.highs.changeColsCost(len(columns), columns, -sign * direction)
        reached = math.nan
        radius = 1e-5 * self.system.typical_price  # of a box around the known multipliers
        while (radius := 10 * radius) < self.system.price_limit / 2:
            box = np.maximum(self.least, -radius), np.minimum(self.most, radius)
            self.highs.changeColsBounds(len(columns), columns, *box)
            step = self._furthest_step()
            before, reached = reached, float(direction @ step)
            # The reach is concave in the radius, so once a wider box adds nothing, none will.
            if abs(reached - before) <= 1e-7 * radius or np.abs(step).max() < radius / 2:
                return float(self.system.bus_prices(self.known)[bus, t]) + reached
        return sign * math.inf

    def _furthest_step(self) -> Array:
        system, before = self.system, np.empty(0)
        while run_highs(self.highs):
            step, multipliers = np.array(self.highs.getSolution().col_value), self.known.copy()
            multipliers[self.tight] += step
            plans, _ = self.lower_level(*system.unit_prices(system.signed(multipliers)))
            change, lead = self._cuts(np.arange(len(system.units)), plans)
            tempted = change @ step > lead + 1e-8
            if not tempted.any() or np.array_equal(step, before):
                return step
            self._add_cuts(change[tempted], lead[tempted])
            before = step
        raise SolverError("the LP solver lost precision; check the scale of the case's numbers")

    def _cuts(self, units: Array, plans: Plans) -> tuple[Array, Array]:
        """No plan may overtake its unit's point: change @ step <= lead, scaled to unit size."""
        system, point = self.system, self.point[units]
        change = (plans.output - point.output)[:, self.periods] * self.factors.T[units]
        reserve = self.rows == system.reserve_row
        change[:, reserve] = (plans.reserve - point.reserve)[:, self.periods[reserve]]
        change[np.abs(change) < 1e-7] = 0
        prices, reserve_prices = system.unit_prices(self.known)
        lead = point.profit(prices[units], reserve_prices) - plans.profit(
            prices[units], reserve_prices
        )
        size = np.maximum(np.abs(change).max(axis=1), 1)
        return change / size[:, None], np.maximum(lead, 0) / size

    def _add_cuts(self, changes: Array, leads: Array) -> None:
        for change, lead in zip(changes, leads):
            if (used := np.flatnonzero(change)).size:
                self.highs.addRow(-np.inf, lead, len(used), used, change[used])
