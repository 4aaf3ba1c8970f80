"""A plain branch and bound, which looks for good solutions within a work limit.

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
from ...solvers.highs import add_rows, new_highs
from . import parameters as tuned
from .work import WorkCounter, lp_size


@dataclass(order=True)
class Node:
    estimate: float  # of the best solution below it
    bound: float = field(compare=False)
    limits: Array = field(compare=False)  # of the integer columns
    branch: tuple[int, int, float] | None = field(compare=False)  # direction, column, distance


def just_below(cost: float) -> float:
    """The cutoff for a solution that is better by more than round-off."""
    return cost - 1e-9 * abs(cost)


def search_below(
    highs: Any, cutoff: float, work: WorkCounter, limit: float
) -> tuple[Array | None, bool]:
    """Return the best solution found below `cutoff`, and whether the search was complete."""
    highs.presolve()
    work.spend(tuned.PRESOLVE_WORK, lp_size(highs))
    status = highs.getModelPresolveStatus()
    statuses = highspy.HighsPresolveStatus
    if status == statuses.kReducedToEmpty:
        return _postsolved(highs, np.zeros(0)), True
    if status not in (statuses.kReduced, statuses.kNotReduced):
        return None, True
    tree = Tree(highs.getPresolvedLp(), cutoff, work)
    complete = any(
        tree.grow(work.spent + share * (limit - work.spent), by_estimate)
        for share, by_estimate in tuned.RESTARTS
    )
    if tree.best is None:
        return None, complete
    return _postsolved(highs, tree.best), complete


def _postsolved(highs: Any, values: Array) -> Array:
    solution = highspy.HighsSolution()
    solution.col_value = values
    solution.value_valid = True
    highs.postsolve(solution)
    return np.array(highs.getSolution().col_value)


class Pseudocosts:
    """How much a branch on each column has raised the bound, by direction (down, up).

    Until a column has been branched on, its branching weight stands for what hangs on it.
    """

    def __init__(self, weights: Array) -> None:
        self.weights = weights
        self.totals = np.zeros((2, len(weights)))
        self.trials = np.zeros((2, len(weights)))

    def observe(self, direction: int, column: int, distance: float, rise: float) -> None:
        self.totals[direction, column] += rise / distance
        self.trials[direction, column] += 1

    def rises(self, distances: Array) -> Array:
        """The expected rise of the bound, if each column moves so far."""
        per_weight = (self.totals.sum(axis=1) + 1) / ((self.trials * self.weights).sum(axis=1) + 1)
        prior = tuned.PRIOR_WEIGHT * per_weight[:, None] * self.weights
        return np.asarray((self.totals + prior) / (self.trials + tuned.PRIOR_WEIGHT) * distances)


class Tree:
    """Plunges to a leaf, and then goes on from the node with the best estimate."""

    def __init__(self, lp: Any, cutoff: float, work: WorkCounter) -> None:
        self.cutoff = cutoff
        self.work = work
        self.best: Array | None = None
        self.width = lp.num_col_
        whole = np.flatnonzero([kind == highspy.HighsVarType.kInteger for kind in lp.integrality_])
        limits = np.array([lp.col_lower_, lp.col_upper_])[:, whole]
        lp.integrality_ = []
        self.highs = highs = new_highs()
        highs.passModel(lp)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex restarts cheaply
        matrix = highs.getLp().a_matrix_
        shape = max(lp.num_row_, 1), lp.num_col_
        entries = sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape)[:, whole]

        # A fraction hops between symmetric units, so branch also on how many of them are on.
        groups = _symmetric_columns(entries)
        count = groups.shape[0]
        ranges = np.array([groups @ side for side in limits])
        highs.addVars(count, *ranges)
        self.columns = np.append(whole, self.width + np.arange(count)).astype(np.int32)
        rows = sparse.hstack([groups, -sparse.eye_array(count)], "csr")
        rows.indices = self.columns[rows.indices]  # as the LP numbers them
        add_rows(highs, rows, np.zeros(count), np.zeros(count))
        self.root = self.limits = np.hstack([limits, ranges])
        self.pseudocosts = Pseudocosts(_branching_weights(entries, groups))

    def grow(self, limit: float, by_estimate: bool) -> bool:
        """Return whether every node was settled."""
        waiting = [Node(-np.inf, -np.inf, self.root, None)]
        children: list[Node] = []
        while (children or waiting) and self.work.within(limit):
            node = children.pop(0) if children else heapq.heappop(waiting)
            if children:
                heapq.heappush(waiting, children.pop())
            if node.bound < self.cutoff and (value := self._solve(node)) < self.cutoff:
                children = self._branch(node, value, by_estimate)
        return all(node.bound >= self.cutoff for node in children + waiting)

    def _solve(self, node: Node) -> float:
        highs = self.highs
        changed = np.flatnonzero((node.limits != self.limits).any(axis=0))
        highs.changeColsBounds(len(changed), self.columns[changed], *node.limits[:, changed])
        self.limits = node.limits.copy()
        highs.setOptionValue("objective_bound", self.cutoff)
        highs.setOptionValue("time_limit", highs.getRunTime() + self.work.clock.remaining)
        highs.run()
        self.work.spend_on_warm_start(highs, highs.getInfoValue("simplex_iteration_count")[1])
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        value = min(highs.getObjectiveValue(), self.cutoff) if solved else self.cutoff
        if node.branch:
            self.pseudocosts.observe(*node.branch, max(value - node.bound, 0))
        return float(value)

    def _branch(self, node: Node, value: float, by_estimate: bool) -> list[Node]:
        solution = self.highs.getSolution()
        values = solution.col_value
        z = np.array([values[j] for j in self.columns.tolist()])
        distances = np.array([z % 1, 1 - z % 1])
        fractional = distances.min(axis=0) > 1e-6
        if not fractional.any():
            self.best = np.array(values[: self.width])
            self.cutoff = just_below(value)
            return []
        # Reduced-cost fixing: a whole step away from a bound costs at least the reduced cost.
        duals = solution.col_dual
        dear = np.abs([duals[j] for j in self.columns.tolist()]) > self.cutoff - value
        node.limits[:, dear & ~fractional] = z[dear & ~fractional].round()

        rise = self.pseudocosts.rises(distances)
        score = (rise + tuned.SCORE_OFFSET).prod(axis=0)
        column = int(np.argmax(np.where(fractional, score, -1)))
        estimate = value + tuned.ESTIMATE_WEIGHT * rise.min(axis=0)[fractional].sum()
        if by_estimate:
            upwards = rise[1, column] < rise[0, column]
        else:
            upwards = z[column] % 1 >= tuned.UP_FROM
        children = []
        for up in (1, 0) if upwards else (0, 1):
            limits = node.limits.copy()
            limits[1 - up, column] = np.floor(z[column]) + up
            branch = up, column, distances[up, column]
            children.append(Node(estimate + rise[up, column], value, limits, branch))
        return children


def _symmetric_columns(entries: Any) -> Any:
    """Mark, one group a row, the columns that have the same large entry in some row."""
    found = entries.tocoo()
    alike = defaultdict(list)
    for row, column, entry in zip(found.row.tolist(), found.col.tolist(), found.data.tolist()):
        if abs(entry) > tuned.SYMMETRY_ENTRY:
            alike[row, entry].append(column)
    groups = sorted({tuple(sorted(group)) for group in alike.values() if len(group) > 1})
    members = [*chain(*groups)]
    starts = np.cumsum([0, *map(len, groups)])
    shape = len(groups), entries.shape[1]
    return sparse.csr_array((np.ones(len(members)), members, starts), shape)


def _branching_weights(entries: Any, groups: Any) -> Array:
    """Each column's largest entry, and then a multiple of each group's mean of those."""
    if not entries.shape[1]:
        return np.zeros(0)
    largest = abs(entries).max(axis=0).toarray().ravel()
    weights = np.maximum(largest, tuned.LEAST_BRANCHING_WEIGHT)
    return np.append(weights, tuned.SYMMETRY_WEIGHT * (groups @ weights) / groups.sum(axis=1))
