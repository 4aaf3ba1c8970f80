"""The wheel holds all that the command needs, away from the checkout."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile

from packaging.version import Version

import convhp
from tests.conftest import ROOT


def test_the_wheel_runs_on_its_own(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert not list((tmp_path / "site").rglob("a1_*"))

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output(
            [sys.executable, *words], cwd=tmp_path, env=environment, text=True
        )

    assert str(tmp_path) in python("-c", "from convhp.io.load import DATA; print(DATA)")
    assert len(python("-m", "convhp", "cases").splitlines()) == len(convhp.cases())
    assert "591,361.337" in python("-m", "convhp", "solve", "rts_gmlc", "--gap", "0.2")


def test_the_real_day_is_what_its_script_writes(tmp_path):
    subprocess.run([sys.executable, "-m", "data.make_rts_gmlc", tmp_path], cwd=ROOT, check=True)
    assert convhp.load(tmp_path) == convhp.load("rts_gmlc")


def test_a_small_case_loads_no_heavy_library():
    code = "import sys, convhp; convhp.solve(convhp.load('ramping')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert {"cvxpy", "numba", "matplotlib", "scipy"} & set(loaded) == set()


def test_the_lowest_pins_are_the_declared_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements-lowest.txt").read_text(), re.M)
    bounds = [line.split(">=") for line in project["dependencies"] if ">=" in line]
    assert len(bounds) > 10
    assert {(n, Version(v)) for n, v in bounds} - {(n, Version(v)) for n, v in pins} == set()
