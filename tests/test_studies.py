"""Studies on local processes and on a Dask cluster on loopback."""

import os
import signal
import subprocess
import sys

import distributed
import pandas as pd
import psutil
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
        return os._exit(1) if case.demand["system"] == (190,) else studies.solve_one(case, *rest)

    monkeypatch.setattr(studies, "solve_one", dies_on_one)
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


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_the_workers_end_with_the_command(command, how):
    running = command("study", "ramping", "rts_gmlc", "--workers", 2, "--gap", 0, wait=False)
    next(line for line in running.stderr if "ramping: optimal" in line)
    workers = psutil.Process(running.pid).children(recursive=True)
    getattr(running, how)()
    running.communicate(timeout=120)  # the workers hold its pipes open for as long as they live
    assert len(workers) >= 2 and all(map(ended, workers))


def ended(process):
    """A process that has closed its files may need a moment more. Nobody need collect it."""
    psutil.wait_procs([process], 2)
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="sets the usable cores")
def test_a_study_counts_only_the_cores_that_it_may_use():
    code = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])\n"
    code += "os.cpu_count = lambda: 64\n"
    code += "from convhp.solvers.cores import usable_cores; print(usable_cores())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_a_scheduler_without_workers_says_what_it_waits_for(command):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=0, **options) as cluster:
        running = command("study", "ramping", "--scheduler", cluster.scheduler_address, wait=False)
        assert running.stderr.readline().startswith("read ")
        assert "waiting for a worker" in running.stderr.readline()
        cluster.scale(1)
        assert "168" in running.communicate()[0]
