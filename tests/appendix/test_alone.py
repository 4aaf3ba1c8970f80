"""The appendix's code gives the known answers with nothing else of the package to lean on."""

import json
import os
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import convhp
from convhp.appendix.commitment import unit_commitment
from convhp.appendix.system import System
from convhp.teaching import source
from tests.conftest import ROOT
from tests.support import brute_force, known_answers
from tests.support.core_run import through_the_core
from tests.support.own_participants import random_mixed_case
from tests.support.random_cases import SEEDS

ALONE = """
import json, pickle, sys
for name in ("convhp.solvers", "convhp.io", "convhp.operations", "convhp.results", "numba"):
    sys.modules[name] = None
from tests.support.core_run import through_the_core
print(json.dumps([through_the_core(case) for case in pickle.load(sys.stdin.buffer)]))
"""


def test_every_small_known_answer_without_the_fast_path():
    cases, answers = zip(*known_answers.every_small_case())
    printed = subprocess.check_output(
        [sys.executable, "-c", ALONE],
        input=pickle.dumps(cases),
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    for found, expected in zip(json.loads(printed), answers, strict=True):
        assert {k: found[k] for k in expected} == {
            k: approx(v, abs=6e-4) for k, v in expected.items()
        }


@given(SEEDS, st.booleans())
def test_random_cases_against_brute_force(seed, backup):
    case = random_mixed_case(seed, periods=2, backup=backup)
    if (cost := brute_force.least_cost(case)) == float("inf"):
        with pytest.raises((convhp.InfeasibleError, convhp.InputError), match="infeasible|empty"):
            through_the_core(case)
        return
    found, hull = through_the_core(case), brute_force.hull_value(case)
    values = [found["cost"], found["hull value"], found["cost"] - found["convhp uplift"]]
    assert values == approx([cost, hull, hull], rel=1e-6, abs=1e-5)
    assert found["lmp prs"] == approx(0, abs=1e-6)


def test_an_empty_set_is_named():
    stuck = convhp.Generator("stuck", 9, must_run=True, min_down=3, initial_periods=-1)
    with pytest.raises(convhp.InputError, match="'stuck' is empty"):
        unit_commitment(System(convhp.Case([stuck], [1])))


def test_the_code_under_an_equation_is_only_that_equation():
    jobs = "variables linear_cost ramp_up ramp_down output_limits state_logic minimum_times"
    listing = source(*(f"appendix.unit_model.add_{job}" for job in jobs.split()))
    assert [word for word in ("span", "reserve", "breakpoints", "cold") if word in listing] == []
