"""One run of SCIP on a market, which can report its progress and be stopped."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from pyscipopt import SCIP_EVENTTYPE

from ..appendix.scip import values
from .background import Background
from .clock import Clock, OutOfTime
from .market import LazyMarket, Point

EVENTS = (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED)


class ScipRun:
    """Solves on construction. SCIP works in a thread, so that this one can hear Ctrl-C.

    `watch` gets the run several times a second, for progress reports.
    """

    def __init__(
        self, market: LazyMarket, clock: Clock, watch: Callable[["ScipRun"], None] = lambda _: None
    ) -> None:
        self.market, model = market, market.model
        self.best: Point | None = None
        self.cost, self.bound = math.inf, -math.inf
        if not market.listeners:
            model.attachEventHandlerCallback(lambda *event: market.listeners[-1](*event), EVENTS)
        market.listeners.append(self._note)
        model.setParam("limits/time", min(clock.remaining, 1e20))
        worker = Background(model.optimizeNogil)
        try:
            with contextlib.suppress(OutOfTime):
                worker.result(clock, partial(watch, self), stop=model.interruptSolve)
        finally:
            if worker.running:  # it cannot stop inside an LP, so it may be left behind
                model.interruptSolve()
        status = "running" if worker.running else model.getStatus()
        self.finished = status not in ("running", "timelimit", "userinterrupt")
        if status in ("infeasible", "inforunbd"):
            self.bound = math.inf
        elif status != "running":
            self._note(model, None)

    def _note(self, model: Any, _: Any) -> None:
        if model.getNSols() and (cost := model.getSolObjVal(model.getBestSol())) < self.cost:
            self.best, self.cost = self.market.point(partial(values, model)), cost
        if not model.isInfinity(abs(bound := model.getDualbound())):
            self.bound = bound
