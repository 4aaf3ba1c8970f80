"""Limits and Ctrl-C hold where one best response would take a solver far too long."""

import dataclasses
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from pyscipopt import quicksum
from pytest import approx

import convhp
from convhp import Case, Generator, Storage
from convhp.participants.storage import dynamic_program as store_program
from convhp.solvers.background import Background
from convhp.solvers.clock import Clock
from tests.conftest import ROOT
from tests.support.own_participants import ModalPlant

GAS = Generator("gas", 200, marginal_cost=40)
LIMIT = 0.2


class MarketSplit(convhp.Participant):
    """Sells 10 MW, and pays for missing equations in binaries that defeat branch and bound.

    The planted solution misses none, so the best plan costs nothing.
    """

    def __init__(self, may_miss=True):
        super().__init__("split")
        self.may_miss = may_miss

    def add_to(self, model):
        random = np.random.default_rng(0)
        planted = random.integers(0, 2, 60)
        z, missed = [model.addVar(vtype="B") for _ in planted], 0
        for row in random.integers(0, 100, (7, len(z))).tolist():
            over, under = (model.addVar(ub=1e4 * self.may_miss) for _ in range(2))
            model.addCons(quicksum(a * x for a, x in zip(row, z)) + under - over == row @ planted)
            missed += over + under
        return convhp.Variables([10], [missed])


def split_case(participant=None):
    return Case([GAS], [100], participants=[participant or MarketSplit()])


OPTIMUM = 90 * 40  # of that case, and its hull value too


@pytest.fixture(scope="module")
def stopped():
    return convhp.solve(split_case(), ["lmp", "convhp", "capped"], time_limit=2 * LIMIT)


@pytest.mark.parametrize("method", ["fast", "fast-scip", "reference"])
def test_the_hull_stops_with_valid_bounds(method):
    prices = convhp.hull_prices(split_case(), time_limit=LIMIT, method=method)
    assert prices.stopped_early
    assert -math.inf < prices.lower_bound <= OPTIMUM + 1e-6 <= prices.upper_bound


def test_every_stage_of_solve_stops_and_says_so(stopped):
    schedule = stopped.schedule
    assert schedule.status == "time_limit" and schedule.bound <= OPTIMUM + 1e-6 < schedule.cost
    for rule in ("convhp", "capped"):
        prices = stopped[rule].prices
        assert prices.stopped_early and prices.lower_bound <= OPTIMUM + 1e-6 <= prices.upper_bound
    assert stopped["lmp"].prices.converged and not stopped["lmp"].self_schedule.converged
    assert stopped["lmp"].uplift == approx(schedule.cost - OPTIMUM)  # no plan costs less than 0
    assert "under lmp, convhp, capped are upper bounds" in stopped.table.attrs["caveat"]


def test_a_stopped_settlement_reopens(stopped, tmp_path):
    result = convhp.Result(stopped.schedule, {"lmp": stopped["lmp"].prices})
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    again = convhp.load_result(tmp_path, stopped.schedule.case)
    assert "STOPPED EARLY" in repr(again["lmp"]) and again["lmp"].uplift == approx(
        result["lmp"].uplift
    )


def test_ranges_stop(stopped):
    prices = dataclasses.replace(stopped["convhp"].prices, converged=True)
    with pytest.warns(UserWarning, match="STOPPED EARLY by the time limit: 1 of the 1 ranges"):
        assert convhp.price_ranges(prices, time_limit=LIMIT).isna().all(axis=None)


def test_a_best_response_that_scip_cannot_confirm_in_time_proves_no_bound():
    class Claims(MarketSplit):
        """It offers to stay out for 1 $, although the planted plan costs nothing."""

        def add_to(self, model):
            missed, out, cost = (
                super().add_to(model).cost[0],
                model.addVar(vtype="B"),
                model.addVar(),
            )
            model.addCons(cost >= 1000 * (missed - 1e4 * out))
            return convhp.Variables([10 - 10 * out], [cost + out])

        def best_response(self, prices, reserve_prices):
            return convhp.Plan([0], 1)

    prices = convhp.hull_prices(split_case(Claims()), time_limit=LIMIT)
    assert prices.stopped_early and prices.lower_bound <= OPTIMUM + 1e-6


