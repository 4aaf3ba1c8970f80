"""The dynamic program, the lean rows and the tight rows restate the appendix's set V_i."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import milp

import convhp
from convhp.appendix.participant import add_set, maximise_profit
from convhp.appendix.plans import FREE
from convhp.appendix.scip import new_model
from convhp.clearing.lower_level import FastLowerLevel
from convhp.clearing.system import FastSystem
from convhp.participants.generator.fleet import Fleet
from tests.support.random_cases import SEEDS, random_case


def random_problem(seed, share_fixed):
    system = FastSystem(random_case(seed, units=4, periods=10, backup=False))
    random, shape = np.random.default_rng(seed), (4, system.periods)
    fixed = np.where(random.random(shape) < share_fixed, random.integers(0, 2, shape), FREE)
    reserve_prices = random.uniform(0, 30, system.periods) * random.integers(0, 2, system.periods)
    return system, fixed, random.uniform(-30, 100, shape), reserve_prices


def best_profit(add, prices, reserve_prices, relaxed=False):
    v = add(model := new_model())
    if relaxed:
        model.relax()
    return model.getObjVal() if maximise_profit(model, v, prices, reserve_prices) else -np.inf


@given(SEEDS, st.sampled_from([0, 0.2]), st.booleans())
@settings(max_examples=3 * settings().max_examples)
def test_the_dynamic_program_matches_the_appendix(seed, share_fixed, compiled):
    system, fixed, prices, reserve_prices = random_problem(seed, share_fixed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Fleet, "compile_from", 0 if compiled else np.inf)
        plans, profit = FastLowerLevel(system, fixed).solve(prices, reserve_prices)
    by_scip = FastLowerLevel(system, fixed, batched=False).solve(prices, reserve_prices)[1]
    assert profit == approx(by_scip, abs=1e-5)
    for i in np.flatnonzero(np.isfinite(profit)):
        unit, on, output = system.participants[i], plans.decisions[i], plans.output[i]
        assert unit.broken_rule(on, output) is None
        assert plans.cost[i] == approx(unit.cost_of(on, output).sum())
        assert plans.profit(prices, reserve_prices)[i] == approx(profit[i], abs=1e-7)


@given(SEEDS, st.sampled_from([0, 0.2, 0.5]))
@settings(max_examples=3 * settings().max_examples)
def test_the_lean_rows_have_the_appendixs_plans(seed, share_fixed):
    """Two sets with the same maximum in every direction, under any fixing, are the same."""
    system, fixed, prices, reserve_prices = random_problem(seed, share_fixed)
    for unit, z, own_prices in zip(system.participants, fixed, prices):
        appendix, lean = (
            lambda model, unit=unit, z=z: add_set(model, unit, z),
            lambda model, unit=unit, z=z: unit.add_fixed(model, z),
        )
        expected = approx(best_profit(appendix, own_prices, reserve_prices), abs=1e-5)
        assert best_profit(lean, own_prices, reserve_prices) == expected
        relaxed = [best_profit(add, own_prices, reserve_prices, True) for add in (appendix, lean)]
        assert relaxed[0] == approx(relaxed[1], abs=1e-5)


@given(SEEDS, st.sampled_from([0, 0.2, 0.5]))
@settings(max_examples=5 * settings().max_examples)
def test_the_tight_rows_have_the_dynamic_programs_plans(seed, share_fixed):
    system, fixed, prices, reserve_prices = random_problem(seed, share_fixed)
    if np.isinf(FastLowerLevel(system).solve(prices, reserve_prices)[1]).any():
        return  # such a case is refused before its rows are built
    expected = FastLowerLevel(system, fixed).solve(prices, reserve_prices)[1]
    for unit, z, own_prices, profit in zip(system.participants, fixed, prices, expected):
        block = unit.block([unit])
        low, high = block.bounds.T.copy()
        on = block.decisions
        low[on], high[on] = np.maximum(low[on], z), np.where(z == 0, 0, high[on])
        found = milp(
            block.cost - own_prices @ block.output - reserve_prices @ block.reserve,
            integrality=block.integer,
            bounds=(low, high),
            constraints=(block.rows, *block.sides.T),
            options={"mip_rel_gap": 0},
        )
        assert (-found.fun if found.success else -np.inf) == approx(profit, abs=1e-3)
        if found.success:
            assert (
                block.ceiling @ found.x >= (block.output + block.reserve) @ found.x - 1e-5
            ).all()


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
        patch.setattr("convhp.operations.commitment.SMALL", 0)
        patch.setattr("convhp.scheduling.lns.parameters.FIRST_SIZES", [(2, 2)] * 2)
        assert cost() == approx(direct)
