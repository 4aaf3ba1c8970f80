"""Two workers improve the incumbent, one on each core, and meet after every round."""

import math
from collections.abc import Callable
from functools import partial

from ...pricing.hull import TOLERANCE, in_pieces
from ...solvers.background import Background
from ..search import within_gap
from . import parameters as tuned
from .incumbent import IncumbentSearch
from .windows import is_long, time_partition
from .worker import LnsWorker


def run_rounds(search: IncumbentSearch, workers: list[LnsWorker], cut_uplift: bool) -> None:
    """Go on until the gap is reached, or with `cut_uplift` beyond it, or the rounds stall."""
    first, second = workers
    uplifts = [search.cost - search.bound]

    def go_on(cost: float) -> bool:
        search.clock.report("schedule cost", search.bound, min(first.best.cost, second.best.cost))
        return not within_gap(search.bound, cost, TOLERANCE if cut_uplift else search.gap)

    while go_on(search.cost) and not (first.exhausted or second.exhausted):
        if _stalled(search, workers, uplifts) or search.stopped_early:
            return
        if is_long(search.system):  # in parts of their own, the workers' gains add up
            first.part, second.part = time_partition(search.system, len(uplifts))
        _run_round(search, first, second, go_on)
        uplifts.append(search.cost - search.bound)


def _run_round(
    search: IncumbentSearch, first: LnsWorker, second: LnsWorker, go_on: Callable[[float], bool]
) -> None:
    base = first.best
    other = Background(partial(second.run_round, go_on))
    try:
        first.run_round(go_on)
        other.result(search.clock)
        search.monitored = first.market.monitored | second.market.monitored
        first.market.monitor(search.monitored)
        if go_on(first.best.cost) and go_on(second.best.cost):
            first.merge(base, second.best)
    finally:
        search.keep(first.best)
        search.keep(second.best)
    assert search.incumbent is not None
    first.follow(search.incumbent)
    second.follow(search.incumbent)
    second.market.monitor(first.market.monitored)


def _stalled(search: IncumbentSearch, workers: list[LnsWorker], uplifts: list[float]) -> bool:
    """Whether the last rounds gained too little.

    While the gap is open the dual-bound run is waiting, but it cannot carry a huge model far.
    """
    system = search.system
    gap_reached = search.over()
    late = any(worker.work.spent > tuned.USUAL_ROUNDS * worker.round_work for worker in workers)
    if late and gap_reached:
        return uplifts[-1] > (1 - tuned.LATE_SHARE) * uplifts[-2]
    far = in_pieces(system) and not within_gap(search.bound, search.cost, tuned.NEAR * search.gap)
    days = system.periods * system.case.hours / 24
    patience = tuned.PATIENCE if gap_reached or far else 1
    patience += int(math.sqrt(days / tuned.PATIENCE_DAYS))
    if len(uplifts) <= patience:
        return False
    return uplifts[-1] >= (1 - tuned.USEFUL_SHARE) * uplifts[-1 - patience]
