"""When a long run must stop, and what it tells the user meanwhile."""

import math
import signal
import threading
import time
from contextvars import ContextVar
from typing import Any, Self

from ..inputs.checks import number, truth
from .progress import Progress


class OutOfTime(Exception):
    """The deadline came in a step that has no partial answer. It never reaches a user."""


class Clock:
    """A deadline. Inside `with`, a first Ctrl-C brings it forward to now; a second one aborts.

    It is then also the `running_clock`, to which the participants keep.
    """

    def __init__(
        self, time_limit: float | None = None, progress: bool = False, money: float = 1.0
    ) -> None:
        """`money` is the $ in one unit of the bounds that it reports."""
        given = math.inf if time_limit is None else time_limit
        self.limit = number(given, "the time limit", 0, unlimited=True)
        self.money = money
        self.interrupted = False
        self.started = time.monotonic()
        self.display = Progress(self.started) if truth(progress, "progress") else None
        self._outer_handler: Any = None

    def __enter__(self) -> Self:
        main = threading.current_thread() is threading.main_thread()
        if main and signal.getsignal(signal.SIGINT) not in (signal.SIG_IGN, None):
            self._outer_handler = signal.signal(signal.SIGINT, self._interrupt)
        self._token = _running.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _running.reset(self._token)
        if self.display:
            self.display.close()
        if self._outer_handler is not None:
            signal.signal(signal.SIGINT, self._outer_handler)

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
        if self.display:
            self.display.stopping = True

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self.limit - self.elapsed, 0.0)

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def at_least(self, seconds: float) -> "Clock":
        """The clock for a step that gets so many seconds, even if they pass the deadline."""
        return self if self.remaining > seconds else Clock(seconds)

    @property
    def cause(self) -> str:
        return "Ctrl-C" if self.interrupted else "the time limit"

    def report(self, stage: str, lower: float = -math.inf, upper: float = math.inf) -> None:
        if self.display:
            self.display.show(stage, lower * self.money, upper * self.money)

    def note(self, text: str | None) -> None:
        if self.display and text:
            self.display.note(text)


_running: ContextVar[Clock | None] = ContextVar("clock", default=None)


def running_clock() -> Clock:
    """The clock of the operation in hand, or else one without a limit."""
    return _running.get() or Clock()
