"""A plain branch and bound, which looks for good solutions within a given effort.

A full solver spends seconds on cuts before its first branch. That pays in a proof. In a
neighbourhood of a good schedule, the same time is better spent on some hundreds of nodes.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...inputs.checks import Array
from ...solvers.highs import new_highs
from .effort import Effort

UP_FROM = 0.4  # a fraction from which the first branch rounds up
# Each tree gets a share of the effort that is left, and keeps what the last one learnt. It plunges
# to the side that is estimated to be cheaper, or else to the nearer one.
RESTARTS = ((0.3, False), (0.4, True), (1.0, False))
TRUST = 0.3  # the weight of a guess, beside one observation


@dataclass(order=True)
class Node:
    estimate: float  # of the best solution below it
    bound: float = field(compare=False)
    limits: Array = field(compare=False)  # of the integer columns
    branch: tuple[int, int, float] | None = field(compare=False)  # direction, column, distance


def search_below(
    highs: Any, cutoff: float, effort: Effort, limit: float
) -> tuple[Array | None, bool]:
    """Return the best solution found below `cutoff`, and whether the search was complete."""
    highs.presolve()
    effort.spend_on_presolve(highs)
    outcomes, best, complete = highspy.HighsPresolveStatus, np.zeros(0), True
    if (status := highs.getModelPresolveStatus()) != outcomes.kReducedToEmpty:
        if status not in (outcomes.kReduced, outcomes.kNotReduced):
            return None, True
        tree = Tree(highs.getPresolvedLp(), cutoff, effort)
        complete = any(
            tree.grow(effort.spent + share * (limit - effort.spent), by_estimate)
            for share, by_estimate in RESTARTS
        )
        if tree.best is None:
            return None, complete
        best = tree.best
    solution = highspy.HighsSolution()
    solution.col_value, solution.value_valid = best, True
    highs.postsolve(solution)
    return np.array(highs.getSolution().col_value), complete


class Tree:
    """Plunges to a leaf, and then goes on from the node with the best estimate."""

    def __init__(self, lp: Any, cutoff: float, effort: Effort) -> None:
        self.cutoff, self.effort = cutoff, effort
        self.best: Array | None = None
        whole = np.flatnonzero([kind == highspy.HighsVarType.kInteger for kind in lp.integrality_])
        limits, lp.integrality_ = np.array([lp.col_lower_, lp.col_upper_])[:, whole], []
        self.highs, self.width = (highs := new_highs()), lp.num_col_
        highs.passModel(lp)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex restarts cheaply
        matrix, shape = highs.getLp().a_matrix_, (max(lp.num_row_, 1), lp.num_col_)
        entries = sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape)[:, whole]
        # Until a column has been branched on, its largest entry stands for what hangs on it.
        stake = (
            np.maximum(abs(entries).max(axis=0).toarray().ravel(), 1e-3)
            if len(whole)
            else np.zeros(0)
        )

        # A fraction hops from a unit to its twin, so branch also on how many of them are on.
        twins = _twins(entries)
        counts = self.width + np.arange(twins.shape[0])
        highs.addVars(len(counts), *(ranges := np.array([twins @ side for side in limits])))
        rows, zeros = (
            sparse.hstack([twins, -sparse.eye_array(len(counts))], "csr"),
            np.zeros(len(counts)),
        )
        self.columns = np.append(whole, counts).astype(np.int32)
        highs.addRows(
            len(counts),
            zeros,
            zeros,
            rows.nnz,
            rows.indptr[:-1],
            self.columns[rows.indices],
            rows.data,
        )
        self.root = self.limits = np.hstack([limits, ranges])
        self.stake = np.append(stake, 10 * (twins @ stake) / twins.sum(axis=1))
        self.rises, self.trials = np.zeros((2, 2, len(self.columns)))  # by direction and column

    def grow(self, limit: float, by_estimate: bool) -> bool:
        """Return whether every node was settled."""
        waiting = [Node(-np.inf, -np.inf, self.root, None)]
        children: list[Node] = []
        while (children or waiting) and self.effort.within(limit):
            node = children.pop(0) if children else heapq.heappop(waiting)
            if children:
                heapq.heappush(waiting, children.pop())
            if node.bound < self.cutoff and (value := self._solve(node)) < self.cutoff:
                children = self._branch(node, value, by_estimate)
        return all(node.bound >= self.cutoff for node in children + waiting)

    def _solve(self, node: Node) -> float:
        highs, changed = self.highs, np.flatnonzero((node.limits != self.limits).any(axis=0))
        highs.changeColsBounds(len(changed), self.columns[changed], *node.limits[:, changed])
        self.limits = node.limits.copy()
        highs.setOptionValue("objective_bound", self.cutoff)
        highs.setOptionValue("time_limit", highs.getRunTime() + self.effort.clock.remaining)
        highs.run()
        self.effort.spend_on_warm_start(highs, highs.getInfoValue("simplex_iteration_count")[1])
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        value = min(highs.getObjectiveValue(), self.cutoff) if solved else self.cutoff
        if node.branch:
            direction, column, distance = node.branch
            self.rises[direction, column] += max(value - node.bound, 0) / distance
            self.trials[direction, column] += 1
        return float(value)

    def _branch(self, node: Node, value: float, by_estimate: bool) -> list[Node]:
        solution = self.highs.getSolution()
        values = solution.col_value
        z = np.array([values[j] for j in self.columns.tolist()])
        distances = np.array([z % 1, 1 - z % 1])
        if not (fractional := distances.min(axis=0) > 1e-6).any():
            self.best, self.cutoff = np.array(values[: self.width]), value - 1e-9 * abs(value)
            return []
        # A whole step away from a bound costs at least the column's reduced cost.
        duals = solution.col_dual
        dear = np.abs([duals[j] for j in self.columns.tolist()]) > self.cutoff - value
        node.limits[:, dear & ~fractional] = z[dear & ~fractional].round()

        per_stake = (self.rises.sum(axis=1) + 1) / ((self.trials * self.stake).sum(axis=1) + 1)
        guess = TRUST * per_stake[:, None] * self.stake
        rise = (self.rises + guess) / (self.trials + TRUST) * distances
        column = int(np.argmax(np.where(fractional, (rise + 1e-3).prod(axis=0), -1)))
        estimate, children = value + TRUST * rise.min(axis=0)[fractional].sum(), []
        upwards = rise[1, column] < rise[0, column] if by_estimate else z[column] % 1 >= UP_FROM
        for up in (1, 0) if upwards else (0, 1):
            limits = node.limits.copy()
            limits[1 - up, column] = np.floor(z[column]) + up
            branch = up, column, distances[up, column]
            children.append(Node(estimate + rise[up, column], value, limits, branch))
        return children


def _twins(entries: Any) -> Any:
    """Mark, one set a row, the columns that have the same large entry in some row."""
    found, groups = entries.tocoo(), defaultdict(list)
    for row, column, entry in zip(found.row.tolist(), found.col.tolist(), found.data.tolist()):
        if abs(entry) > 2:
            groups[row, entry].append(column)
    sets = sorted({tuple(sorted(group)) for group in groups.values() if len(group) > 1})
    parts = np.ones(sum(map(len, sets))), [*chain(*sets)], np.cumsum([0, *map(len, sets)])
    return sparse.csr_array(parts, (len(sets), entries.shape[1]))
