"""Studies on local processes and on a Dask cluster on loopback."""

import os
import signal
import sys

import distributed
import pandas as pd
import pytest
from pytest import approx

import convhp
from convhp import studies

PLANTS = convhp.load("two_plants")
LOADS = {load: PLANTS.replace(demand=[load]) for load in (150, 190, 999)}


def check(table):
    assert table["case"].tolist() == [150, 150, 190, 190, 999, 999]
    assert table["uplift"][:4].tolist() == approx([3000, 750, 3500, 800])
    assert table["status"][4] == "failed" and "shortfall of 599 MW" in table["reason"][4]


def test_a_study_resumes_without_solving_again(tmp_path, capsys):
    convhp.study({"earlier": LOADS[150]}, folder=tmp_path)
    check(convhp.study(LOADS, folder=tmp_path, progress=True))
    assert "1 finished before, 2 to solve" in capsys.readouterr().err
    assert convhp.study([LOADS[150]], "capped", cap=70, folder=tmp_path)["mean_price"][0] == approx(
        70
    )
    assert convhp.study([LOADS[150]], "capped", cap=80, folder=tmp_path)["mean_price"][0] == approx(
        80
    )


def test_a_dask_cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        check(convhp.study(LOADS, scheduler=cluster.scheduler_address))


def test_a_dead_worker_fails_only_its_case(monkeypatch):
    def dies_on_one(case, *rest):
        return os._exit(1) if case.demand["system"] == (190,) else studies._solve_one(case, *rest)

    monkeypatch.setattr(studies, "_solve_in_worker", dies_on_one)
    table = convhp.study(LOADS, "convhp")
    assert table["uplift"][0] == approx(750) and "process died" in table["reason"][1]


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_the_command_resumes_after_ctrl_c(command, tmp_path):
    words = [
        "study",
        "ramping",
        "nowhere",
        "rts_gmlc",
        "--workers",
        1,
        "--gap",
        0.05,
        "--out",
        "out",
    ]
    running = command(*words, wait=False)
    next(line for line in running.stderr if "ramping: optimal" in line)
    running.send_signal(signal.SIGINT)
    assert running.wait() == 4
    assert "1 finished before, 1 to solve" in command(*words).stderr
    table = pd.read_csv(tmp_path / "out" / "study.csv")
    assert table["status"][::2].tolist() == ["optimal", "failed", "within_gap"]
