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

    `what` names the figure, as in "the least uplift". For a claim in words, it is that claim, and
    `stated` is True. Numbers and lists of numbers may differ by `within`. `found` may be a
    function, if other data could leave nothing to compute, as when a unit is gone.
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

    `given` maps each condition, in words, to whether it holds. `conclusion` may be a function,
    which is called only if all do. A conclusion that fails then is an AssertionError.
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
