"""The command, as a user runs it."""

import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import convhp


def test_the_table_for_a_person(command):
    done = command("solve", "ramping")
    assert done.returncode == 0 and done.stderr == (
        "read ramping: 2 generators with 200 MW; load from system, peak 170 MW in period 3;"
        " 3 periods of 60 min (assumed); 1 bus, no lines\n"
    )
    assert all(text in done.stdout for text in ("20,960.00", "560.00", "168.00", "proven"))


def test_the_json_result(command):
    data = json.loads(
        command("solve", "slack_line", "--json", "--rule", "convhp", "zero-prs").stdout
    )
    assert data["format"] == 1 and list(data["rules"]) == ["convhp", "zero-prs"]
    assert data["schedule"]["status"] == "optimal"
    assert data["schedule"]["commitment"] == {"block": [0], "flexible": [1]}
    rule = data["rules"]["convhp"]
    assert rule["prices"] == {"remote": [approx(10)], "town": [approx(50)]}
    assert [rule[key] for key in ("prs", "uplift", "lower_bound", "upper_bound")] == approx(
        [400, 400, 1350, 1350]
    )
    assert rule["loc"] == rule["make_whole"] == approx({"block": 0, "flexible": 0})


def test_prices_alone(command):
    data = json.loads(command("prices", "ramping", "--json").stdout)
    assert "schedule" not in data and data["rules"]["convhp"]["converged"] is True
    assert data["rules"]["convhp"]["prices"]["system"] == approx([60, 60, 65.6])
    stopped = command("prices", "rts_gmlc", "--json", "--time-limit", 0)
    assert json.loads(stopped.stdout)["rules"]["convhp"]["upper_bound"] is None
    assert "STOPPED EARLY" in stopped.stderr


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (["cases"], 0, "three_towns"),
        (["ranges", "ramping", "--period", "3"], 0, "65.6"),
        (["explain", "two_units", "1"], 0, "0.7"),
        (["solve", "rampng"], 2, "did you mean 'ramping'"),
        (["solve", "ramping", "--rule", "lpm"], 2, "did you mean 'lmp'"),
        (["solve", "ramping", "--gap", "-1"], 2, "the gap must be at least 0"),
        (["solve"], 2, "Missing argument"),
        (["solve", "short"], 3, "shortfall of 900 MW"),
        (["solve", "rts_gmlc", "--time-limit", "0"], 4, "before it found a schedule"),
    ],
)
def test_exit_status(command, tmp_path, words, status, text):
    convhp.save(convhp.load("two_units").replace(demand=[1000]), tmp_path / "short")
    done = command(*words)
    assert done.returncode == status
    assert text in (done.stderr if status else done.stdout)
    assert not (status and done.stdout)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_returns_the_best_schedule_so_far(command):
    running = command("solve", "rts_gmlc", "--gap", 0, "--json", wait=False)
    for line in running.stderr:
        if "schedule cost" in line and "%" in line:
            running.send_signal(signal.SIGINT)
            break
    schedule = json.loads(running.stdout.read())["schedule"]
    assert running.wait() == 0 and "STOPPED EARLY by Ctrl-C" in running.stderr.read()
    assert (schedule["status"], schedule["interrupted"]) == ("time_limit", True)
    assert 591361 < schedule["bound"] < schedule["cost"]


def test_new_and_convert(command, tmp_path):
    assert (
        command("new", "mine.xlsx").returncode
        == command("convert", "mine.xlsx", "mine").returncode
        == 0
    )
    assert convhp.load(tmp_path / "mine") == convhp.load("three_towns")
    again = command("new", "mine")
    assert again.returncode == 2 and "already exists" in again.stderr


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_out_replaces_only_its_own_files(command, tmp_path):
    convhp.save(
        convhp.load("slack_line").with_generator("block", name="=SUM(A1)"), tmp_path / "case"
    )
    out = tmp_path / "out"
    assert command("solve", "case", "--out", "out").returncode == 0
    assert {"result.json", "prices.csv", "units.csv", "network.png"} <= set(contents(out))
    with (out / "units.csv").open() as file:
        assert next(csv.DictReader(file))["generator"] == "'=SUM(A1)"
    (out / "notes.txt").write_text("mine")
    assert command("prices", "ramping", "--out", "out").returncode == 0
    assert "notes.txt" in contents(out) and "units.csv" not in contents(out)
    (out / "prices.csv").write_text("edited")
    for folder in (out, tmp_path / "case"):
        before = contents(folder)
        assert command("solve", "case", "--out", folder).returncode == 2
        assert contents(folder) == before


@pytest.mark.parametrize("failing", [1, 8, 20])
def test_a_failed_write_leaves_the_old_result(teaching, tmp_path, monkeypatch, failing):
    convhp.solve(convhp.load("ramping")).write(tmp_path)
    before, rename, calls = contents(tmp_path), Path.rename, iter(range(99))

    def full_disk(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", full_disk)
    with pytest.raises(convhp.InputError, match="No space left"):
        teaching.write(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
@pytest.mark.parametrize(
    ("words", "file"),
    [("solve --json", "result.json"), ("prices", "result.json"), ("study", "study.csv")],
)
def test_a_full_standard_output_does_not_lose_the_folder(tmp_path, words, file):
    with Path("/dev/full").open("w") as full:
        line = [sys.executable, "-m", "convhp", *words.split(), "ramping", "--out", tmp_path]
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and (tmp_path / file).exists()
    assert done.stderr.endswith(
        "error: cannot write to standard output (No space left on device)\n"
    )


def test_check_gives_an_account_or_all_the_problems(command, tmp_path):
    (folder := tmp_path / "mine").mkdir()
    (folder / "generators.csv").write_text("Unit,Pmax (kW),Fuel,MC\na,90000,gas,20\n")
    (folder / "demand.csv").write_text("Hour,north,south,Total\n1,10,30,40\n2,25,35,60\n")
    done = command("check", "mine")
    assert done.returncode == 0 and "optimal" not in done.stdout
    for text in ("1 generator with 90 MW", "from north, south, peak 60 MW", "converted from kW"):
        assert text in done.stdout
    assert (
        "left out: column Fuel of generators.csv, column Total" in command("prices", "mine").stderr
    )
    (folder / "generators.csv").write_text("name,p_max\na,x\nb,y\n")
    done = command("check", "mine")
    assert done.returncode == 2 and "has 2 problems" in done.stderr
    (folder / "generators.csv").write_text("name,p_max\na,50\n")
    assert command("check", "mine").returncode == 3


def test_the_version(command):
    assert command("--version").stdout == f"convhp {convhp.__version__}\n"


def test_a_warning_stays_with_the_result(command, tmp_path):
    (folder := tmp_path / "case").mkdir()
    (folder / "generators.csv").write_text("name,p_max,marginal_cost,colour\na,99,20,red\n")
    (folder / "demand.csv").write_text("period,system\n1,50\n")
    assert "warning: case/generators.csv: the column 'colour'" in command("solve", "case").stdout
    (said,) = json.loads(command("prices", "case", "--json", "--out", "out").stdout)["warnings"]
    assert "'colour' is not used" in said
    assert convhp.load_result(tmp_path / "out").case.warnings == (said,)
