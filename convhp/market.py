"""The unit commitment problem, (B1)-(B3) and (B4)-(B17), as a PySCIPOpt model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from .checks import Array
from .solvers import Relaxation, new_model
from .system import System, worst_of_each_period
from .unit import Unit
from .unit_model import UnitModel, add_unit, is_zero

Formulation = Callable[[Model, Unit, Array | None], UnitModel]


class Market:
    """(B1), (B4): minimise the units' total cost, over their sets V_i and the system's rows."""

    def __init__(self, system: System, fixed: Array, formulation: Formulation = add_unit) -> None:
        self.system, self.model = system, new_model()
        self.units = [formulation(self.model, *pair) for pair in zip(system.units, fixed)]
        self.model.setObjective(quicksum(v.cost for v in self.units))
        self.held = np.zeros(system.lower.shape, bool)
        self.position = np.zeros(system.lower.shape, int)  # of each held row among the constraints
        self.rows: dict[tuple[int, int], Any] = {}
        self.listeners: list[Any] = []  # the last one takes SCIP's events
        self.add_system_rows(system.unmonitored())

    def add_system_rows(self, wanted: Array) -> None:
        """(B2): lower <= the sum of M x <= upper, in the wanted rows and periods.

        That is (B5) for a balance row, and (B6) and (B7) for the two sides of a line's row.
        """
        system = self.system
        rows, periods = np.nonzero(wanted & ~self.held)
        for row, t, factors in zip(rows.tolist(), periods.tolist(), system.coefficients(rows)):
            if row == system.reserve_row:
                label, total = "reserve", quicksum(v.reserve[t] for v in self.units)
            else:
                label = "B5" if row < system.reserve_row else "B6,B7"
                terms = zip(factors.tolist(), (v.output[t] for v in self.units))
                total = quicksum(m * x for m, x in terms if m and not is_zero(x))
            self.position[row, t] = self.model.getNConss()
            bounded = system.lower[row, t] <= (total <= system.upper[row, t])
            self.rows[row, t] = self.model.addCons(bounded, name=f"{label}[{row},{t + 1}]")
        self.held |= wanted

    def suggest(self, on: Array) -> None:
        """Give SCIP a commitment to start from."""
        self.model.setParam("heuristics/completesol/maxunknownrate", 1)
        self.model.setParam("limits/maxorigsol", 1000)  # SCIP refuses more starts than this
        start = self.model.createPartialSol()
        for v, states in zip(self.units, on):
            for variable, state in zip(v.on, states.tolist()):
                if not np.isscalar(variable):
                    self.model.setSolVal(start, variable, state)
        self.model.addSol(start)

    def read(self, field: str, values: Callable[[list[Any]], Array]) -> Array:
        """One of the units' variables in a solution, as (unit, period)."""
        terms = [term for v in self.units for term in getattr(v, field)]
        return values(terms).reshape(len(self.units), -1)

    def overloads(self, output: Array) -> Array:
        """The worst overloaded lines among those that the model does not hold yet."""
        overload = np.abs(self.system.missed(self.system.activity(output, output))) * ~self.held
        overload[: self.system.reserve_row + 1] = 0
        return worst_of_each_period(overload)


@dataclass(frozen=True)
class LinearSolution:
    cost: float
    dual_value: float
    output: Array
    multipliers: Array
    held: Array  # the rows that the LP needed


def solve_linear(system: System, fixed: Array, held: Array | None = None) -> LinearSolution | None:
    """Solve (B4)-(B16) with `fixed` commitments, and the FREE ones anywhere from 0 to 1."""
    market = Market(system, fixed)
    relaxation = Relaxation(market.model)
    market.add_system_rows(market.held if held is None else held)
    while relaxation.solve():
        output = market.read("output", relaxation.values)
        if not (overloaded := market.overloads(output)).any():
            multipliers = system.signed(relaxation.duals[market.position] * market.held)
            return LinearSolution(
                relaxation.objective, relaxation.dual_value(), output, multipliers, market.held
            )
        market.add_system_rows(overloaded)
    return None
