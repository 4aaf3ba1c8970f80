"""The settlement of a schedule at any prices: the terms of (A7) and (B23)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .case import Case, with_ramp_form
from .checks import Array
from .given_prices import as_prices
from .lower_level import DynamicLowerLevel
from .prices import Prices
from .schedule import Schedule, require_schedule
from .system import System
from .tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """The lower level's answer to prices: what each unit would do if it were free to choose.

    `commitment`, `output` and `reserve` are tables by period and generator. `cost` and `profit`
    are in $ by generator. `dual_value` is the inner minimum of (A1) at these prices.
    """

    commitment: pd.DataFrame
    output: pd.DataFrame
    reserve: pd.DataFrame
    cost: "pd.Series[float]"
    profit: "pd.Series[float]"
    dual_value: float

    def __repr__(self) -> str:
        return (
            f"Best response: profit {self.profit.sum():,.2f} $, dual value {self.dual_value:,.2f} $"
        )


def best_response(
    case: Case, prices: Any, *, reserve_prices: Any = None, literal_ramp_down: bool = False
) -> Response:
    """Solve the lower level (A9)-(A10): each unit's most profitable plan over its whole V_i.

    `prices` and `reserve_prices` are as for `settle`.
    """
    system = System(with_ramp_form(case, literal_ramp_down))
    return _respond(system, as_prices(system, prices, reserve_prices))


def _respond(system: System, prices: Prices) -> Response:
    plans, profit = DynamicLowerLevel(system)(*prices._unit_prices)
    lower, upper = prices._sides
    resources = _worth(lower, system.lower).sum() - _worth(upper, system.upper).sum()
    rounding = ((prices._bus_prices - system.bus_prices(prices._multipliers)) * system.demand).sum()
    held = plans.reserve * system.needs_reserve
    on, output, reserve = (
        system.table(x, "generator") for x in (plans.on.astype(int), plans.output, held)
    )
    cost, best = (pd.Series(x + 0.0, system.names("generator")) for x in (plans.cost, profit))
    return Response(on, output, reserve, cost, best, float(resources + rounding - profit.sum()))


def _worth(multipliers: Array, amounts: Array) -> Array:
    """Multipliers times MW, where no price on an infinite amount is 0."""
    return np.asarray(multipliers * np.where(multipliers == 0, 0, amounts))


@dataclass(frozen=True, eq=False, repr=False)
class Settlement:
    """Who pays and earns what, in $ over the horizon.

    - `units`: revenue, cost, profit, best_profit, loc and make_whole by generator.
    - `self_schedule`: the `Response` whose profits are best_profit.
    - `line_prs`: the PRS of each line. `reserve_prs` is that of reserve, and `prs` is their sum.
    - `load_payment`: what loads pay for energy. `reserve_payment` is what units get for reserve.
    - `congestion_rent`: the load payment less what units get for energy.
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
        """The lost opportunity cost of all units."""
        return float(self.units["loc"].sum())

    @property
    def make_whole(self) -> float:
        """The losses of the units that lose money on the schedule."""
        return float(self.units["make_whole"].sum())

    @property
    def prs(self) -> float:
        """The product revenue shortfall: the last term of (A7)."""
        return float(self.line_prs.sum()) + self.reserve_prs

    @property
    def uplift(self) -> float:
        """LOC plus PRS: the objective of (A7)."""
        return self.loc + self.prs

    def __repr__(self) -> str:
        parts = f"LOC {self.loc:,.2f} $ + PRS {self.prs:,.2f} $"
        return f"Settlement ({self.prices.rule}): uplift {self.uplift:,.2f} $ = {parts}"


def settle(schedule: Schedule, prices: Any, *, reserve_prices: Any = None) -> Settlement:
    """Settle a schedule at a rule's `Prices`, or at your own in $/MWh.

    Your own may be one number, a list by period, or a mapping or DataFrame by bus. Where they
    differ between buses, the line prices that explain them with the least PRS are used.
    """
    system, plans = require_schedule(schedule)._system, schedule._plans
    prices = as_prices(system, prices, reserve_prices, schedule._activity)
    energy_prices, reserve = prices._unit_prices
    energy_revenue = (energy_prices * plans.output).sum(axis=1)
    reserve_revenue = plans.reserve @ reserve
    profit = energy_revenue + reserve_revenue - plans.cost
    response = _respond(system, prices)
    best = np.maximum(response.profit.to_numpy(), profit)  # the schedule is one of the choices
    columns = {
        "revenue": energy_revenue + reserve_revenue,
        "cost": plans.cost,
        "profit": profit,
        "best_profit": best,
        "loc": best - profit,
        "make_whole": np.maximum(-profit, 0),
    }
    prs = sum(map(_worth, prices._sides, system.slack(schedule._activity)), np.zeros(1)).sum(axis=1)
    load_payment = float((prices._bus_prices * system.demand).sum())
    return Settlement(
        schedule,
        prices,
        Table(columns, index=system.names("generator")) + 0.0,
        response,
        line_prs=pd.Series(prs[system.line_rows], system.names("line"), name="prs"),
        reserve_prs=float(prs[system.reserve_row]),
        load_payment=load_payment,
        reserve_payment=float(reserve_revenue.sum()),
        congestion_rent=load_payment - float(energy_revenue.sum()),
    )
