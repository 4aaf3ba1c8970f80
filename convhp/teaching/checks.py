"""Checks of a chapter's figures and theorems, which let a reader change its data."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ..results.arguments import require
from ..results.tables import rounded

STRICT = "CONVHP_STRICT"  # the book's build sets this variable, and a note is then an error


def text_says(what: str, stated: Any, found: Any, within: float = 0.005) -> None:
    """Compare a figure in the text with the one that was computed, and print a note if they differ.

    Parameters
    ----------
    what : str
        Names the figure, as in "the least uplift". For a claim in words, it is that claim.
    stated : object
        What the text says, or True for a claim in words.
    found : object or callable
        What was computed. It may be a function, if other data could leave nothing to compute, as
        when a unit is gone.
    within : float, default 0.005
        By how much numbers, and those in lists, may differ.

    Raises
    ------
    AssertionError
        In place of the note, if the variable CONVHP_STRICT is set, as in the book's build.

    Examples
    --------
    >>> from convhp.teaching import text_says
    >>> text_says("the price", 12, 12.001)
    >>> text_says("the price", 12, 52.0)
    Note: for the price, the text says 12; you have 52.
    """
    try:
        found = found() if callable(found) else found
    except Exception:
        if os.environ.get(STRICT):
            raise
        _note(f"the text speaks of {what}, which your data do not have.")
        return
    if stated is True:
        if not np.all(found):
            _note(f"the text says that {what}; with your data that is not so.")
    elif not _agree(stated, found, within):
        _note(f"for {what}, the text says {_shown(stated)}; you have {_shown(found)}.")


def theorem_holds(
    name: str, conclusion: Any | Callable[[], Any], given: dict[str, Any] | None = None
) -> None:
    """Check a theorem on the data in hand, or print which of its conditions they do not meet.

    Parameters
    ----------
    name : str
        What the note calls the theorem.
    conclusion : bool or array or callable
        A function is called only if all the conditions hold.
    given : dict, optional
        From each condition, in words, to whether it holds.

    Raises
    ------
    AssertionError
        If the conclusion fails although the conditions hold. Also in place of the note, as for
        `text_says`.

    Examples
    --------
    >>> from convhp.teaching import theorem_holds
    >>> theorem_holds("Theorem 1", False, given={"all sets are convex": False})
    Note: Theorem 1 assumes that all sets are convex. With your data that is not so.
    """
    conditions = require({} if given is None else given, dict, "a dict of conditions")
    if unmet := [words for words, holds in conditions.items() if not np.all(holds)]:
        _note(f"{name} assumes that {' and that '.join(unmet)}. With your data that is not so.")
    elif not np.all(conclusion() if callable(conclusion) else conclusion):
        raise AssertionError(f"{name} fails although its conditions are met")


def _note(text: str) -> None:
    if os.environ.get(STRICT):
        raise AssertionError(text)
    print(f"Note: {text}")


def _agree(stated: Any, found: Any, within: float) -> bool:
    first, second = _plain(stated), _plain(found)
    if isinstance(first, list) and isinstance(second, list):
        pairs = zip(first, second)
        return len(first) == len(second) and all(_agree(*pair, within) for pair in pairs)
    if isinstance(first, int | float) and isinstance(second, int | float):
        return first == second or abs(first - second) <= within
    return bool(first == second)


def _plain(value: Any) -> Any:
    """Arrays, tables and tuples as lists, and NumPy's numbers as Python's."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, set | frozenset):
        return sorted(value)
    return list(map(_plain, value)) if isinstance(value, list | tuple | range) else value


def _shown(value: Any) -> str:
    value = _plain(value)
    if isinstance(value, list):
        more = ["…"] if len(value) > 12 else []
        return f"[{'; '.join([*map(_shown, value[:12]), *more])}]"
    return rounded(value) if isinstance(value, int | float) else str(value)
