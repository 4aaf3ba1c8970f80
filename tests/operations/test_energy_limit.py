"""A generator's energy_limit, which no short cut handles, against the enumeration."""

import math
import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import convhp
from convhp import Case, Generator
from tests.support import brute_force
from tests.support.core_run import through_the_core
from tests.support.random_cases import SEEDS, random_case

FEWER = settings(max_examples=settings().max_examples // 2)
HYDRO = Generator("hydro", 100, marginal_cost=10, energy_limit=100)
GAS = Generator("gas", 100, marginal_cost=50)


def close(value):
    return approx(value, rel=1e-6, abs=1e-5)


def limited(seed, **size):
    """The unit that would make the most may make only a part of that."""
    case = random_case(seed, **size)
    try:
        made = convhp.commit(case).output.filter(like="g").sum() * case.hours
    except convhp.InfeasibleError:
        assume(False)
    assume(made.max() > 1)
    return case.with_generator(made.idxmax(), energy_limit=round(0.6 * made.max(), 1))


def test_by_hand_in_the_core_and_in_solve():
    case = Case([HYDRO, GAS], [80, 80, 80])
    result = convhp.solve(case)
    assert result.schedule.cost == approx(100 * 10 + 140 * 50) == through_the_core(case)["cost"]
    assert result.schedule.output["hydro"].sum() == approx(100)
    assert result["convhp"].prices.by_bus["system"].tolist() == approx([50] * 3)
    assert convhp.commit(case.replace(period_minutes=30)).cost == approx(100 * 10 + 20 * 50)


@given(SEEDS)
@FEWER
def test_every_rule(seed):
    case = limited(seed)
    if (cost := brute_force.least_cost(case)) == math.inf:
        with pytest.raises(convhp.InfeasibleError):
            convhp.solve(case)
        return
    result = convhp.solve(case, "all", cap=45, floor=12)
    schedule = result.schedule
    assert (schedule.status, schedule.cost) == ("optimal", close(cost))
    assert result["convhp"].uplift + brute_force.hull_value(case) == close(cost)
    for rule in ("capped", "zero-prs", "cost-recovery", "dispatched"):
        value = brute_force.hull_value(case, **brute_force.rule_arguments(rule, schedule))
        assert result[rule].prices.lower_bound == close(value)
    for settlement in result.values():
        prices = settlement.prices
        assert prices.converged
        for unit in case.generators:
            best = brute_force.best_profit(case, unit, prices.by_bus[unit.bus], prices.reserve)
            assert settlement.units["best_profit"][unit.name] == close(best)


@given(SEEDS, st.booleans())
@FEWER
def test_the_search_for_a_large_case_and_the_hull_in_pieces(seed, in_pieces):
    case = limited(seed, units=3, periods=4)
    assume((cost := brute_force.hull_value(case, one_each=True)) < math.inf)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", -1)
        patch.setattr("convhp.pricing.hull.PIECES_FROM", 0 if in_pieces else 48)
        result = convhp.solve(case, gap=0)
    assert result.schedule.cost == close(cost)
    assert result["convhp"].prices.lower_bound == close(brute_force.hull_value(case))


@pytest.mark.parametrize("size", [1e-3, 1e6])
def test_in_other_units_of_power(size):
    hydro = Generator("hydro", 100 * size, marginal_cost=10 / size, energy_limit=100 * size)
    gas = Generator("gas", 100 * size, marginal_cost=50 / size)
    assert convhp.commit(Case([hydro, gas], [80 * size] * 3)).cost == approx(8000)


def test_from_a_file_with_its_unit(tmp_path):
    units = "name,p_max (MW),marginal_cost,Energy limit (GWh)\nhydro,100,10,0.1\ngas,100,50,\n"
    (tmp_path / "generators.csv").write_text(units)
    (tmp_path / "demand.csv").write_text("period,system\n1,80\n")
    assert convhp.load(tmp_path) == Case([HYDRO, GAS], [80])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "energy_limit of generator 'hydro'"),
        ({"p_min": 60, "must_run": True}, "no plan that meets its energy_limit"),
    ],
)
def test_it_is_named_where_it_makes_a_case_infeasible(changes, cause):
    with pytest.raises(convhp.InfeasibleError, match=re.escape(cause)):
        convhp.commit(Case([HYDRO], [80, 80]).with_generator("hydro", **changes))


@pytest.mark.long
def test_on_one_unit_of_the_real_day():
    """Without a limit, this wind farm makes some 14,600 MWh."""
    case = convhp.load("rts_gmlc").with_generator("317_WIND_1", energy_limit=9000)
    result = convhp.solve(case, gap=0.02)
    assert 0 < result.schedule.output["317_WIND_1"].sum() <= 9000 + 1e-6
    assert result.schedule.gap <= 0.02 and all(s.prices.converged for s in result.values())
    assert result["convhp"].self_schedule.output["317_WIND_1"].sum() <= 9000 + 1e-6
    free = convhp.hull_prices(convhp.load("rts_gmlc"))
    assert result["convhp"].prices.lower_bound > free.upper_bound + 100
