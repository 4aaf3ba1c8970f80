"""The bi-level problem as the appendix writes it, solved by cutting planes.

The upper level does not know a unit's best profit. It knows that the best profit is at least the
profit of every plan that the lower level has returned so far. Each such inequality is a cut.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from .checks import Array
from .clock import Clock
from .errors import DesignError, SolverError
from .lower_level import LowerLevel
from .system import System
from .unit import Plans


class UnboundedError(DesignError):
    """The objective keeps falling as the prices move away."""


class UpperLevel:
    """The variables of (B23) in $/MWh, one row a period, and the constraints (B24)-(B26)."""

    def __init__(self, system: System) -> None:
        self.system, network, periods = system, system.network, system.periods
        self.prices = cp.Variable((periods, len(system.demand)), name="prices")
        self.balance = self.prices[:, network.references]
        self.reserve = cp.Variable(periods, name="reserve", nonneg=True)
        self.constraints = [cp.multiply(self.reserve, ~system.needs_reserve) == 0]
        if not network.line_count:
            self.flow_min = self.flow_max = cp.Constant(np.zeros((periods, 1)))
            self.constraints.append(self.prices == self.balance @ np.ones((1, len(system.demand))))
            return
        shape = (periods, network.line_count)
        self.flow_min = cp.Variable(shape, name="flow_min", nonneg=True)  # (B26)
        self.flow_max = cp.Variable(shape, name="flow_max", nonneg=True)
        for side, limit in ((self.flow_min, system.flow_min), (self.flow_max, system.flow_max)):
            if (unlimited := np.flatnonzero(np.isinf(limit))).size:
                self.constraints.append(side[:, unlimited] == 0)
        # (B24), (B25): prices = balance + (flow_min - flow_max) @ H. Multiplied by the network's
        # Laplacian, the balance term drops out and the dense H becomes a sparse matrix.
        scale = sparse.diags_array(1 / abs(network.laplacian[:, network.others]).sum(axis=0))
        left = self.prices @ (network.laplacian[:, network.others] @ scale)
        right = (self.flow_min - self.flow_max) @ (
            network.angles_to_flows[:, network.others] @ scale
        )
        self.constraints.append(left == right)

    def worth(self, lower_side: Array, upper_side: Array) -> Any:
        """The multipliers times MW on each side of each row, in $. A missing side counts as 0."""
        system = self.system
        lower, upper = (np.where(np.isinf(side), 0, side).T for side in (lower_side, upper_side))
        total = cp.sum(cp.multiply(self.balance, lower[:, system.balance_rows]))
        total += self.reserve @ lower[:, system.reserve_row]
        if system.network.line_count:
            total += cp.sum(cp.multiply(self.flow_min, lower[:, system.line_rows]))
            total += cp.sum(cp.multiply(self.flow_max, upper[:, system.line_rows]))
        return system.case.hours * total

    def profit(self, units: Array, plans: Plans) -> Any:
        """What each plan earns its unit, as a function of the prices."""
        system = self.system
        plan, t = np.nonzero(plans.output)
        place = system.bus_of[units][plan] * system.periods + t
        sold = sparse.csr_array(
            (plans.output[plan, t], (plan, place)), (len(units), self.prices.size)
        )
        revenue = sold @ cp.vec(self.prices, "F") + sparse.csr_array(plans.reserve) @ self.reserve
        return system.case.hours * revenue - plans.cost

    def multipliers(self) -> Array:
        """The variables' values in the form that `System` uses."""
        lines = (self.flow_min.value - self.flow_max.value)[:, : self.system.network.line_count]
        rows = np.vstack([self.balance.value.T, self.reserve.value, lines.T])
        return self.system.signed(rows * self.system.case.hours)


@dataclass
class Outcome:
    """The least objective found, `upper`, which `multipliers` attain, and a bound below it."""

    multipliers: Array
    lower: float = -math.inf
    upper: float = math.inf
    converged: bool = False
    history: list[tuple[float, float]] = field(default_factory=list)


