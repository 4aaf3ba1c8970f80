"""The paths that only a large or an interrupted run takes."""

import subprocess
import sys

import pytest
from pytest import approx

import convhp


def test_a_convex_case_gives_the_same_hull_as_one_lp(monkeypatch):
    by_columns = convhp.hull_prices(convhp.load("pjm5"))
    monkeypatch.setattr("convhp.fast.hull.DIRECT_FROM", 0)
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
