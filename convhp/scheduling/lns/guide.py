"""What the hull says about where to search.

At convex hull prices, a schedule costs the hull value plus everyone's LOC, plus PRS. A decision's
regret is the LOC of making it against its owner's preference. So a decision whose regret exceeds
the uplift is settled, and the search belongs where the regret is low.
"""

import numpy as np

from ...appendix.plans import FREE, Plans
from ...clearing.lower_level import FastLowerLevel
from ...clearing.system import FastSystem
from ...inputs.checks import Array
from ...participants.generator.fleet import Fleet
from ...participants.generator.general import GeneralUnit
from ...results.hull import Hull
from ...solvers.clock import Clock
from . import parameters
from .matrix_market import Candidate


class Guide:
    """Only generators have regrets. They are the first participants, which `units` selects."""

    def __init__(self, system: FastSystem, hull: Hull, clock: Clock) -> None:
        self.system, self.hull, self.clock = system, hull, clock
        units = [member for member in system.participants if isinstance(member, GeneralUnit)]
        self.units = np.s_[: len(units), : system.periods]
        self.fleet = Fleet(units) if units else None
        self.general = np.array([bool(unit.unhandled) for unit in units], bool)
        self.ramping = np.array([unit.ramps_bind.any() for unit in units], bool)[:, None]
        self.affordable = len(units) * system.periods**2 <= parameters.REGRETS_UP_TO
        self.forced = system.forced()
        self.best_responses = FastLowerLevel(system).evaluate_dual(hull.multipliers)[1]
        self.preferred, self.regret = self.best_responses.decisions, np.zeros(self.forced.shape)
        self.mixed = hull.mix.mean().decisions if hull.mix else self.preferred
        self.idle_for_nothing = np.zeros(self.forced.shape, bool)
        for i, unit in enumerate(units):
            self.idle_for_nothing[i, : system.periods] = unit.idles_for_nothing
        if units and self.affordable:
            wanted = self.forced[self.units] == FREE
            self.regret[self.units] = self.regrets(hull.multipliers, wanted)[1]

    def prices(self, multipliers: Array) -> tuple[Array, Array]:
        prices, reserve_prices = self.system.prices_from(multipliers)
        return prices[self.units], reserve_prices

    def regrets(self, multipliers: Array, wanted: Array) -> tuple[Array, Array]:
        """The generators' preferred decisions, and the regrets of the `wanted` ones."""
        assert self.fleet is not None
        fixed, regret = np.full(wanted.shape, FREE, np.int32), np.zeros(wanted.shape)
        plans, profit = self.fleet.respond(*(prices := self.prices(multipliers)), fixed)
        for t in np.flatnonzero(wanted.any(axis=0)):
            self.clock.check()
            fixed[:, t], asked = 1 - plans.decisions[:, t], wanted[:, t]
            regret[asked, t] = (profit - self.fleet.respond(*prices, fixed, asked)[1])[asked]
            fixed[:, t] = FREE
        regret[self.general] = 0  # the dynamic program does not know their whole sets
        return plans.decisions, np.maximum(regret, 0)

    def open(self, cost: float) -> Array:
        """Mark the decisions that a schedule of at most `cost` could make either way."""
        slack = cost - self.hull.lower + 1e-9 * abs(self.hull.lower)
        return np.asarray((self.forced == FREE) & (self.regret <= slack) & (self.regret < np.inf))

    def settled(self, cost: float) -> Array:
        """The decisions that every schedule of at most `cost` makes, and FREE elsewhere."""
        return np.where(self.open(cost), FREE, self.preferred)

    def uplift_by_period(self, schedule: Candidate) -> Array:
        """PRS, plus each participant's LOC, spread over the periods in which it is out of place."""
        system, wish = self.system, self.best_responses
        prices, reserve_prices = system.prices_from(self.hull.multipliers)
        plans = Plans(schedule.decisions, schedule.output, schedule.reserve, schedule.costs)
        lost = wish.profit(prices, reserve_prices) - plans.profit(prices, reserve_prices)
        moved = np.abs(plans.output - wish.output) + np.abs(plans.reserve - wish.reserve) * (
            reserve_prices > 0
        )
        loc = lost / (moved.sum(axis=1) + 1e-9) @ moved
        prs = system.sigma(self.hull.multipliers).times(system.slack(plans.output, plans.reserve))
        return np.asarray(np.maximum(loc + np.vstack(prs).sum(axis=0), 0))
