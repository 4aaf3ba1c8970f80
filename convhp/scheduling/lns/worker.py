"""Improve a schedule by searching, again and again, the few decisions that are close to a tie.

Each step draws a window of periods, frees some decisions in it, and searches them by branch and
bound. When the steps stop gaining, a perturbation reverses one decision and goes on from there.
"""

from collections.abc import Callable

import numpy as np

from ...appendix.plans import FREE
from ...inputs.checks import Array
from . import parameters as tuned
from .branching import just_below, search_below
from .freezing import frozen_columns
from .guide import Guide
from .matrix_market import Candidate, MatrixMarket
from .windows import longest_window


class LnsWorker:
    """One core's sequence of neighbourhoods. It depends on its number, and on no clock."""

    def __init__(
        self, market: MatrixMarket, guide: Guide, number: int, start: Candidate, round_work: float
    ) -> None:
        self.market = market
        self.system = market.system
        self.work = market.work
        self.guide = guide
        self.number = number
        self.round_work = round_work
        self.random = np.random.default_rng(number)
        self.best = self.current = start  # they differ during a perturbation
        self.reversed: tuple[int, int] | None = None  # the decision that a perturbation holds
        self.perturbations = np.zeros(start.decisions.shape)  # how many began near each decision
        self.steps = 0
        self.failures = 0  # the more steps fail in a row, the further it looks
        self.sizes: dict[int, float] = {}  # by the window's length
        self.first_size, self.moving = tuned.FIRST_SIZES[number]
        self.visits = np.zeros(self.system.periods)
        self.part = range(self.system.periods)  # of the time partition; its windows lie in there
        self.exhausted = False  # it has searched all that is open, to the end

    def run_round(self, go_on: Callable[[float], bool]) -> None:
        """Spend a round's work, for as long as `go_on` holds for the cost."""
        limit = self.work.spent + self.round_work
        while not self.exhausted and go_on(self.best.cost):
            length, share = tuned.WINDOWS[self.steps % len(tuned.WINDOWS)]
            step_work = share * self.round_work
            if not self.work.within(limit - tuned.LEAST_STEP_WORK * step_work):
                return
            if self.reversed and self.failures >= tuned.STUCK_WHEN_PERTURBED:
                self.failures = 0 if self.current is self.best else tuned.STUCK
                self._return_to_best()
            if self.failures >= tuned.STUCK and (decision := self._doubtful_decision()):
                self._perturb(decision)
            else:
                self._step(self._draw_window(length), step_work)

    def follow(self, better: Candidate) -> None:
        if better is not self.best:
            useful = self._useful(self.best.cost, better.cost)
            self.failures = 0 if useful else min(self.failures, tuned.STUCK - 1)
            self.best = better
            self._return_to_best()

    def merge(self, base: Candidate, other: Candidate) -> None:
        """Try the changes that another worker made to the schedule at which both began."""
        merged = np.where(other.decisions != base.decisions, other.decisions, self.best.decisions)
        self.follow(min(self.best, other, key=lambda found: found.cost))
        if self.best is base:
            return
        self._return_to_best()
        if (merged != self.best.decisions).any() and self._redispatch(merged):
            return
        self._redispatch(self.best.decisions)  # its dispatch is the best of some columns only

    def _return_to_best(self) -> None:
        self.current = self.best
        self.reversed = None

    def _useful(self, before: float, after: float) -> bool:
        return before - after > tuned.USEFUL_SHARE * (before - self.guide.hull.lower)

    def _redispatch(self, decisions: Array) -> bool:
        """Dispatch a commitment over the whole horizon, and return whether it beats the best."""
        best = self.best
        changed = decisions != best.decisions
        everywhere = np.ones(self.system.periods, bool)
        frozen = frozen_columns(
            self.market, self.guide, best, changed, everywhere, best.multipliers,
            tuned.MOVING_IN_A_MERGE,
        )  # fmt: skip
        return self._dispatch(decisions, frozen, just_below(best.cost))

    def _dispatch(self, decisions: Array, frozen: Array | None, cutoff: float) -> bool:
        """Move to a commitment below `cutoff`. The live columns' duals will do to steer by."""
        if frozen is None or self.system.loose.any():
            found = self.market.dispatch_relaxed(decisions)
        else:
            found = self.market.dispatch(decisions, self.current, frozen)
        if found is None or found.cost >= cutoff:
            return False
        self.current = found
        if found.cost < just_below(self.best.cost):
            self.best = found
        return True

    def _doubtful_decision(self) -> tuple[int, int] | None:
        """Draw a generator's decision on which the hull disagrees, by the MW that hang on it."""
        guide = self.guide
        doubt = np.abs(guide.mixed - self.best.decisions) * guide.open(self.best.cost)
        weight = (doubt * self.system.branching_weights * np.exp(-self.perturbations))[
            guide.units
        ] ** 2
        weight *= self._window(0, self.system.periods)
        if weight.sum() < 1e-12:
            return None
        drawn = self.random.choice(weight.size, p=weight.ravel() / weight.sum())
        return divmod(int(drawn), self.system.periods)

    def _perturb(self, decision: tuple[int, int]) -> None:
        """Leave a local optimum: reverse a decision, even if that doubles the uplift for now."""
        unit, t = decision
        self.perturbations[unit, max(t - tuned.TABU_PERIODS, 0) : t + tuned.TABU_PERIODS + 1] += 1
        window = self._window(t - tuned.PERTURBATION_WINDOW // 2, tuned.PERTURBATION_WINDOW)
        cutoff = 2 * self.best.cost - self.guide.hull.lower
        start = self.current
        self.reversed = decision
        self.failures = 0
        self._step(window, tuned.PERTURBATION_WORK * self.round_work, cutoff)
        if self.current is start:
            self.reversed = None
            self.failures = tuned.STUCK
        else:
            self.failures = 0

    def _step(self, window: Array, work: float, perturbed_cutoff: float | None = None) -> None:
        """Search one neighbourhood, and adapt the next one's size to how that went."""
        guide = self.guide
        before = self.current.cost
        self.steps += 1
        length = int(window.sum())
        if length == len(self.part):  # whole parts vary in length, but share one size
            length = longest_window(self.system)

        blend = self._draw_blend()
        multipliers = (1 - blend) * guide.hull.multipliers + blend * self.current.multipliers
        everything = guide.open(before) & ~(guide.idle_for_nothing & (self.current.decisions == 1))
        free = everything & window[self.system.decision_periods]
        size = self.sizes.setdefault(length, self.first_size) * self._draw_enlargement()
        if guide.fleet:
            other = multipliers if blend and guide.affordable else None
            free[guide.units] = self._closest_to_a_tie(free[guide.units], other, int(size))

        fixed = self._fixed_beside(free, reverse=perturbed_cutoff is not None)
        cutoff = just_below(before) if perturbed_cutoff is None else perturbed_cutoff
        complete = self._search(fixed, window, multipliers, work, cutoff)

        factor = tuned.GROWTH if complete else tuned.SHRINKAGE
        self.sizes[length] = min(self.sizes[length] * factor, free.size)
        self.failures = 0 if self._useful(before, self.current.cost) else self.failures + 1
        if complete and (free == everything).all() and not self.reversed:
            self.exhausted = self.moving >= free.size  # or else only a freer dispatch is left
            self.moving *= tuned.MOVING_GROWTH

    def _fixed_beside(self, free: Array, reverse: bool) -> Array:
        """A perturbation's decision stays fixed. To `reverse` it, the rest of its unit is freed."""
        fixed = np.where(free, FREE, self.current.decisions)
        if self.reversed:
            state = self.current.decisions[self.reversed]
            if reverse:
                unit, _ = self.reversed
                fixed[unit] = self.guide.forced[unit]
                state = 1 - state
            fixed[self.reversed] = state
        return fixed

    def _draw_blend(self) -> float:
        """The prices of nearby schedules lie between the hull's (0) and this one's (1)."""
        blend = self.random.random()
        return blend if self.steps > 1 and self.random.random() < tuned.BLEND_CHANCE else 0.0

    def _draw_enlargement(self) -> float:
        doublings = min(self.failures / tuned.FAILURES_PER_DOUBLING, tuned.MOST_DOUBLINGS)
        return float(2 ** self.random.uniform(0, doublings))

    def _draw_noise(self, units: int) -> Array:
        """A factor on each unit's regrets. The first worker's first step has none."""
        most = tuned.MOST_NOISE_WHEN_FAILING if self.failures > 1 else tuned.MOST_NOISE
        sigma = self.random.uniform(tuned.LEAST_NOISE, most)
        return self.random.lognormal(0, sigma if self.steps + self.number > 1 else 0, (units, 1))

    def _draw_window(self, share: float) -> Array:
        """Draw the next periods: those where much of the uplift arises, and few searches went."""
        length = max(round(share * longest_window(self.system)), 1)
        uplift = self.guide.uplift_by_period(self.current)
        weight = uplift + tuned.BASE_WEIGHT * uplift.mean() + 1e-9
        weight *= np.exp(tuned.VISIT_PENALTY * (self.visits.min() - self.visits))
        weight *= self._window(0, self.system.periods)
        centre = self.random.choice(self.system.periods, p=weight / weight.sum())
        lead = int(length * self.random.uniform(*tuned.WINDOW_LEAD))
        window = self._window(centre - lead, length)
        self.visits += window / window.sum()
        return window

    def _window(self, first: int, length: int) -> Array:
        """Mark so many periods, shifted or cut to fit into this worker's part of the horizon."""
        first = max(min(first, self.part.stop - length), self.part.start)
        window = np.zeros(self.system.periods, bool)
        window[first : min(first + length, self.part.stop)] = True
        return window

    def _closest_to_a_tie(self, allowed: Array, multipliers: Array | None, size: int) -> Array:
        """Choose by the regret at the hull's prices, and at other `multipliers` too if given."""
        guide = self.guide
        z = self.current.decisions[guide.units]
        against = z != guide.preferred[guide.units]
        score = guide.regret[guide.units]
        if multipliers is not None:
            preferred, regret = guide.regrets(multipliers, allowed)
            self.work.spend(tuned.RESPONSE_WORK, allowed.sum() * z.shape[1] / tuned.PROBING_DIVISOR)
            blended = np.where(z == preferred, regret, 0) + score / tuned.HULL_REGRET_DIVISOR
            score = np.minimum(score, blended)
        switch = np.diff(z, axis=1) != 0
        beside_a_switch = np.pad(switch, ((0, 0), (1, 0))) | np.pad(switch, ((0, 0), (0, 1)))
        score = (score + 1e-6) * self._draw_noise(len(z))
        score[beside_a_switch] *= tuned.SWITCH_DISCOUNT
        score[~allowed | against] = np.inf
        rank = min(size, score.size - 1)
        threshold = np.partition(score, rank, axis=None)[rank]
        return np.asarray(allowed & (against | (score <= threshold)))

    def _search(
        self, fixed: Array, window: Array, multipliers: Array, work: float, cutoff: float
    ) -> bool:
        """Search the decisions that are FREE, and return whether that search was complete."""
        market = self.market
        block = market.block
        integer = np.ones(len(block.cost), bool)
        integer[block.decisions[self.system.loose[self.system.real_decisions]]] = False
        free = fixed != self.current.decisions
        most = self.moving * self._draw_enlargement()
        frozen = frozen_columns(market, self.guide, self.current, free, window, multipliers, most)
        problem = market.subproblem(fixed, integer, self.current, frozen)
        found, complete = search_below(problem.highs, cutoff, self.work, self.work.spent + work)
        if found is None:
            return complete
        values = problem.whole(found)
        if block.cost @ values >= cutoff:
            return complete
        overloaded = market.monitor_overloads(values)
        self._dispatch(market.decisions(values), None if overloaded else frozen, cutoff)
        return complete and not overloaded
