import warnings

import pytest

import convhp

UNITS = """name,p_min,p_max,marginal_cost,startup_cost
base,40,180,21,900
mid,25,120,43,250
top,0,90,88,0"""
LOAD = "period,system\n1,110\n2,240\n3,170"


@pytest.fixture
def read(tmp_path):
    """Write tables, with UNITS and LOAD by default, and return the case and its warnings."""

    def write_and_load(**tables):
        for old in tmp_path.glob("*.csv"):
            old.unlink()
        for kind, text in ({"generators": UNITS, "demand": LOAD} | tables).items():
            if text:
                (tmp_path / f"{kind}.csv").write_text(text + "\n", "utf-8")
        with warnings.catch_warnings(record=True, action="always") as seen:
            case = convhp.load(tmp_path)
        return case, "\n".join(str(warning.message) for warning in seen)

    return write_and_load


def total_load(case):
    return [sum(mw) for mw in zip(*case.demand.values())]
