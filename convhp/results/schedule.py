"""A schedule: the operator's instructions to the participants, x^D and c^D in the appendix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..appendix.plans import Plans
from ..appendix.system import Rows
from ..inputs.case import Case, members
from ..inputs.checks import Array
from ..inputs.storage import first_and_last, gains
from .arguments import require
from .gap import relative_gap
from .hull import Hull
from .labels import labelled, period_index
from .tables import Table, rounded


@dataclass(frozen=True, eq=False)
class ScheduleArrays:
    plans: Plans
    commitment: Array
    costs: Array
    flows: Array
    unserved: Array  # MW by bus and period
    bought: Array  # likewise
    duals: Rows | None  # of the dispatch LP, in $/MWh; a stored schedule has none
    hull: Hull | None  # if the search computed it
    money: float  # $ in the solvers' unit of money, below which a gap is no longer relative
    fingerprints: tuple[str, ...]  # of the participants' sets
    hull_bounds: tuple[float, float] = (-np.inf, np.inf)  # in $, as a stored result knew them


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A commitment with its cheapest dispatch. `commit` and `dispatch` make one.

    Attributes
    ----------
    case : Case
        The case that was scheduled.
    status : str
        "optimal", "within_gap", "time_limit" or, from `dispatch`, "given".
    bound : float
        No schedule costs less than this, in $.
    interrupted : bool
        Whether the status is "time_limit" because of Ctrl-C.

    Examples
    --------
    >>> schedule = convhp.commit(convhp.load("two_units"))
    >>> schedule.status, round(schedule.cost, 2)
    ('optimal', 1850.0)
    >>> schedule.output.round(2)
    generator  block  flexible
    period
    1            0.0      35.0
    """

    case: Case
    internal: ScheduleArrays
    status: str
    bound: float
    interrupted: bool = False

    @property
    def cost(self) -> float:
        """The offers that are taken, less the bids that are served, plus shortage, in $ (B4)."""
        return float(self.internal.plans.cost.sum())

    @property
    def gap(self) -> float:
        """The greatest share that a better schedule could save, (cost - bound) / abs(cost)."""
        return relative_gap(self.bound, self.cost, self.internal.money)

    @property
    def commitment(self) -> pd.DataFrame:
        """1 where a generator is on, an order is accepted or a store discharges, by period.

        A store has -1 where it charges.
        """
        return labelled(self.case, self.internal.commitment, "generator")

    @property
    def output(self) -> pd.DataFrame:
        """MW into the grid by period and participant, so negative for buying and charging."""
        return labelled(self.case, self.internal.plans.output, "generator")

    @property
    def reserve(self) -> pd.DataFrame:
        """MW that each generator could still add, in the periods that require reserve."""
        return labelled(self.case, self.internal.plans.reserve, "generator")

    @property
    def costs(self) -> pd.DataFrame:
        """The cost (B8), in $ by period and participant. That of a shortage is not among them."""
        return labelled(self.case, self.internal.costs, "generator")

    @property
    def flows(self) -> pd.DataFrame:
        """MW from `from_bus` to `to_bus`, by period and line."""
        return labelled(self.case, self.internal.flows, "line")

    @property
    def stored(self) -> pd.DataFrame:
        """MWh in each store at the end of each period."""
        case = self.case
        levels = {}
        for store, mw in zip(case.storage, self.internal.plans.output[len(case.generators) :]):
            level = first_and_last(store)[0] + case.hours * gains(store, mw).cumsum()
            levels[store.name] = np.clip(level, store.energy_min, store.energy_max)  # round-off
        return Table(levels, index=period_index(case)).rename_axis(columns="store")

    @property
    def unserved(self) -> pd.DataFrame:
        """MW of fixed demand that are not served, by period and bus."""
        return labelled(self.case, self.internal.unserved, "bus")

    @property
    def reserve_shortfall(self) -> "pd.Series[float]":
        """MW of the reserve requirement that are not met, by period."""
        short = self.internal.plans.reserve[len(members(self.case)) :].sum(axis=0)
        return pd.Series(short + 0.0, period_index(self.case), name="reserve_shortfall")

    def __repr__(self) -> str:
        text = f"Schedule for {self.case.name}: cost {self.cost:,.2f} $"
        for what, mw in (("demand", self.unserved), ("reserve", self.reserve_shortfall)):
            if (total := mw.to_numpy().sum()) > 1e-9 * np.abs(self.internal.plans.output).max():
                text += f", {rounded(total * self.case.hours)} MWh of {what} UNMET"
        if self.status == "optimal":
            return f"{text}, optimal"
        if self.status == "given":
            return f"{text}, commitment as given"
        if self.status == "time_limit":
            text += f", STOPPED EARLY by {'Ctrl-C' if self.interrupted else 'the time limit'}"
        if np.isinf(self.bound):
            return f"{text}, with no bound on the optimum"
        return f"{text}, within {100 * self.gap:.3g}% of optimal (bound {self.bound:,.2f} $)"


def require_schedule(schedule: object) -> Schedule:
    return require(schedule, Schedule, "a Schedule", "convhp.commit makes one")
