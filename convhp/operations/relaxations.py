"""The pricing rules that take the duals of an LP in which some binaries may be fractions."""

from collections.abc import Callable

import numpy as np

from ..appendix.lmp import strong_duality
from ..appendix.plans import FREE
from ..clearing.market import LazyMarket, solve_linear
from ..clearing.system import FastSystem
from ..errors import SolverError
from ..inputs.checks import Array
from ..results.gap import relative_gap
from ..results.prices import Prices
from ..results.schedule import Schedule
from ..solvers.clock import Clock
from .boundary import prices_from, reopened, system_of

AIC_SLACK = 0.001  # MW


def relaxed(schedule: Schedule, clock: Clock | None = None) -> Prices:
    """The duals of (B4)-(B16) with every binary anywhere from 0 to 1. This is not ConvHP."""
    system = system_of(schedule)
    return _duals(system, np.where(system.forced() == 1, 1, FREE), "relaxed", clock)


def fast_start(schedule: Schedule, clock: Clock | None = None) -> Prices:
    """The binaries of fast-start units may fall to 0. This is a stylised form of the US rules."""
    system, dispatch = reopened(schedule)
    fast = np.array([participant.fast_start for participant in system.participants])
    decisions = system.unpadded(dispatch.decisions)

    def restrict(market: LazyMarket) -> None:
        for i in np.flatnonzero(fast).tolist():
            system.participants[i].hold_below(market.model, market.sets[i], decisions[i])

    fixed = np.where(fast[:, None], _may_fall(system, dispatch.decisions), dispatch.decisions)
    prices = _duals(system, fixed, "fast-start", clock, restrict)
    if ((loose := system.relaxed_binaries(fixed)) != fixed).any():
        # As for the LMP: of tied prices, prefer those at which no battery would turn round.
        other = _duals(system, loose, "fast-start", clock, restrict)
        if relative_gap(other.lower_bound, prices.lower_bound, prices.internal.money) < 1e-9:
            return other
    return prices


def average_incremental_cost(schedule: Schedule, clock: Clock | None = None) -> Prices:
    """Every binary may fall to 0, and nobody may put more into the grid than was scheduled.

    This is Definition 3 with Option A* in Stevens, O'Neill and Papavasiliou, "Average incremental
    cost pricing in electricity auctions". Its cap on output also holds buyers and stores here.
    """
    system, dispatch = reopened(schedule)
    # In watts or gigawatts, 0.001 would be lost in the solver's tolerance, or far from small.
    slack = float(np.clip(system.scale.power.to_solver(AIC_SLACK), 1e-5, 0.1))

    def restrict(market: LazyMarket) -> None:
        rows = zip(system.participants, market.sets, system.unpadded(dispatch.decisions))
        for (participant, v, z), output in zip(rows, dispatch.output):
            participant.hold_below(market.model, v, z, may_stop_first=True)
            states = participant.commitment(z, output).tolist()
            for t, mw in enumerate(output.tolist()):
                if not np.isscalar(v.output[t]):
                    share = v.on[t] / states[t] if mw > 0 and len(v.on) and states[t] else 1
                    market.model.addCons(v.output[t] <= mw * share + slack)

    return _duals(system, _may_fall(system, dispatch.decisions), "aic", clock, restrict)


def _may_fall(system: FastSystem, decisions: Array) -> Array:
    return np.where((decisions == 0) | (decisions == system.forced()), decisions, FREE)


def _duals(
    system: FastSystem,
    fixed: Array,
    rule: str,
    clock: Clock | None,
    restrict: Callable[[LazyMarket], None] | None = None,
) -> Prices:
    solution = solve_linear(system, fixed, restrict=restrict, clock=clock)
    if solution is None:
        raise SolverError(f"the LP solver found no solution for the rule {rule}")
    bounds = strong_duality(solution.dual_value, solution.cost, f"{rule} prices")
    return prices_from(system, system.sigma(solution.multipliers), rule, [bounds], True)
