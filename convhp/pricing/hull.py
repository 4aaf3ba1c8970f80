"""The fast path to (A1): column generation, stabilised by the box-step method."""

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
from .plan_master import PlanMaster
from .stabilised_master import Proposal, StabilisedMaster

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
    hull = None if start else _solve_directly(lower_level, clock)
    if hull is None:
        centre = start.multipliers if start else _first_multipliers(lower_level, clock)
        value, plans, _ = lower_level.evaluate_dual(centre)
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
    periods = system.periods
    lines = system.network.line_count
    return periods > PIECES_FROM or (periods > 1 and lines >= DIRECT_FROM)


def _master(system: FastSystem, known: Plans | Columns | Pieces) -> StabilisedMaster:
    if isinstance(known, Columns) or (isinstance(known, Plans) and not in_pieces(system)):
        return PlanMaster(system, known)
    from .arc_flow_master import ArcFlowMaster  # which loads SciPy

    return ArcFlowMaster(system, known)


class Box:
    """How far each multiplier may move from the best ones so far."""

    def __init__(self, shape: tuple[int, ...], least_radius: float) -> None:
        self.least_radius = least_radius
        self.radius = np.full(shape, least_radius)
        self.null_steps = 0  # since the dual value last rose

    def widen(self, pinned: Array) -> None:
        self.radius[pinned] *= 2

    def note_null_step(self) -> None:
        """Every second step that gains nothing shrinks the box."""
        self.null_steps += 1
        if self.null_steps % 2 == 0:
            self.radius = np.maximum(0.7 * self.radius, self.least_radius)


def _generate_columns(
    hull: Hull, master: StabilisedMaster, lower_level: FastLowerLevel, clock: Clock,
    tolerance: float, stage: str | None,
) -> None:  # fmt: skip
    """In turn, let the master propose multipliers, and add the best responses to them."""
    system = lower_level.system
    box = Box(hull.multipliers.shape, master.least_radius * system.typical_price)
    while True:
        proposal = master.solve(hull.multipliers, box.radius, clock if hull.history else None)
        _keep_cheaper_mix(hull, proposal)
        value, plans, profit = lower_level.evaluate_dual(proposal.multipliers)
        predicted_gain = proposal.value - hull.lower
        serious_step = value > hull.lower
        if serious_step:
            hull.lower = value
            hull.multipliers = proposal.multipliers
            box.null_steps = 0
            master.forget_idle_plans()
        hull.history.append((hull.lower, hull.upper))
        if stage:
            clock.report(stage, hull.lower, hull.upper)
        if hull.within(tolerance) or not clock.remaining:
            return

        size = max(abs(hull.lower), 1)
        margin = max(1e-3 * tolerance, 1e-14) * size / len(profit)
        learnt = master.learn(plans, profit, proposal.multipliers, margin)
        if not learnt and not proposal.pinned.any():
            return
        if serious_step or predicted_gain < 1e-8 * size:
            box.widen(proposal.pinned)
        else:
            box.note_null_step()

        if hull.lower > system.cost_limit + 1 or box.radius.max() > 10 * system.price_limit:
            _raise_if_empty(hull, master, box, proposal)
            return
        if len(hull.history) > 20 + 200 * system.periods + 10 * master.monitored.sum():
            return  # round-off is going round in circles; the bounds say how far it got


def _keep_cheaper_mix(hull: Hull, proposal: Proposal) -> None:
    if not proposal.missed.any() and proposal.mix.cost < hull.upper:
        hull.upper = proposal.mix.cost
        hull.mix = proposal.mix


def _raise_if_empty(hull: Hull, master: StabilisedMaster, box: Box, last: Proposal) -> None:
    """The dual looks unbounded. Unless a mix is known or a response unproven, no mix exists."""
    if hull.mix:
        return
    system = master.system
    fewest = master.solve(np.zeros_like(box.radius), np.full_like(box.radius, box.radius.max()))
    missed = fewest.missed if fewest.missed.any() else last.missed
    if not system.confirm(*system.prices_from(hull.multipliers)).any():
        raise EmptyHullError(describe(system, missed, "even if units could be partly on"))


def _solve_directly(lower_level: FastLowerLevel, clock: Clock) -> Hull | None:
    """Where no commitment is open, each set is its own hull, and the dispatch LP is the answer."""
    system = lower_level.system
    if system.network.line_count < DIRECT_FROM:
        return None
    fixed = np.where(lower_level.fixed == FREE, system.forced(), lower_level.fixed)
    if FREE in fixed:
        return None
    try:
        found = solve_linear(system, fixed, clock=clock)
    except OutOfTime:
        return None
    if not found:
        return None
    plans, _ = complete(system, found.point)
    mix = Mix.of(plans)
    master = _master(system, plans)
    master.monitored = found.monitored
    bounds = lower_level.evaluate_dual(found.multipliers)[0], mix.cost
    return Hull(found.multipliers, master.columns(), *bounds, mix, [bounds])


def _first_multipliers(lower_level: FastLowerLevel, clock: Clock) -> Array:
    """Merit-order prices; for a large fleet, then nudged towards balance by shrinking steps."""
    system = lower_level.system
    best = multipliers = merit_order(system)
    if len(system.participants) < WARM_UP_FROM:
        return best
    step = np.full(best.shape, 0.05 * system.typical_price)
    before = np.zeros(best.shape)
    best_value = -math.inf
    for _ in range(20):
        value, plans, _ = lower_level.evaluate_dual(multipliers)
        if value > best_value:
            best_value = value
            best = multipliers
        if not clock.remaining:
            break
        short = system.lower - system.activity(plans.output, plans.reserve)
        direction = np.sign(short) * system.unmonitored()
        step *= np.select([direction * before > 0, direction * before < 0], [1.2, 0.5], 1)
        multipliers = system.signed(multipliers + direction * step)
        before = direction
    return best


def merit_order(system: FastSystem) -> Array:
    """Price each period at the average cost of the last unit that it needs."""
    order = np.argsort(system.average_cost, axis=0, kind="stable")
    intake = np.array([member.intake for member in system.participants])  # not buying is supply
    stacked = np.take_along_axis(system.capacity + intake, order, axis=0).cumsum(axis=0)
    needed = system.demand.sum(axis=0) + intake.sum(axis=0) + np.maximum(system.b.reserve, 0)
    last = np.minimum((stacked < needed).sum(axis=0), len(order) - 1)
    multipliers = np.zeros(system.lower.shape)
    periods = np.arange(system.periods)
    multipliers[system.balance_rows] = system.average_cost[order[last, periods], periods]
    return multipliers
