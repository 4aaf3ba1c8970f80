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

SLOW_CYCLE = 24  # hours


def slow_units_first(system: FastSystem, hull: Hull, clock: Clock) -> Iterator[Array]:
    """Round the slow units to the nearer state, solve the hull again, and round the rest up.

    A unit that is rounded up for days on end is more than a search of windows can undo.
    """
    if not hull.mix:
        return
    z, cycles = hull.mix.mean().decisions, np.array([x.least_cycle for x in system.participants])
    slow = (cycles * system.case.hours > SLOW_CYCLE) & (np.abs(z - z.round()) > 1e-6).any(axis=1)
    nearer = slow[:, None] & system.switches
    for where in (nearer, nearer & (z >= 0.5)) if slow.any() else ():
        fixed = np.where(where, z >= 0.5, system.forced()).astype(np.int32)
        with contextlib.suppress(InfeasibleError):
            rest = maximise_dual(FastLowerLevel(system, fixed), clock, 1e-4, hull, None)
            yield from islice(roundings(system, rest, clock, fixed), 1)
            return


def roundings(
    system: FastSystem, hull: Hull, clock: Clock, settled: Array | int = FREE
) -> Iterator[Array]:
    """Yield commitments to try in turn, until one can be dispatched.

    The first turns on all that the mix uses, and keeps what is `settled`. If that is too much, a
    dive fixes some fractions and solves the hull again, until the mix is one commitment.
    """
    fixed, loose, rounded = system.forced(), system.loose, False
    while hull.mix:
        z = hull.mix.mean().decisions
        fractional = (np.abs(z - z.round()) > 1e-6) & ~loose
        if not fractional.any():
            yield z.round().astype(np.int32)
            return
        if not rounded:  # each participant mends its own plan
            rounded, others = True, np.where(fractional | loose, FREE, z.round())
            kept = np.where(system.switches, np.where(z > 1e-6, 1, settled), others)
            plans, profit = FastLowerLevel(system, kept).solve(
                *system.prices_from(hull.multipliers)
            )
            if np.isfinite(profit).all():
                yield system.idling(plans.decisions, plans.output)
        for where, state in _choices(system, z, fractional) if clock.remaining else ():
            trial = np.where(where, state, fixed).astype(np.int32)
            with contextlib.suppress(InfeasibleError):
                hull, fixed = (
                    maximise_dual(FastLowerLevel(system, trial), clock, 1e-5, hull, None),
                    trial,
                )
                break
        else:
            return


def _choices(system: FastSystem, z: Array, fractional: Array) -> Iterator[tuple[Array, Array]]:
    """Which decisions to fix, and at what: each unit where it is most on, or the weightiest."""
    if (partly_on := fractional & system.switches).any():
        on = np.where(partly_on, z, 0)
        yield partly_on & (on >= on.max(axis=1, keepdims=True) - 1e-9), np.ones(z.shape)
    weight = np.where(fractional, system.stakes * (z % 1), -1)
    one = np.arange(z.size).reshape(z.shape) == weight.argmax()
    yield one, np.ceil(z)
    yield one, np.floor(z)
