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
        self.system, network, periods = system, system.network, system.periods
        self.prices = cp.Variable((periods, len(system.demand)), name="prices")
        balance = self.prices[:, network.references]  # H is 0 there, so (B24) leaves only this
        reserve = cp.Variable(periods, name="reserve", nonneg=True)
        self.constraints = [cp.multiply(reserve, np.isinf(system.b.reserve)) == 0]
        lines = [cp.Constant(np.zeros((periods, 1)))] * 2
        if network.line_count:  # (B26), and no price on a side that has no limit
            shape = (periods, network.line_count)
            lines = [cp.Variable(shape, name=side, nonneg=True) for side in Rows._fields[1:3]]
            for side, b in zip(lines, system.b[1:3]):
                if (unlimited := np.flatnonzero(np.isinf(b[:, 0]))).size:
                    self.constraints.append(side[:, unlimited] == 0)
        self.sigma = Rows(balance, lines[0], lines[1], reserve)
        self.constraints.append(self.price_rule())

    def price_rule(self) -> Any:
        """(B24), (B25): a bus's price is the balance's, corrected for the lines that it loads."""
        network, sigma = self.system.network, self.sigma
        energy = sigma.balance[:, network.island]
        congestion = (sigma.flow_min - sigma.flow_max) @ network.H if network.line_count else 0
        return self.prices == energy + congestion

    def worth(self, amounts: Rows) -> Any:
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
        answers = [cp.OPTIMAL, cp.UNBOUNDED] + [cp.INFEASIBLE] * (not feasible)
        for solver in [cp.HIGHS] * problem.is_lp() + [cp.CLARABEL, cp.SCS]:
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