@pytest.mark.parametrize("job", [convhp.commit, convhp.hull_prices])
def test_the_limit_holds_while_a_set_is_read(job):
    with pytest.raises(
        convhp.LimitError, match="time limit .* read the set of participant 'split'"
    ):
        job(split_case(MarketSplit(may_miss=False)), time_limit=LIMIT)


def test_only_a_large_set_is_not_read_to_the_end_when_time_is_up(monkeypatch):
    def case(step_cost):
        return split_case(ModalPlant("cc", "system", [(10, 30, 50, step_cost)]))

    assert convhp.hull_prices(case(101), time_limit=0).lower_bound <= 100 * 40 + 1e-6
    monkeypatch.setattr("convhp.participants.custom.linear_set.WATCHED_FROM", 0)
    with pytest.raises(convhp.LimitError, match="read the set of participant 'cc'"):
        convhp.hull_prices(case(102), time_limit=0)


def store_case(periods):
    """Fixed rates that have no common measure reach more levels of energy in every period."""
    store = Storage(
        "pump", 31, 23, 120, charge_min=31, discharge_min=23, charge_efficiency=0.83,
        initial_energy=60,
    )  # fmt: skip
    base = Generator("base", 100, marginal_cost=15)
    return Case([base, GAS], 100 + 40 * np.sin(np.arange(periods) / 3), storage=[store])


@pytest.mark.parametrize("few_pieces", [2, 6])
def test_a_store_that_is_hurried_has_a_feasible_plan_and_a_valid_bound(monkeypatch, few_pieces):
    case = store_case(12)
    exact = convhp.hull_prices(case)
    best = convhp.best_response(case, exact).profit["pump"]
    start = Background.__init__

    def hurried(worker, work):
        work.args[2][0] = True
        start(worker, work)

    monkeypatch.setattr(Background, "__init__", hurried)
    monkeypatch.setattr(store_program, "FEW_PIECES", few_pieces)
    monkeypatch.setattr("convhp.participants.storage.store.PROGRAM", store_program.respond)
    with Clock(0):
        response = convhp.best_response(case, exact.by_bus)
    output = response.output["pump"]
    assert not response.converged and response.dual_value < exact.lower_bound
    assert output @ exact.by_bus["system"] <= best + 1e-6 < response.profit["pump"]
    assert set(output.round(6)) <= {-31, 0, 23}
    energy = 60 - np.where(output < 0, 0.83 * output, output).cumsum()
    assert energy.min() >= -1e-6 and energy.max() <= 120 + 1e-6 and energy[-1] >= 60 - 1e-6


def test_a_store_stops_inside_its_dynamic_program():
    prices = convhp.hull_prices(case := store_case(120), time_limit=LIMIT)
    resting = convhp.commit(case.replace(storage=[]), gap=0).cost
    assert prices.stopped_early and 0 < prices.lower_bound < resting


CTRL_C = """
import signal, threading, time, convhp
from convhp.solvers.background import any_left_behind
from tests.operations.test_hard_participants import MarketSplit, split_case

def press():
    while not any_left_behind():  # which is to say, until a solver is at work
        time.sleep(0.01)
    time.sleep(0.5)
    signal.raise_signal(signal.SIGINT)

for work in (
    lambda: convhp.hull_prices(split_case()),
    lambda: convhp.hull_prices(split_case(MarketSplit(may_miss=False))),
    lambda: convhp.best_response(split_case(), 40),
):
    threading.Thread(target=press).start()
    try:
        print(work())
    except (convhp.LimitError, KeyboardInterrupt) as error:
        print(repr(error))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_a_stage_and_aborts_where_there_is_none():
    printed = subprocess.check_output(
        [sys.executable, "-c", CTRL_C],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        text=True,
        timeout=300,
    )
    prices, reading, response = printed.splitlines()
    assert "STOPPED EARLY" in prices and "Ctrl-C ended the run" in reading
    assert response == "KeyboardInterrupt()"
