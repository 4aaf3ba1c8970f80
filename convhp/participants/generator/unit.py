"""A generator's short cuts, which cost and optimise its plans without a solver."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pyscipopt import Model

from ...appendix.participant import Variables
from ...appendix.plans import Plans
from ...inputs.checks import Array
from ..base import BatchedResponse
from ..block import Block
from ..stages import Stages, label
from .fleet import Fleet
from .general import GeneralUnit
from .lean_rows import add_lean_unit
from .tight_rows import tight_block


class FastUnit(GeneralUnit):
    """Its reserve follows from its states and its output."""

    handles = (
        "name bus p_min p_max marginal_cost no_load_cost startup_cost shutdown_cost ramp_up"
        " ramp_down startup_ramp shutdown_ramp min_up min_down must_run initial_periods"
        " initial_output offers_reserve cost_curve startup_costs quadratic_cost fast_start status"
        " period_curves shutdown_ceiling"
    )

    def cost_limit(self) -> float:
        return self._usual_cost_limit()

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        return add_lean_unit(model, self, fixed)

    @classmethod
    def block(cls, members: Sequence[Self]) -> Block:
        return tight_block(members, np.array([unit.forced() for unit in members]))

    def _ages(self, on: Array) -> Array:
        """For how many periods, this one included, the unit has been in its state."""
        now = np.arange(self.periods)
        since = np.where(np.logical_or(*self._switches(on)), now, -self.initial_periods)
        return np.asarray(now + 1 - np.maximum.accumulate(since, axis=-1))

    def cost_of(self, decisions: Array, output: Array, reserve: Array | None = None) -> Array:
        """(B8), for a plan that `broken_rule` allows."""
        starts, stops = self._switches(decisions)
        cost = self._running_cost(decisions, output) + self.startup * starts + self.shutdown * stops
        if self.startup_categories and starts.any():
            rested = np.roll(self._ages(decisions), 1, axis=-1)
            rested[..., 0] = self.initial_periods
            cost += starts * sum(extra * (rested >= n) for n, extra in self.startup_categories)
        return np.asarray(cost)

    cost = cost_of  # the name in the students' kit of 0.1

    def _ceiling(self, on: Array, output: Array) -> Array:
        """The most that output plus reserve may be in each period of a plan."""
        starts, stops = self._switches(on)
        before = np.append(self.initial_output, output[:-1])
        reach = np.where(starts, self.startup_ramp, before + self.ramp_up)
        last = np.where(np.append(stops[1:], False), self.last_reach, np.inf)
        return np.asarray(on * np.fmin(np.minimum(self.p_max, last), reach))

    def reserve_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        """All of its spare capacity."""
        spare = self._ceiling(decisions, output) - output if self.offers_reserve else 0 * output
        return np.asarray(np.maximum(spare, 0))

    def stages(self, plans: Plans) -> Stages:
        """A state holds the next decision too, since a coming stop limits output and reserve."""
        on = plans.decisions[:, : self.periods]
        coldest = max([self.min_down, *(periods for periods, _ in self.startup_categories)])
        age = np.minimum(self._ages(on), np.where(on, self.min_up, coldest))
        then = np.roll(on, -1, axis=1)
        state = label(on + 2 * then + 4 * age, plans.output * then * self.ramps_bind)
        return Stages(state, self.cost_of(on, plans.output))

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
        return Fleet(members).respond
