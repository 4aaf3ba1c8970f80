"""Standard output and standard error, which may be full or closed."""

import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError


def say(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        with contextlib.suppress(OSError, ValueError):  # or Python would try again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave early
            raise InputError(f"cannot write to standard output ({error.strerror})") from None


def tell(text: str) -> None:
    with contextlib.suppress(OSError):
        print(text, file=sys.stderr)


def warn(message: object, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")


def deliver(text: str, folder: Path | None, write: Callable[[Path], None]) -> None:
    """Print a result and write its folder. If one of the two fails, the other still happens."""
    try:
        say(text)
    finally:
        if folder:
            write(folder)
