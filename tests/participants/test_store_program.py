"""The dynamic programs against SCIP, for stores and for generators with hourly details."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import convhp
from convhp.appendix.plans import FREE
from convhp.clearing.lower_level import FastLowerLevel
from convhp.clearing.system import FastSystem
from tests.support.random_cases import SEEDS
from tests.support.random_markets import random_market, random_store


def check_against_scip(system, random, share_fixed, prices):
    shape, reserve = system.real_decisions.shape, random.uniform(0, 30, system.periods)
    fixed = np.where(random.random(shape) < share_fixed, random.integers(0, 2, shape), FREE)
    plans, profit = FastLowerLevel(system, fixed).solve(prices, reserve)
    by_scip = FastLowerLevel(system, fixed, batched=False).solve(prices, reserve)[1]
    assert profit == approx(by_scip, abs=1e-5)
    for i in np.flatnonzero(np.isfinite(profit)):
        member = system.participants[i]
        plan = plans.decisions[i, : member.decision_count], plans.output[i], plans.reserve[i]
        assert member.broken_rule(*plan) is None
        assert plans.cost[i] == approx(member.cost_of(*plan).sum())


@given(SEEDS, st.sampled_from([0, 0.1]), st.booleans(), st.booleans())
@settings(max_examples=2 * settings().max_examples)
def test_stores(seed, share_fixed, ties, compiled):
    random = np.random.default_rng(seed)
    stores = [random_store(random, f"s{k}") for k in range(3)]
    case = convhp.Case([], [0] * 9, storage=stores, period_minutes=random.choice([60, 20]))
    prices = random.choice([-30.0, 0, 40], (3, 9)) if ties else random.uniform(-60, 90, (3, 9))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.participants.storage.store.COMPILE_FROM", 0 if compiled else np.inf)
        check_against_scip(FastSystem(case), random, share_fixed, prices)


@given(SEEDS, st.sampled_from([0, 0.1]))
def test_every_kind(seed, share_fixed):
    random, system = np.random.default_rng(seed), FastSystem(random_market(seed, 4, 8, False))
    prices = random.uniform(-30, 130, (len(system.participants), system.periods))
    check_against_scip(system, random, share_fixed, prices)
