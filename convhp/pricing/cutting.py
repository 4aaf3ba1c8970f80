"""The appendix's cutting planes, started from the hull and held to a deadline."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..appendix.bilevel import Outcome, cutting_planes
from ..appendix.lower_level import LowerLevel
from ..appendix.plans import Plans
from ..inputs.checks import Array
from ..results.hull import Columns, Pieces
from ..solvers.clock import Clock, OutOfTime
from .upper_level import SparseUpperLevel


def cut_until(
    clock: Clock, report: Callable[[float, float], None], upper_level: SparseUpperLevel,
    lower_level: LowerLevel, rest: Any, G: Sequence[Any], start: Array, first: Plans,
    columns: Columns | Pieces | None, tolerance: float, size: float = 1.0,
) -> Outcome:  # fmt: skip
    """Like `cutting_planes`. `first` has one plan for everyone, and `columns` may hold more.

    If time runs out before any prices have been tried, one round is made with `first` alone.
    """
    system = upper_level.system
    everyone = np.arange(len(first.cost))
    parts = (rest, *upper_level.constraints, *G)
    variables = {x for part in parts for x in part.variables()}
    rounds: list[Outcome] = []
    best: dict[Any, Any] = {}

    def go_on(outcome: Outcome) -> bool:
        if not outcome.history or outcome.upper < outcome.history[-1][1]:
            best.update({x: x.value for x in variables})
        rounds.append(outcome)
        report(outcome.lower, outcome.upper)
        upper_level.clock = clock
        return clock.remaining > 0

    def run(known: Columns | Pieces | None, watched: Clock | None) -> Outcome:
        plans = everyone, first
        if isinstance(known, Columns):
            plans = np.append(everyone, known.owner), first + known.plans
        upper_level.begin_with(known.steps if isinstance(known, Pieces) else None)
        upper_level.clock = watched
        return cutting_planes(
            upper_level, lower_level, rest, G, system.sigma(start), plans, system.price_steps,
            tolerance, size, go_on,
        )  # fmt: skip

    def best_so_far() -> Outcome:
        for variable, value in best.items():
            variable.save_value(value)
        outcome = rounds[-1]
        if len(outcome.history) < len(rounds):
            outcome.history.append((min(outcome.lower, outcome.upper), outcome.upper))
        return outcome

    try:
        outcome = run(columns, clock)
    except OutOfTime:
        outcome = best_so_far() if rounds else run(None, None)
    if unproven := float(system.confirm(*system.prices(outcome.sigma)).sum()):
        outcome.upper += unproven
        outcome.history[-1] = outcome.history[-1][0], outcome.upper
        outcome.converged = False
    return outcome
