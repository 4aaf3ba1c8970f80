"""A folder of results reopens without solving."""

import json

import pandas as pd
import pytest
from hypothesis import given
from pytest import approx

import convhp
from convhp import plots
from convhp.io import results
from convhp.scheduling.search import Search
from tests.conftest import ROOT
from tests.support.random_cases import SEEDS
from tests.support.random_markets import random_market

V1 = ROOT / "tests/release/v1"


def assert_same(old, new):
    for table in ("commitment", "output", "reserve", "costs", "flows", "stored", "unserved"):
        pd.testing.assert_frame_equal(getattr(old.schedule, table), getattr(new.schedule, table))
    pd.testing.assert_frame_equal(old.table, new.table, atol=1e-6)
    for rule in old:
        pd.testing.assert_frame_equal(old[rule].units, new[rule].units, atol=1e-6)
        for table in ("by_bus", "energy", "flow_max", "history"):
            assert getattr(old[rule].prices, table).equals(getattr(new[rule].prices, table))
    assert new.least_uplift == approx(old.least_uplift, abs=1e-6)


def test_every_rule_and_plot(teaching, tmp_path, monkeypatch):
    teaching.write(tmp_path)
    with monkeypatch.context() as patch:
        patch.delattr(Search, "__init__")
        again = convhp.load_result(tmp_path)
        again.write(tmp_path / "again")
    assert_same(teaching, again)
    assert repr(again) == repr(teaching) and again.schedule.case == teaching.schedule.case
    assert convhp.lmp(again.schedule).lower_bound == approx(teaching.schedule.cost)


@pytest.mark.filterwarnings("ignore:.*islands")
@given(SEEDS)
def test_every_kind_of_participant(tmp_path_factory, seed):
    try:
        result = convhp.solve(case := random_market(seed))
    except convhp.InfeasibleError:
        return
    (path := tmp_path_factory.getbasetemp() / "stored.json").write_text(
        json.dumps(result.to_dict())
    )
    assert_same(result, convhp.load_result(path, case))


def test_prices_alone(tmp_path):
    results.write_prices(prices := convhp.hull_prices(convhp.load("ramping")), tmp_path)
    again = convhp.load_result(tmp_path)
    assert repr(again) == repr(prices) and plots.convergence(again).axes


def test_a_result_of_the_release_needs_its_case(tmp_path):
    (tmp_path / "result.json").write_bytes(stored := (V1 / "solve.json").read_bytes())
    with pytest.raises(convhp.InputError, match=r"call load_result\(folder, case\)"):
        convhp.load_result(tmp_path)
    result = convhp.load_result(tmp_path, V1 / "case")
    for rule, values in json.loads(stored)["rules"].items():
        assert result[rule].units["loc"].to_dict() == approx(values["loc"], abs=1e-6)
        assert result[rule].load_payment == approx(values["load_payment"])
    assert convhp.load_result(V1 / "prices.json", V1 / "case").converged
    case = convhp.load(V1 / "case")
    for other in (case.scale_demand(1.1), case.with_generator("peaker", no_load_cost=9),
                  case.with_line("ab", reactance=0.3), convhp.load("ramping")):  # fmt: skip
        with pytest.raises(convhp.InputError, match="not a result for this case"):
            convhp.load_result(tmp_path, other)
