"""The errors that convhp raises on purpose. Each carries the command's exit status."""

import difflib
from collections.abc import Iterable


class ConvHPError(Exception):
    """The base of every error that convhp raises on purpose."""

    exit_status = 1


class InputError(ConvHPError, ValueError):
    """The input breaks a requirement, which the message states."""

    exit_status = 2

    def __init__(self, message: str, field: str | None = None, item: int | None = None) -> None:
        super().__init__(message)
        # The field at fault and the position in it, from which a reader finds row and column.
        self.field = field
        self.item = item


class DesignError(InputError):
    """A pricing design is non-convex, infeasible or unbounded."""


class InfeasibleError(ConvHPError):
    """No schedule meets the case's constraints."""

    exit_status = 3


class LimitError(ConvHPError):
    """A time limit or Ctrl-C ended the run before it had a usable result."""

    exit_status = 4


class SolverError(ConvHPError):
    """A solver failed, or its answer did not pass verification."""

    exit_status = 4


class InputWarning(UserWarning):
    """Part of the input was left out or approximated."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message that points from a misspelt word to the right one."""
    by_lower = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(str(word).lower(), by_lower, n=1):
        return f"did you mean {by_lower[close[0]]!r}?"
    known = list(by_lower.values())
    return f"the choices are {', '.join(known[:20])}{', ...' if len(known) > 20 else ''}"
