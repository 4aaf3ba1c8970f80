"""Prices: the multipliers sigma of the system's rows, and the prices lambda that follow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..appendix.system import Rows
from ..errors import InputError
from ..inputs.case import Case
from ..inputs.checks import Array, position_of
from .flow import Flow
from .gap import relative_gap
from .hull import Hull, Mix
from .labels import everyone, labelled, period_index
from .tables import Table, rounded


@dataclass(frozen=True, eq=False)
class PriceArrays:
    sigma: Rows  # $/MWh
    by_bus: Array
    island: Array  # of each bus
    bus_of: Array  # each participant
    given: bool  # by a user, and so with no bounds
    rounds: list[tuple[float, float]]
    mix: Mix | Flow | None  # the primal solution behind ConvHP or LMP
    mix_commitment: Array | None
    hull: Hull | None
    money: float  # $ in the solvers' unit of money, below which a gap is no longer relative
    power: float  # MW in their unit of power
    fingerprints: tuple[str, ...]  # of the participants' sets
    seconds_to_settle: float = np.inf  # what their rule left of its time limit


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """What a pricing rule returns. Prices are in $/MWh, with one row for each period.

    Attributes
    ----------
    case : Case
        The case that was priced.
    rule : str
        The rule's name, or "given" for prices of your own.
    lower_bound : float
        The optimal value of the rule's problem is at least this, in $. For a named rule that is the
        dual value, as in (A1), and these prices attain this bound.
    upper_bound : float
        It is at most this, in $. For a `Design` the value is P + F, and these prices attain this
        bound. A bound that is not proven is infinite.
    converged : bool
        Whether the bounds met within the tolerance.

    Examples
    --------
    >>> prices = convhp.hull_prices(convhp.load("two_units"))
    >>> prices.converged, round(prices.lower_bound, 2)
    (True, 420.0)
    >>> prices.by_bus.round(2)
    bus     system
    period
    1         12.0
    """

    case: Case
    internal: PriceArrays
    rule: str
    lower_bound: float
    upper_bound: float
    converged: bool

    @property
    def stopped_early(self) -> bool:
        """Whether a rule ended before its bounds met."""
        return not (self.converged or self.internal.given)

    @property
    def by_bus(self) -> pd.DataFrame:
        """The price at each bus, in $/MWh, by (A3), (B24) and (B25)."""
        return labelled(self.case, self.internal.by_bus, "bus")

    @property
    def energy(self) -> pd.DataFrame:
        """The part of each bus's price, in $/MWh, that is the multiplier of its balance (B5).

        It is the same throughout an island.
        """
        return labelled(self.case, self.internal.sigma.balance[self.internal.island], "bus")

    @property
    def congestion(self) -> pd.DataFrame:
        """The part of each bus's price, in $/MWh, that comes from the lines."""
        return self.by_bus - self.energy

    @property
    def flow_min(self) -> pd.DataFrame:
        """The multiplier of (B6), the least flow, by line, in $/MWh."""
        return labelled(self.case, self.internal.sigma.flow_min, "line")

    @property
    def flow_max(self) -> pd.DataFrame:
        """The multiplier of (B7), the greatest flow, by line, in $/MWh."""
        return labelled(self.case, self.internal.sigma.flow_max, "line")

    @property
    def reserve(self) -> "pd.Series[float]":
        """The price of spinning reserve, in $/MWh."""
        return pd.Series(self.internal.sigma.reserve + 0.0, period_index(self.case), name="reserve")

    @property
    def gap(self) -> float:
        """The distance between the bounds, as a share of the upper one."""
        return relative_gap(self.lower_bound, self.upper_bound, self.internal.money)

    @property
    def history(self) -> pd.DataFrame:
        """The bounds after each round, in $."""
        index = pd.RangeIndex(1, len(self.internal.rounds) + 1, name="round")
        return Table(self.internal.rounds, index=index, columns=["lower_bound", "upper_bound"])

    def explain(self, period: int | str) -> pd.DataFrame:
        """Return the plans that the hull mixes for the units which set a period's ConvHP price.

        A unit with several rows is fractional: it earns the same from each commitment, and that
        tie holds the prices in place. A unit with one row is marginal in the ordinary way. An order
        that is partly accepted has two rows, and the weight of the accepted one is its share.

        Beyond 48 periods, and on a network of 200 lines or more, the hull mixes pieces of plans.
        A row is then one whole plan that runs through such a piece, and its weight holds for this
        period only.

        Parameters
        ----------
        period : int or str
            The period's label.

        Returns
        -------
        pandas.DataFrame
            The `weight` of each unit's `commitment`, which has a digit for each period, or a dash
            where a store charges. `on`, and `output` and `reserve` in MW, are for this period.
            `cost` and `profit`, in $, are for all.

        Raises
        ------
        InputError
            If there is no such period, or these are not convex hull prices with an upper bound, or
            they were read from a folder.

        Examples
        --------
        >>> mix = convhp.hull_prices(convhp.load("two_units")).explain(1)
        >>> mix[["weight", "output", "cost"]].round(2)
                              weight  output   cost
        generator commitment
        block     0              0.3     0.0    0.0
                  1              0.7    50.0  600.0
        """
        case = self.case
        arrays = self.internal
        mix = arrays.mix
        if self.rule != "convhp" or mix is None:
            raise InputError(
                "only convex hull prices with an upper bound have a mix to explain, and only until"
                " they are stored"
            )
        t = position_of(period, case.periods, "period")
        on = arrays.mix_commitment
        if isinstance(mix, Flow):
            paths = mix.paths_through(t)
            on = mix.steps.shown[paths]
            owner = mix.steps.place[paths[:, t]] // len(case.periods)
            mix = Mix(owner, mix.weight[paths[:, t]], mix.plans(paths))
        assert on is not None
        plans = mix.plans
        prices = arrays.by_bus[arrays.bus_of[mix.owner]]
        columns = {
            "weight": mix.weight,
            "on": on[:, t],
            "output": plans.output[:, t],
            "reserve": plans.reserve[:, t] * (case.reserve[t] > 0),
            "cost": plans.cost,
            "profit": plans.profit(case.hours * prices, case.hours * arrays.sigma.reserve),
        }
        digits = ["".join(map(str, z)).replace("-1", "-") for z in on.tolist()]
        index = pd.MultiIndex.from_arrays(
            [everyone(case)[mix.owner], digits], names=["generator", "commitment"]
        )
        table = pd.DataFrame(columns, index)[mix.weight > 1e-9]
        by_unit = table[["on", "output", "reserve"]].groupby("generator")
        spread = by_unit.transform("max") - by_unit.transform("min")
        spread /= [1, arrays.power, arrays.power]
        return _by_commitment(table[spread.max(axis=1) > 1e-6])

    def __repr__(self) -> str:
        low = rounded(self.internal.by_bus.min())
        high = rounded(self.internal.by_bus.max())
        span = low if low == high else f"{low} to {high}"
        text = f"Prices ({self.rule}): {span} $/MWh"
        if self.internal.given:
            return text
        text += f"; value from {self.lower_bound:,.3f} to {self.upper_bound:,.3f} $"
        return text if self.converged else f"{text}; STOPPED EARLY, not proven optimal"


def _by_commitment(plans: pd.DataFrame) -> pd.DataFrame:
    """Plans with the same commitment average to one plan, since what remains of V_i is convex."""
    weight = plans.pop("weight")
    total = weight.groupby(level=[0, 1]).sum()
    mean = plans.mul(weight, axis=0).groupby(level=[0, 1]).sum().div(total, axis=0)
    mean["on"] = mean["on"].round().astype(int)
    return Table(pd.concat([total, mean], axis=1))
