"""HiGHS's branch and cut on all that is still open, which raises the bound on a schedule's cost."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ...errors import SolverError
from ...inputs.checks import Array
from ...solvers.background import Background
from .matrix_market import Candidate, MatrixMarket

HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
# For each column. They are below the true figures, so that the proof seldom waits for advice.
CUT_ROUND_EFFORT, NODE_EFFORT = 1.2e-5, 5e-7
LINE_EFFORT = 1e-6  # for each entry in the lines' dense rows, whenever the root reports


class Proof:
    """Works in a thread of its own. `bound` and `values` are its best so far.

    `advice` maps an effort to the best schedule that another search has found with that effort.
    `enough` says whether a bound and a cost are close enough. Neither may depend on a clock.
    It also ends once its effort passes `limit`.
    """

    def __init__(
        self, market: MatrixMarket, fixed: Array, start: Candidate | None,
        advice: Callable[[float], Candidate | None], enough: Callable[[float, float], bool],
        limit: float,
    ) -> None:  # fmt: skip
        self.market, self.fixed, self.advice, self.enough = market, fixed, advice, enough
        self.clock, self.finished, self.cancelled = market.effort.clock, False, False
        self.bound, self.cost = -math.inf, start.cost if start else math.inf
        self.values = start.values if start else None
        self.limit, self.effort = limit, 0.0  # of the runs before this one
        self.task = Background(self._prove)

    def _prove(self) -> None:
        """A line joins only once a solution overloads it, so there may be several runs."""
        while not (self.finished or self.cancelled) and self.clock.remaining:
            self._run()

    def _run(self) -> None:
        self.program = program = self.market.program(self.fixed, True)
        self.highs, self.width = (highs := program.highs), int(program.columns.sum())
        self.nodes = self.cut_rounds = self.root_reports = 0
        self.line_entries = self.market.line_entries()
        self.own_bound, self.told = -math.inf, self.cost  # what HiGHS itself knows
        self.overloading: list[Array] = []
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_pool_soft_limit", 500)  # of cuts; more only slow the LP
        highs.setOptionValue("mip_find_analytic_centre", False)
        highs.setOptionValue("time_limit", self.clock.remaining)
        if self.values is not None:
            start = self.values[program.columns]
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
            highs.setOptionValue("mip_heuristic_effort", 0.0)  # the walks do that better
            for heuristic in HEURISTICS:
                highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.cbMipImprovingSolution.subscribe(self._note)
        highs.cbMipUserSolution.subscribe(self._advise)
        highs.cbMipInterrupt.subscribe(self._check)
        highs.run()

        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            self.bound = math.inf
        elif status == statuses.kOptimal:
            value = highs.getObjectiveValue()
            self._take(value, highs.getSolution().col_value)
            self.bound = max(self.bound, min(value, self._last_bound()))
        elif status not in (statuses.kInterrupt, statuses.kTimeLimit):
            raise SolverError("HiGHS lost precision; check the scale of the case's numbers")
        self.effort = self._effort()
        overloaded = [self.market.holds_overloads(values) for values in self.overloading]
        self.finished = (
            self.enough(self.bound, self.cost)
            or self.effort > self.limit
            or (status == statuses.kOptimal and not any(overloaded))
        )

    def _last_bound(self) -> float:
        """HiGHS has no such bound for a program without integers."""
        integer = (self.market.block.integer & self.program.columns).any()
        return float(self.highs.getInfo().mip_dual_bound) if integer else math.inf

    def _effort(self) -> float:
        each = CUT_ROUND_EFFORT * self.cut_rounds + NODE_EFFORT * self.nodes
        return self.effort + each * self.width + LINE_EFFORT * self.line_entries * self.root_reports

    def _take(self, cost: float, values: Any) -> None:
        self.told, values = min(self.told, cost), self.program.whole(values)
        if cost < self.cost:
            market = self.market
            if market.system.overloads(market.output(values), market.held).any():
                self.overloading.append(values)
            else:
                self.cost, self.values = cost, values

    def _note(self, event: Any) -> None:
        self._take(event.data_out.objective_function_value, np.array(event.data_out.mip_solution))

    def _advise(self, event: Any) -> None:
        if self.cost < self.told and self.values is not None:
            self.told = self.cost
            event.data_in.setSolution(self.values[self.program.columns])

    def _check(self, event: Any) -> None:
        self.nodes = max(self.nodes, event.data_out.mip_node_count)
        self.root_reports += not self.nodes
        if self.own_bound < (bound := event.data_out.mip_dual_bound) < math.inf:
            self.own_bound, self.bound = bound, max(self.bound, bound)
            self.cut_rounds += not self.nodes
        if (advised := self.advice(self._effort())) and advised.cost < self.cost:
            self.cost, self.values = advised.cost, advised.values
        misled = bool(self.overloading) and self.enough(self.bound, self.told)
        if (
            misled
            or self._effort() > self.limit
            or self.cancelled
            or not self.clock.remaining
            or self.enough(self.bound, self.cost)
        ):
            event.interrupt()
