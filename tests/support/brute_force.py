"""An oracle that shares no model code with convhp: it lists every on/off pattern of every unit.

Each pattern is a polytope of outputs. The network is in angle form, and SciPy solves the LPs.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy import optimize, sparse

from .other_kinds import everyone


class LinearProgram:
    def __init__(self):
        self.costs, self.bounds, self.rows = [], [], []

    def variable(self, cost=0.0, low=0.0, high=math.inf):
        self.costs.append(cost)
        self.bounds.append((low, high))
        return len(self.costs) - 1

    def row(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def minimum(self, integers=()):
        entries = [(value, i, j) for i, (terms, _, _) in enumerate(self.rows) for j, value in terms]
        values, rows, columns = zip(*entries)
        places = np.array([rows, columns], np.int32)
        matrix = sparse.csr_array((values, tuple(places)), (len(self.rows), len(self.costs)))
        _, low, high = zip(*self.rows)
        found = optimize.milp(
            self.costs,
            constraints=optimize.LinearConstraint(matrix, low, high),
            bounds=optimize.Bounds(*zip(*self.bounds)),
            integrality=np.isin(range(len(self.costs)), integers),
            options={"presolve": False, "mip_rel_gap": 0},
        )
        return {0: found.fun, 2: math.inf, 3: -math.inf}[found.status]


def at(value, t):
    return value[t] if isinstance(value, tuple) else value


def switching_cost(unit, pattern):
    """The cost of a pattern's starts and stops, or None if the unit may not follow it."""
    age = unit.initial_periods or -(10**6)
    state, age, total = age > 0, abs(age), 0.0
    for t, on in enumerate(pattern):
        status = unit.status[t] if unit.status else None
        out = status == "off" or at(unit.p_max, t) == 0 < at(unit.p_min, t)
        if on if out else (unit.must_run or status == "on") and not on:
            return None
        if on != state:
            if age < (unit.min_up if state else unit.min_down):
                return None
            if not on:
                total += at(unit.shutdown_cost, t)
            elif unit.startup_costs:
                reached = [cost for off, cost in unit.startup_costs if age >= off]
                total += (reached or [unit.startup_costs[0][1]])[-1]
            else:
                total += at(unit.startup_cost, t)
            state, age = on, 0
        age += 1
    return total


def chords(unit):
    """The points on a quadratic cost that the page on the case format describes."""
    if not (a := unit.quadratic_cost):
        return []
    low, high = np.min(unit.p_min), np.max(unit.p_max)
    error = min(0.01, (np.abs(unit.marginal_cost).max() + 2 * a * high) / 1000)
    count = min(math.ceil(a * (high - low) / error), 200) if high > low else 0
    return [(x, a * x * x) for x in np.linspace(low, high, count + 1)]


def patterns(case, unit):
    if hasattr(unit, "patterns"):  # see own_participants.py
        return unit.patterns(case)
    every = itertools.product((0, 1), repeat=len(case.periods))
    return [pattern for pattern in every if switching_cost(unit, pattern) is not None]


def add_pattern(lp, case, unit, pattern):
    """Add a pattern's polytope, scaled by a weight. Return the weight, outputs and reserves."""
    if hasattr(unit, "add_pattern"):
        return unit.add_pattern(lp, case, pattern)
    weight, hours = lp.variable(switching_cost(unit, pattern)), case.period_minutes / 60
    last = unit.shutdown_ramp + (unit.ramp_down if case.literal_ramp_down else 0)
    was_on = (unit.initial_periods or -1) > 0
    output = [lp.variable(low=-math.inf if on else 0, high=math.inf if on else 0) for on in pattern]
    reserve = [lp.variable(high=math.inf if on and unit.offers_reserve else 0) for on in pattern]

    def at_most(terms, limit):
        if limit < math.inf:
            lp.row([*terms, (weight, -limit)], high=0)

    if was_on and not pattern[0] and unit.initial_output is not None:
        at_most([(weight, unit.initial_output)], last)
    for t in np.flatnonzero(pattern):
        x, both = output[t], [(output[t], 1), (reserve[t], 1)]
        at_most(both, at(unit.p_max, t))
        at_most([(x, -1)], -at(unit.p_min, t))
        if t + 1 < len(pattern) and not pattern[t + 1]:
            at_most([(x, 1)], last)
            at_most(both, max(last, unit.shutdown_ceiling or 0))
        if not (pattern[t - 1] if t else was_on):
            at_most(both, unit.startup_ramp)
        elif t or unit.initial_output is not None:
            before, size = (output[t - 1], 1) if t else (weight, unit.initial_output)
            at_most([*both, (before, -size)], unit.ramp_up)
            at_most([(x, -1), (before, size)], unit.ramp_down)
        curve = (unit.period_curves and unit.period_curves[t]) or unit.cost_curve
        if points := curve or chords(unit):
            shares = [(lp.variable(hours * cost), mw) for mw, cost in points]
            lp.row([*shares, (x, -1)], 0, 0)
            lp.row([*((share, 1) for share, _ in shares), (weight, -1)], 0, 0)
        if not curve:
            lp.costs[x] += hours * at(unit.marginal_cost, t)
            lp.costs[weight] += hours * at(unit.no_load_cost, t)
    at_most([(x, hours) for x in output], unit.energy_limit)
    return weight, output, reserve


