"""HiGHS's branch and cut on all that is still open, which raises the bound on a schedule's cost."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ...errors import SolverError
from ...inputs.checks import Array
from ...solvers.background import Background
from . import parameters as tuned
from .matrix_market import Candidate, MatrixMarket

HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class DualBoundRun:
    """Works in a thread of its own. `bound` and `values` are its best so far.

    `incumbent_after` maps some work to the best schedule that another search has found with it.
    `enough` says whether a bound and a cost are close enough. Neither may depend on a clock.
    The run also ends once its work passes `work_limit`.
    """

    def __init__(
        self,
        market: MatrixMarket,
        fixed: Array,
        start: Candidate | None,
        incumbent_after: Callable[[float], Candidate | None],
        enough: Callable[[float, float], bool],
        work_limit: float,
    ) -> None:
        self.market = market
        self.clock = market.work.clock
        self.fixed = fixed
        self.incumbent_after = incumbent_after
        self.enough = enough
        self.work_limit = work_limit
        self.finished = self.cancelled = False
        self.bound = -math.inf
        self.cost = start.cost if start else math.inf
        self.values = start.values if start else None
        self.earlier_work = 0.0  # of HiGHS's runs before the present one
        self.task = Background(self._run_until_finished)

    def _run_until_finished(self) -> None:
        """A line joins only once a solution overloads it, so there may be several runs."""
        while not (self.finished or self.cancelled) and self.clock.remaining:
            self._run()

    def _set_up(self) -> None:
        self.problem = self.market.subproblem(self.fixed, True)
        self.width = int(self.problem.columns.sum())
        self.nodes = self.cut_rounds = self.root_reports = 0
        self.line_entries = self.market.line_entries()
        self.own_bound = -math.inf  # this and the next are what HiGHS itself knows
        self.own_cost = self.cost
        self.overloading: list[Array] = []
        highs = self.problem.highs
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_pool_soft_limit", tuned.CUT_POOL)
        highs.setOptionValue("mip_find_analytic_centre", False)
        highs.setOptionValue("time_limit", self.clock.remaining)
        if self.values is not None:
            start = self.values[self.problem.columns]
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
            highs.setOptionValue("mip_heuristic_effort", 0.0)  # the LNS does that better
            for heuristic in HEURISTICS:
                highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.cbMipImprovingSolution.subscribe(self._note)
        highs.cbMipUserSolution.subscribe(self._pass_incumbent)
        highs.cbMipInterrupt.subscribe(self._check)

    def _run(self) -> None:
        self._set_up()
        highs = self.problem.highs
        highs.run()
        status = highs.getModelStatus()
        statuses = highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            self.bound = math.inf
        elif status == statuses.kOptimal:
            value = highs.getObjectiveValue()
            self._take(value, highs.getSolution().col_value)
            self.bound = max(self.bound, min(value, self._last_bound()))
        elif status not in (statuses.kInterrupt, statuses.kTimeLimit):
            raise SolverError("HiGHS lost precision; check the scale of the case's numbers")
        self.earlier_work = self._work()
        overloaded = [self.market.monitor_overloads(values) for values in self.overloading]
        self.finished = (
            self.enough(self.bound, self.cost)
            or self.earlier_work > self.work_limit
            or (status == statuses.kOptimal and not any(overloaded))
        )

    def _last_bound(self) -> float:
        """HiGHS has no such bound for a problem without integers."""
        integer = (self.market.block.integer & self.problem.columns).any()
        return float(self.problem.highs.getInfo().mip_dual_bound) if integer else math.inf

    def _work(self) -> float:
        by_column = tuned.CUT_ROUND_WORK * self.cut_rounds + tuned.NODE_WORK * self.nodes
        on_lines = tuned.LINE_WORK * self.line_entries * self.root_reports
        return self.earlier_work + by_column * self.width + on_lines

    def _take(self, cost: float, values: Any) -> None:
        self.own_cost = min(self.own_cost, cost)
        values = self.problem.whole(values)
        if cost < self.cost:
            market = self.market
            if market.system.overloads(market.output(values), market.monitored).any():
                self.overloading.append(values)
            else:
                self.cost = cost
                self.values = values

    def _note(self, event: Any) -> None:
        self._take(event.data_out.objective_function_value, np.array(event.data_out.mip_solution))

    def _pass_incumbent(self, event: Any) -> None:
        if self.cost < self.own_cost and self.values is not None:
            self.own_cost = self.cost
            event.data_in.setSolution(self.values[self.problem.columns])

    def _check(self, event: Any) -> None:
        self.nodes = max(self.nodes, event.data_out.mip_node_count)
        at_root = self.nodes == 0
        if at_root:
            self.root_reports += 1
        bound = event.data_out.mip_dual_bound
        if self.own_bound < bound < math.inf:
            self.own_bound = bound
            self.bound = max(self.bound, bound)
            if at_root:
                self.cut_rounds += 1
        incumbent = self.incumbent_after(self._work())
        if incumbent and incumbent.cost < self.cost:
            self.cost = incumbent.cost
            self.values = incumbent.values
        # HiGHS may be content with a solution that overloads a line.
        misled = bool(self.overloading) and self.enough(self.bound, self.own_cost)
        if (
            misled
            or self._work() > self.work_limit
            or self.cancelled
            or not self.clock.remaining
            or self.enough(self.bound, self.cost)
        ):
            event.interrupt()
