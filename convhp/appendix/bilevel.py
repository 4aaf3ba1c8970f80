"""The two levels together, (A11)-(A13), solved by cutting planes.

The upper level does not know a participant's best profit. It knows that the best profit is at
least the profit of every plan that the lower level has returned. Each such inequality is a cut.
So the upper level's minimum is a lower bound, and the true objective at any prices an upper one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import cvxpy as cp
import numpy as np

from ..errors import DesignError
from ..inputs.checks import Array
from .lower_level import LowerLevel
from .plans import Plans
from .system import Rows, System
from .upper_level import UpperLevel


class UnboundedError(DesignError):
    """The objective keeps falling as the prices move away."""


@dataclass
class Outcome:
    """The least objective found, `upper`, which `sigma` attains, and a bound below it."""

    sigma: Rows
    lower: float = -math.inf
    upper: float = math.inf
    converged: bool = False
    history: list[tuple[float, float]] = field(default_factory=list)

    def record(self, bound: float, allowed: float) -> None:
        """End a round, which has proved this lower bound."""
        self.lower = min(max(self.lower, bound), self.upper)
        self.history.append((self.lower, self.upper))
        self.converged = self.upper - self.lower <= allowed


def convex_hull_prices(system: System, dispatch: Plans, start: Rows) -> Outcome:
    """(B23)-(B37): minimise LOC plus PRS, beginning near the prices `start`, such as the LMP."""
    upper_level = UpperLevel(system)
    everyone = np.arange(len(system.participants))
    prs = upper_level.dual_value(system.slack(dispatch.output, dispatch.reserve))
    obeying = cp.sum(upper_level.profit(everyone, dispatch))
    step = 0.1 * max(np.abs(system.bus_prices(start)).max(), 1)
    return cutting_planes(
        upper_level,
        LowerLevel(system),
        rest=prs - obeying,
        G=[],
        start=start,
        known=(everyone, dispatch),
        steps=(step, 1e9 * step),
        tolerance=1e-9,
        size=abs(dispatch.cost.sum()),
    )


def cutting_planes(
    upper_level: UpperLevel,
    lower_level: LowerLevel,
    rest: Any,
    G: Sequence[Any],
    start: Rows,
    known: tuple[Array, Plans],
    steps: tuple[float, float],
    tolerance: float,
    size: float = 1.0,
    go_on: Callable[[Outcome], bool] = lambda _: True,
) -> Outcome:
    """(A11)-(A13): minimise P + F subject to G, where the lower level decides P.

    P is the participants' best profits less their profits on the dispatch. Only the best profits
    need the lower level, so `rest` is all else: F, less the profits on the dispatch.

    `known` holds owners and their plans, at least one for everyone, as the first cuts. `steps` are
    the first and the longest move of a price. The bounds must meet within `tolerance` times the
    objective, or times `size` if that is more.
    """
    system = lower_level.system
    owners, plans = known
    radius, longest = steps
    best_profit = cp.Variable(len(system.participants))
    objective = cp.sum(best_profit) + rest
    rules = [*upper_level.constraints, *G]
    variables = [x for part in (rest, *rules) for x in part.variables()]
    centre = _nearest(upper_level, start, rules + rest.domain)
    outcome = Outcome(start)
    best_values = {}
    while True:
        # (A11), (A12). With few cuts it is unbounded, so a box holds it near the best prices.
        cuts = upper_level.cuts(best_profit, owners, plans)
        box = _box(upper_level, centre, radius)
        predicted = upper_level.minimum(objective, rules + cuts + box)
        if predicted == -math.inf:
            raise UnboundedError("the design is unbounded: F falls without end as sigma grows")

        # (A13) answers those prices, which gives their true objective and new cuts.
        sigma = upper_level.solution()
        answers, profit = lower_level(*system.prices(sigma))
        value = float(profit.sum() + rest.value)
        gained = outcome.upper - value
        predicted_gain = outcome.upper - predicted
        if gained > 0:
            outcome.upper = value
            outcome.sigma = sigma
            centre = [x.value for x in _moving(upper_level)]
            best_values = {x: x.value for x in variables}
        allowed = tolerance * max(abs(outcome.upper), size, 1.0)
        new = np.flatnonzero(profit > best_profit.value + 1e-2 * allowed / len(profit))
        owners = np.append(owners, new)
        plans += answers[new]

        # Only the minimum without the box is a bound. In a large case, wait until it may be close.
        box_solved = outcome.upper - predicted <= allowed or not new.size
        last = not go_on(outcome)
        bound = -math.inf
        if not any(side.dual_value.any() for side in box):  # the box held nothing back
            bound = predicted
        elif box_solved or last or upper_level.prices.size < 200:
            bound = upper_level.minimum(objective, rules + cuts)
        outcome.record(bound, allowed)

        radius *= _growth(box_solved, gained, predicted_gain)
        if radius > longest:
            if outcome.lower == -math.inf and gained > allowed:
                raise UnboundedError("the design is unbounded: P + F falls without end")
            radius /= 3
            last = last or box_solved  # round-off leaves nothing more to try
        if outcome.converged or last:
            for variable, best in best_values.items():
                variable.save_value(best)
            return outcome


def _moving(upper_level: UpperLevel) -> list[Any]:
    """The prices that the participants answer."""
    return [upper_level.prices, upper_level.sigma.reserve]


def _box(upper_level: UpperLevel, centre: list[Array], radius: float) -> list[Any]:
    pairs = list(zip(_moving(upper_level), centre))
    ceilings = [price <= middle + radius for price, middle in pairs]
    floors = [price >= middle - radius for price, middle in pairs]
    return ceilings + floors


def _growth(box_solved: bool, gained: float, predicted_gain: float) -> float:
    """Widen the box while the cuts predict well, and narrow it when a move fails."""
    if box_solved or gained > 0.7 * predicted_gain:
        return 3
    if gained <= 0:
        return 0.7
    return 1


def _nearest(upper_level: UpperLevel, wanted: Rows, rules: list[Any]) -> list[Array]:
    """The prices that are nearest to the wanted ones among those that the rules allow."""
    prices, reserve = _moving(upper_level)
    distance = cp.sum(cp.abs(prices - upper_level.system.bus_prices(wanted).T))
    distance += cp.sum(cp.abs(reserve - wanted.reserve))
    if upper_level.minimum(distance, rules, feasible=False) == math.inf:
        raise DesignError("the design is infeasible: no prices meet G together with (B24)-(B26)")
    return [prices.value, reserve.value]
