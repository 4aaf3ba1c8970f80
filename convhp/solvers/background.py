"""Work in a thread of its own, so that the main thread can hear Ctrl-C and keep to a deadline."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from .clock import Clock, OutOfTime

NAME = "convhp solver"
GRACE_SECONDS = 0.5  # a solver may be in a step that it cannot leave; it is then left behind
T = TypeVar("T")


class Background(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self._outcome: list[T] = []
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name=NAME)
        self._thread.start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            self._outcome.append(work())
        except BaseException as error:
            self._error = error

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def wait(self, clock: Clock, watch: Callable[[], object] = lambda: None) -> None:
        """Return when the work is done, or at the deadline."""
        while self.running and clock.remaining:
            self._thread.join(0.1)
            watch()

    def result(
        self,
        clock: Clock,
        watch: Callable[[], object] = lambda: None,
        stop: Callable[[], object] = lambda: None,
    ) -> T:
        """Wait until the work is done. At the deadline, `stop` it, or else raise `OutOfTime`."""
        self.wait(clock, watch)
        if self.running:
            stop()
            self._thread.join(GRACE_SECONDS)
        if self.running:
            raise OutOfTime
        if self._error:
            raise self._error
        return self._outcome[0]


def in_background() -> bool:
    return threading.current_thread().name == NAME


def any_left_behind() -> bool:
    return any(thread.name == NAME for thread in threading.enumerate())
