"""The general form (A11)-(A13): a pricing rule with an F, a G and a V of your choice."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from .clock import Clock
from .errors import DesignError, InputError, suggest
from .hull import maximise_dual
from .hull_pricing import TOLERANCE, checked_tolerance
from .lower_level import DynamicLowerLevel
from .prices import Prices, position_of
from .schedule import Schedule, require_schedule
from .unit import FREE

LOWER_LEVELS = ("whole", "fixed", "dispatched")


class Design:
    """Minimise P + F subject to G, where P is the units' total lost opportunity cost.

    `lower_level` chooses V: "whole" for each unit's whole set V_i, "fixed" for V_i with the
    schedule's commitment, or "dispatched" for the whole V_i of the units that are ever on.

    The attributes are cvxpy expressions from which to write F and G. Prices are in $/MWh and money
    is in $. Rows are periods, and columns follow `case.buses`, `case.lines` or `case.generators`.

    - `prices`: lambda, by bus. (B24)-(B26) always tie it to sigma.
    - `balance`, `flow_min`, `flow_max`, `reserve`: sigma, by island, by line, by line, and alone.
    - `profit`: each generator's profit on the schedule.
    - `load_payment`, `prs`: as in a settlement.
    """

    def __init__(self, schedule: Schedule, lower_level: str = "whole") -> None:
        import cvxpy as cp

        from .bilevel import UpperLevel

        self.schedule = require_schedule(schedule)
        system, plans = schedule._system, schedule._plans
        if lower_level not in LOWER_LEVELS:
            hint = suggest(lower_level, LOWER_LEVELS)
            raise InputError(f"there is no lower level {lower_level!r}; {hint}")
        free = plans.on.any(axis=1, keepdims=True) if lower_level == "dispatched" else True
        fixed = plans.on if lower_level == "fixed" else np.where(free, FREE, plans.on)
        self._lower_level = DynamicLowerLevel(system, fixed)
        self._upper_level = upper = UpperLevel(system)
        self.prices, self.balance, self.reserve = upper.prices, upper.balance, upper.reserve
        self.flow_min, self.flow_max = upper.flow_min, upper.flow_max
        self.profit = upper.profit(np.arange(len(system.units)), plans)
        self.load_payment = system.case.hours * cp.sum(cp.multiply(self.prices, system.demand.T))
        self.prs = upper.worth(*system.slack(schedule._activity))
        with Clock() as clock:  # the hull over the same V gives good first prices and first cuts
            whole = schedule._hull if lower_level == "whole" else None
            self._hull = whole or maximise_dual(self._lower_level, clock, TOLERANCE)

    def price_at(self, bus: str) -> Any:
        """One bus's column of `prices`."""
        return self.prices[:, position_of(bus, self.schedule.case.buses, "bus")]

    def profit_of(self, generator: str) -> Any:
        """One generator's entry of `profit`."""
        names = tuple(unit.name for unit in self.schedule.case.generators)
        return self.profit[position_of(generator, names, "generator")]

    def solve(
        self,
        F: Any = 0.0,
        G: Iterable[Any] = (),
        *,
        name: str = "design",
        tolerance: float = TOLERANCE,
        time_limit: float | None = None,
        progress: bool = False,
    ) -> Prices:
        """Return the prices that solve (A11)-(A13), with bounds on the least P + F.

        `F` is a convex scalar expression, and `G` a list of convex constraints. `F=design.prs`
        with no G is ConvHP. The bounds meet within `tolerance` times the schedule's cost, or
        times P + F if that is larger. Afterwards every expression's `.value` is at the solution.
        """
        import cvxpy as cp

        from .bilevel import cutting_planes

        objective, rules = _convex_objective(F), _convex_constraints(G)
        if cp.Problem(cp.Minimize(objective), rules).is_mixed_integer():
            raise DesignError("the design is non-convex: F and G must have no integer variable")
        schedule, master, lower_level = self.schedule, self._hull.master, self._lower_level
        system = schedule._system
        known = np.append(np.arange(len(system.units)), master.unit), schedule._plans + master.plans
        rest = objective - cp.sum(self.profit)  # P is the best profits less these
        with Clock(time_limit, progress) as clock:
            found = cutting_planes(
                self._upper_level, lower_level, rest, rules, self._hull.multipliers, known,
                clock, checked_tolerance(tolerance), partial(clock.report, "P + F"),
                scale=abs(schedule.cost),
            )  # fmt: skip
        both = np.minimum(self.flow_min.value, self.flow_max.value).T[: system.network.line_count]
        limited = np.isfinite(system.flow_min) & np.isfinite(system.flow_max)
        bounds = (found.lower, found.upper, found.converged, found.history)
        overlap = both * limited * system.case.hours
        return Prices(system, found.multipliers, name, *bounds, _overlap=overlap)


def _convex_objective(F: Any) -> Any:
    import cvxpy as cp

    objective = cp.Constant(F) if isinstance(F, int | float) else F
    if not isinstance(objective, cp.Expression) or objective.size != 1:
        raise DesignError("F must be one number or a scalar cvxpy expression; cp.sum makes one")
    if not objective.is_convex():
        raise DesignError(
            f"the design is non-convex: by cvxpy's rules F is {objective.curvature.lower()}"
        )
    return cp.sum(objective)


def _convex_constraints(G: Any) -> list[Any]:
    import cvxpy as cp

    rules = list(G) if isinstance(G, Iterable) and not isinstance(G, cp.Expression) else [G]
    for k, rule in enumerate(rules):
        if not isinstance(rule, cp.Constraint):
            raise DesignError(f"G[{k}] must be a cvxpy constraint, such as design.prices >= 0")
        if not rule.is_dcp():
            raise DesignError(f"the design is non-convex: G[{k}] breaks cvxpy's rules of convexity")
    return rules
