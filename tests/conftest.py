import gc
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import convhp
from tests.support.long_cases import long_case

ROOT = Path(__file__).parents[1]
gc.set_threshold(50_000)  # by default, collecting takes a tenth of the time
# Started in the background, a shell ignores Ctrl-C, and the commands under test would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
examples = int(os.environ.get("EXAMPLES", 40))
THOROUGH = examples >= 40  # with fewer, a long series of like cases is sampled too
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=examples,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def teaching():
    return convhp.solve(convhp.load("three_towns"), "all")


@pytest.fixture(scope="session")
def days():
    """Seven units over three days: too large for SCIP alone, with a duality gap of about 1%."""
    return long_case("month").first_periods(72)


@pytest.fixture
def two_units():
    return convhp.commit(convhp.load("two_units"))


@pytest.fixture
def command(tmp_path):
    """Run `python -m convhp` in an empty folder."""

    def run(*words, wait=True):
        start = subprocess.run if wait else subprocess.Popen
        done = start(
            [sys.executable, "-m", "convhp", *map(str, words)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        assert not wait or "Traceback" not in done.stderr, done.stderr
        return done

    return run
