"""The upper level of a large case: sparse, with cuts in pieces, and able to stop at a deadline."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..appendix.plans import Plans
from ..appendix.upper_level import UpperLevel
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.flow import Steps
from ..solvers.background import GRACE_SECONDS, Background
from ..solvers.clock import Clock
from .pieces import PlanSplitter, StepGraph

WATCHED_FROM = 10_000  # entries; a smaller problem is over before a clock would matter


class SparseUpperLevel(UpperLevel):
    system: FastSystem
    clock: Clock | None = None  # with one, a large problem may end in `OutOfTime`
    steps: Steps | None = None  # with some, the cuts are on the graph of pieces

    def price_rule(self) -> Any:
        """(B24), (B25) times the network's Laplacian: the balance drops out, and H turns sparse."""
        network = self.system.network
        sigma = self.sigma
        if not network.line_count:
            return super().price_rule()
        laplacian = network.laplacian[:, network.others]
        scale = sparse.diags_array(1 / abs(laplacian).sum(axis=0))
        flows = network.angles_to_flows[:, network.others] @ scale
        return self.prices @ (laplacian @ scale) == (sigma.flow_min - sigma.flow_max) @ flows

    def begin_with(self, steps: Steps | None) -> None:
        self.steps = steps
        self._split = PlanSplitter(self.system)

    def cuts(self, best_profit: Any, owners: Array, plans: Plans) -> list[Any]:
        """In pieces, a best profit is at least the longest path: the dual of the master's flow."""
        if self.steps is None:
            return super().cuts(best_profit, owners, plans)
        # The first call brings one plan for everyone, and each later one at most one more.
        latest = np.zeros(len(self.system.participants), int)
        latest[owners] = np.arange(len(owners))
        steps = self.steps + self._split(plans[latest])
        self.steps = steps = steps[np.unique(steps.name, return_index=True)[1]]
        graph = StepGraph(steps, self.system.periods)
        profit = self._arc_profits(graph)
        flow_rows, sides = graph.flow_rows(np.ones(len(steps.place)))
        potential = cp.Variable(len(sides))
        totals = sparse.csr_array((sides, (graph.fork_owners(), np.arange(len(sides)))))
        return [flow_rows.T @ potential >= profit, best_profit >= totals @ potential]

    def _arc_profits(self, graph: StepGraph) -> Any:
        """What each arc earns, as an expression in the prices."""
        steps = graph.steps
        count, periods = self._split.cost.shape
        place = np.arange(count * periods)
        price_of = self.system.bus_of[place // periods] * periods + place % periods
        shape = len(place), self.prices.size
        energy = sparse.csr_array((np.ones(len(place)), (place, price_of)), shape)
        reserve = sparse.vstack([sparse.eye_array(periods)] * count)
        return (
            graph.by_arc(steps.output).T @ energy @ cp.vec(self.prices, "F")
            + graph.by_arc(steps.reserve).T @ reserve @ self.sigma.reserve
            - np.bincount(graph.arc, steps.cost)
        )

    def solve(self, problem: Any, solver: str, options: dict[str, float]) -> None:
        data, chain, inverse = problem.get_problem_data(solver, solver_opts=dict(options))
        size = sum(part.nnz for part in data.values() if sparse.issparse(part))
        run = partial(chain.solve_via_data, problem, data, False, False, options)
        if not self.clock or size < WATCHED_FROM:
            problem.unpack_results(run(), chain, inverse)
            return
        self.clock.check()
        left = self.clock.remaining
        if left < np.inf:  # so that a solver that is left behind ends
            option = "time_limit_secs" if solver == cp.SCS else "time_limit"
            options[option] = left + 2 * GRACE_SECONDS
        problem.unpack_results(Background(run).result(self.clock), chain, inverse)
