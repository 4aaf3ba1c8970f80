"""A unit's feasible set V_i in PySCIPOpt: (B8)-(B17), and again (B28)-(B37).

Unit commitment, the LMP problem and the lower level all build their units here.
The appendix's z^nl, z^st and z^su are `on`, `start` and `stop`. Periods count from 0.
"""

import math
from dataclasses import dataclass
from typing import Any

from pyscipopt import Model, quicksum

from .checks import Array
from .unit import FREE, Unit


@dataclass
class UnitModel:
    """A unit's variables by period. Whatever is fixed is a plain number."""

    model: Model
    unit: Unit
    on: list[Any]
    start: list[Any]
    stop: list[Any]
    output: list[Any]
    reserve: list[Any]
    cost: Any = 0.0

    def require(self, label: str, t: int, constraint: Any) -> None:
        """Add a constraint under the appendix's label, unless its numbers already satisfy it."""
        if not hasattr(constraint, "expr"):
            if constraint:
                return
            constraint = self.model.addVar(ub=0) >= 1
        self.model.addCons(constraint, name=f"{label}[{self.unit.name},{t + 1}]")

    def before(self, t: int) -> tuple[Any, Any]:
        """The state and output of the period before t. The output is None where unknown."""
        if t > 0:
            return self.on[t - 1], self.output[t - 1]
        initial = self.unit.initial_output
        return int(self.unit.was_on), None if math.isnan(initial) else initial


def add_unit(model: Model, unit: Unit, fixed: Array | None = None) -> UnitModel:
    """(B3): add V_i to a model. `fixed` holds 0, 1 or FREE for each period."""
    v = add_variables(model, unit, fixed)
    add_linear_cost(v)
    add_cost_curve(v)
    add_cold_starts(v)
    add_ramp_up(v)
    add_ramp_down(v)
    add_output_limits(v)
    add_state_logic(v)
    add_minimum_times(v)
    return v


def add_variables(model: Model, unit: Unit, fixed: Array | None = None) -> UnitModel:
    """(B17): on, start and stop are binary."""
    states = [FREE] * unit.periods if fixed is None else fixed.tolist()
    v = UnitModel(model, unit, [], [], [], [], [])
    for t, (before, now) in enumerate(zip([int(unit.was_on), *states], states)):
        undecided = FREE in (before, now)
        v.on.append(model.addVar(vtype="B") if now == FREE else now)
        v.start.append(model.addVar(vtype="B") if undecided else int(now > before))
        v.stop.append(model.addVar(vtype="B") if undecided else int(now < before))
        low, high = min(unit.p_min[t], 0), max(unit.p_max[t], 0)
        v.output.append(model.addVar(lb=low, ub=high) if now else 0.0)
        v.reserve.append(model.addVar() if now and unit.offers_reserve else 0.0)
    return v


def add_linear_cost(v: UnitModel) -> None:
    """(B8): cost = marginal * output + startup * start + shutdown * stop + no_load * on."""
    u = v.unit
    v.cost = quicksum(
        u.marginal[t] * v.output[t]
        + u.startup[t] * v.start[t]
        + u.shutdown[t] * v.stop[t]
        + u.no_load[t] * v.on[t]
        for t in range(u.periods)
    )


def add_cost_curve(v: UnitModel) -> None:
    """Beyond (B8): each MW above a knot of the cost curve costs the rise in slope there."""
    for t in range(v.unit.periods):
        for knot, rise in v.unit.kinks if not is_zero(v.on[t]) else ():
            above = v.model.addVar()
            v.require("curve", t, above >= v.output[t] - knot * v.on[t])
            v.cost += rise * above


def add_cold_starts(v: UnitModel) -> None:
    """Beyond (B8): a start pays a surcharge unless the unit stopped recently enough."""
    u = v.unit
    for t in range(u.periods):
        for periods_off, surcharge in u.cold_steps if not is_zero(v.start[t]) else ():
            if u.was_on or t + u.initial_periods >= periods_off:
                cold = v.model.addVar()
                recent = v.stop[max(t - periods_off + 1, 0) : max(t - u.min_down + 1, 0)]
                v.require("cold", t, cold >= v.start[t] - quicksum(recent))
                v.cost += surcharge * cold


def add_ramp_up(v: UnitModel) -> None:
    """(B9): output + reserve - previous output <= ramp_up * was on + startup_ramp * start."""
    u = v.unit
    for t in range(u.periods if min(u.ramp_up, u.startup_ramp) < u.span else 0):
        was_on, previous = v.before(t)
        if previous is not None:
            rise = v.output[t] + v.reserve[t] - previous
            v.require("B9", t, rise <= u.ramp_up * was_on + u.startup_ramp * v.start[t])


def add_ramp_down(v: UnitModel) -> None:
    """(B10): previous output - output <= ramp_down * on + shutdown_ramp * stop.

    As given, the appendix has the previous period's state in the place of `on`.
    """
    u = v.unit
    for t in range(u.periods if min(u.ramp_down, u.shutdown_ramp) < u.span else 0):
        was_on, previous = v.before(t)
        if previous is not None:
            running = was_on if u.literal_ramp_down else v.on[t]
            fall = previous - v.output[t]
            v.require("B10", t, fall <= u.ramp_down * running + u.shutdown_ramp * v.stop[t])
        if t > 0 and u.offers_reserve and not is_zero(v.stop[t]):  # reserve obeys it as well
            cut = max(u.p_max[t - 1] - u.last_output, 0) * v.stop[t]
            v.require("B10r", t, previous + v.reserve[t - 1] <= u.p_max[t - 1] * was_on - cut)


def add_output_limits(v: UnitModel) -> None:
    """(B11), (B12): p_min * on <= output, and output + reserve <= p_max * on."""
    u = v.unit
    for t in range(u.periods):
        v.require("B11", t, v.output[t] + v.reserve[t] <= u.p_max[t] * v.on[t])
        v.require("B12", t, v.output[t] >= u.p_min[t] * v.on[t])


def add_state_logic(v: UnitModel) -> None:
    """(B13): on - was on = start - stop. A must-run unit is always on."""
    for t in range(v.unit.periods):
        was_on, _ = v.before(t)
        v.require("B13", t, v.on[t] - was_on == v.start[t] - v.stop[t])
        if v.unit.must_run:
            v.require("must_run", t, v.on[t] >= 1)


def add_minimum_times(v: UnitModel) -> None:
    """(B14), (B15): a recent start keeps the unit on, and a recent stop keeps it off.

    The switch that led to the initial state counts as recent for as long as any other would.
    """
    u = v.unit
    for t in range(u.periods):
        started = int(u.was_on and t + u.initial_periods < u.min_up)
        stopped = int(not u.was_on and t + u.initial_periods < u.min_down)
        starts = v.start[max(t - u.min_up + 1, 0) : t + 1]
        stops = v.stop[max(t - u.min_down + 1, 0) : t + 1]
        v.require("B14", t, v.on[t] >= sum(starts) + started)
        v.require("B15", t, 1 - v.on[t] >= sum(stops) + stopped)


def is_zero(term: Any) -> bool:
    """Whether a term is fixed at zero, as opposed to a variable or another number."""
    return isinstance(term, int | float) and term == 0
