"""The paths that only a large or an interrupted run takes."""

import os
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import convhp
from convhp.solvers.compiled import Program


def test_a_convex_case_gives_the_same_hull_as_one_lp(monkeypatch):
    by_columns = convhp.hull_prices(convhp.load("pjm5"))
    monkeypatch.setattr("convhp.pricing.hull.DIRECT_FROM", 0)
    direct = convhp.hull_prices(by_columns.case)
    assert len(direct.history) == 1 and direct.converged
    assert convhp.price_ranges(direct)["low"].tolist() == approx(by_columns.by_bus.loc[1].tolist())


NO_CACHE = {
    "nowhere to write": "numba.core.caching.CacheImpl._locator_classes = []",
    "a full disk": """
def full(*_): raise OSError(28, "No space left on device")
numba.core.caching.Cache.load_overload = lambda *_: None
numba.core.caching.Cache.save_overload = full""",
}


@pytest.mark.parametrize("fault", NO_CACHE)
def test_the_dynamic_program_compiles_without_a_cache(fault):
    code = f"import convhp, numba.core.caching\n{NO_CACHE[fault]}\n"
    code += "print(convhp.best_response(convhp.load('rts_gmlc'), 30).dual_value)"
    expected = convhp.best_response(convhp.load("rts_gmlc"), 30).dual_value
    assert float(subprocess.check_output([sys.executable, "-c", code])) == approx(expected)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share_kept", [0, 0.5])
def test_a_damaged_cache_is_written_again(tmp_path, monkeypatch, suffix, share_kept):
    def doubled():
        values = np.ones(1)
        Program(double, ()).compiled(values)
        return values[0]

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert doubled() == 2
    (file,) = tmp_path.rglob(f"*.{suffix}")
    size = int(share_kept * file.stat().st_size)
    os.truncate(file, size)
    assert doubled() == 2 and file.stat().st_size > size


def double(values):
    values[0] *= 2
