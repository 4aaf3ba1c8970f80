"""Small cases worked out on paper, and the messages that a user of the package meets."""

import math

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import convhp
from convhp import Case, DesignError, Generator, InfeasibleError, InputError, Line, plots
from convhp.search import Search


@pytest.fixture
def two_units():
    return convhp.commit(convhp.load("two_units"))


def test_the_two_forms_of_ramp_down():
    old = Generator(
        "old",
        100,
        p_min=10,
        marginal_cost=50,
        ramp_down=30,
        shutdown_ramp=20,
        initial_periods=1,
        initial_output=50,
    )
    case = Case([old, Generator("new", 100, marginal_cost=10)], [50])
    usual, literal = convhp.solve(case, "all"), convhp.solve(case, "all", literal_ramp_down=True)
    assert (usual.schedule.cost, literal.schedule.cost) == approx((20 * 50 + 30 * 10, 50 * 10))
    assert [s.prices.lower_bound for s in literal.values()] == approx([500] * 7)


def test_settling_at_a_price_of_ones_own(two_units):
    settlement = convhp.settle(two_units, 30)
    assert settlement.units.loc["flexible"].tolist() == approx([1050, 1850, -800, 0, 800, 800])
    assert settlement.units.loc["block"].tolist() == approx([0, 0, 0, 900, 900, 0])
    assert (settlement.load_payment, settlement.uplift) == approx((1050, 1700))
    for same in ([30], {"system": 30}, pd.Series([30], [1]), pd.DataFrame({"system": [30]})):
        assert convhp.settle(two_units, same).uplift == approx(1700)
    with pytest.raises(InputError, match="must have 1 values"):
        convhp.settle(two_units, [30, 40])


def test_congestion_rent_and_the_parts_of_a_price():
    settlement = convhp.solve(convhp.load("pjm5"))["lmp"]
    prices = settlement.prices
    assert settlement.congestion_rent == approx(240 * prices.flow_min["DE"][1])
    spread = (prices.flow_min - prices.flow_max) @ convhp.ptdf(prices.case)
    assert prices.by_bus.to_numpy() == approx((prices.energy + spread).to_numpy())
    assert convhp.settle(settlement.schedule, prices.by_bus.round(3)).uplift < 1


def test_m_and_b_hold_for_the_schedule(teaching):
    case, output = teaching.schedule.case, teaching.schedule.output
    for period in case.periods:
        M, b = convhp.system_rows(case, period)
        room = M @ output.loc[period] - b
        assert room["B7 north-city"] == approx(110 - teaching.schedule.flows["north-city"][period])
        assert room.min() == approx(0, abs=1e-9)


@pytest.mark.parametrize("rule", ["lmp", "convhp"])
@pytest.mark.parametrize(("load", "ends"), [(100, [10, 30]), (50, [10, 10]), (200, [30, math.inf])])
def test_price_ranges(rule, load, ends):
    case = Case(
        [Generator("a", 100, marginal_cost=10), Generator("b", 100, marginal_cost=30)], [load]
    )
    assert convhp.price_ranges(convhp.solve(case)[rule].prices).iloc[0].tolist() == approx(ends)


def test_explaining_a_price(two_units):
    mix = convhp.hull_prices(two_units.case).explain(1).loc["block"].sort_values("on")
    assert mix[["weight", "output", "profit"]].to_numpy() == approx(
        np.array([[0.3, 0, 0], [0.7, 50, 0]])
    )


def test_ready_rules_on_two_units(two_units):
    expected = {"dispatched": 52, "cost-recovery": 1850 / 35, "capped": 11, "relaxed": 12}
    found = {rule: convhp.price(two_units, rule, cap=11).by_bus.iloc[0, 0] for rule in expected}
    assert found == approx(expected)


@pytest.mark.parametrize(
    ("F", "least"),
    [
        (lambda d: cp.sum_squares(d.prices - 40), lambda p: (p - 40) ** 2),
        (lambda d: -3000 * cp.log(d.price_at("system")[0] - 20), lambda p: -3000 * np.log(p - 20)),
        (lambda d: cp.sum(cp.pos(-d.profit)), lambda p: np.maximum(1850 - 35 * p, 0)),
    ],
)
def test_designs_against_a_grid_of_prices(two_units, F, least):
    grid = np.linspace(20.001, 120, 400_000)
    loc = np.maximum(50 * grid - 600, 0) + np.maximum(50 * grid - 2600, 0) + 1850 - 35 * grid
    design = convhp.Design(two_units)
    prices = design.solve(F(design), [design.prices >= 20])
    assert prices.converged
    assert (prices.lower_bound, prices.upper_bound) == approx(
        ((loc + least(grid)).min(),) * 2, abs=0.03
    )
    assert design.prices.value == approx(prices.by_bus.to_numpy())


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (lambda d: (-cp.sum_squares(d.prices), []), "non-convex: by cvxpy's rules F is concave"),
        (lambda d: (0, [cp.abs(d.prices) >= 1]), r"non-convex: G\[0\]"),
        (lambda d: (0, [d.prices == cp.Variable(integer=True)]), "non-convex: .*integer"),
        (lambda d: (0, [d.prices >= 5, d.prices <= 4]), "infeasible"),
        (lambda d: (10 * d.load_payment, []), "unbounded"),
        (lambda d: (cp.Variable(), []), "unbounded"),
        (lambda d: (d.profit, []), "F must be one number or a scalar"),
    ],
)
def test_a_bad_design_says_what_is_wrong(two_units, design, message):
    parts = convhp.Design(two_units)
    with pytest.raises(DesignError, match=message):
        parts.solve(*design(parts))


