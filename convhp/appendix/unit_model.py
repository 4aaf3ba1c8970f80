"""(B8)-(B17), one function for each. The lower level repeats them as (B28)-(B37).

The appendix's z^nl, z^st and z^su are `on`, `start` and `stop`.
"""

import math
from typing import Any

from pyscipopt import Model

from .participant import Variables


class UnitModel(Variables):
    """A unit's variables by period. `was_on` and `previous` are the state and output at t - 1."""

    cost: list[Any]

    def __init__(self, model: Model, unit: Any, **variables: list[Any]) -> None:
        super().__init__(
            output=variables["output"], cost=[], reserve=[0.0] * unit.periods, on=variables["on"]
        )
        self.model = model
        self.unit = unit
        self.periods = list(range(unit.periods))
        self.start = variables["start"]
        self.stop = variables["stop"]
        self.decisions = self.on  # the starts and stops follow from these
        self.was_on = [int(unit.was_on), *self.on[:-1]]
        self.previous = [unit.initial_output, *self.output[:-1]]
        # No ramp links the first period to an initial output that is unknown.
        self.ramp_periods = range(1 if math.isnan(unit.initial_output) else 0, unit.periods)

    def require(self, label: str, t: int, constraint: Any) -> None:
        """Add a constraint under the appendix's label."""
        self.model.addCons(constraint, name=f"{label}[{self.unit.name},{t + 1}]")


def by_period(model: Model, unit: Any, name: str, **kind: Any) -> list[Any]:
    """A variable for each period."""
    return [model.addVar(f"{name}[{unit.name},{t + 1}]", **kind) for t in range(unit.periods)]


def add_variables(model: Model, unit: Any) -> UnitModel:
    """(B17): on, start and stop are binary. Output is continuous."""
    on = by_period(model, unit, "on", vtype="B")
    start = by_period(model, unit, "start", vtype="B")
    stop = by_period(model, unit, "stop", vtype="B")
    output = by_period(model, unit, "output", lb=None)
    return UnitModel(model, unit, on=on, start=start, stop=stop, output=output)


def add_linear_cost(v: UnitModel) -> None:
    """(B8): a cost for each MW, each start, each stop and each period on."""
    u = v.unit
    v.cost = [
        u.marginal[t] * v.output[t]
        + u.startup[t] * v.start[t]
        + u.shutdown[t] * v.stop[t]
        + u.no_load[t] * v.on[t]
        for t in v.periods
    ]


def add_ramp_up(v: UnitModel) -> None:
    """(B9): output rises by at most ramp_up, or by startup_ramp at a start."""
    u = v.unit
    for t in v.ramp_periods:
        room = u.ramp_up * v.was_on[t] + u.startup_ramp * v.start[t]
        v.require("B9", t, v.output[t] - v.previous[t] <= room)


def add_ramp_down(v: UnitModel) -> None:
    """(B10): output falls by at most ramp_down, or by shutdown_ramp at a stop."""
    u = v.unit
    running = v.was_on if u.literal_ramp_down else v.on  # the appendix's form, or the usual
    for t in v.ramp_periods:
        room = u.ramp_down * running[t] + u.shutdown_ramp * v.stop[t]
        v.require("B10", t, v.previous[t] - v.output[t] <= room)


def add_output_limits(v: UnitModel) -> None:
    """(B11), (B12): between p_min and p_max when on, and so 0 when off."""
    u = v.unit
    for t in v.periods:
        v.require("B11", t, v.output[t] <= u.p_max[t] * v.on[t])
        v.require("B12", t, v.output[t] >= u.p_min[t] * v.on[t])


def add_state_logic(v: UnitModel) -> None:
    """(B13): the state changes only through a start or a stop."""
    for t in v.periods:
        v.require("B13", t, v.on[t] - v.was_on[t] == v.start[t] - v.stop[t])


def add_minimum_times(v: UnitModel) -> None:
    """(B14), (B15): a recent start keeps the unit on, and a recent stop keeps it off."""
    u = v.unit
    for t in v.periods:
        starts = v.start[max(t - u.min_up + 1, 0) : t + 1]
        stops = v.stop[max(t - u.min_down + 1, 0) : t + 1]
        v.require("B14", t, v.on[t] >= sum(starts))
        v.require("B15", t, 1 - v.on[t] >= sum(stops))
