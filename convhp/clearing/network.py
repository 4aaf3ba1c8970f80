"""The network's products with H, which is dense and so is never formed."""

import numpy as np

from ..appendix.network import UNDEFINED, Network
from ..errors import InputError
from ..inputs.case import Case
from ..inputs.checks import Array


class SparseNetwork(Network):
    """Flows from injections, through one sparse factorisation of the network's Laplacian."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        if case.lines:
            from scipy.sparse.linalg import splu

            try:
                self._factors = splu(self.laplacian[self.others][:, self.others])
            except RuntimeError:
                raise InputError(UNDEFINED) from None

    def _solve(self, right_side: Array, trans: str = "N") -> Array:
        """Solve with the Laplacian, or with its transpose if `trans` is "T"."""
        solution = np.zeros(right_side.shape)
        solution[self.others] = self._factors.solve(right_side[self.others], trans)
        return solution

    def flows(self, injections: Array) -> Array:
        if not self.line_count:
            return np.zeros((0, injections.shape[1]))
        return np.asarray(self.angles_to_flows @ self._solve(injections))

    def ptdf_transpose(self, line_prices: Array) -> Array:
        if not line_prices.any():
            return np.zeros((len(self.index), line_prices.shape[1]))
        return self._solve(self.angles_to_flows.T @ line_prices, trans="T")

    def ptdf(self, lines: Array) -> Array:
        """The rows of H for some lines."""
        chosen = np.zeros((self.line_count, len(lines)))
        chosen[lines, np.arange(len(lines))] = 1
        factors = self.ptdf_transpose(chosen).T
        factors[np.abs(factors) < 1e-12] = 0
        return factors
