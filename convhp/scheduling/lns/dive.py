"""From the hull's mix, which is almost a schedule, to a first commitment."""

import contextlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...appendix.plans import FREE
from ...clearing.lower_level import FastLowerLevel
from ...clearing.system import FastSystem
from ...errors import InfeasibleError
from ...inputs.checks import Array
from ...pricing.hull import maximise_dual
from ...results.hull import Hull
from ...solvers.clock import Clock
from . import parameters as tuned


def slow_units_first(system: FastSystem, hull: Hull, clock: Clock) -> Iterator[Array]:
    """Round the slow units to the nearer state, solve the hull again, and round the rest up.

    A unit that is rounded up for days on end is more than a search of windows can undo.
    """
    if not hull.mix:
        return
    z = hull.mix.mean().decisions
    cycles = np.array([member.least_cycle for member in system.participants])
    slow = (cycles * system.case.hours > tuned.SLOW_CYCLE) & _fractional(z).any(axis=1)
    if not slow.any():
        return
    nearer = slow[:, None] & system.switches
    for where in (nearer, nearer & (z >= 0.5)):
        fixed = np.where(where, z >= 0.5, system.forced()).astype(np.int32)
        with contextlib.suppress(InfeasibleError):
            lower_level = FastLowerLevel(system, fixed)
            rest = maximise_dual(lower_level, clock, tuned.SLOW_UNITS_TOLERANCE, hull, None)
            yield from islice(roundings(system, rest, clock, fixed), 1)
            return


def roundings(
    system: FastSystem, hull: Hull, clock: Clock, settled: Array | int = FREE
) -> Iterator[Array]:
    """Yield commitments to try in turn, until one can be dispatched.

    The first turns on all that the mix uses, and keeps what is `settled`. If that is too much, a
    dive fixes some fractions and solves the hull again, until the mix is one commitment.
    """
    fixed = system.forced()
    rounded = False
    while hull.mix:
        z = hull.mix.mean().decisions
        fractional = _fractional(z) & ~system.loose
        if not fractional.any():
            yield z.round().astype(np.int32)
            return
        if not rounded:  # each participant mends its own plan
            rounded = True
            others = np.where(fractional | system.loose, FREE, z.round())
            kept = np.where(system.switches, np.where(z > 1e-6, 1, settled), others)
            prices = system.prices_from(hull.multipliers)
            plans, profit = FastLowerLevel(system, kept).solve(*prices)
            if np.isfinite(profit).all():
                yield system.tie_broken(plans.decisions, plans.output)
        if not clock.remaining:
            return
        for where, state in _choices(system, z, fractional):
            trial = np.where(where, state, fixed).astype(np.int32)
            with contextlib.suppress(InfeasibleError):
                lower_level = FastLowerLevel(system, trial)
                hull = maximise_dual(lower_level, clock, tuned.DIVE_TOLERANCE, hull, None)
                fixed = trial
                break
        else:
            return


def _fractional(z: Array) -> Array:
    return np.asarray(np.abs(z - z.round()) > 1e-6)


def _choices(system: FastSystem, z: Array, fractional: Array) -> Iterator[tuple[Array, Array]]:
    """Which decisions to fix, and at what: each unit where it is most on, or the weightiest."""
    if (partly_on := fractional & system.switches).any():
        on = np.where(partly_on, z, 0)
        yield partly_on & (on >= on.max(axis=1, keepdims=True) - 1e-9), np.ones(z.shape)
    weight = np.where(fractional, system.branching_weights * (z % 1), -1)
    one = np.arange(z.size).reshape(z.shape) == weight.argmax()
    yield one, np.ceil(z)
    yield one, np.floor(z)
