"""The rows that tie the units together: (B5)-(B7) and reserve, which make up (B2)."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .case import Case
from .checks import Array
from .components import MW_TOLERANCE
from .network import Network
from .tables import Table
from .unit import Plans, Unit


class System:
    """A case as arrays. In each period, lower <= activity <= upper holds row by row.

    The rows are one balance (B5) for each island, the reserve requirement, and one row for each
    line, whose two sides are (B6) and (B7). Demand is fixed, (B16), so it sits in the bounds.
    A row's multiplier, in $ per MW and period, is positive where its lower side is priced and
    negative where its upper side is.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.periods = len(case.periods)
        self.units = [Unit(generator, case) for generator in case.generators]
        self.p_max = np.array([unit.p_max for unit in self.units])
        self.network = network = Network(case)
        self.bus_of = np.array([network.index[generator.bus] for generator in case.generators])
        no_load = (0.0,) * self.periods
        self.demand = np.array([case.demand.get(bus, no_load) for bus in case.buses])
        self.reserve_row = len(network.references)
        self.balance_rows = slice(self.reserve_row)
        self.line_rows = slice(self.reserve_row + 1, None)

        balance = _sum_by(network.island, self.demand, self.reserve_row)
        self.needs_reserve = np.array(case.reserve) > 0
        self.load_flow = network.flows(-self.demand) + network.loop_flow[:, None]
        self.flow_min, self.flow_max = (
            np.array([line.bounds[side] for line in case.lines]).reshape(-1, 1) for side in (0, 1)
        )
        no_bound = np.full(self.periods, np.inf)
        reserve = np.where(self.needs_reserve, case.reserve, -no_bound)
        self.lower = np.vstack([balance, reserve, self.flow_min - self.load_flow])
        self.upper = np.vstack([balance, no_bound, self.flow_max - self.load_flow])

    @cached_property
    def average_cost(self) -> Array:
        """Each unit's running cost per MW at full output, as (unit, period)."""
        always = np.ones(self.periods)
        cost = [unit.running_cost(always, unit.p_max) for unit in self.units]
        return np.asarray(cost / np.where(self.p_max > 0, self.p_max, 1))

    @cached_property
    def typical_price(self) -> float:
        """A scale for step sizes."""
        paid = np.abs(self.average_cost[np.abs(self.average_cost) > 1e-3])
        return float(np.median(paid)) if paid.size else 1.0

    @cached_property
    def cost_limit(self) -> float:
        """No schedule costs more than this, so a higher dual value proves that there is none."""
        return sum(unit.cost_limit() for unit in self.units)

    @cached_property
    def price_limit(self) -> float:
        """Prices that must grow past this are taken to be infinite."""
        dearest = max(unit.cost_limit() / (unit.span or 1) for unit in self.units)
        return max(1e6 * self.typical_price, 1e3 * dearest)

    def forced(self) -> Array:
        """The commitments that are settled in advance, as (unit, period), and FREE elsewhere."""
        return np.array([unit.forced() for unit in self.units])

    def activity(self, output: Array, reserve: Array) -> Array:
        """The left-hand side of every row, from each unit's output and reserve."""
        injected = _sum_by(self.bus_of, output, len(self.demand))
        balance = _sum_by(self.network.island, injected, self.reserve_row)
        return np.vstack([balance, reserve.sum(axis=0), self.network.flows(injected)])

    def missed(self, activity: Array) -> Array:
        """The MW by which an activity is short of (+) or over (-) each row's bounds."""
        miss = np.clip(activity, self.lower, self.upper) - activity
        return np.where(np.abs(miss) > MW_TOLERANCE, miss, 0.0)

    def slack(self, activity: Array) -> tuple[Array, Array]:
        """The MW of room that an activity leaves on the lower and on the upper side of each row."""
        below, above = activity - self.lower, self.upper - activity
        return np.where(below > MW_TOLERANCE, below, 0), np.where(above > MW_TOLERANCE, above, 0)

    def unmonitored(self) -> Array:
        """Mark the rows that every model holds from the start; lines join when they overload."""
        held: Array = np.isfinite(self.lower)
        held[self.line_rows] = False
        return held

    def coefficients(self, rows: Array) -> Array:
        """M of (B2): the coefficient of each unit's output in some rows, as (row, unit)."""
        distinct, position = np.unique(rows, return_inverse=True)
        by_bus = (distinct[:, None] == self.network.island).astype(float)
        lines = distinct > self.reserve_row
        by_bus[lines] = self.network.ptdf(distinct[lines] - self.reserve_row - 1)
        return np.asarray(by_bus[:, self.bus_of][position])

    def bus_prices(self, multipliers: Array) -> Array:
        """(A3), (B24), (B25): a bus's price is the multipliers times its column of M."""
        congestion = self.network.spread(multipliers[self.line_rows])
        return np.asarray(multipliers[self.network.island] + congestion)

    def unit_prices(self, multipliers: Array) -> tuple[Array, Array]:
        """The price of each unit's output, and the price of reserve."""
        return self.bus_prices(multipliers)[self.bus_of], multipliers[self.reserve_row]

    def signed(self, multipliers: Array) -> Array:
        """(B26): clear the round-off that puts a price on a side which has no bound."""
        unbounded = np.isinf(np.where(multipliers > 0, self.lower, self.upper))
        return np.where(unbounded, 0.0, multipliers)

    def resource_value(self, multipliers: Array) -> float:
        """The sum of sigma times b in (A1)."""
        priced = multipliers != 0
        return float(
            multipliers[priced] @ np.where(multipliers > 0, self.lower, self.upper)[priced]
        )

    def complete(self, on: Array, output: Array) -> Plans:
        """Cost a schedule, and count all of each unit's spare capacity as its reserve."""
        rows = list(zip(self.units, on, output))
        spare = np.array([(unit.ceiling(z, x) - x) * unit.offers_reserve for unit, z, x in rows])
        reserve = np.maximum(spare, 0) * self.needs_reserve
        return Plans(on, output, reserve, np.array([unit.cost(z, x).sum() for unit, z, x in rows]))

    def table(self, values: Array, columns: str) -> pd.DataFrame:
        """Label a (name, period) array of generators, buses or lines. Periods run down."""
        return Table(values.T + 0, index=self.period_index, columns=self.names(columns))

    def names(self, kind: str) -> "pd.Index[str]":
        if kind == "bus":
            return pd.Index(self.case.buses, name=kind)
        items = self.case.generators if kind == "generator" else self.case.lines
        return pd.Index([item.name for item in items], name=kind, dtype=str)

    @property
    def period_index(self) -> "pd.Index[Any]":
        index: pd.Index[Any] = pd.Index(list[Any](self.case.periods), name="period")
        return index


def worst_of_each_period(overload: Array, count: int = 10) -> Array:
    """Relieving the worst lines relieves most others, so only those join a model."""
    threshold = np.sort(overload, axis=0)[-min(count, len(overload))]
    return np.asarray((overload > 0) & (overload >= threshold))


def _sum_by(group: Array, values: Array, groups: int) -> Array:
    if groups == 1:
        return np.asarray(values.sum(axis=0, keepdims=True))
    total = np.zeros((groups, values.shape[1]))
    np.add.at(total, group, values)
    return total
