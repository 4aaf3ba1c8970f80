"""Points of the sets V_i, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.checks import Array

FREE = -(2**31)  # in an array of fixed decisions z, marks one that is not fixed


@dataclass(frozen=True)
class Plan:
    """One point of V_i, as a participant's own `best_response` returns it.

    Parameters
    ----------
    output
        MW into the grid, by period.
    cost
        Of all periods together, in $.
    reserve
        MW, by period or one number for all.
    decisions
        The integer variables z. A plan of your own may leave them out.

    Examples
    --------
    >>> convhp.Plan(output=[50, 0], cost=600).cost
    600
    """

    output: Any
    cost: float
    reserve: Any = 0.0
    decisions: Any = ()


@dataclass(frozen=True)
class Plans:
    """Several plans, one a row. Participants with fewer decisions z than others have 0 there."""

    decisions: Array
    output: Array
    reserve: Array
    cost: Array

    @classmethod
    def of(cls, plans: Sequence[Plan]) -> "Plans":
        output = np.array([plan.output for plan in plans], float)
        z = np.zeros((len(plans), max(len(plan.decisions) for plan in plans)), np.int32)
        reserve = np.zeros(output.shape)
        for j, plan in enumerate(plans):
            z[j, : len(plan.decisions)] = plan.decisions
            reserve[j] = plan.reserve
        return cls(z, output, reserve, np.array([plan.cost for plan in plans], float))

    def profit(self, prices: Array, reserve_prices: Array) -> Array:
        """Each plan's revenue less its cost. `prices` has a row for each plan."""
        revenue = np.einsum("jt,jt->j", prices, self.output) + self.reserve @ reserve_prices
        return np.asarray(revenue - self.cost)

    def __getitem__(self, which: Array) -> "Plans":
        return Plans(*(array[which] for array in vars(self).values()))

    def __add__(self, other: "Plans") -> "Plans":
        return Plans(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))
