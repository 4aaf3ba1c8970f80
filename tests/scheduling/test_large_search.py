"""The search that starts from the hull: its workers, its dual bound and its repeatability."""

import importlib
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx
from threadpoolctl import threadpool_info, threadpool_limits

import convhp
from convhp.scheduling.lns import parameters
from convhp.scheduling.lns import search as large_search
from convhp.scheduling.lns.worker import LnsWorker
from convhp.solvers.background import in_background
from convhp.solvers.cores import usable_cores
from tests.conftest import ROOT
from tests.support.random_cases import SEEDS, random_case


@pytest.fixture(scope="module")
def proven(days):
    return convhp.solve(days, gap=0)


def test_the_optimum_is_scips(days, proven, monkeypatch):
    monkeypatch.setattr("convhp.operations.commitment.SMALL", np.inf)
    assert proven.schedule.status == "optimal"
    assert proven.schedule.cost == approx(convhp.commit(days).cost)


@given(SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_a_loose_gap_has_a_true_bound_even_without_the_workers(seed):
    case = random_case(seed, units=6, periods=6)
    try:
        optimum = convhp.commit(case).cost
    except convhp.InfeasibleError:
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", 0)
        patch.setattr(LnsWorker, "run_round", lambda worker, *_: setattr(worker, "exhausted", True))
        schedule = convhp.commit(case, gap=0.003)
    assert schedule.bound <= optimum + 1e-4 <= schedule.cost + 2e-4 and schedule.gap <= 0.003 + 1e-6


def test_the_result_does_not_depend_on_which_thread_is_faster(days, monkeypatch):
    subproblem, schedules = large_search.MatrixMarket.subproblem, []

    def delayed(*arguments):
        time.sleep(0.05 * (in_background() == bool(schedules)))
        return subproblem(*arguments)

    monkeypatch.setattr(large_search.MatrixMarket, "subproblem", delayed)
    for _ in range(2):
        schedules.append(convhp.commit(days, gap=0.004))
    plain, again = schedules
    assert again.bound == plain.bound > plain.internal.hull.lower * plain.internal.money
    assert again.output.equals(plain.output)


def test_the_default_goes_on_beyond_its_gap_and_a_given_gap_does_not(days, proven, monkeypatch):
    monkeypatch.setattr("convhp.operations.commitment.LARGE_GAP", 0.2)
    rough, default = convhp.solve(days, gap=0.2), convhp.solve(days)
    least = proven["convhp"].uplift
    assert default["convhp"].uplift < 1.1 * least < rough["convhp"].uplift
    for result in (rough, default):
        low, high = result.least_uplift
        assert low - 1e-6 <= least <= high + 0.01 and high == approx(result["convhp"].uplift)


def test_a_dive_follows_where_rounding_up_is_too_much(monkeypatch):
    units = [
        convhp.Generator("block", 100, p_min=100, marginal_cost=10),
        convhp.Generator("other", 100, marginal_cost=50),
    ]
    monkeypatch.setattr("convhp.operations.commitment.SMALL", 0)
    monkeypatch.setattr(large_search.LargeSearch, "_refine", lambda *_: None)
    assert convhp.commit(convhp.Case(units, [60, 120]), gap=0.9).cost == approx(3000 + 2000)


@pytest.mark.parametrize(
    ("load", "other", "cost_per_hour"),
    [(20, 100, 20 * 50), (80, 100, 2000 + 80 * 10), (20, 10, 2000 + 20 * 10)],
    ids=["mostly off", "mostly on", "mostly off but needed"],
)
def test_a_long_horizon_rounds_a_slow_unit_to_the_nearer_state(
    load, other, cost_per_hour, monkeypatch
):
    units = [
        convhp.Generator("slow", 100, marginal_cost=10, no_load_cost=2000, min_up=20, min_down=20),
        convhp.Generator("other", other, marginal_cost=50),
    ]
    monkeypatch.setattr("convhp.operations.commitment.SMALL", 0)
    monkeypatch.setattr(large_search.LargeSearch, "_refine", lambda *_: None)
    schedule = convhp.commit(convhp.Case(units, [load] * 120), gap=0.9)
    assert schedule.cost == approx(120 * cost_per_hour)


def test_workers_that_share_out_a_long_horizon_stay_apart_and_sound(days, proven, monkeypatch):
    step, windows = LnsWorker._step, []  # noqa: SLF001

    def watched(worker, window, *arguments):
        windows.append((worker.part, set(np.flatnonzero(window))))
        step(worker, window, *arguments)

    monkeypatch.setattr(parameters, "LONGEST_WINDOW", 48)
    monkeypatch.setattr(LnsWorker, "_step", watched)
    schedule = convhp.commit(days, gap=0.01)
    assert all(window <= set(part) for part, window in windows)
    assert len({part for part, _ in windows if len(part) < 72}) >= 2
    assert schedule.bound - 0.01 <= proven.schedule.cost <= schedule.cost + 0.01
    assert schedule.gap <= 0.01


ON_SOME_CORES = """
import os, sys
cores = int(sys.argv[1])
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
os.cpu_count = lambda: cores
os.environ["OPENBLAS_NUM_THREADS"] = str(cores)
import convhp
schedule = convhp.commit(convhp.load("rts_gmlc"), gap=0.005)
print(schedule.cost, schedule.bound)
print(schedule.commitment.to_csv(), schedule.output.to_csv())
"""


@pytest.mark.skipif(usable_cores() < 2, reason="compares one core with several")
def test_the_schedule_does_not_depend_on_the_number_of_cores():
    """The day is large enough for the best responses to be shared among threads."""

    def printed(cores):
        words = [sys.executable, "-c", ON_SOME_CORES, str(cores)]
        return subprocess.check_output(words, cwd=ROOT, text=True).splitlines()

    assert printed(1) == printed(usable_cores())


def test_the_search_keeps_blas_to_one_thread(days, monkeypatch):
    """A dot product that BLAS splits among threads rounds differently, and the search diverges."""
    seen = []

    def threads(*_):
        seen.append(
            {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
        )

    importlib.import_module("scipy.linalg")
    monkeypatch.setattr("convhp.operations.commitment.LARGE_GAP", 0.9)
    monkeypatch.setattr(large_search.LargeSearch, "_refine", threads)
    with threadpool_limits(2, "blas"):
        convhp.commit(days)
        threads()
    assert seen[0] == {1} and 2 in seen[1]


def test_a_failed_final_dispatch_is_not_blamed_on_the_time_limit(monkeypatch):
    monkeypatch.setattr("convhp.operations.commitment.SMALL", 0)
    monkeypatch.setattr(large_search.LargeSearch, "_final_dispatch", lambda *_: None)
    with pytest.raises(convhp.SolverError, match="has no exact dispatch"):
        convhp.commit(convhp.load("two_units"))
