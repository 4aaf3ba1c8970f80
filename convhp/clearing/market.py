"""Unit commitment as a SCIP model that takes in a line's row only once the line overloads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import ExprCons, quicksum

from ..inputs.checks import Array
from ..participants.base import is_zero
from ..solvers.clock import Clock
from ..solvers.highs import Relaxation
from ..solvers.timed_model import timed_model
from .system import FastSystem


@dataclass(frozen=True)
class Point:
    """A solution of a market."""

    decisions: Array
    output: Array
    reserve: Array


class LazyMarket:
    """(B1)-(B3), with some decisions `fixed`, and the rows of (B2) that are `monitored` so far."""

    def __init__(
        self, system: FastSystem, fixed: Array, tight: bool = False, clock: Clock | None = None
    ) -> None:
        self.system = system
        self.model = timed_model()
        self.sets = []
        for participant, z in zip(system.participants, system.unpadded(fixed)):
            if clock:
                clock.check()
            self.sets.append(participant.add_fixed(self.model, z, tight))
        self.model.setObjective(quicksum(c for v in self.sets for c in v.cost))
        self.monitored = np.zeros(system.lower.shape, bool)
        self.position = np.zeros(system.lower.shape, int)  # of each row among the constraints
        self.rows: dict[tuple[int, int], Any] = {}
        self.listeners: list[Any] = []  # the last one takes SCIP's events
        self.add_system_rows(system.unmonitored())

    def add_system_rows(self, wanted: Array) -> None:
        """(B2): lower <= the sum of M x <= upper, in the wanted rows and periods."""
        system = self.system
        rows, periods = np.nonzero(wanted & ~self.monitored)
        for row, t, factors in zip(rows.tolist(), periods.tolist(), system.coefficients(rows)):
            if row == system.reserve_row:
                label = "reserve"
                total = quicksum(v.reserve[t] for v in self.sets)
            else:
                label = "B5" if row < system.reserve_row else "B6,B7"
                terms = zip(factors.tolist(), (v.output[t] for v in self.sets))
                total = quicksum(m * x for m, x in terms if m and not is_zero(x))
            self.position[row, t] = self.model.getNConss()
            bounded = ExprCons(total, system.lower[row, t], system.upper[row, t])
            self.rows[row, t] = self.model.addCons(bounded, name=f"{label}[{row},{t + 1}]")
        self.monitored |= wanted

    def suggest(self, decisions: Array) -> None:
        """Give SCIP a commitment to start from."""
        self.model.setParam("heuristics/completesol/maxunknownrate", 1)
        self.model.setParam("limits/maxorigsol", 1000)  # SCIP refuses more starts than this
        start = self.model.createPartialSol()
        for v, z in zip(self.sets, decisions):
            for variable, value in zip(v.decisions, z.tolist()):
                if not np.isscalar(variable):
                    self.model.setSolVal(start, variable, value)
        self.model.addSol(start)

    def read(self, field: str, values: Callable[[list[Any]], Array]) -> Array:
        """The output or the reserve in a solution, as (participant, period)."""
        terms = [term for v in self.sets for term in getattr(v, field)]
        return values(terms).reshape(len(self.sets), -1)

    def point(self, values: Callable[[list[Any]], Array]) -> Point:
        z = values([term for v in self.sets for term in v.decisions]).round()
        return Point(
            self.system.padded([z]), self.read("output", values), self.read("reserve", values)
        )


@dataclass(frozen=True)
class LinearSolution:
    point: Point
    cost: float
    dual_value: float
    multipliers: Array
    monitored: Array  # the rows that the LP needed


def solve_linear(
    system: FastSystem,
    fixed: Array,
    monitored: Array | None = None,
    restrict: Callable[[LazyMarket], None] | None = None,
    clock: Clock | None = None,
) -> LinearSolution | None:
    """Solve (B4)-(B16) with `fixed` decisions, and the FREE ones anywhere between their bounds."""
    market = LazyMarket(system, fixed, clock=clock)
    if restrict:
        restrict(market)
    relaxation = Relaxation(market.model)
    if monitored is not None:
        market.add_system_rows(monitored)
    while relaxation.solve(clock):
        output = market.read("output", relaxation.values)
        overloaded = system.overloads(output, market.monitored)
        if not overloaded.any():
            point = Point(fixed, output, market.read("reserve", relaxation.values))
            # Where the last MW is cheaper than the next, a buyer who is served in full, or an
            # unused shortage price, must not set the price.
            loads = [v for v, member in zip(market.sets, system.participants) if member.is_load]
            amounts = [term for v in loads for term in (*v.output, *v.reserve)]
            duals, value = relaxation.duals_with_more_of(amounts)
            multipliers = system.signed(duals[market.position] * market.monitored)
            return LinearSolution(point, relaxation.objective, value, multipliers, market.monitored)
        market.add_system_rows(overloaded)
    return None
