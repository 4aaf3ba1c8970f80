"""The named pricing rules. Each maps a schedule to prices.

`lmp` and `convhp` are the appendix's. The others are this project's extensions.
"""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..appendix.lmp import strong_duality
from ..clearing.lower_level import FastLowerLevel
from ..errors import DesignError, InputError
from ..inputs.checks import number
from ..pricing.hull import TOLERANCE
from ..results.arguments import listed, one_of, require
from ..results.hull import Mix
from ..results.prices import Prices
from ..results.schedule import Schedule, require_schedule
from ..solvers.clock import Clock, OutOfTime, running_clock
from . import runtime_warnings
from .boundary import (
    LEAST_SECONDS,
    clock_for,
    dispatch_duals,
    prices_from,
    reopened,
    solving,
    system_of,
    with_time_left,
)
from .design import Design
from .hull_pricing import checked_tolerance, hull_for, prices_of
from .relaxations import average_incremental_cost, fast_start, relaxed

CAP = 1000.0  # $/MWh
FLOOR = 0.0


@dataclass(frozen=True)
class Options:
    tolerance: float = TOLERANCE
    time_limit: float | None = None
    progress: bool = False
    cap: float = CAP
    floor: float = FLOOR

    def __post_init__(self) -> None:
        checked_tolerance(self.tolerance)
        if self.time_limit is not None:
            number(self.time_limit, "the time limit", 0, unlimited=True)
        floor, cap = self.price_limits
        if floor > cap:
            raise InputError(f"the floor ({floor:g}) must not exceed the cap ({cap:g})")
        if floor == math.inf or cap == -math.inf:
            raise InputError(f"no price lies between a floor of {floor:g} and a cap of {cap:g}")

    @property
    def price_limits(self) -> tuple[float, float]:
        floor = number(self.floor, "the floor", unlimited=True)
        return floor, number(self.cap, "the cap", unlimited=True)


def lmp(schedule: Schedule) -> Prices:
    """Compute locational marginal prices, (A14): the duals of the dispatch with commitment fixed.

    Parameters
    ----------
    schedule : Schedule
        From `commit` or `dispatch`.

    Returns
    -------
    Prices

    Raises
    ------
    SolverError
        If they fail verification: at these prices, the inner minimum of (A14) must be the
        schedule's cost.

    Examples
    --------
    >>> convhp.lmp(convhp.commit(convhp.load("two_units")))
    Prices (lmp): 50 $/MWh; value from 1,850.000 to 1,850.000 $
    """
    system, dispatch = reopened(schedule)
    sigma = dispatch_duals(schedule)
    value = FastLowerLevel(system, dispatch.decisions).dual_value(sigma)
    bounds = strong_duality(value, dispatch.cost.sum(), "LMPs")
    return prices_from(system, sigma, "lmp", [bounds], True, mix=Mix.of(dispatch))


def convex_hull(schedule: Schedule, options: Options) -> Prices:
    """ConvHP: the prices that solve (A1). They do not depend on the schedule."""
    system = system_of(schedule)
    tolerance = checked_tolerance(options.tolerance)
    clock = running_clock()
    with solving(system, clock):
        return prices_of(system, hull_for(schedule, system, clock, tolerance), tolerance)


def capped(schedule: Schedule, options: Options) -> Prices:
    """ConvHP with every bus's price between a floor and a cap."""
    design = Design(schedule)
    G = []
    floor, cap = options.price_limits
    if cap < math.inf:
        G.append(design.prices <= cap)
    if floor > -math.inf:
        G.append(design.prices >= floor)
    return _least_uplift(design, G, options)


def zero_prs(schedule: Schedule, options: Options) -> Prices:
    """ConvHP with no price on a line or on reserve where the schedule leaves room to spare."""
    import cvxpy as cp

    design = Design(schedule)
    system, dispatch = reopened(schedule)
    _, *room = system.slack(dispatch.output, dispatch.reserve)
    pairs = zip((design.flow_min, design.flow_max, design.reserve), room)
    # These prices are never negative, so a sum of 0 makes each of them 0.
    with_room = sum(cp.sum(cp.multiply(price, mw.T > 0)) for price, mw in pairs if mw.size)
    return _least_uplift(design, [with_room <= 0], options)


def cost_recovery(schedule: Schedule, options: Options) -> Prices:
    """The least uplift at which every unit that produces covers its cost. Stores are exempt."""
    design = Design(schedule)
    output = schedule.output.to_numpy()
    is_store = schedule.output.columns.isin(schedule.stored.columns)
    producing = np.flatnonzero((output.max(axis=0) > 1e-9 * np.abs(output).max()) & ~is_store)
    G = [design.profit[producing] >= 0] if producing.size else []
    return _least_uplift(design, G, options)


