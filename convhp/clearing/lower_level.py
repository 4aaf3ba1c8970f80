"""The lower level, with each kind of participant answering in its own fastest way."""

import numpy as np

from ..appendix.lower_level import LowerLevel
from ..appendix.plans import FREE, Plans
from ..inputs.checks import Array
from ..participants.base import one_by_one
from ..solvers.clock import OutOfTime
from .system import FastSystem


class FastLowerLevel(LowerLevel):
    """Best responses over V_i, or over the part of it in which `fixed` holds."""

    system: FastSystem
    fixed: Array

    def __init__(self, system: FastSystem, fixed: Array | None = None, teams: bool = True) -> None:
        """Without `teams`, SCIP answers for each participant, for as long as there is time."""
        chosen = np.where(system.real_decisions, FREE if fixed is None else fixed, 0)
        super().__init__(system, chosen.astype(np.int32))
        self.teams = system.teams if teams else [one_by_one(kind) for kind in system.kinds]

    def __call__(self, prices: Array, reserve_prices: Array) -> tuple[Plans, Array]:
        plans, profit = self.solve(prices, reserve_prices)
        for i in np.flatnonzero(np.isneginf(profit)).tolist():
            raise self.system.participants[i].no_plan()
        return plans, profit

    def solve(self, prices: Array, reserve_prices: Array) -> tuple[Plans, Array]:
        """Like a call, but a participant without a feasible plan gets a profit of -inf."""
        count = len(prices)
        output, reserve = np.zeros((2, count, self.system.periods))
        plans = Plans(np.zeros_like(self.fixed), output, reserve, np.zeros(count))
        profit = np.empty(count)
        rows = slice(0)
        for members, team, fastest in zip(self.system.kinds, self.teams, self.system.teams):
            rows = slice(rows.stop, rows.stop + len(members))
            question = prices[rows], reserve_prices, self.fixed[rows]
            try:
                found, profit[rows] = team(*question)
            except OutOfTime:
                if team is fastest:
                    raise
                found, profit[rows] = fastest(*question)
            plans.decisions[rows, : found.decisions.shape[1]] = found.decisions
            output[rows], reserve[rows], plans.cost[rows] = found.output, found.reserve, found.cost
        return plans, profit

    def probe(self, multipliers: Array) -> tuple[float, Plans, Array]:
        """The inner minimum of (A1), and the plans and profits behind it."""
        plans, profit = self(*self.system.prices_from(multipliers))
        return self.system.resource_value(multipliers) - float(profit.sum()), plans, profit
