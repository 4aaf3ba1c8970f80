"""The work that a search has done, counted so that it is the same in every run."""

from typing import Any

from ...solvers.clock import Clock


class Effort:
    """The weights are fitted so that one unit of work took about a second on one core."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.spent = clock, 0.0

    def within(self, limit: float) -> bool:
        return self.spent < limit and self.clock.remaining > 0

    def spend_on_matrix(self, entries: float) -> None:
        self.spent += 1e-3 + 7e-8 * entries

    def spend_on_responses(self, unit_periods: float) -> None:
        self.spent += 5e-4 + 6e-7 * unit_periods

    def spend_on_presolve(self, highs: Any) -> None:
        self.spent += 1e-3 + 5e-6 * _size(highs)

    def spend_on_cold_start(self, highs: Any) -> None:
        self.spent += 1e-3 + 2e-6 * _size(highs)

    def spend_on_warm_start(self, highs: Any, iterations: int) -> None:
        self.spent += 3e-4 + 1e-8 * _size(highs) * (
            25 + 0.7 * min(iterations, 300 + iterations / 10)
        )


def _size(highs: Any) -> float:
    return float(highs.getNumRow() + highs.getNumCol() + highs.getNumNz() / 10)
