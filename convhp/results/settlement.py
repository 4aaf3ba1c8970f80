"""What participants would do at given prices, and what a schedule pays them at those prices."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import pandas as pd

from .prices import Prices
from .schedule import Schedule


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """The lower level's answer to prices: what each unit would do if it were free to choose.

    `best_response` makes one.

    Attributes
    ----------
    commitment : pandas.DataFrame
        By period and participant, as in a `Schedule`.
    output : pandas.DataFrame
        Likewise, in MW.
    reserve : pandas.DataFrame
        Likewise, in MW.
    cost : pandas.Series
        Of each participant's plan, in $.
    profit : pandas.Series
        Likewise, in $.
    dual_value : float
        The inner minimum of (A1) at these prices, in $.
    converged : bool
        False if a limit stopped the search for some plan. That plan is then the best found,
        `profit` is an upper bound on the best profit, and `dual_value` is a lower bound.

    Examples
    --------
    >>> response = convhp.best_response(convhp.load("two_units"), 20)
    >>> response.profit.round(2).to_dict()
    {'block': 400.0, 'flexible': 0.0}
    """

    commitment: pd.DataFrame
    output: pd.DataFrame
    reserve: pd.DataFrame
    cost: "pd.Series[float]"
    profit: "pd.Series[float]"
    dual_value: float
    converged: bool = True

    def __repr__(self) -> str:
        text = f"profit {self.profit.sum():,.2f} $, dual value {self.dual_value:,.2f} $"
        if self.converged:
            return f"Best response: {text}"
        return f"Best response, STOPPED EARLY, so these are bounds: {text}"


@dataclass(frozen=True, eq=False, repr=False)
class Settlement:
    """Who pays and earns what, in $ over the horizon. `settle` makes one.

    Attributes
    ----------
    schedule : Schedule
        What was settled.
    prices : Prices
        The prices at which it was settled.
    units : pandas.DataFrame
        `revenue`, `cost`, `profit`, `best_profit`, `loc` and `make_whole` by participant. A
        shortage has a row if it is used or has LOC; its revenue is the bill that the load does not
        pay.
    self_schedule : Response
        The plans whose profits are `best_profit`.
    line_prs : pandas.Series
        The PRS of each line.
    reserve_prs : float
        The PRS of reserve. With that of the lines it adds up to `prs`.
    load_payment : float
        What is paid for energy by the fixed demand that is served, by buy orders, and by
        generators whose `p_max` is at most 0.
    reserve_payment : float
        What units get for reserve.
    congestion_rent : float
        The load payment less what all others get for energy.

    Examples
    --------
    >>> settlement = convhp.solve(convhp.load("two_units"))["lmp"]
    >>> settlement.units[["profit", "best_profit", "loc"]].round(2)
               profit  best_profit     loc
    generator
    block         0.0       1900.0  1900.0
    flexible   -100.0          0.0   100.0
    """

    schedule: Schedule
    prices: Prices
    units: pd.DataFrame
    self_schedule: Response
    line_prs: "pd.Series[float]"
    reserve_prs: float
    load_payment: float
    reserve_payment: float
    congestion_rent: float

    @property
    def loc(self) -> float:
        """The lost opportunity cost of all units, in $."""
        return float(self.units["loc"].sum())

    @property
    def make_whole(self) -> float:
        """The losses of the units that lose money on the schedule, in $."""
        return float(self.units["make_whole"].sum())

    @property
    def prs(self) -> float:
        """The product revenue shortfall, in $, which is the last term of (A7)."""
        return float(self.line_prs.sum()) + self.reserve_prs

    @property
    def uplift(self) -> float:
        """LOC plus PRS, in $, which is the objective of (A7)."""
        return self.loc + self.prs

    def __repr__(self) -> str:
        parts = f"LOC {self.loc:,.2f} $ + PRS {self.prs:,.2f} $"
        text = f"Settlement ({self.prices.rule}): uplift {self.uplift:,.2f} $ = {parts}"
        return f"{text}\n{uplift_caveat(self.schedule, [self])}".rstrip()


def least_uplift(schedule: Schedule, settlements: Iterable[Settlement]) -> tuple[float, float]:
    """Bounds on the optimal cost less the hull value."""
    hull = schedule.internal.hull
    money = schedule.internal.money
    hull_below, hull_above = schedule.internal.hull_bounds
    if hull:
        hull_below, hull_above = hull.lower * money, hull.upper * money
    for settlement in settlements:
        hull_below = max(hull_below, schedule.cost - settlement.uplift)  # its dual value
        if settlement.prices.rule == "convhp":
            hull_above = min(hull_above, settlement.prices.upper_bound)
    high = max(schedule.cost - hull_below, 0.0)
    return float(min(max(schedule.bound - hull_above, 0.0), high)), float(high)


def uplift_caveat(schedule: Schedule, settlements: Collection[Settlement]) -> str:
    """What a reader must know before quoting an uplift. It is empty if all is proven."""
    caveats = []
    if schedule.status != "optimal":
        low, high = least_uplift(schedule, settlements)
        caveats.append(
            "THE SCHEDULE IS NOT PROVEN OPTIMAL, so a better one may need less uplift. The least"
            " uplift of any schedule, at convex hull prices, is proven to lie between"
            f" {low:,.2f} $ and {high:,.2f} $."
        )
    if rules := [s.prices.rule for s in settlements if not s.self_schedule.converged]:
        caveats.append(
            f"A BEST RESPONSE WAS STOPPED EARLY, so LOC and uplift under {', '.join(rules)} are"
            " upper bounds."
        )
    return " ".join(caveats)
