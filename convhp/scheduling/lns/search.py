"""The search for a large case's schedule, which starts from the hull.

1. The hull value is a strong bound, and a `dive` rounds the hull's mix to a first incumbent.
2. Large-neighbourhood search improves it, in `rounds` with a `worker` on each of two cores.
3. If the gap is still too wide, HiGHS raises the `dual_bound` on one core while a worker goes on.

Work is counted, not timed, and the threads exchange schedules only at counted points. So a search
that no limit stops gives the same result on every run, with any number of cores.
"""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from itertools import chain, islice

import numpy as np

from ...appendix.plans import FREE
from ...clearing.lower_level import FastLowerLevel
from ...clearing.market import LinearSolution, Point
from ...pricing.hull import TOLERANCE, maximise_dual
from ...solvers.clock import Clock, OutOfTime
from ..search import within_gap
from . import parameters as tuned
from .dive import roundings, slow_units_first
from .dual_bound import DualBoundRun
from .guide import Guide
from .incumbent import IncumbentLog, IncumbentSearch
from .matrix_market import Candidate, MatrixMarket
from .rounds import run_rounds
from .windows import is_long, longest_window
from .work import WorkCounter
from .worker import LnsWorker


class LargeSearch(IncumbentSearch):
    def run(self, cut_uplift: bool) -> None:
        """With `cut_uplift`, go on beyond the gap while the uplift falls by a useful share."""
        system = self.system
        clock = self.clock
        self.hull = hull = maximise_dual(FastLowerLevel(system), clock, TOLERANCE)
        self.bound = hull.lower
        self.monitored = hull.columns.held.copy()
        self.over()
        with contextlib.suppress(OutOfTime):
            clock.check()
            market = MatrixMarket(system, self.monitored, WorkCounter(clock))
            first = slow_units_first(system, hull, clock) if is_long(system) else ()
            for decisions in chain(first, roundings(system, hull, clock)):
                self.keep(market.dispatch_relaxed(decisions))
                if self.incumbent:
                    break
            self.monitored = market.monitored
            if not self.over() or (cut_uplift and self.incumbent):
                self._refine(market, cut_uplift)
        if self.cost == math.inf and not clock.remaining:  # one rounding is tried past the deadline
            for decisions in islice(roundings(system, hull, clock), 1):
                market = MatrixMarket(system, self.monitored, WorkCounter(Clock()))
                self.keep(market.dispatch_relaxed(decisions))
                self.monitored = market.monitored
        self.stopped_early = not clock.remaining
        if self.incumbent:
            self._final_dispatch(self.incumbent, market)
        self.incumbent = None

    def _final_dispatch(self, found: Candidate, market: MatrixMarket) -> None:
        """No limit stops this. Buyers have ties to break, which `offer` does."""
        decisions = self.system.tie_broken(found.decisions, found.output)
        market.work = WorkCounter(Clock())
        market.monitor(self.monitored)
        has_buyers = any(member.is_load for member in self.system.participants)
        if not has_buyers and (final := market.dispatch(decisions)):
            point = Point(decisions, final.output, final.reserve)
            self.best = LinearSolution(
                point, final.cost, final.cost, final.multipliers, market.monitored
            )
        else:
            self.offer(decisions)

    def _refine(self, market: MatrixMarket, cut_uplift: bool) -> None:
        assert self.hull is not None
        guide = Guide(self.system, self.hull, self.clock)
        self.round_work = _round_work(guide)
        workers = []
        if self.incumbent:
            workers = [
                LnsWorker(market.fork(), guide, number, self.incumbent, self.round_work)
                for number in range(2)
            ]
            run_rounds(self, workers, cut_uplift)
            market.monitor(self.monitored)
        if not self.over():
            self._raise_bound(market, guide, workers[0] if workers else None, self.gap)
        elif cut_uplift and any(worker.exhausted for worker in workers):  # it is probably optimal
            self._raise_bound(market, guide, None, 0.0, tuned.LAST_LOOK * self.round_work)

    def _raise_bound(
        self,
        market: MatrixMarket,
        guide: Guide,
        worker: LnsWorker | None,
        gap: float,
        work_limit: float = math.inf,
    ) -> None:
        """Make a dual-bound run over the decisions that reduced-cost fixing leaves open.

        A schedule that goes against a fixed decision costs more than the bound that is needed.
        """
        floor = self.bound
        gap_before = self.gap
        needed = self.cost - tuned.GAP_SHARE * gap * abs(self.cost) if self.incumbent else math.inf
        fixed = guide.settled(needed)
        if self.incumbent:
            fixed[fixed != self.incumbent.decisions] = FREE

        def bound(inside: float) -> float:
            return max(floor, min(inside, needed))

        def enough(inside: float, cost: float) -> bool:
            return within_gap(bound(inside), cost, gap)

        log = IncumbentLog(self.round_work, closed=worker is None or worker.exhausted)
        run = DualBoundRun(market.fork(), fixed, self.incumbent, log.after, enough, work_limit)

        def go_on(cost: float) -> bool:
            self.clock.report("schedule cost", bound(run.bound), min(cost, run.cost))
            return run.task.running

        try:
            if worker:
                self._search_meanwhile(worker, log, go_on)
            with contextlib.suppress(OutOfTime):
                run.task.result(
                    self.clock, partial(go_on, worker.best.cost if worker else math.inf)
                )
        finally:
            run.cancelled = True
        self.bound = bound(run.bound)
        self.monitored = self.monitored | run.market.monitored
        if (values := run.values) is not None:
            self.keep(market.candidate(market.decisions(values), values, guide.hull.multipliers))
        if worker and not run.finished:  # how far the worker got depends on the clock
            self.keep(worker.best)
        if run.finished and self.gap < gap_before and not self.over():  # the sellers' cost fell
            self._raise_bound(market, guide, None, self.gap)

    def _search_meanwhile(
        self, worker: LnsWorker, log: IncumbentLog, go_on: Callable[[float], bool]
    ) -> None:
        """Supply the dual-bound run with incumbents, from the whole horizon."""
        with contextlib.suppress(OutOfTime), contextlib.closing(log):
            worker.part = range(self.system.periods)
            while not worker.exhausted and go_on(worker.best.cost) and self.clock.remaining:
                worker.run_round(go_on)
                log.add(worker.best)


def _round_work(guide: Guide) -> float:
    """The work limit of one worker's round."""
    decisions = int((guide.forced == FREE).sum())
    work = np.clip(tuned.WORK_PER_DECISION * decisions, *tuned.ROUND_WORK_RANGE)
    length = max(longest_window(guide.system) / tuned.USUAL_WINDOW, 1)
    return float(work * length**tuned.WINDOW_EXPONENT)
