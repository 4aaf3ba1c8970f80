"""What real data adds to (B8)-(B17). Each is a few more linear rows, so the theory is unchanged."""

import math

from pyscipopt import quicksum

from .plans import FREE
from .unit_model import UnitModel, by_period


def add_history(v: UnitModel) -> None:
    """A unit serves out the minimum time that began before the horizon, and keeps its status."""
    u = v.unit
    owed = (u.min_up if u.was_on else u.min_down) - u.initial_periods
    for t in v.periods:
        if t < owed:
            v.require("initial", t, v.on[t] == int(u.was_on))
        if u.status[t] != FREE:  # must_run, a self-schedule or an outage
            v.require("status", t, v.on[t] == int(u.status[t]))


def add_cost_curve(v: UnitModel) -> None:
    """Each MW above a knot of the cost curve costs the rise in slope there."""
    for t in v.periods:
        for knot, rise in v.unit.breakpoints[v.unit.curve_of[t]]:
            above = v.model.addVar()
            v.require("curve", t, above >= v.output[t] - knot * v.on[t])
            v.cost[t] += rise * above


def add_cold_starts(v: UnitModel) -> None:
    """A start pays a surcharge unless the unit stopped recently enough."""
    u = v.unit
    for t in v.periods:
        for periods_off, surcharge in u.startup_categories:
            if u.was_on or t + u.initial_periods >= periods_off:
                cold = v.model.addVar()
                recent = v.stop[max(t - periods_off + 1, 0) : max(t - u.min_down + 1, 0)]
                v.require("cold", t, cold >= v.start[t] - quicksum(recent))
                v.cost[t] += surcharge * cold


def add_energy_limit(v: UnitModel) -> None:
    """Over the whole horizon, a unit makes at most `energy_limit` MWh."""
    u = v.unit
    if u.energy_limit < math.inf:
        v.require("energy_limit", u.periods - 1, u.hours * quicksum(v.output) <= u.energy_limit)


def add_reserve(v: UnitModel) -> None:
    """Reserve is output that the unit could add: within p_max, its ramp up, and a coming stop."""
    u = v.unit
    if not u.offers_reserve:
        return
    v.reserve = by_period(v.model, u, "reserve")
    for t in v.periods:
        reach = v.output[t] + v.reserve[t]
        v.require("reserve", t, reach <= u.p_max[t] * v.on[t])
        if t in v.ramp_periods:
            room = u.ramp_up * v.was_on[t] + u.startup_ramp * v.start[t]
            v.require("reserve_ramp", t, reach - v.previous[t] <= room)
        if t + 1 < u.periods and u.last_reach < u.p_max[t]:
            cut = (u.p_max[t] - u.last_reach) * v.stop[t + 1]
            v.require("reserve_stop", t, reach <= u.p_max[t] * v.on[t] - cut)
