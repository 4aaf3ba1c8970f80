"""What the two masters share: an LP over the rows of (B2) whose multipliers stay in a box.

- A line's row joins only once a mix overloads the line.
- Each row may be missed at a price, which confines its multiplier to a box around a centre.
  Only a mix that misses no row bounds the hull value from above.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from ..appendix.plans import Plans
from ..clearing.system import FastSystem, worst_of_each_period
from ..errors import SolverError
from ..inputs.checks import Array
from ..results.flow import Flow
from ..results.hull import Columns, Mix, Pieces
from ..solvers.clock import Clock
from ..solvers.highs import new_highs, run_highs

AT_LOWER, BASIC, AT_UPPER = range(3)
STATUSES = [highspy.HighsBasisStatus(code) for code in (AT_LOWER, BASIC, AT_UPPER)]


@dataclass(frozen=True)
class Proposal:
    """A solution of the master LP."""

    multipliers: Array
    mix: Mix | Flow
    value: float  # the mix's cost, plus what the misses are charged
    missed: Array  # MW by row and period that the mix is short (+) or over (-)
    pinned: Array  # the multipliers that the box holds back


class Problem(NamedTuple):
    """A master's columns. Their rows are the held ones, and then the master's own."""

    costs: Array
    starts: Array  # of each column in the next two
    rows: Array
    entries: Array
    base: Array  # the activity of (B2) with every column at 0
    lower: Array  # of its own rows
    upper: Array
    column_basic: Array
    row_status: Array


class Answer(NamedTuple):
    weights: Array
    column_basic: Array
    row_basic: Array  # of the master's own rows
    multipliers: Array
    pinned: Array
    charged: float


class BoxedLP(ABC):
    least_radius = 0.02  # of the box, in typical prices

    def __init__(self, system: FastSystem, known: Columns | Pieces | None) -> None:
        self.system = system
        self.held = known.held.copy() if known else system.unmonitored()
        status = np.full((3, *self.held.shape), AT_LOWER, np.int8)
        status[0] = BASIC
        self.status = known.status.copy() if known else status
        self.highs = new_highs()
        # Primal simplex, since new columns keep a basis feasible.
        self.highs.setOptionValue("simplex_strategy", 4)
        self.highs.setOptionValue("presolve", "off")

    @abstractmethod
    def columns(self) -> Columns | Pieces:
        """What a later master needs in order to go on from this one."""

    @abstractmethod
    def learn(self, plans: Plans, profit: Array, multipliers: Array, margin: float) -> bool:
        """Take in the best responses to some multipliers, and return whether any was news."""

    @abstractmethod
    def forget_idle_plans(self) -> None: ...

    @abstractmethod
    def restrict(self, fixed: Array, plans: Plans) -> None:
        """Drop what goes against `fixed`, and put in `plans`, which obey it."""

    @abstractmethod
    def _solve_held_rows(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal: ...

    def solve(self, centre: Array, radius: Array, clock: Clock | None = None) -> Proposal:
        """Find the cheapest mix, with every multiplier within `radius` of the centre."""
        while True:
            proposal = self._solve_held_rows(centre, radius, clock)
            overloaded = (proposal.missed != 0) & ~self.held
            if not overloaded.any():
                return proposal
            self.held |= worst_of_each_period(np.abs(proposal.missed) * overloaded)

    def _run(self, lp: Problem, centre: Array, radius: Array, clock: Clock | None) -> Answer:
        """Add a shortfall and an excess for each held row, and solve from the last basis."""
        system, held, highs = self.system, self.held, self.highs
        count, size = len(lp.costs), int(held.sum())
        costs = np.concatenate([lp.costs, (radius + centre)[held], (radius - centre)[held]])
        lower = np.append((system.lower - lp.base)[held], lp.lower)
        upper = np.append((system.upper - lp.base)[held], lp.upper)
        entries = np.concatenate([lp.entries, np.ones(size), -np.ones(size)])
        highs.passModel(
            len(costs), len(lower), len(entries), 1, 1, 0.0,  # by column, minimise, no offset
            costs, np.zeros(len(costs)), np.full(len(costs), np.inf), lower, upper,
            np.append(lp.starts, len(lp.entries) + np.arange(2 * size)),
            np.concatenate([lp.rows, *[np.arange(size)] * 2]), entries,
            np.zeros(len(costs), np.int32),
        )  # fmt: skip
        status, basis = self.status[:, held], highspy.HighsBasis()
        basis.col_status = [STATUSES[s] for s in np.append(lp.column_basic, status[1:]).tolist()]
        basis.row_status = [STATUSES[s] for s in np.append(status[0], lp.row_status).tolist()]
        highs.setBasis(basis)
        if not run_highs(highs, clock):
            raise SolverError("the LP solver lost precision; check the scale of the case's numbers")

        solution = highs.getSolution()
        primal = np.maximum(solution.col_value, 0)
        basic = np.zeros(len(costs) + len(lower), bool)
        members = highs.getBasicVariables()[1]  # a row is numbered -1 - row
        basic[np.where(members >= 0, members, len(costs) - 1 - members)] = True
        column_basic, row_basic = basic[: len(costs)], basic[len(costs) :]
        activity = np.array(solution.row_value[:size])
        side = np.where(activity - lower[:size] > upper[:size] - activity, AT_UPPER, AT_LOWER)
        self.status[0, held] = np.where(row_basic[:size], BASIC, side)
        self.status[1:, held] = column_basic[count:].reshape(2, size)

        multipliers, pinned = np.zeros(held.shape), np.zeros(held.shape, bool)
        multipliers[held] = solution.row_dual[:size]
        pinned[held] = primal[count:].reshape(2, size).any(axis=0)
        return Answer(
            primal[:count], column_basic[:count], row_basic[size:], system.signed(multipliers),
            pinned, float(costs[count:] @ primal[count:]),
        )  # fmt: skip

    def _proposal(self, found: Answer, mix: Mix | Flow) -> Proposal:
        mean = mix.mean()
        missed = self.system.missed(self.system.activity(mean.output, mean.reserve))
        return Proposal(found.multipliers, mix, mix.cost + found.charged, missed, found.pinned)
