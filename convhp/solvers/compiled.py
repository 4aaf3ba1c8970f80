"""Run a program that numba can compile: interpreted at first, and compiled once that pays."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

PATIENCE = 3.0  # seconds of interpreting in a process, after which compiling pays


class Program:
    def __init__(
        self, function: Callable[..., None], helpers: Iterable[Callable[..., Any]]
    ) -> None:
        self.function, self.helpers, self.interpreted_seconds = function, helpers, 0.0

    def __call__(self, *arguments: Any) -> None:
        if "compiled" in vars(self) or self.interpreted_seconds > PATIENCE:
            self.compiled(*arguments)
            return
        started = time.perf_counter()
        self.function(*arguments)
        self.interpreted_seconds += time.perf_counter() - started

    @cached_property
    def compiled(self) -> Callable[..., None]:
        """The compiled program, from numba's cache wherever that can be read and written."""
        import numba.extending

        for helper in self.helpers:
            numba.extending.register_jitable(helper)
        uncached: Callable[..., None] = numba.njit(nogil=True)(self.function)
        try:
            cached = numba.njit(cache=True, nogil=True)(self.function)
        except RuntimeError:  # no folder is writable
            return uncached
        choices: list[Callable[..., None]] = []
        lock = threading.Lock()

        def run(*arguments: Any) -> None:
            with lock:
                if not choices:
                    types = tuple(numba.typeof(argument) for argument in arguments)
                    choices.append(cached if _compiles(cached, types) else uncached)
            choices[0](*arguments)

        return run


def _compiles(cached: Any, types: tuple[Any, ...]) -> bool:
    """Load or compile a function with numba's cache, and return whether that worked."""
    with contextlib.suppress(Exception):  # a damaged pickle can raise almost anything
        cached.compile(types)
        return True
    with contextlib.suppress(Exception):  # the disk is full, say
        cached.recompile()  # which empties the cache's index
        cached.compile(types)
        return True
    return False
