"""Prices: the multipliers sigma of the system's rows, and the prices lambda that follow."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .case import Case
from .checks import Array
from .clock import relative_gap
from .errors import InputError, suggest
from .hull import Hull
from .master import Mix
from .system import System
from .tables import Table, rounded


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """What a pricing rule returns. Every table is in $/MWh, with one row for each period.

    The optimal value of the rule's problem lies between `lower_bound` and `upper_bound`, in $.
    For a named rule that is the dual value, as in (A1), and these prices attain `lower_bound`.
    For a `Design` it is P + F, and they attain `upper_bound`. A bound that is not proven is
    infinite. `converged` says whether the bounds met within the tolerance.
    """

    _system: System
    _multipliers: Array  # $ per MW and period, by row and period
    rule: str
    lower_bound: float = -np.inf
    upper_bound: float = np.inf
    converged: bool = False
    _rounds: list[tuple[float, float]] = field(default_factory=list)
    _mix: Mix | None = None  # the primal solution behind ConvHP or LMP
    _hull: Hull | None = None
    _overlap: Array | float = 0.0  # the part of a line's price that both of its sides carry
    _given: Array | None = None  # a user's own prices by bus and period

    @property
    def _bus_prices(self) -> Array:
        return self._system.bus_prices(self._multipliers) if self._given is None else self._given

    @property
    def _unit_prices(self) -> tuple[Array, Array]:
        return self._bus_prices[self._system.bus_of], self._multipliers[self._system.reserve_row]

    @property
    def _sides(self) -> tuple[Array, Array]:
        """The multipliers of the lower and of the upper side of each row."""
        sides = np.maximum(self._multipliers, 0), np.maximum(-self._multipliers, 0)
        for side in sides:
            side[self._system.line_rows] += self._overlap
        return sides

    @property
    def _stopped_early(self) -> bool:
        return self._given is None and not self.converged

    def _per_mwh(self, values: Array, columns: str) -> pd.DataFrame:
        return self._system.table(values / self.case.hours, columns)

    @property
    def case(self) -> Case:
        """The case that was priced."""
        return self._system.case

    @property
    def by_bus(self) -> pd.DataFrame:
        """(A3), (B24), (B25): the price at each bus."""
        return self._per_mwh(self._bus_prices, "bus")

    @property
    def energy(self) -> pd.DataFrame:
        """The part of each bus's price that is the multiplier of its island's balance (B5)."""
        return self._per_mwh(self._multipliers[self._system.network.island], "bus")

    @property
    def congestion(self) -> pd.DataFrame:
        """The part of each bus's price that comes from the lines."""
        return self.by_bus - self.energy

    @property
    def flow_min(self) -> pd.DataFrame:
        """The multiplier of (B6), the least flow, by line."""
        return self._per_mwh(self._sides[0][self._system.line_rows], "line")

    @property
    def flow_max(self) -> pd.DataFrame:
        """The multiplier of (B7), the greatest flow, by line."""
        return self._per_mwh(self._sides[1][self._system.line_rows], "line")

    @property
    def reserve(self) -> "pd.Series[float]":
        """The price of spinning reserve."""
        values = self._multipliers[self._system.reserve_row] / self.case.hours + 0.0
        return pd.Series(values, self._system.period_index, name="reserve")

    @property
    def gap(self) -> float:
        """The distance between the bounds, as a share of the upper one."""
        return relative_gap(self.lower_bound, self.upper_bound)

    @property
    def history(self) -> pd.DataFrame:
        """The bounds after each round, in $."""
        index = pd.RangeIndex(1, len(self._rounds) + 1, name="round")
        return Table(self._rounds, index=index, columns=["lower_bound", "upper_bound"])

    def explain(self, period: int | str) -> pd.DataFrame:
        """Return the plans that the hull mixes for the units which set a period's ConvHP price.

        A unit with several rows is fractional: it earns the same from each commitment, and that
        tie holds the prices in place. A unit with one row is marginal in the ordinary way.
        `commitment` has a digit for each period. `on`, `output` and `reserve` are for this
        period, and `cost` and `profit` for all.
        """
        if self.rule != "convhp" or (mix := self._mix) is None:
            raise InputError("only convex hull prices with an upper bound have a mix to explain")
        t, plans = position_of(period, self.case.periods, "period"), mix.plans
        prices, reserve_prices = self._unit_prices
        columns = {
            "on": plans.on[:, t],
            "output": plans.output[:, t],
            "reserve": plans.reserve[:, t] * self._system.needs_reserve[t],
            "cost": plans.cost,
            "profit": plans.profit(prices[mix.unit], reserve_prices),
        }
        digits = pd.Index(["".join(map(str, on)) for on in plans.on.tolist()], name="commitment")
        index = pd.MultiIndex.from_arrays([self._system.names("generator")[mix.unit], digits])
        table = pd.DataFrame(columns, index).assign(weight=mix.weight)[mix.weight > 1e-9]
        by_unit = table[["on", "output", "reserve"]].groupby("generator")
        table = table[(by_unit.transform("max") - by_unit.transform("min")).max(axis=1) > 1e-6]
        # Plans with the same commitment average to one plan, since what remains of V_i is convex.
        weight = table.pop("weight")
        total = weight.groupby(level=[0, 1]).sum()
        merged = table.mul(weight, axis=0).groupby(level=[0, 1]).sum().div(total, axis=0)
        return Table(pd.concat([total, merged], axis=1).assign(on=merged["on"].round().astype(int)))

    def __repr__(self) -> str:
        low, high = (rounded(f(self._bus_prices) / self.case.hours) for f in (np.min, np.max))
        text = f"Prices ({self.rule}): {low if low == high else f'{low} to {high}'} $/MWh"
        if self._given is not None:
            return text
        bounds = f"value from {self.lower_bound:,.3f} to {self.upper_bound:,.3f} $"
        return f"{text}; {bounds}{'' if self.converged else '; STOPPED EARLY, not proven optimal'}"


def position_of(label: object, labels: Sequence[int | str], kind: str) -> int:
    names = [str(name) for name in labels]
    if str(label) not in names:
        raise InputError(f"there is no {kind} {label!r}; {suggest(label, names)}")
    return names.index(str(label))
