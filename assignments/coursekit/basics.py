"""Your own cases, and the checks that the assignments call. Keep this file beside the notebooks."""

import contextlib
import dataclasses
import functools
import math
import os
import random
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import convhp
from convhp import Case

EDITION = 3  # a notebook that needs this kit asks for it
Roll = Callable[[int, int], int]
Yours = Callable[..., Any]
RAMPS: dict[str, Any] = dict.fromkeys(
    ["ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"], 1000.0
)
MINIMUM_TIMES = {"min_up": 1, "min_down": 1}
RECIPES: dict[int | str, Callable[[Roll], Case | None]] = {}  # None is a draw that teaches nothing
EARLIER = "if an earlier check fails, mend that first"


class PartlyRight(AssertionError):
    """An answer that earns a `share` of its points."""

    def __init__(self, message: str, share: float) -> None:
        super().__init__(message)
        self.share = share


def my_case(assignment: int | str, student_id: object) -> Case:
    """Your case, which follows from your id, whatever its letter case."""
    seed = os.environ.get("CONVHP_STUDENT", str(student_id)).strip().lower()
    if seed in ("your id", ""):
        print("Type your id in the first cell, and run it. Until then these are not your numbers.")
    return case_for(assignment, seed)


@functools.cache
def case_for(assignment: int | str, seed: str) -> Case:
    """Draw cases from a seed until one shows the effect that the assignment is about."""
    dice = random.Random(f"{assignment}/{seed}")
    while True:
        with contextlib.suppress(convhp.InfeasibleError):
            if case := RECIPES[assignment](dice.randint):
                return case


@functools.cache
def schedule_of(case: Case) -> convhp.Schedule:
    return convhp.commit(case)


def lifted(case: Case, *changes: Mapping[str, Any]) -> Case:
    """The case with every unit changed, as by RAMPS or MINIMUM_TIMES, which lift those limits."""
    change = {field: value for each in changes for field, value in each.items()}
    return case.replace(generators=[dataclasses.replace(u, **change) for u in case.generators])


def units_of(case: Case, *fields: str) -> pd.DataFrame:
    return pd.DataFrame({u.name: {f: getattr(u, f) for f in fields} for u in case.generators})


def require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def near(yours: Any, right: Any, tolerance: float = 0.01) -> bool:
    return bool(np.allclose(yours, right, rtol=1e-6, atol=tolerance))


def unaided(function: Yours, *arguments: Any) -> Any:
    """Call your function with convhp's own models switched off."""
    refusal = AssertionError("this function must not call convhp's solvers: write it yourself")
    with (
        mock.patch("convhp.appendix.unit.Unit.__init__", side_effect=refusal),
        mock.patch("convhp.appendix.network.Network.__init__", side_effect=refusal),
    ):
        return function(*arguments)


def numbers(value: Any, shape: tuple[int, ...], what: str) -> Any:
    """Your answer as an array."""
    try:
        array = np.array(math.nan if value is None else value, float)
    except (TypeError, ValueError):
        array = np.array(math.nan)
    array = array.reshape(shape) if array.size == 1 == math.prod(shape) else array
    wanted = f"{' by '.join(map(str, shape))} numbers" if shape else "a number"
    if shape and array.shape == shape and value is not None:
        require(not np.isnan(array).any(), f"{what} must be {wanted}, but some of yours are NaN")
    if array.shape != shape or np.isnan(array).any():
        found = f"an array of shape {array.shape}" if array.size > 1 else repr(value)
        raise AssertionError(f"{what} must be {wanted}, not {textwrap.shorten(found, 70)}")
    return array


def parts(value: Any, *names: str) -> Any:
    """Your answer, which must have these parts."""
    fits = isinstance(value, tuple | list | np.ndarray) and len(value) == len(names)
    require(fits, f"return {len(names)} things: {', '.join(names)}")
    return value


def entries(value: Any, names: Iterable[str], shape: tuple[int, ...], what: str) -> Any:
    """Your dictionary's values, in the order of `names`."""
    for name in (names := list(names)):
        require(hasattr(value, "keys") and name in value, f"{what} must have an entry for {name!r}")
    return np.array([numbers(value[name], shape, f"{what} of {name!r}") for name in names])


def cause(
    yours: Any, slips: Mapping[str, Any], otherwise: str = "", tolerance: float = 0.01
) -> str:
    """The known slip that gives your result. A slip's result may be a function, to save time."""
    for slip, result in slips.items():
        if near(yours, result() if callable(result) else result, tolerance):
            return slip
    return otherwise


def check_number(yours: Any, right: float, what: str, slips: Mapping[str, Any]) -> None:
    """For a number that you were to find, which the message does not give away."""
    if not near(yours := numbers(yours, (), what), right, 0.5):
        why = cause(yours, {"its sign is reversed": -right, **slips}, EARLIER, 0.5)
        raise AssertionError(f"your {what} of {yours:,.2f} is not right for your case: {why}")
