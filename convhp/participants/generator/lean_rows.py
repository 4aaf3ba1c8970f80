"""A generator's V_i with the LP relaxation of the appendix's rows, in fewer of them.

A fixed decision is a number, not a variable, and a row that cannot bind is left out.
"""

import copy
from collections.abc import Sequence
from typing import Any

from pyscipopt import Model

from ...appendix import extensions, unit_model
from ...appendix.plans import FREE
from ...appendix.unit import Unit
from ...inputs.checks import Array
from ..base import is_zero


class LeanModel(unit_model.UnitModel):
    """The variables of (B17), and reserve."""

    def __init__(self, model: Model, unit: Unit, fixed: Array) -> None:
        states = fixed.tolist()
        on, start, stop, output, reserve = [], [], [], [], []
        for t, (before, now) in enumerate(zip([int(unit.was_on), *states], states)):
            undecided = FREE in (before, now)
            on.append(model.addVar(vtype="B") if now == FREE else now)
            start.append(model.addVar(vtype="B") if undecided else int(now > before))
            stop.append(model.addVar(vtype="B") if undecided else int(now < before))
            low, high = min(unit.p_min[t], 0), max(unit.p_max[t], 0)
            output.append(model.addVar(lb=low, ub=high) if now else 0.0)
            reserve.append(model.addVar() if now and unit.offers_reserve else 0.0)
        super().__init__(model, unit, on=on, start=start, stop=stop, output=output)
        self.reserve = reserve

    def require(self, label: str, t: int, constraint: Any) -> None:
        """Add a constraint, unless its numbers already satisfy it."""
        if not hasattr(constraint, "expr"):
            if constraint:
                return
            constraint = self.model.addVar(ub=0) >= 1
        super().require(label, t, constraint)

    def where(self, terms: Sequence[Any]) -> "LeanModel":
        """The same variables, in the periods in which some terms are not fixed at zero."""
        part = copy.copy(self)
        part.periods = [t for t in self.periods if not is_zero(terms[t])]
        return part


def add_lean_unit(model: Model, unit: Unit, fixed: Array) -> LeanModel:
    v = LeanModel(model, unit, fixed)
    unit_model.add_linear_cost(v)
    if any(unit.breakpoints):
        extensions.add_cost_curve(v.where(v.on))
    add_cold_starts(v)
    _add_ramps(v)
    for t in v.periods:
        v.require("B11", t, v.output[t] + v.reserve[t] <= unit.p_max[t] * v.on[t])
        v.require("B12", t, v.output[t] >= unit.p_min[t] * v.on[t])
    add_states(v)
    return v


def add_cold_starts(v: LeanModel) -> None:
    if v.unit.startup_categories:
        extensions.add_cold_starts(v.where(v.start))


def add_states(v: LeanModel) -> None:
    unit_model.add_state_logic(v)
    extensions.add_history(v)
    unit_model.add_minimum_times(v)


def _add_ramps(v: LeanModel) -> None:
    """(B9), (B10), with reserve in the same rows."""
    u = v.unit
    for t in v.ramp_periods if min(u.ramp_up, u.startup_ramp) < u.span else ():
        rise = v.output[t] + v.reserve[t] - v.previous[t]
        v.require("B9", t, rise <= u.ramp_up * v.was_on[t] + u.startup_ramp * v.start[t])
    running = v.was_on if u.literal_ramp_down else v.on
    for t in v.ramp_periods if min(u.ramp_down, u.shutdown_ramp) < u.span else ():
        fall = v.previous[t] - v.output[t]
        v.require("B10", t, fall <= u.ramp_down * running[t] + u.shutdown_ramp * v.stop[t])
        if t > 0 and u.offers_reserve and not is_zero(v.stop[t]):
            cut = max(u.p_max[t - 1] - u.last_reach, 0) * v.stop[t]
            reach = v.previous[t] + v.reserve[t - 1]
            v.require("reserve_stop", t, reach <= u.p_max[t - 1] * v.was_on[t] - cut)
