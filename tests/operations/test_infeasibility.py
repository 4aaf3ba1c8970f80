"""An infeasible case says where, by how much, and why."""

import pytest
from pytest import approx

import convhp
from convhp import Case, Generator, InfeasibleError, Line

BLOCK, WIDE = Generator("block", 50, p_min=50), Generator("wide", 100, "a")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (Case([WIDE], [50, 130]), "in period 2, supply has a shortfall of 30 MW"),
        (Case([WIDE], [90], reserve=[25]), "in period 1, reserve has a shortfall of 15 MW"),
        (Case([BLOCK], [50, 10]), "in period 2, supply has a shortfall of 10 MW.*p_min .* 'block'"),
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


def test_a_hull_can_be_feasible_without_a_schedule():
    assert convhp.hull_prices(Case([BLOCK], [10])).converged


@pytest.mark.parametrize("job", [convhp.commit, convhp.hull_prices])
@pytest.mark.parametrize(
    ("limits", "demand", "message"),
    [
        (
            {"ramp_up": 5},
            [10, 30],
            "in period 2, .*shortfall of 15 MW.*period 2, after period 1: ramp_up .* 'u'",
        ),
        ({"ramp_down": 5}, [30, 30, 10], "in period 3, supply exceeds demand by 15 MW.*ramp_down"),
        ({"startup_ramp": 5}, [30], "shortfall of 25 MW.*startup_ramp"),
        ({"ramp_up": 5}, [10, 10, 30, 30], "in period 3, .*ramp_up"),
    ],
)
def test_a_ramp_that_cannot_follow_the_load_is_named(job, limits, demand, message):
    with pytest.raises(InfeasibleError, match=f"^the case is infeasible: [^;]*?{message}"):
        job(Case([Generator("u", 99, must_run=True, **limits)], demand))


@pytest.mark.parametrize("job", [convhp.commit, convhp.hull_prices])
@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"p_max": [90, 90, 20], "ramp_down": 9}, r"p_max \(20\) in period 3 .* ramp_down \(9\)"),
        ({"p_min": [0, 85, 0], "ramp_up": 7}, r"p_min \(85\) in period 2 .* ramp_up \(7\)"),
        ({"p_max": [30, 90, 90], "ramp_down": 9}, r"p_max \(30\) in period 1 .* ramp_down \(9\)"),
    ],
)
def test_a_ramp_that_cannot_follow_the_units_own_limits_is_named(job, limits, message):
    running = {"p_max": 90, "must_run": True, "initial_periods": 4, "initial_output": 60}
    with pytest.raises(InfeasibleError, match=f"generator 'u' .*{message}"):
        job(Case([Generator("u", **running | limits), Generator("other", 99)], [90] * 3))


def test_a_minimum_time_in_the_way_is_named():
    unit = Generator("u", 50, p_min=20, min_down=2)
    with pytest.raises(InfeasibleError, match="in period 3, .*min_down .* 'u'"):
        convhp.commit(Case([unit], [30, 0, 30]))


def test_a_commitment_with_every_unit_off(two_units):
    with pytest.raises(InfeasibleError, match="with this commitment, .*shortfall of 35 MW"):
        convhp.dispatch(two_units.case, {"block": 0, "flexible": 0})
    assert (
        convhp.dispatch(two_units.case.replace(demand=[0]), {"block": 0, "flexible": 0}).cost == 0
    )


@pytest.mark.parametrize("knot", [-1e3, -1e6, -1e9])
def test_a_knot_that_is_never_reached_changes_nothing(knot):
    curve = [(2 * knot, 0), (knot, 0), (100, 30 * (100 - knot))]
    case = Case([Generator("a", 100, cost_curve=curve, must_run=True)], [50])
    result = convhp.solve(case)
    assert result.schedule.cost == approx(30 * (50 - knot))
    assert result.table["mean_price"].tolist() == approx([30, 30])
