"""A shortage as a participant: it sells, at the shortage price, what nobody else supplies."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pyscipopt import Model

from ..appendix.participant import Variables
from ..appendix.plans import Plans
from ..inputs.case import Case
from ..inputs.checks import Array
from ..inputs.shortage import Shortage
from ..solvers.scale import Scale
from .base import MW_TOLERANCE, BatchedResponse, FastParticipant, Limits
from .stages import Stages


class LoadShedding(FastParticipant):
    """Its set is convex. Its price is a penalty, so it has no say in the solvers' units."""

    kind, decision_count, span = "shortage", 0, 0.0

    def __init__(self, shortage: Shortage, case: Case) -> None:
        self.name, self.bus, self.is_load = shortage.name, shortage.bus, True
        self.periods, self.hours = len(case.periods), case.hours
        self.price, self.most = shortage.price * case.hours, np.zeros((2, self.periods))
        self.most[int(shortage.of_reserve)] = shortage.most  # of output, and of reserve

    @property
    def capacity(self) -> Array:
        return np.zeros(self.periods)

    def limits(self) -> Limits:
        return Limits(self.capacity, self.most[0], self.most[1], self.most.sum(axis=0))

    def cost_limit(self) -> float:
        return float(self.price * self.most.sum())

    def average_cost(self) -> Array:
        return np.zeros(self.periods)

    def typical_prices(self, peak: float) -> list[float]:
        return []

    def dearest_price(self) -> float:
        return self.price

    def branching_weights(self) -> Array:
        return np.zeros(0)

    def rescale(self, scale: Scale) -> None:
        self.most, self.price = scale.power.data(self.most), scale.price.data(self.price)

    def add_to(self, model: Model) -> Variables:
        output, reserve = (
            [model.addVar(ub=mw) if mw else 0.0 for mw in most] for most in self.most.tolist()
        )
        return Variables(output, [self.price * (x + r) for x, r in zip(output, reserve)], reserve)

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        return self.add_to(model)

    def decisions_for(self, commitment: Array | None) -> Array:
        return self.forced()

    def commitment(self, decisions: Array, output: Array) -> Array:
        return np.ones(self.periods, int)

    def cost_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        return np.asarray(self.price * (output + reserve))

    def broken_rule(self, decisions: Array, output: Array, reserve: Array) -> str | None:
        amounts, slack = np.array([output, reserve]), 10 * MW_TOLERANCE * max(1, self.most.max())
        return "its limits" if ((amounts < -slack) | (amounts > self.most + slack)).any() else None

    def reserve_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        return reserve

    def stages(self, plans: Plans) -> Stages:
        cost = self.cost_of(plans.decisions, plans.output, plans.reserve)
        return Stages(np.zeros(cost.shape, np.uint64), cost)

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
        most = np.array([member.most for member in members])
        price = np.array([[member.price] for member in members])

        def answer(prices: Array, reserve_prices: Array, fixed: Array) -> tuple[Plans, Array]:
            output, reserve = most[:, 0] * (prices > price), most[:, 1] * (reserve_prices > price)
            plans = Plans(fixed[:, :0], output, reserve, (price * (output + reserve)).sum(axis=1))
            return plans, plans.profit(prices, reserve_prices)

        return answer
