"""The errors that convhp raises on purpose. Each carries the command's exit status."""

import difflib
from collections.abc import Iterable


class ConvHPError(Exception):
    """The base of every error that convhp raises on purpose.

    Examples
    --------
    >>> try:
    ...     convhp.commit(convhp.load("two_units").scale_demand(10))
    ... except convhp.ConvHPError as error:
    ...     print(type(error).__name__)
    InfeasibleError
    """

    exit_status = 1


class InputError(ConvHPError, ValueError):
    """The input breaks a requirement, which the message states. It is also a `ValueError`.

    Examples
    --------
    >>> convhp.load("two_units").generator("blok")
    Traceback (most recent call last):
    convhp.errors.InputError: there is no generator 'blok'; did you mean 'block'?
    """

    exit_status = 2

    def __init__(self, message: str, field: str | None = None, item: int | None = None) -> None:
        super().__init__(message)
        # The field at fault and the position in it, from which a reader finds row and column.
        self.field = field
        self.item = item


class DesignError(InputError):
    """A pricing design is non-convex, infeasible or unbounded. It is also an `InputError`.

    Examples
    --------
    >>> design = convhp.Design(convhp.commit(convhp.load("two_units")))
    >>> design.solve(F=-design.load_payment**2)
    Traceback (most recent call last):
    convhp.errors.DesignError: the design is non-convex: by cvxpy's rules F is concave
    """


class InfeasibleError(ConvHPError):
    """No schedule meets the case's constraints.

    Examples
    --------
    >>> convhp.commit(convhp.load("two_units").replace(demand=[500]))
    Traceback (most recent call last):
    convhp.errors.InfeasibleError: ...
    """

    exit_status = 3


class LimitError(ConvHPError):
    """A time limit or Ctrl-C ended the run before it had a usable result.

    Examples
    --------
    >>> convhp.commit(convhp.load("three_towns"), time_limit=0)
    Traceback (most recent call last):
    convhp.errors.LimitError: the time limit ended the search before it found a schedule
    """

    exit_status = 4


class SolverError(ConvHPError):
    """A solver failed, or its answer did not pass verification.

    Examples
    --------
    >>> try:
    ...     prices = convhp.hull_prices(convhp.load("two_units"))
    ... except convhp.SolverError as error:
    ...     print(f"no proven prices: {error}")
    """

    exit_status = 4


class InputWarning(UserWarning):
    """Part of the input was left out or approximated.

    Examples
    --------
    To make each such warning an error:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=convhp.InputWarning):
    ...     case = convhp.load("ramping")
    """


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message that points from a misspelt word to the right one."""
    by_lower = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(str(word).lower(), by_lower, n=1):
        return f"did you mean {by_lower[close[0]]!r}?"
    known = list(by_lower.values())
    return f"the choices are {', '.join(known[:20])}{', ...' if len(known) > 20 else ''}"
