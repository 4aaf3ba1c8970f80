"""Improve a schedule by searching, again and again, the few decisions that are close to a tie.

The constants were tuned on the benchmark's pglib-uc days. None of them affects a bound.
"""

from collections.abc import Callable

import numpy as np

from ...appendix.plans import FREE
from ...clearing.system import FastSystem
from ...inputs.checks import Array
from .branching import search_below
from .guide import Guide
from .matrix_market import Candidate, MatrixMarket

LONGEST_WINDOW = 96  # hours
WINDOWS = ((1, 0.55), (0.25, 0.2), (0.5, 0.33))  # in turn: shares of that, and of a round's effort
# For each walk: the free decisions, beside those that go against their owner's preference, and
# the unit-periods whose output may change, beside those next to a free decision.
FIRST_SIZES = ((220, 700), (120, 2500))
MOVING_IN_A_MERGE = 3000
STUCK, STUCK_ON_A_DETOUR = 4, 2  # steps in a row without a useful gain
DETOUR_WINDOW, DETOUR_EFFORT = 48, 0.4  # its first step's periods, and share of a round


class Walk:
    """One core's sequence of neighbourhoods. It depends on its number, and on no clock."""

    def __init__(self, market: MatrixMarket, guide: Guide, number: int, start: Candidate) -> None:
        self.market, self.guide, self.number = market, guide, number
        self.best = self.here = start  # they differ on a detour
        self.reversed: tuple[int, int] | None = None  # the decision that a detour holds
        self.detours = np.zeros(start.decisions.shape)  # how often one began near each decision
        self.system, self.effort = market.system, market.effort
        self.random = np.random.default_rng(number)
        self.steps = self.failures = 0  # the more steps fail in a row, the further it looks
        self.sizes: dict[int, float] = {}  # by the window's length
        self.first_size, self.moving = FIRST_SIZES[number]
        self.visits = np.zeros(self.system.periods)
        self.territory = range(self.system.periods)  # in which its windows lie
        self.exhausted = False  # it has searched all that is open, to the end

    def go(self, allowance: float, go_on: Callable[[float], bool]) -> None:
        """Spend an allowance of effort, for as long as `go_on` holds for the cost."""
        limit = self.effort.spent + allowance
        while not self.exhausted and go_on(self.best.cost):
            length, share = WINDOWS[self.steps % len(WINDOWS)]
            if not self.effort.within(limit - share * allowance / 2):
                return
            if self.reversed and self.failures >= STUCK_ON_A_DETOUR:
                self.failures = 0 if self.here is self.best else STUCK
                self.here, self.reversed = self.best, None
            if self.failures >= STUCK and (decision := self._doubtful_decision()):
                self._begin_detour(decision, DETOUR_EFFORT * allowance)
            else:
                self._step(self._window(length), share * allowance)

    def follow(self, better: Candidate) -> None:
        if better is not self.best:
            useful = self._useful(self.best.cost, better.cost)
            self.failures = 0 if useful else min(self.failures, STUCK - 1)
            self.best, self.here, self.reversed = better, better, None

    def _useful(self, before: float, after: float) -> bool:
        return before - after > 0.01 * (before - self.guide.hull.lower)

    def merge(self, base: Candidate, other: Candidate) -> None:
        """Try the changes that another walk made to the schedule at which both began."""
        merged = np.where(other.decisions != base.decisions, other.decisions, self.best.decisions)
        self.follow(min(self.best, other, key=lambda found: found.cost))
        if self.best is not base:  # its dispatch is the best of some columns only
            self.here, self.reversed = self.best, None
            for z in [merged] * bool((merged != self.best.decisions).any()) + [self.best.decisions]:
                everywhere, changed = np.ones(self.system.periods, bool), z != self.best.decisions
                frozen = self._frozen(changed, everywhere, self.best.multipliers, MOVING_IN_A_MERGE)
                if self._dispatch(z, frozen, _below(self.best.cost)):
                    return

    def _dispatch(self, decisions: Array, frozen: Array | None, cutoff: float) -> bool:
        """Move to a commitment below `cutoff`. The live columns' duals will do to steer by."""
        if frozen is None or self.system.loose.any():
            found = self.market.dispatch_loosely(decisions)
        else:
            found = self.market.dispatch(decisions, self.here, frozen)
        if found is None or found.cost >= cutoff:
            return False
        self.here = found
        if found.cost < _below(self.best.cost):
            self.best = found
        return True

    def _doubtful_decision(self) -> tuple[int, int] | None:
        """Draw a generator's decision on which the hull disagrees, by the MW that hang on it."""
        guide = self.guide
        doubt = np.abs(guide.mixed - self.best.decisions) * guide.open(self.best.cost)
        weight = (doubt * self.system.stakes * np.exp(-self.detours))[guide.units] ** 2
        weight *= self._own_periods()
        if weight.sum() < 1e-12:
            return None
        drawn = self.random.choice(weight.size, p=weight.ravel() / weight.sum())
        return divmod(int(drawn), self.system.periods)

    def _begin_detour(self, decision: tuple[int, int], allowance: float) -> None:
        """Leave a local optimum: reverse a decision, even if that doubles the uplift for now."""
        (unit, t), cost = decision, self.best.cost
        self.detours[unit, max(t - 6, 0) : t + 7] += 1
        window = self._inside(t - DETOUR_WINDOW // 2, DETOUR_WINDOW)
        self.reversed, self.failures, start = decision, 0, self.here
        self._step(window, allowance, 2 * cost - self.guide.hull.lower)
        self.reversed, self.failures = (None, STUCK) if self.here is start else (decision, 0)

    def _step(self, window: Array, allowance: float, detour_cutoff: float | None = None) -> None:
        guide, random, before = self.guide, self.random, self.here.cost
        self.steps += 1
        length = int(window.sum())
        if length == len(self.territory):  # whole territories vary in length, but share one size
            length = longest_window(self.system)
        # Between the hull's prices and the schedule's own lie those of the schedules nearby.
        own = random.random() * (self.steps > 1 and random.random() < 0.85)
        multipliers = (1 - own) * guide.hull.multipliers + own * self.here.multipliers
        everything = guide.open(before) & ~(guide.idle_for_nothing & (self.here.decisions == 1))
        free = everything & window[self.system.decision_periods]
        size = self.sizes.setdefault(length, self.first_size) * self._boldness()
        if guide.fleet:
            other = multipliers if own and guide.affordable else None
            free[guide.units] = self._closest_to_a_tie(free[guide.units], other, int(size))
        fixed = np.where(free, FREE, self.here.decisions)
        if self.reversed:
            unit, state = self.reversed[0], self.here.decisions[self.reversed]
            if detour_cutoff is not None:
                fixed[unit], state = guide.forced[unit], 1 - state
            fixed[self.reversed] = state
        cutoff = _below(before) if detour_cutoff is None else detour_cutoff
        complete = self._search(fixed, window, multipliers, allowance, cutoff)
        self.sizes[length] = min(self.sizes[length] * (1.3 if complete else 0.95), free.size)
        self.failures = 0 if self._useful(before, self.here.cost) else self.failures + 1
        if (
            complete and (free == everything).all() and not self.reversed
        ):  # only a freer dispatch is left
            self.exhausted, self.moving = self.moving >= free.size, 3 * self.moving

    def _boldness(self) -> float:
        return float(2 ** self.random.uniform(0, min(self.failures / 2, 2.5)))

    def _window(self, share: float) -> Array:
        """Draw the next periods: those where much of the uplift arises, and few searches went."""
        length = max(round(share * longest_window(self.system)), 1)
        weight = self.guide.uplift_by_period(self.here)
        weight = (weight + weight.mean() / 2 + 1e-9) * np.exp(
            10 * (self.visits.min() - self.visits)
        )
        weight *= self._own_periods()
        centre = self.random.choice(self.system.periods, p=weight / weight.sum())
        window = self._inside(centre - int(length * self.random.uniform(0.25, 0.75)), length)
        self.visits += window / window.sum()
        return window

    def _own_periods(self) -> Array:
        return self._inside(0, self.system.periods)

    def _inside(self, first: int, length: int) -> Array:
        """Mark so many periods, shifted or cut to fit into the territory."""
        start, stop, t = self.territory.start, self.territory.stop, np.arange(self.system.periods)
        first = max(min(first, stop - length), start)
        return np.asarray((t >= first) & (t < min(first + length, stop)))

    def _closest_to_a_tie(self, allowed: Array, multipliers: Array | None, size: int) -> Array:
        """Choose by the regret at the hull's prices, and at other `multipliers` too if given."""
        guide, random, z = self.guide, self.random, self.here.decisions[self.guide.units]
        against, score = z != guide.preferred[guide.units], guide.regret[guide.units]
        if multipliers is not None:
            preferred, other = guide.regrets(multipliers, allowed)
            self.effort.spend_on_responses(allowed.sum() * z.shape[1] / 3)
            score = np.minimum(score, np.where(z == preferred, other, 0) + score / 40)
        switch = np.diff(z, axis=1) != 0
        beside_a_switch = np.pad(switch, ((0, 0), (1, 0))) | np.pad(switch, ((0, 0), (0, 1)))
        spread = random.uniform(0.5, 1.8 if self.failures > 1 else 0.9) * (
            self.steps + self.number > 1
        )
        score = (
            (score + 1e-6)
            * random.lognormal(0, spread, (len(z), 1))
            * np.where(beside_a_switch, 0.3, 1)
        )
        score[~allowed | against] = np.inf
        threshold = np.partition(score, rank := min(size, score.size - 1), axis=None)[rank]
        return np.asarray(allowed & (against | (score <= threshold)))

    def _search(
        self, fixed: Array, window: Array, multipliers: Array, allowance: float, cutoff: float
    ) -> bool:
        """Search the decisions that are FREE, and return whether that search was complete."""
        market, block, free = self.market, self.market.block, fixed != self.here.decisions
        integer = np.ones(len(block.cost), bool)
        integer[block.decisions[self.system.loose[self.system.real_decisions]]] = False
        frozen = self._frozen(free, window, multipliers, self.moving * self._boldness())
        program = market.program(fixed, integer, self.here, frozen)
        limit = self.effort.spent + allowance
        found, complete = search_below(program.highs, cutoff, self.effort, limit)
        if found is None or block.cost @ (values := program.whole(found)) >= cutoff:
            return complete
        overloaded = market.holds_overloads(values)
        self._dispatch(market.decisions(values), None if overloaded else frozen, cutoff)
        return complete and not overloaded

    def _frozen(self, free: Array, window: Array, multipliers: Array, most: float) -> Array:
        """Mark the columns of the generators that are far from the window or from the margin."""
        guide, block = self.guide, self.market.block
        live, window = np.ones((len(free), len(window)), bool), _widened(window, 3, 3)
        if guide.fleet:
            own = free[guide.units]
            moving = np.tile(window, (len(own), 1))
            counted = guide.ramping & (self.here.decisions[guide.units] == 1)
            prices, reserve_prices = guide.prices(multipliers)
            # The widest band of prices in which not too many move; it is found from below.
            for share in (0.01, 0.04, 0.12, 0.35) if (moving & counted).sum() > most else ():
                wider = window & self._marginal(
                    prices, reserve_prices, share * np.abs(prices).mean()
                )
                if share > 0.01 and (wider & counted).sum() > most:
                    break
                moving = wider
            live[guide.units] = moving | _widened(own, 1, 1)
        in_period = _widened(window, 0, 1)[block.period]
        deciding = np.asarray(free.any(axis=1))[block.owner]
        return np.asarray(
            ~np.choose(block.moves, [live[block.owner, block.period], in_period, deciding, True])
        )

    def _marginal(self, prices: Array, reserve_prices: Array, step: float) -> Array:
        """Where the generators would leave the schedule's output, if prices moved by a step."""
        guide, here = self.guide, self.here
        assert guide.fleet is not None
        z, output = here.decisions[guide.units], here.output[guide.units]
        moved = np.zeros(z.shape, bool)
        for energy, reserve in ((step, 0), (-step, 0), (0, step), (0, -step)):
            trial = prices + energy, np.maximum(reserve_prices + reserve * (reserve_prices > 0), 0)
            moved |= np.abs(guide.fleet.respond(*trial, z)[0].output - output) > 1e-6
        self.effort.spend_on_responses(z.size)
        return _widened(moved, 0, 1)  # the next period's reserve depends on this one's output


def _below(cost: float) -> float:
    return cost - 1e-9 * abs(cost)


def longest_window(system: FastSystem) -> int:
    return min(round(LONGEST_WINDOW / min(system.case.hours, 1)), system.periods)


def _widened(marks: Array, before: int, after: int) -> Array:
    """Mark so many periods before and after each marked one too."""
    padded = np.pad(marks, [(0, 0)] * (marks.ndim - 1) + [(after, before)])
    views = np.lib.stride_tricks.sliding_window_view(padded, before + after + 1, -1)
    return np.asarray(views.any(axis=-1))
