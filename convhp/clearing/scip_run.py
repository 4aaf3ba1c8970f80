"""One run of SCIP on a market, which can report its progress and be stopped."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from pyscipopt import SCIP_EVENTTYPE

from ..appendix.scip import values
from ..solvers.clock import Clock
from .market import LazyMarket, Point

EVENTS = (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED)


class ScipRun:
    """Solves on construction. `watch` gets the run several times a second, to report on."""

    def __init__(
        self, market: LazyMarket, clock: Clock, watch: Callable[["ScipRun"], None] = lambda _: None
    ) -> None:
        self.market = market
        model = market.model
        self.best: Point | None = None
        self.cost = math.inf
        self.bound = -math.inf
        if not market.listeners:
            model.attachEventHandlerCallback(lambda *event: market.listeners[-1](*event), EVENTS)
        market.listeners.append(self._note)
        model.clock = clock
        self.finished = model.run(partial(watch, self))
        if model.left_behind:
            return
        if model.getStatus() in ("infeasible", "inforunbd"):
            self.bound = math.inf
        else:
            self._note(model, None)

    def _note(self, model: Any, _: Any) -> None:
        if model.getNSols() and (cost := model.getSolObjVal(model.getBestSol())) < self.cost:
            self.best = self.market.point(partial(values, model))
            self.cost = cost
        bound = model.getDualbound()
        if not model.isInfinity(abs(bound)):
            self.bound = bound