def hull_value(case, allowed=None, offers=(), dropped=(), one_each=False):
    """The cheapest mix of patterns; with one pattern a unit, the cheapest dispatch.

    `offers` are unlimited extra columns: (cost, {(bus, t): MW}, reserve by period).
    `dropped` names rows to leave out: ("min" or "max", line, t) or ("reserve", t).
    With `one_each`, every weight is 0 or 1, which gives the least cost.
    """
    lp, supply, spare = LinearProgram(), defaultdict(list), defaultdict(list)
    node = (lambda bus: bus) if case.lines else (lambda bus: "all")
    integers = []
    for i, unit in enumerate(everyone(case)):
        weights = []
        for pattern in allowed[i] if allowed else patterns(case, unit):
            weight, output, reserve = add_pattern(lp, case, unit, pattern)
            weights.append((weight, 1))
            for t in range(len(output)):
                supply[node(unit.bus), t].append((output[t], 1))
                spare[t].append((reserve[t], 1))
        if not weights:
            return math.inf
        lp.row(weights, 1, 1)
        integers += [weight for weight, _ in weights if one_each]
    for cost, injections, reserve in offers:
        column = lp.variable(cost)
        for (bus, t), mw in injections.items():
            supply[node(bus), t].append((column, mw))
        for t, mw in enumerate(reserve):
            spare[t].append((column, mw))
    for t, required in enumerate(case.reserve):
        angle = {bus: lp.variable(low=-math.inf) for bus in case.buses}
        for line in case.lines:
            low = -line.limit if line.flow_min is None else line.flow_min
            high = line.limit if line.flow_max is None else line.flow_max
            low = -math.inf if ("min", line.name, t) in dropped else low
            high = math.inf if ("max", line.name, t) in dropped else high
            flow = lp.variable(low=low, high=high)
            drop = [(angle[line.from_bus], -1), (angle[line.to_bus], 1)]
            shift = line.flow_offset * line.reactance
            lp.row([(flow, line.reactance), *drop], shift, shift)
            supply[line.from_bus, t].append((flow, -1))
            supply[line.to_bus, t].append((flow, 1))
        for place in sorted({node(bus) for bus in case.buses}):
            load = sum(mw[t] for bus, mw in case.demand.items() if node(bus) == place)
            lp.row(supply[place, t], load, load)
        if required and ("reserve", t) not in dropped:
            lp.row(spare[t], low=required)
    return lp.minimum(integers)


def least_cost(case):
    choices = itertools.product(*(patterns(case, unit) for unit in everyone(case)))
    return min((hull_value(case, [[p] for p in choice]) for choice in choices), default=math.inf)


def best_profit(case, unit, prices, reserve_prices):
    best, hours = -math.inf, case.period_minutes / 60
    for pattern in patterns(case, unit):
        lp = LinearProgram()
        weight, output, reserve = add_pattern(lp, case, unit, pattern)
        lp.row([(weight, 1)], 1, 1)
        for x, r, price, reserve_price in zip(output, reserve, prices, reserve_prices):
            lp.costs[x] -= hours * price
            lp.costs[r] -= hours * reserve_price
        best = max(best, -lp.minimum())
    return best


def rule_arguments(rule, schedule):
    """Each rule's constraints on prices are extra columns, or missing rows, of the hull's LP."""
    case, on = schedule.case, schedule.commitment
    places = [(bus, t) for bus in case.buses for t in range(len(case.periods))]
    if rule == "capped":
        sides = ((45 * case.hours, 1), (-12 * case.hours, -1))
        return {"offers": [(cost, {place: mw}, ()) for place in places for cost, mw in sides]}
    if rule == "dispatched":
        return {
            "allowed": [
                patterns(case, unit) if on[unit.name].any() else [tuple(on[unit.name])]
                for unit in case.generators
            ]
        }
    if rule == "cost-recovery":
        return {
            "offers": [
                (
                    -schedule.costs[unit.name].sum(),
                    {(unit.bus, t): -mw for t, mw in enumerate(schedule.output[unit.name])},
                    -schedule.reserve[unit.name].to_numpy(),
                )
                for unit in case.generators + case.orders
                if schedule.output[unit.name].max() > 1e-6
            ]
        }
    spare = (schedule.reserve.sum(axis=1) + schedule.reserve_shortfall).to_numpy() - case.reserve
    dropped = [("reserve", t) for t in np.flatnonzero(spare > 1e-6)]
    for line in case.lines:
        for t, flow in enumerate(schedule.flows[line.name]):
            dropped += [("min", line.name, t)] * (flow > 1e-6 - line.limit)
            dropped += [("max", line.name, t)] * (flow < line.limit - 1e-6)
    return {"dropped": dropped}
