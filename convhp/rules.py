"""The named pricing rules. Each maps a schedule to prices.

`lmp` and `convhp` are the appendix's. The others are this project's extensions.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import number
from .clock import relative_gap
from .design import Design
from .errors import DesignError, InputError, SolverError, suggest
from .hull_pricing import TOLERANCE, checked_tolerance, hull_prices, prices_of
from .lower_level import DynamicLowerLevel
from .market import solve_linear
from .master import Mix
from .prices import Prices
from .schedule import Schedule, require_schedule
from .unit import FREE

CAP, FLOOR = 1000.0, 0.0  # $/MWh


@dataclass(frozen=True)
class Options:
    tolerance: float = TOLERANCE
    time_limit: float | None = None
    progress: bool = False
    cap: float = CAP
    floor: float = FLOOR

    def __post_init__(self) -> None:
        checked_tolerance(self.tolerance)
        if number(self.floor, "the floor") > number(self.cap, "the cap"):
            raise InputError(f"the floor ({self.floor:g}) must not exceed the cap ({self.cap:g})")

    @property
    def effort(self) -> dict[str, Any]:
        return {
            "tolerance": self.tolerance,
            "time_limit": self.time_limit,
            "progress": self.progress,
        }


def lmp(schedule: Schedule) -> Prices:
    """Return locational marginal prices, (A14): the duals of the dispatch with commitment fixed.

    They are verified: at these prices, the inner minimum of (A14) must be the schedule's cost.
    """
    system, plans = require_schedule(schedule)._system, schedule._plans
    value, *_ = DynamicLowerLevel(system, plans.on).dual_value(schedule._multipliers)
    low, high = _strong_duality(value, schedule.cost, "LMPs")
    mix = Mix.of(plans)
    return Prices(system, schedule._multipliers, "lmp", low, high, True, [(low, high)], mix)


def _strong_duality(dual_value: float, cost: float, what: str) -> tuple[float, float]:
    """Return an LP's two optimal values, the lower first, if they agree."""
    low, high = sorted((dual_value, cost))
    if relative_gap(low, high) > TOLERANCE and high - low > 1e-5:
        raise SolverError(f"the {what} fail strong duality by {high - low:g} $")
    return low, high


def convex_hull(schedule: Schedule, options: Options) -> Prices:
    """ConvHP. The search for a large case's schedule has computed it already."""
    if schedule._hull and (known := prices_of(schedule._hull, options.tolerance)).converged:
        return known
    return hull_prices(schedule.case, **options.effort)


def capped(schedule: Schedule, options: Options) -> Prices:
    """ConvHP with every bus's price between a floor and a cap."""
    design = Design(schedule)
    return _least_uplift(
        design, [design.prices <= options.cap, design.prices >= options.floor], options
    )


def zero_prs(schedule: Schedule, options: Options) -> Prices:
    """ConvHP with no price on a line or on reserve where the schedule leaves room to spare."""
    design, system = Design(schedule), schedule._system
    below, above = system.slack(schedule._activity)
    # Multipliers are never negative, so a sum of 0 makes each of them 0.
    return _least_uplift(design, [design._upper_level.worth(below > 0, above > 0) <= 0], options)


def cost_recovery(schedule: Schedule, options: Options) -> Prices:
    """The least uplift at which every unit that produces covers its cost."""
    design = Design(schedule)
    producing = np.flatnonzero((schedule._plans.output > 1e-6).any(axis=1))
    return _least_uplift(design, [design.profit[producing] >= 0] if producing.size else [], options)


def dispatched(schedule: Schedule, options: Options) -> Prices:
    """ConvHP over only the units that the schedule turns on."""
    return _least_uplift(Design(schedule, "dispatched"), [], options)


def relaxed(schedule: Schedule, options: Options) -> Prices:
    """The duals of (B4)-(B16) with every binary anywhere from 0 to 1. This is not ConvHP."""
    system = schedule._system
    solution = solve_linear(system, np.where(system.forced() == 1, 1, FREE))
    if solution is None:
        raise SolverError("the LP solver found no solution of the integer relaxation")
    low, high = _strong_duality(solution.dual_value, solution.cost, "relaxed prices")
    return Prices(system, solution.multipliers, "relaxed", low, high, True, [(low, high)])


def _least_uplift(design: Design, G: list[Any], options: Options) -> Prices:
    """Solve with F = PRS, and restate the bounds for the dual value, which is cost - (P + F)."""
    prices, cost = design.solve(design.prs, G, **options.effort), design.schedule.cost
    rounds = [(cost - upper, cost - lower) for lower, upper in prices._rounds]
    return dataclasses.replace(
        prices, lower_bound=rounds[-1][0], upper_bound=rounds[-1][1], _rounds=rounds
    )


RULES: dict[str, Callable[[Schedule, Options], Prices]] = {
    "lmp": lambda schedule, _: lmp(schedule),
    "convhp": convex_hull,
    "capped": capped,
    "zero-prs": zero_prs,
    "cost-recovery": cost_recovery,
    "dispatched": dispatched,
    "relaxed": relaxed,
}


def rule_names(rules: Any) -> list[str]:
    """Check one name or several, and drop repeats. "all" stands for every rule."""
    names = [rules] if isinstance(rules, str) else list(rules)
    for name in names:
        if name not in (*RULES, "all"):
            raise InputError(f"there is no rule {name!r}; {suggest(name, RULES)}")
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
    """Price a schedule under a named rule. `cap` and `floor`, in $/MWh, are for "capped".

    The rules are "lmp", "convhp", "capped", "zero-prs", "cost-recovery", "dispatched", "relaxed".
    """
    if rule not in RULES:
        raise InputError(f"there is no rule {rule!r}; {suggest(rule, RULES)}")
    options = Options(tolerance, time_limit, progress, cap, floor)
    try:
        return dataclasses.replace(RULES[rule](require_schedule(schedule), options), rule=rule)
    except DesignError as error:
        raise DesignError(f"rule {rule}: {error}") from None
