"""Unit commitment as one sparse matrix, from which subproblems are cut in milliseconds."""

import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from ...appendix.plans import FREE
from ...clearing.system import FastSystem
from ...inputs.checks import Array
from ...participants.block import Block
from ...results.gap import relative_gap
from ...solvers.highs import new_highs, run_highs
from . import parameters as tuned
from .work import WorkCounter, lp_size


@dataclass(frozen=True)
class Candidate:
    """A commitment, with its cheapest dispatch and that dispatch's duals."""

    decisions: Array
    output: Array
    reserve: Array
    costs: Array  # by participant
    multipliers: Array
    values: Array  # of the matrix's columns

    @property
    def cost(self) -> float:
        return float(self.costs.sum())


@dataclass(frozen=True)
class Subproblem:
    """What is left of the market once some columns are fixed."""

    highs: Any
    constants: Array  # the values of those columns, and 0 for the rest
    columns: Array  # marks the rest
    rows: Array  # marks the rows that they appear in

    def whole(self, values: Any) -> Array:
        every = self.constants.copy()
        every[self.columns] = values
        return every


class MatrixMarket:
    """(B1)-(B3) in tight rows, with only the rows of (B2) that are `monitored` so far."""

    def __init__(self, system: FastSystem, monitored: Array, work: WorkCounter) -> None:
        self.system = system
        self.work = work
        self.block = Block.joined(
            [members[0].block(members) for members in system.kinds], system.periods
        )
        self.monitored = np.zeros_like(monitored)
        self.monitor(monitored)

    def fork(self) -> Self:
        """A market that can go its own way in another thread."""
        other = copy.copy(self)
        other.work = WorkCounter(self.work.clock)
        return other

    def monitor(self, wanted: Array) -> None:
        """Stack the participants' rows, those of (B2), and a capacity row for each period.

        A capacity row says that the ceilings cover demand and reserve. The other rows imply it,
        but it shows a solver the knapsack from which to derive cuts. For the same reason the
        reserve row has the balance added to it.
        """
        if not (wanted & ~self.monitored).any():
            return
        system = self.system
        block = self.block
        self.monitored = monitored = self.monitored | wanted
        of_output, of_reserve = system.row_matrices(monitored)
        shared = of_output @ block.output + of_reserve @ (block.output + block.reserve)
        total = sparse.hstack([sparse.eye_array(system.periods)] * len(system.participants))
        self.matrix = sparse.vstack([shared, block.rows, total @ block.ceiling], "csc")
        least = system.lower.copy()
        demand = system.demand.sum(axis=0)
        least[system.reserve_row] += demand
        lower = [least[monitored], block.sides[:, 0], demand + np.maximum(system.b.reserve, 0)]
        upper = [system.upper[monitored], block.sides[:, 1], np.full(system.periods, np.inf)]
        self.sides = np.array([np.concatenate(lower), np.concatenate(upper)])
        self.work.spend(tuned.MATRIX_WORK, self.matrix.nnz)

    def subproblem(
        self,
        fixed: Array,
        integer: Array | bool = False,
        base: Candidate | None = None,
        frozen: Array | None = None,
    ) -> Subproblem:
        """The market with `fixed` decisions, and the columns marked `frozen` as in `base`."""
        block = self.block
        z = fixed[self.system.real_decisions]
        known = z != FREE
        decided = block.decisions[known]
        bounds = block.bounds.T.copy()
        bounds[0, decided] = np.maximum(bounds[0, decided], z[known])
        bounds[1, decided] = np.minimum(bounds[1, decided], z[known])
        if base and frozen is not None:
            bounds[:, frozen] = base.values[frozen]
        columns = bounds[0] != bounds[1]
        columns[0] |= not columns.any()  # HiGHS ignores the rows of a model without variables
        constants = np.where(columns, 0, bounds[0])
        matrix = self.matrix[:, columns].tocsr()
        sides = self.sides - self.matrix @ constants
        rows = (np.diff(matrix.indptr) > 0) | (sides[0] > 1e-6) | (sides[1] < -1e-6)
        matrix = matrix[rows]
        highs = new_highs()
        highs.passModel(
            *matrix.shape[::-1], matrix.nnz, 2, 1, block.cost @ constants,  # by row, minimise
            block.cost[columns], *bounds[:, columns], *sides[:, rows],
            matrix.indptr[:-1], matrix.indices, matrix.data,
            (block.integer & integer)[columns].astype(np.int32),
        )  # fmt: skip
        self.work.spend(tuned.MATRIX_WORK, self.matrix.nnz / tuned.SUBPROBLEM_DIVISOR)
        return Subproblem(highs, constants, columns, rows)

    def line_entries(self) -> int:
        is_line = np.zeros_like(self.monitored)
        is_line[self.system.line_rows] = True
        return int(np.isin(self.matrix.indices, np.flatnonzero(is_line[self.monitored])).sum())

    def output(self, values: Array) -> Array:
        return np.asarray(self.block.output @ values).reshape(-1, self.system.periods)

    def decisions(self, values: Array) -> Array:
        return self.system.padded([values[self.block.decisions].round()])

    def monitor_overloads(self, values: Array) -> bool:
        """Take in the worst lines that a solution overloads, and return whether there were any."""
        overloaded = self.system.overloads(self.output(values), self.monitored)
        self.monitor(overloaded)
        return bool(overloaded.any())

    def dispatch(
        self, decisions: Array, base: Candidate | None = None, frozen: Array | None = None
    ) -> Candidate | None:
        """The cheapest dispatch of a commitment, in which FREE decisions may be fractions."""
        system = self.system
        while True:
            problem = self.subproblem(decisions, False, base, frozen)
            feasible = run_highs(problem.highs, self.work.clock)
            self.work.spend(tuned.COLD_START_WORK, lp_size(problem.highs))
            if not feasible:
                return None
            solution = problem.highs.getSolution()
            values = problem.whole(solution.col_value)
            if not self.monitor_overloads(values):
                break
        duals = np.zeros(len(problem.rows))
        duals[problem.rows] = solution.row_dual
        multipliers = np.zeros(self.monitored.shape)
        multipliers[self.monitored] = duals[: self.monitored.sum()]
        multipliers[system.balance_rows] += multipliers[system.reserve_row]
        if base:  # a row that is all frozen has no dual
            multipliers = np.where(multipliers.any(axis=0), multipliers, base.multipliers)
        return self.candidate(decisions, values, system.signed(multipliers))

    def candidate(self, decisions: Array, values: Array, multipliers: Array) -> Candidate:
        block = self.block
        output = self.output(values)
        costs = np.bincount(block.owner, block.cost * values, len(decisions))
        reserve = (block.reserve @ values).reshape(output.shape)
        return Candidate(decisions, output, reserve, costs, multipliers, values)

    def dispatch_relaxed(self, decisions: Array) -> Candidate | None:
        """Like `dispatch`, but an LP may change when each battery charges and discharges.

        Where wasting energy pays, that LP has a lossy battery do both at once. The modes that are
        read off it may then be dearer than the given ones, or infeasible.
        """
        partly_fixed = self.system.relaxed_binaries(decisions)
        relaxed = self.dispatch(partly_fixed)
        if not relaxed or FREE not in partly_fixed:
            return relaxed
        rounded = self.dispatch(self.system.rounded(partly_fixed, relaxed.output))
        if rounded and relative_gap(relaxed.cost, rounded.cost) < 1e-9:
            return rounded
        feasible = [found for found in (rounded, self.dispatch(decisions)) if found]
        return min(feasible, key=lambda found: found.cost, default=None)
