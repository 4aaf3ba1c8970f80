"""The best schedule so far, and how it passes from one thread to another."""

import math
import threading

from ..search import Search
from .matrix_market import Candidate


class IncumbentSearch(Search):
    """A search whose best schedule is a solution of the matrix, until its final dispatch."""

    incumbent: Candidate | None = None

    @property
    def cost(self) -> float:
        return min(super().cost, self.incumbent.cost if self.incumbent else math.inf)

    def keep(self, candidate: Candidate | None) -> None:
        if candidate and (not self.incumbent or candidate.cost < self.incumbent.cost):
            self.tighten_gap(candidate.costs)
            self.incumbent = candidate


class IncumbentLog:
    """A worker's best schedule after each round, for a reader in another thread."""

    def __init__(self, round_work: float, closed: bool) -> None:
        self.round_work = round_work
        self.closed = closed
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

    def after(self, work: float) -> Candidate | None:
        """The incumbent after so much work. Wait, if the worker has not come that far."""
        count = int(work / self.round_work)
        with self.changed:
            self.changed.wait_for(lambda: self.closed or len(self.rounds) >= count)
            return next(reversed(self.rounds[:count]), None)
