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

    def __init__(
        self, system: FastSystem, fixed: Array | None = None, batched: bool = True
    ) -> None:
        """Unless `batched`, SCIP answers for each participant, for as long as there is time."""
        chosen = np.where(system.real_decisions, FREE if fixed is None else fixed, 0)
        super().__init__(system, chosen.astype(np.int32))
        self.batched_responses = [respond for _, respond in system.batched_responses]
        if not batched:
            kinds = ([system.participants[i] for i in rows] for rows, _ in system.batched_responses)
            self.batched_responses = [
                one_by_one(members, type(members[0]).answer) for members in kinds
            ]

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
        for respond, (rows, fastest) in zip(self.batched_responses, self.system.batched_responses):
            question = prices[rows], reserve_prices, self.fixed[rows]
            try:
                found, profit[rows] = respond(*question)
            except OutOfTime:
                if respond is fastest:
                    raise
                found, profit[rows] = fastest(*question)
            plans.decisions[rows, : found.decisions.shape[1]] = found.decisions
            output[rows] = found.output
            reserve[rows] = found.reserve
            plans.cost[rows] = found.cost
        return plans, profit

    def evaluate_dual(self, multipliers: Array) -> tuple[float, Plans, Array]:
        """The inner minimum of (A1), and the plans and profits behind it."""
        plans, profit = self(*self.system.prices_from(multipliers))
        return self.system.resource_value(multipliers) - float(profit.sum()), plans, profit
