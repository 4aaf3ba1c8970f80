"""Plans in pieces must give the same hull, ranges and designs as whole plans."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import convhp
from convhp.clearing.system import FastSystem
from convhp.results.flow import Flow
from tests.support.long_cases import HULL_VALUES, long_case
from tests.support.own_participants import ModalPlant
from tests.support.random_cases import SEEDS, random_case
from tests.support.random_markets import random_market

FEW = settings(max_examples=settings().max_examples // 4)


def both_ways(work):
    """What some work gives with whole plans, and with pieces."""
    results = []
    for periods in (np.inf, 0):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("convhp.pricing.hull.PIECES_FROM", periods)
            try:
                results.append(work())
            except (convhp.InfeasibleError, convhp.DesignError) as error:
                results.append(type(error))
    return results


def check_proof(prices):
    """The flow must consist of plans that their owners allow, meet the rows, and cost the bound."""
    system, flow = FastSystem(prices.case), prices.internal.hull.mix
    assert isinstance(flow, Flow) and prices.converged
    mean, steps = flow.mean(), flow.steps
    assert not system.missed(system.activity(mean.output, mean.reserve)).any()
    assert np.bincount(steps.place, flow.weight) == approx(1)
    nodes, ends = np.unique(np.append(steps.tail, steps.head), return_inverse=True)
    net = np.bincount(ends, np.append(flow.weight, -flow.weight))
    assert net[np.isin(nodes, steps.tail) & np.isin(nodes, steps.head)] == approx(0, abs=1e-7)
    assert flow.cost * prices.internal.money == approx(prices.upper_bound, rel=1e-9, abs=1e-6)
    for t in {0, system.periods // 2, system.periods - 1}:
        plans = flow.plans(paths := flow.paths_through(t))
        for j, i in enumerate(steps.place[paths[:, 0]] // system.periods):
            z = plans.decisions[j, : system.decision_counts[i]]
            plan, member = (z, plans.output[j], plans.reserve[j]), system.participants[i]
            assert member.broken_rule(*plan) is None
            assert member.cost_of(*plan).sum() == approx(plans.cost[j], abs=1e-5)


@pytest.mark.parametrize("draw", [lambda seed: random_case(seed, 4, 12), random_market])
@given(SEEDS)
def test_the_hull_value_is_the_same(draw, seed):
    whole, pieces = both_ways(lambda: convhp.hull_prices(draw(seed), tolerance=1e-10))
    if isinstance(whole, type):
        assert pieces is whole
    else:
        assert pieces.lower_bound == approx(whole.lower_bound, rel=1e-8, abs=1e-5)
        check_proof(pieces)


@given(SEEDS)
@FEW
def test_ranges_are_the_same(seed):
    def ranges():
        result = convhp.solve(random_case(seed, 3, 6))
        return np.array([convhp.price_ranges(s.prices, "a") for s in result.values()])

    whole, pieces = both_ways(ranges)
    assert pieces is whole if isinstance(whole, type) else pieces == approx(whole, abs=1e-3)


@pytest.mark.parametrize("rule", ["capped", "cost-recovery", "dispatched"])
@given(SEEDS)
@FEW
def test_designs_are_the_same(rule, seed):
    whole, pieces = both_ways(
        lambda: convhp.solve(random_case(seed, 3, 6), rule, cap=40)[rule].uplift
    )
    assert pieces is whole if isinstance(whole, type) else pieces == approx(whole, abs=0.02)


def test_a_participant_of_ones_own_stays_whole():
    plant = ModalPlant("cc", "city", [(10, 30, 50, 100), (40, 80, 20, 200)])
    case = convhp.load("three_towns").replace(participants=[plant])
    whole, pieces = both_ways(lambda: convhp.hull_prices(case))
    assert pieces.lower_bound == approx(whole.lower_bound)
    check_proof(pieces)


@pytest.mark.parametrize("name", HULL_VALUES)
def test_long_horizons(name):
    prices = convhp.hull_prices(long_case(name))
    assert prices.lower_bound == approx(HULL_VALUES[name], rel=1e-7)
    assert len(prices.history) < 100  # whole plans need thousands of rounds
    check_proof(prices)

    table = pickle.loads(pickle.dumps(prices)).explain(100)
    by_unit, best = table.groupby("generator"), convhp.best_response(prices.case, prices).profit
    assert len(table) > 2 and by_unit["weight"].sum().tolist() == approx([1] * by_unit.ngroups)
    owners = table.index.get_level_values("generator")
    assert table["profit"].tolist() == approx(best[owners].tolist(), abs=3)


def test_a_long_horizon_with_reserve_a_network_and_a_store():
    towns = convhp.load("three_towns")
    swing = 1 + 0.05 * np.sin(np.arange(64))
    case = towns.replace(
        periods=range(1, 65),
        demand={bus: np.resize(mw, 64) * swing for bus, mw in towns.demand.items()},
        generators=[unit for unit in towns.generators if np.isscalar(unit.p_max)],
        reserve=[70] * 64,
        storage=[convhp.Storage("battery", 20, 20, 50, "city", charge_efficiency=0.9)],
        shortage_price=500,
        reserve_shortage_price=100,
    )
    whole, pieces = both_ways(lambda: convhp.hull_prices(case))
    assert pieces.lower_bound == approx(whole.lower_bound, rel=2e-7)
    assert pieces.reserve.any() and pieces.congestion.any(axis=None)
    assert len(pieces.history) < len(whole.history) / 2
    check_proof(pieces)
