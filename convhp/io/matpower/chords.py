"""Chords for the quadratic costs of a one-period dispatch, laid so that its prices are exact.

Behind a congested line, an LMP is a combination of marginal costs whose factors can be in the
hundreds. So no equal chords are fine enough. But a chord that is centred on a unit's optimal output
has exactly its marginal cost there, and then the linear program has the quadratic one's duals.
"""

import dataclasses
import warnings

import numpy as np

from ...appendix.network import Network
from ...inputs.by_period import running_costs
from ...inputs.case import Case
from ...inputs.checks import Array
from ...inputs.components import Generator
from ...inputs.curves import chord_count

NARROW = 0.02  # half the centred chord, as a share of the others' width


def with_chords(case: Case) -> tuple[Case, str]:
    """Return the case with curves in place of its quadratic costs, and what holds for them."""
    if not any(unit.quadratic_cost for unit in case.generators):
        return case, ""
    best = optimal_outputs(case)
    units = []
    cost_error = 0.0
    slope_error = 0.0
    for i, unit in enumerate(case.generators):
        if square := unit.quadratic_cost:
            outputs = _knots(unit, None if best is None else best[i])
            width = np.diff(outputs).max()
            cost_error = cost_error + square * width**2 / 4
            slope_error = max(slope_error, square * width)
            costs = unit.no_load_cost + outputs * (unit.marginal_cost + square * outputs)
            curve = list(zip(outputs, costs))
            unit = dataclasses.replace(
                unit, marginal_cost=0, no_load_cost=0, quadratic_cost=0, cost_curve=curve
            )
        units.append(unit)
    laid = (
        "" if best is None else ", with one centred on each unit's optimal output. At other loads"
    )
    return case.replace(generators=units), (
        f" Quadratic costs became chords{laid or '. So'} they add at most {cost_error:.3g} $/h and"
        f" miss a marginal cost by up to {slope_error:.3g} $/MWh, which congestion can multiply in"
        " the LMPs."
    )


def _knots(unit: Generator, best: float | None) -> Array:
    low, high = float(np.min(unit.p_min)), float(np.max(unit.p_max))
    knots = np.linspace(low, high, chord_count(unit.quadratic_cost, high - low) + 1)
    if best is None:
        return knots
    half = NARROW * (knots[1] - low)
    room = min(best - low, high - best)
    if room < half / 10:  # at a limit, where the price need not be its marginal cost
        centred = [low + half / 10 if best - low < high - best else high - half / 10]
    else:
        centred = [best - min(half, room / 2), best + min(half, room / 2)]
    inner = knots[1:-1][np.abs(knots[1:-1] - best) > 2 * half]
    return np.sort([low, *inner, *centred, high])


def optimal_outputs(case: Case) -> Array | None:
    """Solve the dispatch with the costs as they are. Return None if that fails."""
    import cvxpy as cp
    from scipy import sparse

    units = case.generators
    network = Network(case)
    low, high, square = (
        np.array([getattr(unit, field) for unit in units])
        for field in ("p_min", "p_max", "quadratic_cost")
    )
    linear = [running_costs(dataclasses.replace(unit, quadratic_cost=0), 1, 1.0) for unit in units]
    size = max(np.abs([low, high]).mean(), 1e-9)  # solvers want numbers near 1
    scaled = cp.Variable(len(units))
    output = size * scaled
    cost = square @ cp.square(output) + np.array([costs.marginal[0] for costs in linear]) @ output
    if kinks := [(i, *kink) for i, costs in enumerate(linear) for kink in costs.breakpoints[0]]:
        owner, knot, rise = np.transpose(kinks)
        cost += rise @ cp.pos(output[owner.astype(int)] - knot)
    load = np.array([case.demand.get(bus, [0.0])[0] for bus in case.buses])
    rules = [scaled >= low / size, scaled <= high / size]
    if case.lines:
        places = [network.index[unit.bus] for unit in units], range(len(units))
        at_bus = sparse.csr_array((np.ones(len(units)), places), (len(load), len(units)))
        to_flows = network.angles_to_flows[:, network.others]
        angles = cp.Variable(len(network.others))
        flow = cp.Variable(len(case.lines))
        rules.append(
            flow == to_flows / np.median(abs(to_flows.data)) @ angles + network.offset[:, 0] / size
        )
        rules.append(at_bus @ scaled - load / size == network.incidence.T @ flow)
        for sign, limits in zip((-1, 1), np.transpose([line.bounds for line in case.lines])):
            if (finite := np.flatnonzero(np.isfinite(limits))).size:
                rules.append(sign * flow[finite] <= sign * limits[finite] / size)
    else:
        rules.append(cp.sum(scaled) == load.sum() / size)
    problem = cp.Problem(cp.Minimize(cost / size), rules)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-10)
    except cp.SolverError:
        return None
    solved = problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    return np.clip(output.value, low, high) if solved else None