def test_a_design_may_price_both_sides_of_a_line():
    schedule = convhp.commit(convhp.load("slack_line"))
    design = convhp.Design(schedule)
    prices = design.solve(design.prs, [design.flow_min >= 1])
    assert (prices.flow_min.iloc[0, 0], prices.flow_max.iloc[0, 0]) == approx((1, 41))
    assert convhp.settle(schedule, prices).uplift == approx(prices.upper_bound) == approx(420)


BLOCK, WIDE = Generator("block", 50, p_min=50), Generator("wide", 100, "a")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (Case([WIDE], [50, 130]), "in period 2, supply has a shortfall of 30 MW"),
        (Case([WIDE], [90], reserve=[25]), "in period 1, reserve has a shortfall of 15 MW"),
        (Case([BLOCK], [50, 10]), "in period 2, supply has a shortfall of 10 MW"),
        (
            Case([WIDE], {"b": [70]}, [Line("x", "a", "b", 1, 40)]),
            "line 'x' is 30 MW beyond its limit",
        ),
        (Case([Generator("u", 99, ramp_up=5, must_run=True)], [10, 30]), "15 MW"),
        (
            Case([Generator("u", 9, must_run=True, min_down=3, initial_periods=-1), WIDE], [1]),
            "generator 'u' has no plan",
        ),
    ],
)
def test_an_infeasible_case_says_where(case, message):
    with pytest.raises(InfeasibleError, match=message):
        convhp.solve(case)


def test_a_price_far_above_the_running_costs_is_not_taken_for_infeasibility():
    case = Case([Generator("a", 100, marginal_cost=0.01, startup_cost=1e9)], [1])
    prices = convhp.hull_prices(case)
    assert convhp.price_ranges(prices).iloc[0].tolist() == approx([1e7 + 0.01] * 2)


def test_a_convex_case_gives_the_same_hull_as_one_lp(monkeypatch):
    by_columns = convhp.hull_prices(convhp.load("pjm5"))
    monkeypatch.setattr("convhp.hull.DIRECT_FROM", 0)
    direct = convhp.hull_prices(by_columns.case)
    assert len(direct.history) == 1 and direct.converged
    assert convhp.price_ranges(direct)["low"].tolist() == approx(by_columns.by_bus.loc[1].tolist())


def test_a_hull_can_be_feasible_without_a_schedule():
    assert convhp.hull_prices(Case([BLOCK], [10])).converged


def test_a_commitment_of_ones_own(teaching):
    case, stored = teaching.schedule.case, teaching.to_dict()["schedule"]["commitment"]
    assert convhp.dispatch(case, stored).cost == approx(teaching.schedule.cost)
    with pytest.raises(InfeasibleError, match="with this commitment, .*in period 3"):
        convhp.dispatch(case, stored | {"gas": 0, "diesel": 0})


def test_a_run_that_stops_early_says_so():
    case = convhp.load("rts_gmlc")
    prices = convhp.hull_prices(case, time_limit=0)
    assert not prices.converged and "STOPPED EARLY" in repr(prices)
    assert prices.lower_bound == approx(convhp.best_response(case, prices).dual_value)
    assert prices.lower_bound < 591361 < prices.upper_bound
    with pytest.raises(convhp.LimitError, match="time limit"):
        convhp.commit(case, time_limit=0)


def test_time_that_runs_out_in_a_dive_still_gives_a_schedule(monkeypatch):
    dive = Search.dive

    def interrupted_dive(search, *arguments):
        search.clock.interrupted = True
        dive(search, *arguments)

    monkeypatch.setattr(Search, "dive", interrupted_dive)
    schedule = convhp.commit(convhp.load("rts_gmlc"))
    assert schedule.status == "time_limit" and schedule.bound == approx(591361.337)


def test_names_stay_text_in_tables_and_plots():
    names = ["=SUM(A1)", "<b>x</b>", "$x_1", r"$\frac$", "_hidden"]
    units = [Generator(name, 10, names[1], marginal_cost=k) for k, name in enumerate(names)]
    case = Case(
        units, {names[3]: [45, 20]}, [Line(names[0], names[1], names[3], 1, 99)], name=names[1]
    )
    result = convhp.solve(case)
    for shown in (result.schedule.output, result["lmp"].units, result):
        assert "<b>" not in shown._repr_html_() and "mathjax_ignore" in shown._repr_html_()
    prices = result["convhp"].prices
    stack = plots.dispatch(result.schedule)
    assert len(stack.legends[0].texts) == 1 + len(names)
    for figure in (
        stack,
        plots.commitment(result.schedule),
        plots.prices(result, names[3]),
        plots.uplift(result),
        plots.network(prices),
        plots.convergence(prices),
    ):
        tag = figure._repr_mimebundle_()["text/html"]  # drawing would fail on \frac as mathematics
        assert "<b>" not in tag and 'alt=""' not in tag
