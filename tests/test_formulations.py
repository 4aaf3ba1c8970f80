"""The dynamic program, the plain model and the tight model describe the same set V_i."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from random_cases import SEEDS, random_case

import convhp
from convhp import commitment
from convhp.lower_level import DynamicLowerLevel, ScipLowerLevel, maximise_profit
from convhp.solvers import new_model
from convhp.system import System
from convhp.tight_model import add_tight_unit
from convhp.unit import FREE


def random_problem(seed, share_fixed):
    system = System(random_case(seed, units=4, periods=10, backup=False))
    random, shape = np.random.default_rng(seed), (4, system.periods)
    fixed = np.where(random.random(shape) < share_fixed, random.integers(0, 2, shape), FREE)
    reserve_prices = random.uniform(0, 30, system.periods) * random.integers(0, 2, system.periods)
    return system, fixed, random.uniform(-30, 100, shape), reserve_prices


@given(SEEDS, st.sampled_from([0, 0.2]), st.booleans())
@settings(max_examples=3 * settings().max_examples)
def test_the_dynamic_program_matches_scip(seed, share_fixed, compiled):
    system, fixed, prices, reserve_prices = random_problem(seed, share_fixed)
    dynamic = DynamicLowerLevel(system, fixed)
    dynamic.compile_from = 0 if compiled else np.inf
    plans, profit = dynamic.solve(prices, reserve_prices)
    assert profit == approx(
        ScipLowerLevel(system, fixed).solve(prices, reserve_prices)[1], abs=1e-5
    )
    for i in np.flatnonzero(np.isfinite(profit)):
        unit, on, output = system.units[i], plans.on[i], plans.output[i]
        assert unit.broken_rule(on, output) is None
        assert plans.cost[i] == approx(unit.cost(on, output).sum())
        assert plans.profit(prices, reserve_prices)[i] == approx(profit[i], abs=1e-7)


@given(SEEDS, st.sampled_from([0, 0.2, 0.5]))
@settings(max_examples=3 * settings().max_examples)
def test_the_tight_model_has_the_plain_models_schedules(seed, share_fixed):
    """Two sets with the same maximum in every direction, under any fixing, are the same."""
    system, fixed, prices, reserve_prices = random_problem(seed, share_fixed)
    plain = ScipLowerLevel(system, fixed).solve(prices, reserve_prices)[1]
    for i, unit in enumerate(system.units):
        tight = add_tight_unit(new_model(), unit, fixed[i])
        feasible = maximise_profit(tight, prices[i], reserve_prices)
        assert (tight.model.getObjVal() if feasible else -np.inf) == approx(plain[i], abs=1e-5)


@given(SEEDS, st.booleans())
def test_the_search_from_the_hull_finds_scips_optimum(seed, backup):
    case = random_case(seed, units=6, periods=6, backup=backup)

    def cost():
        try:
            schedule = convhp.commit(case, gap=0)
        except convhp.InfeasibleError:
            return np.inf
        assert schedule.status == "optimal"
        return schedule.cost

    direct = cost()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(commitment, "SMALL", 0)
        patch.setattr("convhp.search.FIRST_NEIGHBOURHOOD", 2)
        assert cost() == approx(direct)
