"""The search for a large case's schedule, which starts from the hull.

1. The hull value is a strong bound, and a dive rounds the hull's mix to a first schedule.
2. Two walks through neighbourhoods improve it, one on each core. They meet after every round.
3. If the gap is still too wide, HiGHS raises the bound on one core while a walk goes on.

Effort is counted, not timed, and the threads exchange schedules only at counted points. So a search
that no limit stops gives the same result on every run, with any number of cores.
"""

import contextlib
import math
import threading
from functools import partial
from itertools import chain, islice

import numpy as np

from ...appendix.plans import FREE
from ...clearing.lower_level import FastLowerLevel
from ...clearing.market import LinearSolution, Point
from ...clearing.system import FastSystem
from ...pricing.hull import TOLERANCE, in_pieces, maximise_dual
from ...solvers.background import Background
from ...solvers.clock import Clock, OutOfTime
from ..search import Search, within_gap
from .dive import roundings, slow_units_first
from .effort import Effort
from .guide import Guide
from .matrix_market import Candidate, MatrixMarket
from .neighbourhoods import Walk, longest_window
from .proof import Proof

EFFORT_PER_DECISION, ROUND_EFFORT = 6e-4, (0.2, 2.8)  # the least and the most, for each walk
USEFUL_SHARE, PATIENCE = 0.01, 3  # of the uplift, which so many rounds must gain
USUAL_ROUNDS, LATE_SHARE = 5.5, 0.1  # after so many rounds' effort, each must gain this share
NEAR = 1.25  # times the gap that is asked for; a proof's first cuts may close that much
LAST_LOOK = 2  # rounds' worth of effort for a proof that nobody asked for


