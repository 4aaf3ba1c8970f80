"""How far a user's V_i reaches. A set that is empty or unbounded is refused here."""

import functools
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...appendix.scip import optimise, values
from ...errors import InputError, SolverError
from ...inputs.checks import Array
from ...solvers.clock import running_clock
from ...solvers.highs import Relaxation
from ...solvers.timed_model import timed_model
from .linear_set import LinearSet

FIRST_PLAN_SECONDS = 1.0  # the least that SCIP gets to show that a set is not empty


class Extent(NamedTuple):
    """In the user's units. The bounds are those of the LP relaxation, so they hold for V_i."""

    units: Array  # natural ones, for each variable
    least: Array
    most: Array
    reserve: Array
    cost_limit: float
    full_output: float  # MW over all periods, where the relaxation trades as much as it can
    full_cost: float
    decisions: Array  # of some plan


@functools.lru_cache(maxsize=256)
def extent_of(rows: LinearSet) -> Extent:
    """There is no partial answer, so the running clock may end this in `OutOfTime`."""
    units = rows.natural_units()
    v = rows.add_to(model := timed_model(), units)
    relaxation = Relaxation(model)
    clock = rows.reading_clock()
    relaxation.highs.setOptionValue("presolve", "off")  # which cannot tell unbounded from empty
    relaxed = relaxation.solve(clock)
    model.clock = running_clock().at_least(FIRST_PLAN_SECONDS)
    if not relaxed or not optimise(model, 0, "minimize"):
        raise InputError("its set is empty: no plan meets all its constraints")

    def furthest(terms: list[Any], weights: Array) -> float:
        """The most that a weighted sum can be."""
        clock.check()
        costs, highs, size = np.zeros(len(units)), relaxation.highs, np.abs(weights).max()
        costs[[relaxation.column[term.ptr()] for term in terms]] = -weights / size
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        highs.run()
        status = highspy.HighsModelStatus
        if highs.getModelStatus() in (status.kUnbounded, status.kUnboundedOrInfeasible):
            return np.inf
        if highs.getModelStatus() != status.kOptimal:
            raise SolverError("the LP solver failed on a participant's set; check its numbers")
        return float(-highs.getObjectiveValue() * size)

    def reach(name: str, sign: int) -> Array:
        pairs = zip(getattr(v, name), units[rows.columns[name]])
        ends = np.array([furthest([x], np.array([sign * unit])) for x, unit in pairs])
        for t in np.flatnonzero(np.isinf(ends)):
            side = "upper" if sign > 0 else "lower"
            raise InputError(f"its set is unbounded: {name}[{t}] has no {side} limit")
        return np.asarray(sign * ends if ends.size else np.zeros(len(v.cost)))

    least, most, reserve = reach("output", -1), reach("output", 1), reach("reserve", 1)
    reach("reserve", -1)
    money, power = units[rows.columns["cost"]], units[rows.columns["output"]]
    if furthest(list(v.cost), -money) == np.inf:
        raise InputError("its set is unbounded: its cost has no lower limit")

    cost_limit = furthest(list(v.cost), money)

    direction = 1 if most.sum() >= -least.sum() else -1
    traded = furthest(list(v.output), direction * power)
    columns = [relaxation.column[x.ptr()] for x in v.output]
    floor = (traded - 1e-4 * abs(traded)) / power.max()
    relaxation.highs.addRow(floor, np.inf, len(columns), columns, direction * power / power.max())
    full_cost = -furthest(list(v.cost), -money)
    decisions = values(model, v.decisions).round().astype(np.int32)
    return Extent(units, least, most, reserve, cost_limit, direction * traded, full_cost, decisions)
