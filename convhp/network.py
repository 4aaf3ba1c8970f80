"""The DC network: islands, and products with the PTDF matrix H, which is never stored."""

from typing import Any

import numpy as np

from .case import Case
from .checks import Array
from .errors import InputError


class Network:
    """Flows from injections, through one sparse factorisation of the network's Laplacian."""

    def __init__(self, case: Case) -> None:
        self.index = {bus: n for n, bus in enumerate(case.buses)}
        self.line_count = len(case.lines)
        self.island: Array = np.zeros(len(case.buses), dtype=int)  # without lines, one island
        self.loop_flow: Array = np.zeros(self.line_count)
        if case.lines:
            self._connect(case)
        weight = np.array([sum(case.demand.get(bus, ())) for bus in case.buses], dtype=float)
        if case.reference_bus is not None:
            weight[self.index[case.reference_bus]] = np.inf
        by_weight = np.argsort(-weight, kind="stable")
        self.references: Array = by_weight[np.unique(self.island[by_weight], return_index=True)[1]]
        self.others: Array = np.setdiff1d(np.arange(len(case.buses)), self.references)
        if case.lines:
            self._factorise(case)

    def _connect(self, case: Case) -> None:
        from scipy import sparse

        ends = [self.index[bus] for line in case.lines for bus in (line.from_bus, line.to_bus)]
        rows = np.repeat(np.arange(self.line_count), 2)
        shape = (self.line_count, len(self.index))
        signs = np.tile([1.0, -1.0], self.line_count)
        self.incidence: Any = sparse.csr_array((signs, (rows, ends)), shape=shape)
        susceptance = sparse.diags_array([1 / line.reactance for line in case.lines])
        self.angles_to_flows: Any = susceptance @ self.incidence
        _, self.island = sparse.csgraph.connected_components(self.incidence.T @ self.incidence)

    def _factorise(self, case: Case) -> None:
        from scipy.sparse.linalg import splu

        self.laplacian: Any = (self.incidence.T @ self.angles_to_flows).tocsc()
        try:
            self._factors = splu(self.laplacian[self.others][:, self.others])
        except RuntimeError:
            raise InputError("the lines' reactances cancel, so the flows are undefined") from None
        offset = np.array([line.flow_offset for line in case.lines])
        self.loop_flow = offset - self.flows((self.incidence.T @ offset)[:, None])[:, 0]

    def _solve(self, right_side: Array) -> Array:
        solution = np.zeros(right_side.shape)
        solution[self.others] = self._factors.solve(right_side[self.others])
        return solution

    def flows(self, injections: Array) -> Array:
        """H @ injections: from (bus, column) to (line, column)."""
        if not self.line_count:
            return np.zeros((0, injections.shape[1]))
        return np.asarray(self.angles_to_flows @ self._solve(injections))

    def spread(self, line_values: Array) -> Array:
        """H.T @ line_values: from (line, column) to (bus, column)."""
        if not line_values.any():
            return np.zeros((len(self.index), line_values.shape[1]))
        return self._solve(self.angles_to_flows.T @ line_values)

    def ptdf(self, lines: Array) -> Array:
        """The rows of H for some lines: the flow that 1 MW from a bus to its reference causes."""
        chosen = np.zeros((self.line_count, len(lines)))
        chosen[lines, np.arange(len(lines))] = 1
        factors = self.spread(chosen).T
        factors[np.abs(factors) < 1e-12] = 0
        return factors
