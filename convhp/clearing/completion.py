"""From a solver's point to a schedule that the participants themselves have checked and costed."""

import numpy as np

from ..appendix.plans import Plans
from ..errors import SolverError
from ..inputs.checks import Array
from .market import Point
from .system import FastSystem


def complete(system: FastSystem, point: Point) -> tuple[Plans, Array]:
    """Return the plans, and their costs by period."""
    costs, reserve = np.zeros((2, *point.output.shape))
    rows = zip(system.participants, system.unpadded(point.decisions), point.output, point.reserve)
    for i, (participant, *plan) in enumerate(rows):
        if rule := participant.broken_rule(*plan):
            raise SolverError(f"the solver's plan for {participant} breaks {rule}")
        if (cost := participant.cost_of(*plan)) is None:
            raise SolverError(f"the solver's plan for {participant} breaks its own constraints")
        costs[i] = cost
        reserve[i] = participant.reserve_of(*plan)
    plans = Plans(point.decisions, point.output, reserve * system.needs_reserve, costs.sum(axis=1))
    missed = np.abs(system.missed(system.activity(plans.output, plans.reserve))).max()
    if missed > 1e-7 * np.abs(plans.output).sum(axis=0).max() + 1e-5:
        amount = system.scale.power.to_case(missed)
        raise SolverError(f"the solver's schedule misses a row of (B2) by {amount:g} MW")
    return plans, costs


def commitments(system: FastSystem, owners: Array, plans: Plans) -> Array:
    """The state that each plan shows in each period."""
    rows = zip(owners.tolist(), plans.decisions, plans.output)
    counts, participants = system.decision_counts, system.participants
    return np.array([participants[i].commitment(z[: counts[i]], x) for i, z, x in rows], int)