class LargeSearch(Search):
    candidate: Candidate | None = None

    @property
    def cost(self) -> float:
        return min(super().cost, self.candidate.cost if self.candidate else math.inf)

    def run(self, cut_uplift: bool) -> None:
        """With `cut_uplift`, go on beyond the gap while the uplift falls by a useful share."""
        system, clock = self.system, self.clock
        self.hull = hull = maximise_dual(FastLowerLevel(system), clock, TOLERANCE)
        self.bound, self.held = hull.lower, hull.columns.held.copy()
        self.over()
        with contextlib.suppress(OutOfTime):
            clock.check()
            market = MatrixMarket(system, self.held, Effort(clock))
            first = slow_units_first(system, hull, clock) if _long(system) else ()
            for decisions in chain(first, roundings(system, hull, clock)):
                self._keep(market.dispatch_loosely(decisions))
                if self.candidate:
                    break
            self.held = market.held
            if not self.over() or (cut_uplift and self.candidate):
                self._refine(market, cut_uplift)
        if self.cost == math.inf and not clock.remaining:
            for decisions in islice(roundings(system, hull, clock), 1):
                market = MatrixMarket(system, self.held, Effort(Clock()))
                self._keep(market.dispatch_loosely(decisions))
                self.held = market.held
        self.stopped_early = not clock.remaining
        if self.candidate:
            self._settle(self.candidate, market)
        self.candidate = None

    def _settle(self, found: Candidate, market: MatrixMarket) -> None:
        """The final dispatch, which no limit stops. Buyers have ties to break."""
        system, market.effort = self.system, Effort(Clock())
        decisions = system.idling(found.decisions, found.output)
        market.hold(self.held)
        has_buyers = any(member.is_load for member in system.participants)
        if not has_buyers and (final := market.dispatch(decisions)):
            point = Point(decisions, final.output, final.reserve)
            self.best = LinearSolution(
                point, final.cost, final.cost, final.multipliers, market.held
            )
        else:
            self.offer(decisions)

    def _refine(self, market: MatrixMarket, cut_uplift: bool) -> None:
        assert self.hull is not None
        guide, walks = Guide(self.system, self.hull, self.clock), []
        decisions = int((guide.forced == FREE).sum())
        length = max(longest_window(self.system) / 48, 1) ** 0.7
        self.allowance = float(np.clip(EFFORT_PER_DECISION * decisions, *ROUND_EFFORT)) * length
        if self.candidate:
            walks = [Walk(market.fork(), guide, number, self.candidate) for number in range(2)]
            self._walk_together(walks, cut_uplift)
            market.hold(self.held)
        if not self.over():
            self._prove(market, guide, walks[0] if walks else None, self.gap)
        elif cut_uplift and any(walk.exhausted for walk in walks):  # so it is probably optimal
            self._prove(market, guide, None, 0.0, LAST_LOOK * self.allowance)

    def _keep(self, candidate: Candidate | None) -> None:
        if candidate and (not self.candidate or candidate.cost < self.candidate.cost):
            self.tighten_gap(candidate.costs)
            self.candidate = candidate

    def _walk_together(self, walks: list[Walk], cut_uplift: bool) -> None:
        first, second = walks
        uplifts, days = [self.cost - self.bound], self.system.periods * self.system.case.hours / 24

        def go_on(cost: float) -> bool:
            self.clock.report("schedule cost", self.bound, min(walk.best.cost for walk in walks))
            return not within_gap(self.bound, cost, TOLERANCE if cut_uplift else self.gap)

        while go_on(self.cost) and not (first.exhausted or second.exhausted):
            late = max(walk.effort.spent for walk in walks) > USUAL_ROUNDS * self.allowance
            near = within_gap(self.bound, self.cost, NEAR * self.gap)
            far = in_pieces(self.system) and not near
            if _stalled(uplifts, late, self.over(), days, far) or self.stopped_early:
                return
            self._divide(walks, len(uplifts))
            base, other = first.best, Background(partial(second.go, self.allowance, go_on))
            try:
                first.go(self.allowance, go_on)
                other.result(self.clock)
                self.held = first.market.held | second.market.held
                first.market.hold(self.held)
                if all(go_on(walk.best.cost) for walk in walks):
                    first.merge(base, second.best)
            finally:
                for walk in walks:
                    self._keep(walk.best)
            assert self.candidate is not None
            for walk in walks:
                walk.follow(self.candidate)
            second.market.hold(first.market.held)
            uplifts.append(self.cost - self.bound)

    def _divide(self, walks: list[Walk], turn: int) -> None:
        """Give each walk its own part of a long horizon, so that their gains add up."""
        periods, longest = self.system.periods, longest_window(self.system)
        if _long(self.system):
            cut = round(periods / 2 + longest * (turn * 0.618 % 1 - 0.5) / 2)
            for walk, part in zip(walks[:: (-1) ** turn], (range(cut), range(cut, periods))):
                walk.territory = part

    def _prove(
        self,
        market: MatrixMarket,
        guide: Guide,
        walk: Walk | None,
        gap: float,
        limit: float = math.inf,
    ) -> None:
        """A schedule that goes against a settled preference costs more than the bound we need."""
        floor, asked = self.bound, self.gap
        needed = self.cost - 0.99 * gap * abs(self.cost) if self.candidate else math.inf
        fixed = guide.settled(needed)
        if self.candidate:
            fixed[fixed != self.candidate.decisions] = FREE

        def bound(inside: float) -> float:
            return max(floor, min(inside, needed))

        def enough(inside: float, cost: float) -> bool:
            return within_gap(bound(inside), cost, gap)

        if walk:
            walk.territory = range(self.system.periods)
        advice = Advice(self.allowance, closed=walk is None or walk.exhausted)
        proof = Proof(market.fork(), fixed, self.candidate, advice.after, enough, limit)

        def go_on(cost: float = math.inf) -> bool:
            self.clock.report("schedule cost", bound(proof.bound), min(cost, proof.cost))
            return proof.task.running

        try:
            with contextlib.suppress(OutOfTime), contextlib.closing(advice):
                while (
                    walk and not walk.exhausted and go_on(walk.best.cost) and self.clock.remaining
                ):
                    walk.go(self.allowance, go_on)
                    advice.add(walk.best)
            with contextlib.suppress(OutOfTime):
                proof.task.result(self.clock, partial(go_on, walk.best.cost if walk else math.inf))
        finally:
            proof.cancelled = True
        self.bound, self.held = bound(proof.bound), self.held | proof.market.held
        if (values := proof.values) is not None:
            self._keep(market.candidate(market.decisions(values), values, guide.hull.multipliers))
        if walk and not proof.finished:  # how far the walk got depends on the clock
            self._keep(walk.best)
        if proof.finished and self.gap < asked and not self.over():  # the sellers' cost has fallen
            self._prove(market, guide, None, self.gap)


def _long(system: FastSystem) -> bool:
    return system.periods > longest_window(system)


def _stalled(uplifts: list[float], late: bool, gap_reached: bool, days: float, far: bool) -> bool:
    """Whether the last rounds gained too little.

    While the gap is open the proof is waiting, but it cannot carry a huge model's bound `far`.
    """
    if late and gap_reached:
        return uplifts[-1] > (1 - LATE_SHARE) * uplifts[-2]
    patience = (PATIENCE if gap_reached or far else 1) + int(math.sqrt(days / 2))
    return len(uplifts) > patience and uplifts[-1] >= (1 - USEFUL_SHARE) * uplifts[-1 - patience]


class Advice:
    """A walk's best schedule after each round, for a reader in another thread."""

    def __init__(self, effort_per_round: float, closed: bool) -> None:
        self.effort_per_round, self.closed = effort_per_round, closed
        self.rounds: list[Candidate] = []
        self.changed = threading.Condition()

    def add(self, best: Candidate) -> None:
        with self.changed:
            self.rounds.append(best)
            self.changed.notify()

    def close(self) -> None:
        with self.changed:
            self.closed = True
            self.changed.notify()

    def after(self, effort: float) -> Candidate | None:
        """Wait, if the walk has not come that far."""
        count = int(effort / self.effort_per_round)
        with self.changed:
            self.changed.wait_for(lambda: self.closed or len(self.rounds) >= count)
            return next(reversed(self.rounds[:count]), None)