def cutting_planes(
    upper_level: UpperLevel,
    lower_level: LowerLevel,
    rest: Any,
    constraints: list[Any],
    start: Array,
    known: tuple[Array, Plans],
    clock: Clock,
    tolerance: float,
    report: Callable[[float, float], None],
    scale: float = 1.0,
) -> Outcome:
    """Minimise the units' best profits plus `rest`, as in (A7), (A11), (B19) and (B23).

    `start` holds multipliers to begin near, and `known` plans of every unit for the first cuts.
    The bounds must meet within `tolerance` of the objective's size, or of `scale` if that is more.
    """
    system, (units, plans) = lower_level.system, known
    best_profit = cp.Variable(len(system.units))
    objective = cp.Minimize(cp.sum(best_profit) + rest)
    constraints = upper_level.constraints + constraints
    centre = _nearest_allowed(upper_level, start, constraints + rest.domain)
    outcome, best_values = Outcome(start), {}
    radius = 0.1 * system.typical_price / system.case.hours
    while True:
        # The upper level. A box around the best prices so far keeps early rounds from leaping.
        cuts = [best_profit[units] >= upper_level.profit(units, plans)]
        box = _box(upper_level, centre, radius)
        problem = cp.Problem(objective, constraints + cuts + box)
        if (promised := _minimum(problem)) == -math.inf:
            raise UnboundedError("the design is unbounded: F falls without end as sigma grows")

        # The lower level answers those prices, which gives their true objective and new cuts.
        multipliers, guessed = upper_level.multipliers(), best_profit.value
        answers, profit = lower_level(*system.unit_prices(multipliers))
        value = float(profit.sum() + rest.value)
        gained, hoped = outcome.upper - value, outcome.upper - promised
        if gained > 0:
            outcome.upper, outcome.multipliers = value, multipliers
            centre = upper_level.prices.value, upper_level.reserve.value
            best_values = {variable: variable.value for variable in problem.variables()}
        allowed = tolerance * max(abs(outcome.upper), scale, 1.0)
        new = np.flatnonzero(profit > guessed + 1e-2 * allowed / len(profit))
        units, plans = np.append(units, new), plans + answers[new]

        # Without the box the cuts alone give a proven bound. On a large case that is worth its
        # time only once the box has little more to offer.
        settled = outcome.upper - promised <= allowed or not new.size
        if not any(side.dual_value.any() for side in box):  # the box held nothing back
            outcome.lower = max(outcome.lower, promised)
        elif settled or upper_level.prices.size < 200 or not clock.remaining:
            outcome.lower = max(outcome.lower, _minimum(cp.Problem(objective, constraints + cuts)))
        outcome.lower = min(outcome.lower, outcome.upper)
        outcome.history.append((outcome.lower, outcome.upper))
        report(outcome.lower, outcome.upper)
        outcome.converged = outcome.upper - outcome.lower <= allowed
        if settled or gained > 0.7 * hoped:
            radius *= 3
        elif gained <= 0:
            radius *= 0.7
        if radius * system.case.hours > system.price_limit:
            if outcome.lower == -math.inf and gained > allowed:
                raise UnboundedError(
                    "the design is unbounded: P + F falls without end as prices move"
                )
            radius /= 3
            if settled:
                break  # round-off leaves nothing to try; the bounds say how far it got
        if outcome.converged or not clock.remaining:
            break
    for variable, best in best_values.items():
        variable.save_value(best)
    return outcome


def _box(upper_level: UpperLevel, centre: tuple[Array, Array], radius: float) -> list[Any]:
    pairs = list(zip((upper_level.prices, upper_level.reserve), centre))
    return [x <= c + radius for x, c in pairs] + [x >= c - radius for x, c in pairs]


def _nearest_allowed(
    upper_level: UpperLevel, start: Array, rules: list[Any]
) -> tuple[Array, Array]:
    system = upper_level.system
    prices, reserve = system.bus_prices(start).T, start[system.reserve_row]
    distance = cp.sum(cp.abs(upper_level.prices - prices / system.case.hours))
    distance += cp.sum(cp.abs(upper_level.reserve - reserve / system.case.hours))
    _minimum(cp.Problem(cp.Minimize(distance), rules))
    return upper_level.prices.value, upper_level.reserve.value


def _minimum(problem: Any) -> float:
    """Solve with HiGHS if the problem is linear, and with Clarabel if not or if HiGHS gives up."""
    for solver in [cp.HIGHS] * problem.is_lp() + [cp.CLARABEL, cp.SCS]:
        try:
            with warnings.catch_warnings(action="ignore"):  # the status says the same
                problem.solve(solver, **({"eps": 1e-9} if solver == cp.SCS else {}))
        except (cp.SolverError, ValueError):
            continue
        if problem.status == cp.INFEASIBLE:
            raise DesignError(
                "the design is infeasible: no prices meet G together with (B24)-(B26)"
            )
        if problem.status in (cp.OPTIMAL, cp.UNBOUNDED):
            return float(problem.value)
    raise SolverError(
        "no solver could solve the upper level accurately; check the scale of F and G"
    )
