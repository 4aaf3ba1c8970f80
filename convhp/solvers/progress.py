"""A long run's stage, time, bounds and gap, on standard error."""

import contextlib
import math
import os
import sys
import threading
import time

from ..results.gap import relative_gap

QUIET_SECONDS = 1.0  # a terminal shows nothing for a run that is over sooner
TICK_SECONDS = 0.2  # between two updates of a terminal's line
LOG_SECONDS = 3.0  # between two lines of a log


class Progress:
    """On a terminal, one line that is rewritten, and wiped at the end. Elsewhere, a log."""

    def __init__(self, started: float) -> None:
        self.started = self._logged = started
        self.stopping = False
        self._state = "", -math.inf, math.inf
        self._width = 0  # of the line on the terminal
        self._live = sys.stderr is not None and sys.stderr.isatty()
        self._closed = threading.Event()
        self._lock = threading.Lock()
        self._ticker: threading.Thread | None = None
        self._notes: set[str] = set()

    def show(self, stage: str, lower: float, upper: float) -> None:
        self._state = stage, lower, upper
        if self._live and not self._ticker:  # so that the time runs on while a solver is silent
            self._ticker = threading.Thread(target=self._tick, daemon=True)
            self._ticker.start()
        elif not self._live and time.monotonic() - self._logged >= LOG_SECONDS:
            self._logged = time.monotonic()
            self._write(f"{self._line()}\n")

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.add(text)
            self._replace("", f"note: {text}.\n")

    def close(self) -> None:
        self._closed.set()
        if self._ticker:
            self._ticker.join()
        self._replace("")

    def _tick(self) -> None:
        while not self._closed.wait(TICK_SECONDS):
            if time.monotonic() - self.started >= QUIET_SECONDS:
                columns = 80
                with contextlib.suppress(OSError, ValueError):
                    columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
                self._replace(self._line()[: columns - 1])  # a line that wraps cannot be rewritten

    def _line(self) -> str:
        stage, lower, upper = self._state
        text = f"{time.monotonic() - self.started:4.0f} s  {'stopping' if self.stopping else stage}"
        digits = 0 if min(abs(lower), abs(upper)) >= 1e6 else 2
        if (gap := relative_gap(lower, upper)) < math.inf:
            return f"{text}: {lower:,.{digits}f} to {upper:,.{digits}f} $, gap {100 * gap:.3g}%"
        for word, bound in (("least", lower), ("most", upper)):
            if math.isfinite(bound):
                return f"{text}: at {word} {bound:,.{digits}f} $, gap open"
        return text

    def _replace(self, line: str, above: str = "") -> None:
        with self._lock:
            wipe = f"\r{' ' * self._width}\r" if self._width else ""
            self._write(f"\r{line:{self._width}}" if line else wipe + above)
            self._width = len(line)

    def _write(self, text: str) -> None:
        if text:
            with contextlib.suppress(OSError):
                print(text, end="", file=sys.stderr, flush=True)
