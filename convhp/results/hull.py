"""What proves a hull value, and lets a later computation go on from it."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..appendix.plans import Plans
from ..inputs.checks import Array
from .flow import Flow, Steps
from .gap import relative_gap


@dataclass(frozen=True)
class Mix:
    """Weights on plans that add up to 1 for each owner: a point of the convex hulls."""

    owner: Array
    weight: Array
    plans: Plans

    @classmethod
    def of(cls, plans: Plans) -> "Mix":
        """The mix in which each participant follows one plan."""
        return cls(np.arange(len(plans.cost)), np.ones(len(plans.cost)), plans)

    @property
    def cost(self) -> float:
        return float(self.weight @ self.plans.cost)

    def mean(self) -> Plans:
        """Each participant's point of its hull."""
        firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        *tables, cost = vars(self.plans).values()
        z, output, reserve = (np.add.reduceat(self.weight[:, None] * x, firsts) for x in tables)
        return Plans(z, output, reserve, np.add.reduceat(self.weight * cost, firsts))


@dataclass(frozen=True)
class Columns:
    """The plans found so far, and the last basis of the LP that mixes them."""

    owner: Array
    plans: Plans
    weight: Array
    basic: Array
    idle: Array  # the rounds since each plan was last basic
    held: Array  # the rows of (B2) that the LP holds
    status: Array  # in the basis, of each row and of its two ways to miss


@dataclass(frozen=True)
class Pieces:
    """Like `Columns`, but `weight`, `basic` and `idle` are by step, and `idle` is yes or no."""

    steps: Steps
    decisions: Array  # of the steps' sources
    weight: Array
    basic: Array
    idle: Array
    held: Array
    status: Array
    slack_nodes: Array  # those whose rows are basic


@dataclass
class Hull:
    """The best multipliers found, whose dual value is `lower`, and the mix that costs `upper`.

    Unlike the rest of a result, it is in the solvers' units.
    """

    multipliers: Array
    columns: Columns | Pieces
    lower: float
    upper: float = math.inf
    mix: Mix | Flow | None = None
    history: list[tuple[float, float]] = field(default_factory=list)

    def within(self, tolerance: float) -> bool:
        return relative_gap(self.lower, self.upper) <= tolerance
