"""The restricted master: an LP over the rows of (B2), stabilised by a box on its multipliers.

- A line's row is monitored only once a mix overloads the line.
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
from ..solvers.highs import LOST_PRECISION, new_highs, run_highs

AT_LOWER, BASIC, AT_UPPER = range(3)
BY_COLUMN = MINIMISE = 1  # HiGHS's codes
STATUSES = [highspy.HighsBasisStatus(code) for code in (AT_LOWER, BASIC, AT_UPPER)]


@dataclass(frozen=True)
class Proposal:
    """A solution of the master LP."""

    multipliers: Array
    mix: Mix | Flow
    value: float  # the mix's cost, plus what the misses are charged
    missed: Array  # MW by row and period that the mix is short (+) or over (-)
    pinned: Array  # the multipliers that the box holds back


class MasterLP(NamedTuple):
    """A master's columns. Their rows are the monitored ones, and then the master's own."""

    costs: Array
    starts: Array  # of each column in the next two
    rows: Array
    entries: Array
    base: Array  # the activity of (B2) with every column at 0
    lower: Array  # of its own rows
    upper: Array
    column_basic: Array
    row_status: Array


class MasterSolution(NamedTuple):
    weights: Array
    column_basic: Array
    row_basic: Array  # of the master's own rows
    multipliers: Array
    pinned: Array
    charged: float


class StabilisedMaster(ABC):
    """A subclass says what the columns are. The rows, the box and the basis are kept here."""

    least_radius = 0.02  # of the box, in typical prices

    def __init__(self, system: FastSystem, known: Columns | Pieces | Plans) -> None:
        self.system = system
        if isinstance(known, Plans):
            self.monitored = system.unmonitored()
            # In the basis: each row, its shortfall and its excess.
            self.status = np.full((3, *self.monitored.shape), AT_LOWER, np.int8)
            self.status[0] = BASIC
        else:
            self.monitored = known.held.copy()
            self.status = known.status.copy()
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
    def _solve_monitored(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal: ...

    def solve(self, centre: Array, radius: Array, clock: Clock | None = None) -> Proposal:
        """Find the cheapest mix, with every multiplier within `radius` of the centre."""
        while True:
            proposal = self._solve_monitored(centre, radius, clock)
            overloaded = (proposal.missed != 0) & ~self.monitored
            if not overloaded.any():
                return proposal
            self.monitored |= worst_of_each_period(np.abs(proposal.missed) * overloaded)

    def _run(
        self, lp: MasterLP, centre: Array, radius: Array, clock: Clock | None
    ) -> MasterSolution:
        """Add a shortfall and an excess for each monitored row, and solve from the last basis."""
        system = self.system
        monitored = self.monitored
        count = len(lp.costs)
        size = int(monitored.sum())
        penalties = np.append((radius + centre)[monitored], (radius - centre)[monitored])
        lower = (system.lower - lp.base)[monitored]
        upper = (system.upper - lp.base)[monitored]
        self._pass_model(lp, penalties, lower, upper)
        self._set_basis(lp)
        if not run_highs(self.highs, clock):
            raise SolverError(LOST_PRECISION)

        solution = self.highs.getSolution()
        weights, misses = np.split(np.maximum(solution.col_value, 0), [count])
        column_basic, row_basic = self._basic()
        activity = np.array(solution.row_value[:size])
        side = np.where(activity - lower > upper - activity, AT_UPPER, AT_LOWER)
        self.status[0, monitored] = np.where(row_basic[:size], BASIC, side)
        self.status[1:, monitored] = column_basic[count:].reshape(2, size)

        multipliers = np.zeros(monitored.shape)
        multipliers[monitored] = solution.row_dual[:size]
        pinned = np.zeros(monitored.shape, bool)
        pinned[monitored] = misses.reshape(2, size).any(axis=0)
        return MasterSolution(
            weights=weights,
            column_basic=column_basic[:count],
            row_basic=row_basic[size:],
            multipliers=system.signed(multipliers),
            pinned=pinned,
            charged=float(penalties @ misses),
        )

    def _pass_model(self, lp: MasterLP, penalties: Array, lower: Array, upper: Array) -> None:
        size = len(lower)
        costs = np.append(lp.costs, penalties)
        starts = np.append(lp.starts, len(lp.entries) + np.arange(2 * size))
        rows = np.concatenate([lp.rows, np.arange(size), np.arange(size)])
        entries = np.concatenate([lp.entries, np.ones(size), -np.ones(size)])
        count = len(costs)
        self.highs.passModel(
            count, size + len(lp.lower), len(entries), BY_COLUMN, MINIMISE, 0.0,
            costs, np.zeros(count), np.full(count, np.inf),
            np.append(lower, lp.lower), np.append(upper, lp.upper),
            starts, rows, entries, np.zeros(count, np.int32),
        )  # fmt: skip

    def _set_basis(self, lp: MasterLP) -> None:
        status = self.status[:, self.monitored]
        basis = highspy.HighsBasis()
        basis.col_status = [STATUSES[s] for s in np.append(lp.column_basic, status[1:]).tolist()]
        basis.row_status = [STATUSES[s] for s in np.append(status[0], lp.row_status).tolist()]
        self.highs.setBasis(basis)

    def _basic(self) -> tuple[Array, Array]:
        """Mark the basic columns, and the basic rows."""
        columns = self.highs.getNumCol()
        basic = np.zeros(columns + self.highs.getNumRow(), bool)
        members = self.highs.getBasicVariables()[1]  # a row is numbered -1 - row
        basic[np.where(members >= 0, members, columns - 1 - members)] = True
        return basic[:columns], basic[columns:]

    def _proposal(self, found: MasterSolution, mix: Mix | Flow) -> Proposal:
        mean = mix.mean()
        missed = self.system.missed(self.system.activity(mean.output, mean.reserve))
        return Proposal(found.multipliers, mix, mix.cost + found.charged, missed, found.pinned)
