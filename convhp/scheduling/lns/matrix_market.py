"""Unit commitment as one sparse matrix, from which smaller programs are cut in milliseconds."""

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
from .effort import Effort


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
class Program:
    """What is left of the market once some columns are settled."""

    highs: Any
    settled: Array  # the values of those columns, and 0 for the rest
    columns: Array  # marks the rest
    rows: Array  # marks the rows that they appear in

    def whole(self, values: Any) -> Array:
        every = self.settled.copy()
        every[self.columns] = values
        return every


class MatrixMarket:
    """(B1)-(B3) in tight rows, with only the rows of (B2) that it `held` so far."""

    def __init__(self, system: FastSystem, held: Array, effort: Effort) -> None:
        self.system, self.effort = system, effort
        self.block = Block.joined(
            [members[0].block(members) for members in system.kinds], system.periods
        )
        self.held = np.zeros_like(held)
        self.hold(held)

    def fork(self) -> Self:
        """A market that can go its own way in another thread."""
        other = copy.copy(self)
        other.effort = Effort(self.effort.clock)
        return other

    def hold(self, wanted: Array) -> None:
        """Stack the participants' rows, those of (B2), and a capacity row for each period.

        A capacity row says that the ceilings cover demand and reserve. The other rows imply it,
        but it shows a solver the knapsack from which to derive cuts. For the same reason the
        reserve row has the balance added to it.
        """
        if not (wanted & ~self.held).any():
            return
        system, block = self.system, self.block
        self.held = held = self.held | wanted
        of_output, of_reserve = system.row_matrices(held)
        shared = of_output @ block.output + of_reserve @ (block.output + block.reserve)
        total = sparse.hstack([sparse.eye_array(system.periods)] * len(system.participants))
        self.matrix = sparse.vstack([shared, block.rows, total @ block.ceiling], "csc")
        least, demand = system.lower.copy(), system.demand.sum(axis=0)
        least[system.reserve_row] += demand
        lower = [least[held], block.sides[:, 0], demand + np.maximum(system.b.reserve, 0)]
        upper = [system.upper[held], block.sides[:, 1], np.full(system.periods, np.inf)]
        self.sides = np.array([np.concatenate(lower), np.concatenate(upper)])
        self.effort.spend_on_matrix(self.matrix.nnz)

    def program(
        self,
        fixed: Array,
        integer: Array | bool = False,
        base: Candidate | None = None,
        frozen: Array | None = None,
    ) -> Program:
        """The market with `fixed` decisions, and the columns marked `frozen` as in `base`."""
        block, z = self.block, fixed[self.system.real_decisions]
        bounds, known = block.bounds.T.copy(), z != FREE
        bounds[0, block.decisions[known]] = np.maximum(bounds[0, block.decisions[known]], z[known])
        bounds[1, block.decisions[known]] = np.minimum(bounds[1, block.decisions[known]], z[known])
        if base and frozen is not None:
            bounds[:, frozen] = base.values[frozen]
        columns = bounds[0] != bounds[1]
        columns[0] |= not columns.any()  # HiGHS ignores the rows of a model without variables
        settled = np.where(columns, 0, bounds[0])
        matrix, sides = self.matrix[:, columns].tocsr(), self.sides - self.matrix @ settled
        rows = (np.diff(matrix.indptr) > 0) | (sides[0] > 1e-6) | (sides[1] < -1e-6)
        matrix, highs = matrix[rows], new_highs()
        highs.passModel(
            *matrix.shape[::-1], matrix.nnz, 2, 1, block.cost @ settled,  # by row, minimise
            block.cost[columns], *bounds[:, columns], *sides[:, rows],
            matrix.indptr[:-1], matrix.indices, matrix.data,
            (block.integer & integer)[columns].astype(np.int32),
        )  # fmt: skip
        self.effort.spend_on_matrix(self.matrix.nnz / 5)
        return Program(highs, settled, columns, rows)

    def line_entries(self) -> int:
        is_line = np.zeros_like(self.held)
        is_line[self.system.line_rows] = True
        return int(np.isin(self.matrix.indices, np.flatnonzero(is_line[self.held])).sum())

    def output(self, values: Array) -> Array:
        return np.asarray(self.block.output @ values).reshape(-1, self.system.periods)

    def decisions(self, values: Array) -> Array:
        return self.system.padded([values[self.block.decisions].round()])

    def holds_overloads(self, values: Array) -> bool:
        """Take in the worst lines that a solution overloads, and return whether there were any."""
        overloaded = self.system.overloads(self.output(values), self.held)
        self.hold(overloaded)
        return bool(overloaded.any())

    def dispatch(
        self, decisions: Array, base: Candidate | None = None, frozen: Array | None = None
    ) -> Candidate | None:
        """The cheapest dispatch of a commitment, in which FREE decisions may be fractions."""
        system = self.system
        while True:
            program = self.program(decisions, False, base, frozen)
            feasible = run_highs(program.highs, self.effort.clock)
            self.effort.spend_on_cold_start(program.highs)
            if not feasible:
                return None
            solution = program.highs.getSolution()
            if not self.holds_overloads(values := program.whole(solution.col_value)):
                break
        duals, multipliers = np.zeros(len(program.rows)), np.zeros(self.held.shape)
        duals[program.rows] = solution.row_dual
        multipliers[self.held] = duals[: self.held.sum()]
        multipliers[system.balance_rows] += multipliers[system.reserve_row]
        if base:  # a row that is all frozen has no dual
            multipliers = np.where(multipliers.any(axis=0), multipliers, base.multipliers)
        return self.candidate(decisions, values, system.signed(multipliers))

    def candidate(self, decisions: Array, values: Array, multipliers: Array) -> Candidate:
        block, output = self.block, self.output(values)
        costs = np.bincount(block.owner, block.cost * values, len(decisions))
        reserve = (block.reserve @ values).reshape(output.shape)
        return Candidate(decisions, output, reserve, costs, multipliers, values)

    def dispatch_loosely(self, decisions: Array) -> Candidate | None:
        """Like `dispatch`, but an LP may change when each battery charges and discharges.

        Where wasting energy pays, that LP has a lossy battery do both at once. The modes that are
        read off it may then be dearer than the given ones, or infeasible.
        """
        loose = self.system.loosened(decisions)
        relaxed = self.dispatch(loose)
        if not relaxed or FREE not in loose:
            return relaxed
        rounded = self.dispatch(self.system.read_off(loose, relaxed.output))
        if rounded and relative_gap(relaxed.cost, rounded.cost) < 1e-9:
            return rounded
        feasible = [found for found in (rounded, self.dispatch(decisions)) if found]
        return min(feasible, key=lambda found: found.cost, default=None)
