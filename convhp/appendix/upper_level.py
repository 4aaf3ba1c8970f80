"""The upper level in cvxpy: the variables of (B23), and its constraints (B24)-(B26)."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..errors import SolverError
from ..inputs.checks import Array
from .plans import Plans
from .system import Rows, System


class UpperLevel:
    """`prices` is lambda by bus, and `sigma` the rows' prices. Here the periods run down."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.prices = cp.Variable((system.periods, len(system.demand)), name="prices")
        reserve = cp.Variable(system.periods, name="reserve", nonneg=True)
        self.constraints = [cp.multiply(reserve, np.isinf(system.b.reserve)) == 0]
        self.sigma = Rows(
            balance=self.prices[:, system.network.references],  # H is 0 there, by (B24)
            flow_min=self._line_prices("flow_min", system.b.flow_min),
            flow_max=self._line_prices("flow_max", system.b.flow_max),
            reserve=reserve,
        )
        self.constraints.append(self.price_rule())

    def _line_prices(self, side: str, b: Array) -> Any:
        """(B26), and no price on a side that has no limit."""
        if not len(b):  # cvxpy has no empty variables
            return cp.Constant(np.zeros((self.system.periods, 1)))
        prices = cp.Variable(b.T.shape, name=side, nonneg=True)
        unlimited = np.flatnonzero(np.isinf(b[:, 0]))
        if unlimited.size:
            self.constraints.append(prices[:, unlimited] == 0)
        return prices

    def price_rule(self) -> Any:
        """(B24), (B25): a bus's price is the balance's, corrected for the lines that it loads."""
        network = self.system.network
        sigma = self.sigma
        energy = sigma.balance[:, network.island]
        congestion = (sigma.flow_min - sigma.flow_max) @ network.H if network.line_count else 0
        return self.prices == energy + congestion

    def dual_value(self, amounts: Rows) -> Any:
        """Sigma times MW, summed over all rows and periods. An unlimited amount has no price."""
        pairs = zip(self.sigma, (np.where(np.isinf(mw), 0, mw).T for mw in amounts))
        return sum(cp.sum(cp.multiply(price, mw)) for price, mw in pairs if mw.size)

    def profit(self, owners: Array, plans: Plans) -> Any:
        """What each plan earns the participant who owns it, as a function of the prices."""
        plan, t = np.nonzero(plans.output)
        place = self.system.bus_of[owners][plan] * self.system.periods + t
        shape = (len(owners), self.prices.size)
        sold = sparse.csr_array((plans.output[plan, t], (plan, place)), shape)
        held = sparse.csr_array(plans.reserve)
        return sold @ cp.vec(self.prices, "F") + held @ self.sigma.reserve - plans.cost

    def cuts(self, best_profit: Any, owners: Array, plans: Plans) -> list[Any]:
        """A participant's best profit is at least the profit of each of its known plans."""
        return [best_profit[owners] >= self.profit(owners, plans)]

    def solution(self) -> Rows:
        """The values of sigma after a solve."""
        values = (part.value.T[: len(b)] for part, b in zip(self.sigma, self.system.b))
        return self.system.allowed(Rows(*values))

    def minimum(self, objective: Any, constraints: list[Any], feasible: bool = True) -> float:
        """Solve with HiGHS if all is linear, and with Clarabel or SCS if not, or if it gives up.

        Where the constraints are known to be `feasible`, a solver that denies it has failed.
        """
        problem = cp.Problem(cp.Minimize(objective), constraints)
        answers = [cp.OPTIMAL, cp.UNBOUNDED]
        if not feasible:
            answers.append(cp.INFEASIBLE)
        solvers = [cp.CLARABEL, cp.SCS]
        if problem.is_lp():
            solvers.insert(0, cp.HIGHS)
        for solver in solvers:
            try:
                with warnings.catch_warnings(action="ignore"):  # the status says the same
                    self.solve(problem, solver, {"eps": 1e-9} if solver == cp.SCS else {})
            except (cp.SolverError, ValueError):
                continue
            if problem.status in answers:
                return float(problem.value)
        raise SolverError("no solver could solve the upper level accurately; check F and G")

    def solve(self, problem: Any, solver: str, options: dict[str, float]) -> None:
        problem.solve(solver, **options)
