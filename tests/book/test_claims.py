"""Try to break the book's general claims on a few hundred random markets."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import convhp
from convhp import Case, Generator
from tests.conftest import THOROUGH
from tests.support import brute_force
from tests.support.random_cases import random_case

pytestmark = pytest.mark.long

BATCHES = [range(first, first + 100) for first in range(0, 300 if THOROUGH else 100, 100)]
SLACK = 1e-3  # dollars


def solved(seed):
    """A market on a triangle, with every kind of constraint that the chapters state."""
    case = random_case(seed, units=3)
    lines = [dataclasses.replace(line, flow_offset=0) for line in case.lines]
    try:
        return convhp.solve(case.replace(lines=lines, reserve=()), tolerance=0)
    except convhp.InfeasibleError:
        return None


def uplift_is_the_cost_less_the_dual(result, random):
    """Propositions 6.1 and 2.1, and Theorems 7.1 and 8.5."""
    schedule, case = result.schedule, result.schedule.case
    hull, marginal = result["convhp"], result["lmp"]
    share = random.random()
    between = share * hull.prices.by_bus + (1 - share) * marginal.prices.by_bus
    flat = convhp.settle(schedule, random.uniform(-20, 120, len(case.periods)))
    mixed = convhp.settle(schedule, between)
    assert mixed.uplift <= share * hull.uplift + (1 - share) * marginal.uplift + SLACK
    free = [u.name for u in case.generators if not u.must_run and (u.initial_periods or 0) <= 0]
    for s in (hull, marginal, flat, mixed):
        assert s.uplift == approx(schedule.cost - s.self_schedule.dual_value, abs=SLACK)
        assert s.prs >= 0 and s.uplift >= hull.uplift - SLACK
        assert (s.self_schedule.profit >= s.units["profit"] - SLACK).all()
        assert (s.units["make_whole"] <= s.units["loc"] + SLACK)[free].all()


def the_lmp_supports_the_dispatch(result, random):
    """Theorem 5.1: no other output with the same commitment earns more, by brute force."""
    case, settled = result.schedule.case, result["lmp"]
    assert settled.prs == 0
    unit = case.generators[random.integers(len(case.generators))]
    lp, pattern = brute_force.LinearProgram(), tuple(result.schedule.commitment[unit.name])
    weight, output, _ = brute_force.add_pattern(lp, case, unit, pattern)
    lp.row([(weight, 1)], 1, 1)
    for x, price in zip(output, settled.prices.by_bus[unit.bus]):
        lp.costs[x] -= case.hours * price
    assert -lp.minimum() == approx(settled.units["profit"][unit.name], abs=SLACK)


def the_hull_is_convex_in_the_load(result, random):
    """Theorem 8.2, Corollary 8.3 and Proposition 9.2."""
    case, before = result.schedule.case, result["convhp"].prices
    assert before.lower_bound == approx(brute_force.hull_value(case), abs=SLACK)
    change = pd.DataFrame(
        {bus: random.uniform(0, 8, len(case.periods)) for bus in "ab"}, case.periods
    )
    more = case.replace(demand=change + pd.DataFrame(dict(case.demand), case.periods))
    after = convhp.hull_prices(more, tolerance=0)
    paid = [case.hours * (p.by_bus[["a", "b"]] * change).sum().sum() for p in (before, after)]
    assert paid[0] - SLACK <= after.lower_bound - before.lower_bound <= paid[1] + SLACK


def the_operators_account(result, random):
    """Theorem 10.1 and Corollary 10.2."""
    case = result.schedule.case
    limits = np.array([line.limit for line in case.lines])
    for s in result.values() if case.lines else ():
        line_prices = (s.prices.flow_min + s.prices.flow_max).sum().to_numpy()
        owed = case.hours * line_prices @ np.where(line_prices > 0, limits, 0)
        assert s.congestion_rent == approx(owed - s.prs, abs=SLACK) and owed >= 0
        rights = pd.Series(random.normal(size=3), case.buses)
        rights -= rights.mean()
        rights /= max((np.abs(convhp.ptdf(case) @ rights) / limits).max(), 1e-3)
        assert -case.hours * (s.prices.by_bus @ rights).sum() <= owed + SLACK


@pytest.mark.parametrize("seeds", BATCHES, ids=str)
def test_the_theorems_on_networked_markets(seeds):
    results = {seed: result for seed in seeds if (result := solved(seed))}
    assert sum(result["convhp"].uplift > 1 for result in results.values()) > 30
    assert sum(result["convhp"].prs > 1 for result in results.values()) > 3
    for seed, result in results.items():
        random = np.random.default_rng(seed)
        uplift_is_the_cost_less_the_dual(result, random)
        the_lmp_supports_the_dispatch(result, random)
        the_hull_is_convex_in_the_load(result, random)
        the_operators_account(result, random)


@pytest.mark.parametrize("seeds", BATCHES, ids=str)
def test_few_units_are_mixed_and_the_gap_is_bounded(seeds):
    """Lemma 8.6, Theorem 8.7 and Proposition 9.1."""
    for seed in seeds:
        roll = np.random.default_rng(seed).integers
        count, periods, penalty = roll(2, 9), roll(1, 3), roll(5, 80)
        units = [
            Generator(f"u{i}", 30, p_min=roll(31), marginal_cost=roll(40), startup_cost=roll(400))
            for i in range(count)
        ]
        curve = [(-300, 300 * penalty), (0, 0), (300, 300 * penalty)]
        backstop = Generator("backstop", 300, p_min=-300, must_run=True, cost_curve=curve)
        hull = convhp.solve(Case([*units, backstop], roll(0, 30 * count, periods)), "convhp")[
            "convhp"
        ]
        assert hull.make_whole - SLACK <= hull.uplift <= penalty * 30 * periods**2
        mix = pd.concat(hull.prices.explain(t + 1) for t in range(periods)).reset_index()
        assert (mix.groupby("generator")["commitment"].nunique() > 1).sum() <= periods


def test_a_convex_market_has_an_equilibrium_in_merit_order():
    """Theorems 1.1 and 8.4."""
    for seed in range(200):
        roll = np.random.default_rng(seed).integers
        sizes, costs = roll(10, 100, 4), np.sort(roll(0, 90, 4))
        load = roll(sizes.sum()) + 0.5
        units = [
            Generator(f"u{i}", sizes[i], marginal_cost=costs[i], must_run=True) for i in range(4)
        ]
        table = convhp.solve(Case(units, [load])).table
        assert table["mean_price"].tolist() == approx(
            [costs[np.searchsorted(sizes.cumsum(), load)]] * 2
        )
        assert math.isclose(table["uplift"].max(), 0, abs_tol=1e-6)