def dispatched(schedule: Schedule, options: Options) -> Prices:
    """ConvHP over only the units that the schedule turns on."""
    return _least_uplift(Design(schedule, "dispatched"), [], options)


def _least_uplift(design: Design, G: list[Any], options: Options) -> Prices:
    """Solve with F = PRS, and restate the bounds for the dual value, which is cost - (P + F)."""
    tolerance = checked_tolerance(options.tolerance)
    cost = design.schedule.cost
    prices = design._solve(design.prs, G, tolerance, running_clock())  # noqa: SLF001
    rounds = [(cost - upper, cost - lower) for lower, upper in prices.internal.rounds]
    arrays = dataclasses.replace(prices.internal, rounds=rounds)
    lower, upper = rounds[-1]
    return dataclasses.replace(prices, internal=arrays, lower_bound=lower, upper_bound=upper)


def _one_lp(
    rule: Callable[[Schedule, Clock], Prices], schedule: Schedule, options: Options
) -> Prices:
    """An LP that was stopped has no prices of its own, so the LMP stands in, with no bounds."""
    system = system_of(schedule)
    clock = running_clock()
    with solving(system, clock):
        clock.limit = max(clock.limit, clock.elapsed + LEAST_SECONDS)
        clock.note(runtime_warnings.of_relaxation(system) if rule is relaxed else None)
        clock.report("the rule's LP")
        try:
            return rule(schedule, clock)
        except OutOfTime:
            return prices_from(system, dispatch_duals(schedule), "", [], False)


RULES: dict[str, Callable[[Schedule, Options], Prices]] = {
    "lmp": lambda schedule, _: lmp(schedule),
    "convhp": convex_hull,
    "capped": capped,
    "zero-prs": zero_prs,
    "cost-recovery": cost_recovery,
    "dispatched": dispatched,
    "relaxed": partial(_one_lp, relaxed),
    "aic": partial(_one_lp, average_incremental_cost),
    "fast-start": partial(_one_lp, fast_start),
}


def rule_names(rules: Any) -> list[str]:
    """Check one name or several, and drop repeats. "all" stands for every rule."""
    names = [one_of(name, (*RULES, "all"), "rule") for name in listed(rules)]
    if not names:
        raise InputError("name at least one rule")
    return list(RULES) if "all" in names else list(dict.fromkeys(names))


def price(
    schedule: Schedule,
    rule: str,
    *,
    cap: float = CAP,
    floor: float = FLOOR,
    tolerance: float = TOLERANCE,
    time_limit: float | None = None,
    progress: bool = False,
) -> Prices:
    """Price a schedule under a named rule.

    Parameters
    ----------
    schedule : Schedule
        From `commit` or `dispatch`.
    rule : str
        One of these.

        - "lmp": as `lmp`.
        - "convhp": convex hull prices, which leave the least uplift.
        - "capped": the least uplift with every price between `floor` and `cap`.
        - "zero-prs": the least uplift with no price on a line or reserve that has room to spare.
        - "cost-recovery": the least uplift at which every unit that produces covers its cost.
        - "dispatched": convex hull prices over only the units that the schedule turns on.
        - "relaxed": the duals of the LP in which every binary may be a fraction.
        - "aic": average incremental cost.
        - "fast-start": a stylised form of the US rules.
    cap : float, default 1000
        The highest price of the rule "capped", in $/MWh. `math.inf` leaves a floor alone.
    floor : float, default 0
        Its lowest price, in $/MWh. `-math.inf` leaves a cap alone.
    tolerance : float, default 1e-7
        The relative gap between the bounds at which prices count as proven.
    time_limit : float, optional
        Seconds: by default 600, and `math.inf` for no limit. Then, or on Ctrl-C, the best prices
        so far come back with `converged` false. The last three rules are one LP each, and then
        have only the LMP.
    progress : bool, default False
        Print a long run's bounds to standard error.

    Returns
    -------
    Prices

    Raises
    ------
    InputError
        If an argument is not valid. It is a `DesignError` if no prices meet the rule.
    LimitError
        If the time limit or Ctrl-C comes before there are usable prices.
    SolverError
        If a solver fails, or its answer does not pass verification.

    Examples
    --------
    >>> schedule = convhp.commit(convhp.load("two_units"))
    >>> convhp.price(schedule, "capped", cap=11).by_bus["system"].round(2).tolist()
    [11.0]
    """
    require(rule, str, "the name of one rule", "convhp.solve takes several")
    one_of(rule, RULES, "rule")
    options = Options(tolerance, time_limit, progress, cap, floor)
    with clock_for(time_limit, progress) as clock:
        try:
            prices = RULES[rule](require_schedule(schedule), options)
        except DesignError as error:
            raise DesignError(f"rule {rule}: {error}") from None
        return with_time_left(dataclasses.replace(prices, rule=rule), clock)
