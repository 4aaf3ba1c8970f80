"""A SCIP model that keeps to a deadline, and lets the main thread hear Ctrl-C meanwhile."""

import contextlib
from collections.abc import Callable

from pyscipopt import Model

from ..appendix.scip import new_model
from .background import Background
from .clock import Clock, OutOfTime


class TimedModel(Model):  # type: ignore[misc]
    """With this model, the appendix's `optimise` raises `OutOfTime` at the deadline of `clock`."""

    clock: Clock
    left_behind = False  # SCIP cannot stop inside an LP; the model must not be touched meanwhile

    def optimize(self) -> None:
        if not self.run():
            raise OutOfTime

    def run(self, watch: Callable[[], object] = lambda: None) -> bool:
        """Solve in a thread, and return whether SCIP finished in time."""
        self.setParam("limits/time", min(self.clock.remaining, 1e20))
        worker = Background(self.optimizeNogil)
        try:
            with contextlib.suppress(OutOfTime):
                worker.result(self.clock, watch, stop=self.interruptSolve)
        finally:
            self.left_behind = worker.running
            if self.left_behind:
                self.interruptSolve()
        return not self.left_behind and self.getStatus() not in ("timelimit", "userinterrupt")


def timed_model(clock: Clock | None = None) -> TimedModel:
    model: TimedModel = new_model(TimedModel)
    model.clock = clock or Clock()
    return model
