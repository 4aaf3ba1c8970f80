"""No result depends on the units of power and money."""

import dataclasses
import re

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import convhp
from convhp.inputs.components import RAMP_FIELDS
from tests.support.own_participants import Barter, ModalPlant, random_mixed_case
from tests.support.random_cases import SEEDS, random_case

POWER = st.sampled_from([1, 1e3, 1e6, 1e-3, 1e-5, 3.412])
MONEY = st.sampled_from([1, 100, 1e-3, 1e-6, 150, 16_000, 0.92])


def in_units(case, power, money):
    """The same market, with `power` new units to a MW and `money` to a dollar."""
    factors = dict.fromkeys(["p_min", "p_max", "initial_output", *RAMP_FIELDS], power)
    factors["shutdown_ceiling"] = power
    factors |= dict.fromkeys(["limit", "flow_min", "flow_max", "flow_offset"], power)
    factors |= dict.fromkeys(["no_load_cost", "startup_cost", "shutdown_cost"], money)
    factors |= {"marginal_cost": money / power}
    factors |= {"cost_curve": [power, money], "startup_costs": [1, money]}

    def record(item):
        old = {field: value for field, value in vars(item).items() if value not in (None, ())}
        new = {
            field: np.multiply(old[field], k).tolist()
            for field, k in factors.items()
            if field in old
        }
        return dataclasses.replace(item, **new)

    def own(p):
        if isinstance(p, Barter):
            return Barter(p.name, p.bus, power * p.lot, [money * fee for fee in p.fees])
        modes = np.multiply(p.modes, [power, power, money / power, money]).tolist()
        return ModalPlant(p.name, p.bus, modes, p.holds_reserve, p.shows_mode)

    return case.scale_demand(power).replace(
        generators=map(record, case.generators),
        lines=map(record, case.lines),
        participants=map(own, case.participants),
        reserve=np.multiply(case.reserve, power),
    )


def figures(case, power=1, money=1):
    """Everything that is unique, back in MW and dollars. An infeasible case gives its period."""
    price = money / power
    try:
        result = convhp.solve(
            case, ["convhp", "capped", "relaxed"], cap=45 * price, floor=12 * price
        )
    except convhp.InfeasibleError as error:
        return [int(re.search(r"in period (\d+)|$", str(error))[1] or 0)]
    assert result.schedule.status == "optimal" and all(s.prices.converged for s in result.values())
    totals = [result.schedule.cost, *(s.prices.lower_bound for s in result.values())]
    totals += [
        result.schedule.cost - result["convhp"].uplift,
        convhp.lmp(result.schedule).lower_bound,
    ]
    ranges = convhp.price_ranges(result["convhp"].prices, "a").to_numpy().ravel()
    return [*np.divide(totals, money), *(ranges / price)]


@given(SEEDS, POWER, MONEY, st.sampled_from([random_case, random_mixed_case]))
def test_random_cases(seed, power, money, draw):
    assume((power, money) != (1, 1))
    case = draw(seed)
    found = figures(in_units(case, power, money), power, money)
    assert found == approx(figures(case), rel=1e-6, abs=1e-3)


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1, 1e-6), (1e6, 1e-6), (1e-3, 100)])
def test_a_power_of_ten_changes_not_even_the_choice_among_ties(teaching, power, money):
    case = in_units(teaching.schedule.case, power, money)
    result = convhp.solve(case, "all", cap=1000 * money / power)
    assert result.table["uplift"].to_numpy() / money == approx(teaching.table["uplift"].to_numpy())
    assert result.schedule.flows.to_numpy() / power == approx(teaching.schedule.flows.to_numpy())
    for rule in ("lmp", "convhp"):
        ranges = convhp.price_ranges(result[rule].prices).to_numpy() * power / money
        assert ranges == approx(convhp.price_ranges(teaching[rule].prices).to_numpy(), abs=1e-5)
        own = convhp.settle(result.schedule, result[rule].prices.by_bus)
        assert own.uplift / money == approx(teaching[rule].uplift)
    mix, usual = (r["convhp"].prices.explain(7) for r in (result, teaching))
    assert mix["weight"].to_dict() == approx(usual["weight"].to_dict())
    reference = convhp.hull_prices(case, method="reference")
    assert reference.lower_bound / money == approx(teaching["convhp"].prices.lower_bound)


def test_the_real_day_in_watts_and_millions():
    prices = convhp.hull_prices(in_units(convhp.load("rts_gmlc"), 1e6, 1e-6))
    assert (prices.lower_bound, prices.upper_bound) == approx((0.5913613372,) * 2, rel=1e-7)


DESIGNS = {  # each takes a design, and the size of 1 $/MWh and of 1 $
    "near 30": lambda d, p, m: (m / p**2 * cp.sum_squares(d.prices - 30 * p), []),
    "losses squared": lambda d, p, m: (d.prs + cp.sum_squares(cp.neg(d.profit)) / m, []),
    "squares": lambda d, p, m: (d.prs + cp.sum(cp.square(d.profit)) / 1e4 / m, []),
    "norm": lambda d, p, m: (d.prs, [cp.norm(d.prices - 30 * p, "fro") <= 20 * p]),
    "log": lambda d, p, m: (d.prs - 300 * m * cp.sum(cp.log(d.prices / p)), [d.prices <= 99 * p]),
    "huber": lambda d, p, m: (d.prs + cp.sum(cp.huber(d.profit, 500 * m)) / 1e4 / m, []),
    "linear": lambda d, p, m: (d.prs + cp.max(cp.neg(d.profit)), [cp.abs(d.prices) <= 40 * p]),
}


@pytest.mark.parametrize("name", ["two_units", "three_towns"])
@pytest.mark.parametrize("kind", DESIGNS)
def test_designs(name, kind):
    def least(power, money):
        design = convhp.Design(convhp.commit(in_units(convhp.load(name), power, money)))
        prices = design.solve(*DESIGNS[kind](design, money / power, money))
        assert prices.converged
        return (design.schedule.cost + prices.upper_bound) / money

    units = [(1, 150), (1e6, 1), (1, 1e-6), (1e6, 1e-6), (1e-3, 16_000)]
    assert [least(*pair) for pair in units] == approx([least(1, 1)] * len(units), rel=3e-7)


@pytest.mark.parametrize("money", [1e-3, 1, 150, 1e3, 16_000, 1e6])
def test_squared_losses_whose_weight_grows_with_the_currency(money):
    """P falls by 15 for each 1 that the price falls below 50, which costs (35 * 1) ** 2 in F."""
    case = convhp.load("two_units").with_generator("flexible", startup_cost=0)
    design = convhp.Design(convhp.commit(in_units(case, 1, money)))
    prices = design.solve(cp.sum_squares(cp.neg(design.profit)))
    fall = 15 / (2 * 35**2)
    assert prices.converged
    assert prices.upper_bound == approx(1900 * money - 15 * fall / 2, abs=2e-7 * 1900 * money)
    assert prices.by_bus.iloc[0, 0] == approx(50 * money - fall, abs=1e-3 * money**0.5)
