"""The fast path to (A1): column generation inside a moving box of multipliers."""

import contextlib
import math

import numpy as np

from ..appendix.plans import FREE, Plans
from ..clearing.completion import complete
from ..clearing.infeasibility import EmptyHullError, describe
from ..clearing.lower_level import FastLowerLevel
from ..clearing.market import solve_linear
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.hull import Columns, Hull, Mix, Pieces
from ..solvers.clock import Clock, OutOfTime
from .boxed_lp import BoxedLP
from .master import Master

TOLERANCE = 1e-7
DIRECT_FROM = 200  # lines; from here a convex case is solved faster as one LP
PIECES_FROM = 48  # periods; beyond these, plans are cut into pieces
WARM_UP_FROM = 200  # units; with fewer, a master LP costs no more than a step without one


def maximise_dual(
    lower_level: FastLowerLevel,
    clock: Clock,
    tolerance: float,
    start: Hull | None = None,
    stage: str | None = "hull value",
) -> Hull:
    """Raise the dual value until a mix of plans proves it optimal, or time runs out.

    `start` is a solution over larger sets, to go on from. The bounds are reported as `stage`.
    """
    system = lower_level.system
    if stage:
        clock.report(stage)
    if start or not (hull := _solve_directly(lower_level, clock)):
        centre = start.multipliers if start else _first_multipliers(lower_level, clock)
        value, plans, _ = lower_level.probe(centre)
        master = _master(system, start.columns if start else plans)
        master.restrict(lower_level.fixed, plans)
        hull = Hull(centre, master.columns(), value)
        with contextlib.suppress(OutOfTime):
            _generate_columns(hull, master, lower_level, clock, tolerance, stage)
        hull.columns = master.columns()
    hull.lower -= float(system.confirm(*system.prices_from(hull.multipliers)).sum())
    return hull


def in_pieces(system: FastSystem) -> bool:
    """Whether so many rows tie the plans together that whole ones would need many rounds."""
    periods, lines = system.periods, system.network.line_count
    return periods > PIECES_FROM or (periods > 1 and lines >= DIRECT_FROM)


def _master(system: FastSystem, known: Plans | Columns | Pieces) -> BoxedLP:
    if isinstance(known, Columns) or (isinstance(known, Plans) and not in_pieces(system)):
        return Master(system, known)
    from .piece_master import PieceMaster  # which loads SciPy

    return PieceMaster(system, known)


def _generate_columns(
    hull: Hull, master: BoxedLP, lower_level: FastLowerLevel, clock: Clock, tolerance: float,
    stage: str | None,
) -> None:  # fmt: skip
    system, centre = lower_level.system, hull.multipliers
    radius = np.full(centre.shape, master.least_radius * system.typical_price)
    failures = 0
    while True:
        proposal = master.solve(hull.multipliers, radius, clock if hull.history else None)
        if not proposal.missed.any() and proposal.mix.cost < hull.upper:
            hull.upper, hull.mix = proposal.mix.cost, proposal.mix
        value, plans, profit = lower_level.probe(proposal.multipliers)
        promised, gained = proposal.value - hull.lower, value - hull.lower
        if gained > 0:
            hull.lower, hull.multipliers, failures = value, proposal.multipliers, 0
            master.forget_idle_plans()
        hull.history.append((hull.lower, hull.upper))
        if stage:
            clock.report(stage, hull.lower, hull.upper)

        if hull.within(tolerance) or not clock.remaining:
            return
        size = max(abs(hull.lower), 1)
        margin = max(1e-3 * tolerance, 1e-14) * size / len(profit)
        if not (master.learn(plans, profit, proposal.multipliers, margin) or proposal.pinned.any()):
            return
        if gained > 0 or promised < 1e-8 * size:
            radius[proposal.pinned] *= 2
        elif (failures := failures + 1) % 2 == 0:
            radius = np.maximum(0.7 * radius, master.least_radius * system.typical_price)
        if hull.lower > system.cost_limit + 1 or radius.max() > 10 * system.price_limit:
            if hull.mix:
                return
            fewest = master.solve(0 * centre, np.full(centre.shape, radius.max()))
            missed = fewest.missed if fewest.missed.any() else proposal.missed
            if system.confirm(*system.prices_from(hull.multipliers)).any():
                return
            raise EmptyHullError(describe(system, missed, "even if units could be partly on"))
        if len(hull.history) > 20 + 200 * system.periods + 10 * master.held.sum():
            return  # round-off is going round in circles; the bounds say how far it got


def _solve_directly(lower_level: FastLowerLevel, clock: Clock) -> Hull | None:
    """Where no commitment is open, each set is its own hull, and the dispatch LP is the answer."""
    system = lower_level.system
    if system.network.line_count < DIRECT_FROM:
        return None
    fixed = np.where(lower_level.fixed == FREE, system.forced(), lower_level.fixed)
    try:
        if FREE in fixed or not (found := solve_linear(system, fixed, clock=clock)):
            return None
    except OutOfTime:
        return None
    plans, _ = complete(system, found.point)
    master, mix = _master(system, plans), Mix.of(plans)
    master.held = found.held
    bounds = lower_level.probe(found.multipliers)[0], mix.cost
    return Hull(found.multipliers, master.columns(), *bounds, mix, [bounds])


def _first_multipliers(lower_level: FastLowerLevel, clock: Clock) -> Array:
    """Merit-order prices; for a large fleet, then nudged towards balance by shrinking steps."""
    system = lower_level.system
    best = multipliers = merit_order(system)
    step, before = np.full(best.shape, 0.05 * system.typical_price), np.zeros(best.shape)
    best_value = -math.inf
    for _ in range(20 if len(system.participants) >= WARM_UP_FROM else 0):
        value, plans, _ = lower_level.probe(multipliers)
        if value > best_value:
            best_value, best = value, multipliers
        if not clock.remaining:
            break
        short = system.lower - system.activity(plans.output, plans.reserve)
        direction = np.sign(short) * system.unmonitored()
        step *= np.select([direction * before > 0, direction * before < 0], [1.2, 0.5], 1)
        multipliers, before = system.signed(multipliers + direction * step), direction
    return best


def merit_order(system: FastSystem) -> Array:
    """Price each period at the average cost of the last unit that it needs."""
    order = np.argsort(system.average_cost, axis=0, kind="stable")
    intake = np.array([member.intake for member in system.participants])  # not buying is supply
    stacked = np.take_along_axis(system.capacity + intake, order, axis=0).cumsum(axis=0)
    needed = system.demand.sum(axis=0) + intake.sum(axis=0) + np.maximum(system.b.reserve, 0)
    last = np.minimum((stacked < needed).sum(axis=0), len(order) - 1)
    multipliers, periods = np.zeros(system.lower.shape), np.arange(system.periods)
    multipliers[system.balance_rows] = system.average_cost[order[last, periods], periods]
    return multipliers
