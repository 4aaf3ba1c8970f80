"""Random mixes of every kind of participant, against the enumeration in brute_force.py."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from pytest import approx

import convhp
from tests.support import brute_force, other_kinds
from tests.support.random_cases import SEEDS, random_case
from tests.support.random_markets import random_market, windy_market


def close(value):
    return approx(value, rel=1e-6, abs=1e-5)


def scheduled(case):
    try:
        return convhp.commit(case)
    except convhp.InfeasibleError:
        assume(False)


@given(SEEDS, st.booleans())
@example(48, False)  # a shortage price magnifies SCIP's tolerance
def test_cost_hull_value_and_settlement(seed, backup):
    case = random_market(seed, backup=backup)
    if (cost := brute_force.hull_value(case, one_each=True)) == math.inf:
        with pytest.raises(convhp.InfeasibleError):
            convhp.solve(case)
        return
    result = convhp.solve(case, ["lmp", "convhp", "relaxed", "aic", "fast-start"])
    schedule, hull, least = result.schedule, brute_force.hull_value(case), result["convhp"]
    assert (schedule.status, schedule.cost) == ("optimal", close(cost))
    assert (least.prices.lower_bound, least.prices.upper_bound) == (close(hull), close(hull))
    assert least.uplift + hull == close(cost)
    assert convhp.dispatch(case, schedule.commitment).cost == close(cost)
    served = np.sum(list(case.demand.values()), axis=0) - schedule.unserved.sum(axis=1)
    assert schedule.output.sum(axis=1).tolist() == close(served.tolist())
    for settlement in result.values():
        prices, units = settlement.prices, settlement.units
        assert settlement.self_schedule.dual_value + settlement.uplift == close(cost)
        assert units["cost"].sum() == close(cost)
    for member in other_kinds.members(case):
        best = brute_force.best_profit(case, member, prices.by_bus[member.bus], prices.reserve)
        assert units["best_profit"][member.name] == close(best)
    paid = (prices.by_bus * -schedule.unserved).add(0).sum(axis=None)
    paid += sum(prices.by_bus[bus] @ load for bus, load in case.demand.items())
    bids = -units["revenue"][[order.name for order in case.orders if order.side == "buy"]].sum()
    assert settlement.load_payment == close(paid * case.hours + bids)


@given(SEEDS, st.booleans(), st.sampled_from(["fast", "fast-scip", "reference"]))
def test_every_method_finds_the_hull_or_that_it_is_empty(seed, backup, method):
    case = random_market(seed, backup=backup)
    if (hull := brute_force.hull_value(case)) == math.inf:
        with pytest.raises(convhp.InfeasibleError):
            convhp.hull_prices(case, method=method)
        return
    prices = convhp.hull_prices(case, method=method)
    assert (prices.lower_bound, prices.upper_bound) == (close(hull), close(hull))


@given(SEEDS)
def test_the_search_for_a_large_case_finds_the_optimum_too(seed):
    schedule = scheduled(random_market(seed, units=3, periods=5))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", -1)
        from_the_hull = convhp.commit(schedule.case, gap=0)
    assert from_the_hull.cost == close(schedule.cost) and convhp.lmp(from_the_hull).converged


@given(SEEDS, st.sampled_from([None, 0]))
@settings(max_examples=settings().max_examples // 2)
def test_the_search_for_a_large_case_where_batteries_would_waste_energy(seed, gap):
    optimum = brute_force.hull_value(case := windy_market(seed), one_each=True)
    assume(optimum < math.inf)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", -1)
        schedule = convhp.commit(case, gap=gap)
    assert schedule.bound - 1e-5 <= optimum <= schedule.cost + 1e-5
    assert schedule.gap <= (1e-7 if gap == 0 else 0.005) and convhp.lmp(schedule).converged


@pytest.mark.parametrize("rule", ["capped", "zero-prs", "cost-recovery", "dispatched"])
@given(SEEDS)
def test_the_designed_rules(rule, seed):
    schedule = scheduled(random_market(seed))
    prices = convhp.price(schedule, rule, cap=45, floor=12)
    assert prices.converged
    if rule == "dispatched":  # its sets lie between the LMP's and the whole ones
        assert brute_force.hull_value(schedule.case) - 1e-4 <= prices.upper_bound
        assert prices.lower_bound <= schedule.cost + 1e-4
        return
    expected = brute_force.hull_value(schedule.case, **brute_force.rule_arguments(rule, schedule))
    assert convhp.settle(schedule, prices).uplift + expected == close(schedule.cost)


@given(SEEDS)
def test_ranges_are_the_slopes_of_the_hull_value(seed):
    case = scheduled(random_market(seed).replace(shortage_price=None)).case
    prices, value, step = convhp.hull_prices(case), brute_force.hull_value(case), 1e-3
    for t, ends in enumerate(convhp.price_ranges(prices, buses="a").to_numpy()):
        for end, change in zip(ends, (-step, step)):
            load = np.array(case.demand["a"]) + change * (np.arange(len(case.periods)) == t)
            moved = brute_force.hull_value(case.replace(demand={**case.demand, "a": load}))
            assert end == approx((moved - value) / change / case.hours, abs=1e-3)
        mixed = prices.explain(case.periods[t]).groupby("generator")
        assert mixed["weight"].sum().tolist() == approx([1] * len(mixed))


@given(SEEDS, st.sampled_from([1e-3, 1e6]), st.sampled_from([1e-6, 1e3]))
def test_results_do_not_depend_on_the_units(seed, power, money):
    market = random_market(seed)

    def in_units(mw, dollars):
        price, sizes = dollars / mw, [f.name for f in dataclasses.fields(convhp.Storage)]
        sizes = [name for name in sizes if name.endswith(("_min", "_max", "_energy"))]
        stores = [
            dataclasses.replace(
                s, discharge_cost=s.discharge_cost * price,
                **{f: getattr(s, f) * mw for f in sizes if getattr(s, f) is not None},
            )
            for s in market.storage
        ]  # fmt: skip
        orders = [
            dataclasses.replace(
                o, quantity=np.multiply(o.quantity, mw), price=np.multiply(o.price, price)
            )
            for o in market.orders
        ]
        unit = convhp.Generator(
            "unit", 50 * mw, "a", 20 * mw, 30 * price, startup_cost=99 * dollars
        )
        demand = {bus: np.multiply(load, mw) for bus, load in market.demand.items()}
        return convhp.Case(
            [unit], demand, storage=stores, orders=orders, shortage_price=500 * price
        )

    usual, other = (
        scheduled(in_units(1, 1)),
        convhp.solve(in_units(power, money), ["convhp", "aic"]),
    )
    assert other.schedule.cost / money == close(usual.cost)
    hull = convhp.price(usual, "convhp").lower_bound
    assert other["convhp"].prices.lower_bound / money == close(hull)


def without_rewards(unit):
    costs = ("no_load_cost", "startup_cost", "shutdown_cost")
    return dataclasses.replace(unit, **{f: np.abs(getattr(unit, f)).tolist() for f in costs})


@given(SEEDS, st.booleans())
def test_under_aic_no_seller_that_was_free_to_stay_off_makes_a_loss(seed, every_kind):
    case = (random_market if every_kind else random_case)(seed, units=4, periods=4)
    schedule = scheduled(case.replace(generators=map(without_rewards, case.generators)))
    case, prices = schedule.case, convhp.price(schedule, "aic")
    free = [order.name for order in case.orders if order.side == "sell"]
    for unit in case.generators:
        alone = convhp.Case([unit], [0] * len(case.periods))
        off = (0,) * len(case.periods)
        if off in brute_force.patterns(alone, unit) and brute_force.hull_value(alone, [[off]]) == 0:
            free.append(unit.name)
    losses = convhp.settle(schedule, prices).units["make_whole"][free].sum()
    # The rule's 0.001 MW lets its LP save a little, and that saving bounds the losses.
    assert losses <= schedule.cost - prices.lower_bound + 1e-5
    spread = np.abs(prices.by_bus).max(axis=None) + prices.reserve.max() + 150
    assert losses <= 0.001 * spread * schedule.output.size


@given(SEEDS)
def test_fast_start_lies_between_the_lmp_and_the_relaxation(seed):
    schedule = scheduled(random_market(seed))
    case, values = schedule.case, []
    for fast in (False, None, True):
        units = [dataclasses.replace(unit, fast_start=fast) for unit in case.generators]
        again = convhp.dispatch(case.replace(generators=units), schedule.commitment)
        values.append(convhp.price(again, "fast-start").lower_bound)
    assert values[0] == close(schedule.cost)
    assert (np.diff([*values, convhp.price(schedule, "relaxed").lower_bound]) < 1e-5).all()


@given(SEEDS, st.sampled_from([0, 4]))
def test_a_high_bid_does_not_loosen_the_default_gap(seed, long):
    case = random_case(seed, units=5, periods=5)
    bid = convhp.Order("must", "buy", [10] * len(case.periods), 1e6, "a")
    best = scheduled(case.replace(orders=[bid]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", -1)
        patch.setattr("convhp.operations.commitment.LONG", long)
        found = convhp.commit(best.case)
    assert (
        found.cost - found.bound <= 0.02 * abs(best.costs.drop(columns="must").to_numpy().sum()) + 1
    )
