"""A wrong kind of argument, or a reopened result, gives a result or an error of convhp's own."""

import contextlib
import inspect
import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import convhp
from convhp import Case, Generator, InputError, Line, Storage, plots

TIMES = pd.date_range("2030-01-01", periods=2, freq="h")
CASE = Case(
    [Generator("block", 50, "west", 50, 10), Generator("flexible", 50, "east", marginal_cost=50)],
    {"east": [35, 80]},
    [Line("tie", "west", "east", 1, 99)],
    periods=TIMES,
)


@pytest.fixture(scope="module")
def result():
    return convhp.solve(CASE)


def reopened(result, folder):
    (folder / "result.json").write_text(json.dumps(result.to_dict()))
    return convhp.load_result(folder, result.schedule.case)


def test_every_argument_of_every_function(result, tmp_path):
    schedule, prices, old = result.schedule, result["convhp"].prices, reopened(result, tmp_path)
    design = convhp.Design(schedule)
    wrong = [None, "x", -1, ["lmp"], {}, {"x": 1}, TIMES[0]]
    wrong += [old, old.schedule, old["lmp"], old["lmp"].prices]
    calls = [
        (convhp.commit, CASE),
        (convhp.dispatch, CASE, schedule.commitment),
        (convhp.hull_prices, CASE),
        (convhp.lmp, schedule),
        (convhp.price, schedule, "convhp"),
        (convhp.price_ranges, prices),
        (convhp.settle, schedule, 30),
        (convhp.best_response, CASE, 30),
        (convhp.ptdf, CASE),
        (convhp.system_rows, CASE, TIMES[0]),
        (convhp.Design, schedule),
        (design.solve, design.prs),
        (design.price_at, "east"),
        (design.profit_of, "block"),
        (prices.explain, TIMES[0]),
        (old["convhp"].prices.explain, TIMES[0]),
        (plots.case_map, CASE),
        (plots.commitment, schedule),
        (plots.convergence, prices),
        (plots.dispatch, schedule),
        (plots.figure, "empty"),
        (plots.network, prices),
        (plots.prices, result),
        (plots.stored, schedule),
        (plots.uplift, result),
    ]
    for function, *usual in calls:
        signature = inspect.signature(function)
        arguments = signature.bind(*usual).arguments
        for name in signature.parameters.keys() - {"progress", "literal_ramp_down"}:
            for value in wrong:
                with contextlib.suppress(InputError):
                    function(**arguments | {name: value})


@pytest.mark.parametrize("name", ["rules", "folder", "workers", "gap", "time_limit", "cap"])
def test_a_study_checks_its_options_before_it_starts(name):
    with pytest.raises(InputError):
        convhp.study([CASE], **{name: object()})


def test_price_takes_one_rule(result):
    with pytest.raises(InputError, match="one rule, not list; convhp.solve takes several"):
        convhp.price(result.schedule, ["lmp"])


@pytest.mark.parametrize("period", [TIMES[1], TIMES[1].to_pydatetime(), "2030-01-01T01:00"])
def test_ranges_take_one_period_and_one_bus(result, period):
    ranges = convhp.price_ranges(result["lmp"].prices, "east", period)
    assert ranges.to_numpy().tolist() == [approx([50, 50])]


def test_a_reopened_lmp_has_the_same_ranges(tmp_path):
    """The full store rests, and its readiness to discharge for 70 $/MWh caps the range."""
    store = Storage("full", 9, 9, 9, initial_energy=9, final_energy=0, discharge_cost=70)
    result = convhp.solve(Case([Generator("gas", 50, marginal_cost=20)], [50], storage=[store]))
    for prices in (result["lmp"].prices, reopened(result, tmp_path)["lmp"].prices):
        assert convhp.price_ranges(prices).to_numpy().tolist() == [approx([20, 70])]


@pytest.mark.parametrize(
    ("floor", "cap", "expected"),
    [(2000, math.inf, 2000), (-math.inf, -5, -5), (-math.inf, math.inf, 10)],
)
def test_a_floor_or_a_cap_alone(floor, cap, expected):
    schedule = convhp.commit(Case([Generator("gas", 50, marginal_cost=10)], [20]))
    prices = convhp.price(schedule, "capped", floor=floor, cap=cap)
    assert prices.converged and np.ravel(prices.by_bus) == approx([expected])
    with pytest.raises(InputError, match="no price lies between"):
        convhp.price(schedule, "capped", floor=math.inf, cap=math.inf)
