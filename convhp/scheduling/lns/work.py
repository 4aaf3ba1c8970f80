"""Deterministic work units: what a search has done, counted so that it is the same in every run."""

from typing import Any

from ...solvers.clock import Clock
from . import parameters as tuned


class WorkCounter:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.spent = 0.0

    def within(self, limit: float) -> bool:
        return self.spent < limit and self.clock.remaining > 0

    def spend(self, rates: tuple[float, float], size: float, passes: float = 1) -> None:
        fixed, by_size = rates
        self.spent += fixed + by_size * size * passes

    def spend_on_warm_start(self, highs: Any, iterations: int) -> None:
        counted = min(iterations, tuned.FULL_ITERATIONS + iterations / tuned.ITERATION_DIVISOR)
        passes = tuned.SETUP_PASSES + tuned.PASSES_PER_ITERATION * counted
        self.spend(tuned.WARM_START_WORK, lp_size(highs), passes)


def lp_size(highs: Any) -> float:
    return float(highs.getNumRow() + highs.getNumCol() + highs.getNumNz() / tuned.ENTRIES_PER_ROW)
