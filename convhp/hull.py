"""The fast path to (A1): column generation inside a moving box of multipliers."""

import math
from dataclasses import dataclass, field

import numpy as np

from .checks import Array
from .clock import Clock, relative_gap
from .infeasibility import infeasible
from .lower_level import LowerLevel
from .market import solve_linear
from .master import Master, Mix
from .system import System
from .unit import FREE

LEAST_RADIUS = 0.02  # of the box, in typical prices
DIRECT_FROM = 200  # lines; from here a convex case is solved faster as one LP
WARM_UP_FROM = 200  # units; with fewer, a master LP costs no more than a step without one


@dataclass
class Hull:
    """The best multipliers found, whose dual value is `lower`, and the mix that costs `upper`."""

    multipliers: Array
    master: Master
    lower: float
    upper: float = math.inf
    mix: Mix | None = None
    history: list[tuple[float, float]] = field(default_factory=list)


def maximise_dual(
    lower_level: LowerLevel,
    clock: Clock,
    tolerance: float,
    start: Hull | None = None,
    cutoff: float = math.inf,
) -> Hull:
    """Raise the dual value until a mix of plans proves it optimal, or time runs out.

    `start` is a solution over larger sets, to go on from. A value above `cutoff` ends the search.
    """
    system = lower_level.system
    if not start and (direct := _solve_directly(lower_level)):
        return direct
    centre = start.multipliers if start else _first_multipliers(lower_level, clock)
    value, plans, _ = lower_level.dual_value(centre)
    master = start.master.restricted(lower_level.fixed, plans) if start else Master(system, plans)
    hull = Hull(centre, master, value)
    radius = np.full(centre.shape, LEAST_RADIUS * system.typical_price)
    failures = 0
    while True:
        proposal = master.solve(hull.multipliers, radius)
        if not proposal.missed.any() and proposal.mix.cost < hull.upper:
            hull.upper, hull.mix = proposal.mix.cost, proposal.mix
        value, plans, profit = lower_level.dual_value(proposal.multipliers)
        promised, gained = proposal.value - hull.lower, value - hull.lower
        if gained > 0:
            hull.lower, hull.multipliers, failures = value, proposal.multipliers, 0
            master.forget_idle_plans()
        hull.history.append((hull.lower, hull.upper))
        if not start:
            clock.report("hull value", hull.lower, hull.upper)

        size = max(abs(hull.lower), 1)
        margin = max(1e-3 * tolerance, 1e-14) * size / len(profit)
        better = np.flatnonzero(profit > proposal.profit + margin)
        exhausted = not better.size and not proposal.pinned.any()
        closed = relative_gap(hull.lower, hull.upper) <= tolerance
        if closed or exhausted or hull.lower > cutoff or not clock.remaining:
            return hull
        master.add(better, plans[better])
        if gained > 0 or promised < 1e-8 * size:
            radius[proposal.pinned] *= 2
        elif (failures := failures + 1) % 2 == 0:
            radius = np.maximum(0.7 * radius, LEAST_RADIUS * system.typical_price)
        if hull.lower > system.cost_limit + 1 or radius.max() > 10 * system.price_limit:
            if hull.mix is not None:
                return hull
            fewest = master.solve(0 * centre, np.full(centre.shape, radius.max()))
            missed = fewest.missed if fewest.missed.any() else proposal.missed
            raise infeasible(system, missed, "even if units could be partly on")
        if len(hull.history) > 20 + 200 * system.periods + 10 * master.held.sum():
            return hull  # round-off is going round in circles; the bounds say how far it got


def _solve_directly(lower_level: LowerLevel) -> Hull | None:
    """Where no commitment is open, each set is its own hull, and the dispatch LP is the answer."""
    system = lower_level.system
    on = np.where(lower_level.fixed == FREE, system.forced(), lower_level.fixed)
    if (
        system.network.line_count < DIRECT_FROM
        or FREE in on
        or not (found := solve_linear(system, on))
    ):
        return None
    plans = system.complete(on, found.output)
    master, mix = Master(system, plans), Mix.of(plans)
    master.held = found.held
    bounds = lower_level.dual_value(found.multipliers)[0], mix.cost
    return Hull(found.multipliers, master, *bounds, mix, [bounds])


def _first_multipliers(lower_level: LowerLevel, clock: Clock) -> Array:
    """Merit-order prices; for a large fleet, then nudged towards balance by shrinking steps."""
    system = lower_level.system
    best = multipliers = merit_order(system)
    step, before = np.full(best.shape, 0.05 * system.typical_price), np.zeros(best.shape)
    best_value = -math.inf
    for _ in range(20 if len(system.units) >= WARM_UP_FROM else 0):
        value, plans, _ = lower_level.dual_value(multipliers)
        if value > best_value:
            best_value, best = value, multipliers
        if not clock.remaining:
            break
        short = system.lower - system.activity(plans.output, plans.reserve)
        direction = np.sign(short) * system.unmonitored()
        step *= np.select([direction * before > 0, direction * before < 0], [1.2, 0.5], 1)
        multipliers, before = system.signed(multipliers + direction * step), direction
    return best


def merit_order(system: System) -> Array:
    """Price each period at the average cost of the last unit that it needs."""
    order = np.argsort(system.average_cost, axis=0, kind="stable")
    stacked = np.take_along_axis(system.p_max, order, axis=0).cumsum(axis=0)
    needed = system.demand.sum(axis=0) + system.case.reserve
    last = np.minimum((stacked < needed).sum(axis=0), len(order) - 1)
    multipliers, periods = np.zeros(system.lower.shape), np.arange(system.periods)
    multipliers[system.balance_rows] = system.average_cost[order[last, periods], periods]
    return multipliers
