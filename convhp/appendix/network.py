"""The DC network: its islands, and the PTDF matrix H of (B6) and (B7)."""

from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs.case import Case
from ..inputs.checks import Array

UNDEFINED = "the lines' reactances cancel, so the flows are undefined"


class Network:
    """A line's flow is the difference of the angles at its ends, divided by its reactance."""

    def __init__(self, case: Case) -> None:
        self.index = {bus: n for n, bus in enumerate(case.buses)}
        self.line_count = len(case.lines)
        self.offset = np.array([[line.flow_offset] for line in case.lines]).reshape(-1, 1)
        # Each island's reference bus is its largest load, unless the case names one.
        weight = np.array([sum(case.demand.get(bus, ())) for bus in case.buses], dtype=float)
        if case.reference_bus is not None:
            weight[self.index[case.reference_bus]] = np.inf
        self._by_weight = np.argsort(-weight, kind="stable")
        self.island: Array = np.zeros(len(case.buses), dtype=int)  # without lines, one island
        if case.lines:
            self._connect(case)
        self.references = self._leaders(self.island)
        self.others: Array = np.setdiff1d(np.arange(len(case.buses)), self.references)

    def _leaders(self, group: Array) -> Array:
        """The weightiest bus of each group."""
        _, first = np.unique(group[self._by_weight], return_index=True)
        return self._by_weight[first]

    def _connect(self, case: Case) -> None:
        from scipy import sparse

        ends = [self.index[bus] for line in case.lines for bus in (line.from_bus, line.to_bus)]
        rows = np.repeat(range(self.line_count), 2)
        signs = np.tile([1.0, -1.0], self.line_count)
        shape = (self.line_count, len(self.index))
        self.incidence: Any = sparse.csr_array((signs, (rows, ends)), shape=shape)
        _, self.island = sparse.csgraph.connected_components(self.incidence.T @ self.incidence)

        reactance = np.array([line.reactance for line in case.lines])
        is_tie = reactance == 0
        susceptance = 1 / np.where(is_tie, np.inf, reactance)
        self.angles_to_flows: Any = sparse.diags_array(susceptance) @ self.incidence
        if is_tie.any():
            self._join_tied_buses(is_tie)
        self.laplacian: Any = (self.incidence.T @ self.angles_to_flows).tocsc()

    def _join_tied_buses(self, is_tie: Array) -> None:
        """Buses with no reactance between them share an angle. Their own ones drive those ties."""
        from scipy import sparse

        ties = sparse.diags_array(is_tie.astype(float)) @ self.incidence
        _, group = sparse.csgraph.connected_components(ties.T @ ties)
        leader = self._leaders(group)[group]
        follows = leader != np.arange(len(leader))
        leaders_angle = sparse.eye_array(len(leader), format="csr")[leader]
        own_angle = sparse.diags_array(follows.astype(float))
        self.angles_to_flows = self.angles_to_flows @ leaders_angle + ties @ own_angle

    @cached_property
    def H(self) -> Array:
        """The flow on each line when 1 MW enters at each bus and leaves at its reference bus."""
        H = np.zeros((self.line_count, len(self.index)))
        others = self.others
        if self.line_count:
            try:
                angles = np.linalg.inv(self.laplacian[others][:, others].toarray())
            except np.linalg.LinAlgError:
                raise InputError(UNDEFINED) from None
            H[:, others] = self.angles_to_flows[:, others] @ angles
        return H

    def flows(self, injections: Array) -> Array:
        """From MW by bus to MW by line."""
        return np.asarray(self.H @ injections)

    def ptdf_transpose(self, line_prices: Array) -> Array:
        """From prices by line to prices by bus."""
        return np.asarray(self.H.T @ line_prices)

    def loop_flow(self) -> Array:
        """What phase shifters drive round the network when nothing is injected."""
        if not self.offset.any():
            return self.offset
        return np.asarray(self.offset - self.flows(self.incidence.T @ self.offset))
