"""The settlement of a schedule at any prices: the terms of (A7) and (B23)."""

import dataclasses
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import pandas as pd

from ..appendix.plans import Plans
from ..appendix.uplift import lost_opportunity_cost, revenue_shortfall
from ..clearing.completion import commitments
from ..clearing.lower_level import FastLowerLevel
from ..clearing.system import FastSystem
from ..inputs.case import Case, members, with_ramp_form
from ..inputs.checks import Array
from ..results.labels import everyone, labelled, names
from ..results.prices import Prices
from ..results.schedule import Schedule
from ..results.settlement import Response, Settlement
from ..results.tables import Table
from ..solvers.clock import running_clock
from .boundary import clock_for, from_per_mwh, inner_sigma, reopened
from .given_prices import as_prices


def best_response(
    case: Case, prices: Any, *, reserve_prices: Any = None, literal_ramp_down: bool = False
) -> Response:
    """Solve the lower level (A9)-(A10): each unit's most profitable plan over its whole V_i.

    Parameters
    ----------
    case : Case
        The market whose participants respond.
    prices : Prices or float or list or mapping or pandas.DataFrame
        As for `settle`, in $/MWh.
    reserve_prices : float or list, optional
        As for `settle`, in $/MWh.
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given, whatever the case says.

    Returns
    -------
    Response

    Raises
    ------
    InputError
        If the prices do not fit the case.

    Examples
    --------
    >>> convhp.best_response(convhp.load("two_units"), 20)
    Best response: profit 400.00 $, dual value 300.00 $
    """
    with _clock_of(prices):
        system = FastSystem(with_ramp_form(case, literal_ramp_down))
        return _respond(system, as_prices(system, prices, reserve_prices))[0]


def _clock_of(prices: Any) -> AbstractContextManager[Any]:
    """A rule's time limit also holds for the best responses to its prices."""
    if isinstance(prices, Prices) and prices.internal.seconds_to_settle < np.inf:
        return clock_for(prices.internal.seconds_to_settle)
    return nullcontext()


def _respond(system: FastSystem, prices: Prices) -> tuple[Response, Plans, Array]:
    """Also return the plans, and how much more each participant might earn if time ran out."""
    case = system.case
    money = system.scale.money.to_case
    sigma = inner_sigma(system, prices.internal.sigma)
    by_bus = from_per_mwh(system, prices.internal.by_bus)
    offered = by_bus[system.bus_of], sigma.reserve
    answers, profit = FastLowerLevel(system)(*offered)
    profit += system.confirm(*offered)
    margin = profit - answers.profit(*offered)
    stopped = not running_clock().remaining
    margin *= stopped & (margin > 1e-7 * np.maximum(np.abs(profit), 1))
    # A user's rounded prices differ a little from those that sigma gives, and loads pay the former.
    rounding = ((by_bus - system.bus_prices(sigma)) * system.demand).sum()
    dual_value = sigma.times(system.b).total() + rounding - profit.sum()
    plans = system.scale.to_case(answers)
    on = commitments(system, np.arange(len(profit)), answers)
    held = plans.reserve * system.needs_reserve
    index = names(case, "generator")
    response = Response(
        commitment=labelled(case, on, "generator"),
        output=labelled(case, plans.output, "generator"),
        reserve=labelled(case, held, "generator"),
        cost=pd.Series(plans.cost[: len(index)] + 0.0, index),
        profit=pd.Series(money(profit)[: len(index)] + 0.0, index),
        dual_value=float(money(dual_value)),
        converged=not margin.any(),
    )
    return response, answers, margin


def settle(schedule: Schedule, prices: Any, *, reserve_prices: Any = None) -> Settlement:
    """Settle a schedule at a rule's prices, or at your own.

    A rule's `Prices` bring what it left of its time limit. If a best response takes longer, LOC
    and uplift are upper bounds, and `self_schedule.converged` is false. Your own have no limit.

    Parameters
    ----------
    schedule : Schedule
        From `commit` or `dispatch`.
    prices : Prices or float or list or mapping or pandas.DataFrame
        Your own are in $/MWh: one number, a list by period, or a mapping or DataFrame by bus.
        Where they differ between buses, the line prices that explain them with the least PRS are
        used.
    reserve_prices : float or list, optional
        In $/MWh, beside prices of your own: by default 0. They are at least 0, and 0 where no
        reserve is required.

    Returns
    -------
    Settlement

    Raises
    ------
    InputError
        If the prices do not fit the case.

    Warns
    -----
    InputWarning
        If they need a price on a line without a limit, which makes PRS infinite.

    Examples
    --------
    >>> schedule = convhp.commit(convhp.load("two_units"))
    >>> convhp.settle(schedule, 30)
    Settlement (given): uplift 1,700.00 $ = LOC 1,700.00 $ + PRS 0.00 $
    """
    with _clock_of(prices):
        system, dispatch = reopened(schedule)
        prices = as_prices(system, prices, reserve_prices, dispatch)
        response, answers, margin = _respond(system, prices)
    case = system.case
    money = system.scale.money.to_case
    sigma = inner_sigma(system, prices.internal.sigma)
    by_bus = from_per_mwh(system, prices.internal.by_bus)
    at_best = dataclasses.replace(answers, cost=answers.cost - margin)
    loc = lost_opportunity_cost(dispatch, at_best, by_bus[system.bus_of], sigma.reserve)
    prs = revenue_shortfall(system, dispatch, sigma)

    for_energy = (by_bus[system.bus_of] * dispatch.output).sum(axis=1)
    for_reserve = dispatch.reserve @ sigma.reserve
    profit = for_energy + for_reserve - dispatch.cost
    member = np.arange(len(profit)) < len(members(case))  # and not a shortage, which nobody pays
    columns = {
        "revenue": for_energy + for_reserve,
        "cost": dispatch.cost,
        "profit": profit,
        "best_profit": profit + loc,
        "loc": loc,
        "make_whole": np.maximum(-profit, 0) * member,
    }
    by_line = money((prs.flow_min + prs.flow_max).sum(axis=1))
    units = Table({k: money(x) + 0.0 for k, x in columns.items()}, index=everyone(case))
    return Settlement(
        schedule,
        prices,
        units[member | (np.maximum(dispatch.cost, loc) > 1e-6)],
        response,
        line_prs=pd.Series(by_line, names(case, "line"), name="prs"),
        reserve_prs=float(money(prs.reserve.sum())),
        load_payment=float(money((by_bus * system.bought(dispatch.output)).sum())),
        reserve_payment=float(money(for_reserve[member].sum())),
        congestion_rent=float(money((by_bus * system.demand).sum() - for_energy.sum())),
    )
