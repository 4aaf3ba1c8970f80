"""A quick tour through every library that convhp depends on.

CI also takes it on the oldest versions that pyproject.toml allows.
"""

import pickle

import cvxpy as cp
import pytest
from pytest import approx

import convhp
from tests.support.core_run import through_the_core
from tests.support.long_cases import long_case
from tests.support.own_participants import ModalPlant

TOWNS = convhp.load("three_towns")


def test_every_rule_and_every_output(teaching, tmp_path):
    assert teaching.table["uplift"][["convhp", "zero-prs"]].tolist() == approx([3895.663, 5080.357])
    pickle.loads(pickle.dumps(teaching)).write(tmp_path)
    assert (tmp_path / "network.png").exists() and "mathjax_ignore" in teaching.table._repr_html_()
    prices = teaching["convhp"].prices
    assert convhp.settle(teaching.schedule, prices.by_bus).uplift == approx(3895.663)
    assert convhp.price_ranges(prices, "city", 4).iloc[0].tolist() == approx([56.42857] * 2)
    assert prices.explain(7).groupby("generator")["weight"].sum().max() == approx(1)


def test_a_quadratic_design(teaching):
    design = convhp.Design(teaching.schedule)
    prices = design.solve(
        cp.sum_squares(design.prices - 30), [cp.sum(cp.pos(design.prices)) <= 1e4]
    )
    assert convhp.settle(teaching.schedule, prices).uplift == approx(10379, abs=1)


def test_the_core_and_the_fast_path_agree_on_a_users_participant():
    plant = ModalPlant("cc", "town", [(5, 10, 45, 50), (15, 30, 20, 100)])
    case = convhp.load("slack_line").replace(participants=[plant], demand={"town": [35, 30]})
    result, core = convhp.solve(case), through_the_core(case)
    assert (result.schedule.cost, result["convhp"].uplift) == approx(
        (core["cost"], core["convhp uplift"])
    )


def test_the_compiled_path():
    assert convhp.hull_prices(convhp.load("rts_gmlc")).lower_bound == approx(591361.3372)


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_files(tmp_path, name):
    convhp.save(TOWNS, tmp_path / name)
    assert convhp.load(tmp_path / name) == TOWNS


def test_a_code_page(tmp_path):
    (tmp_path / "generators.csv").write_bytes("name,p_max\nCentrale d'été,5\n".encode("cp1252"))
    (tmp_path / "demand.csv").write_text("period,system\n1,3\n")
    with pytest.warns(convhp.InputWarning):
        assert convhp.load(tmp_path).generators[0].name == "Centrale d'été"


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [("study ramping", 0, "168"), ("solve --help", 0, "--gap"), ("solve", 2, "Missing argument")],
)
def test_the_command(command, words, status, text):
    done = command(*words.split())
    assert done.returncode == status and text in done.stdout + done.stderr


def test_a_long_case_from_pieces_to_a_proof():
    result = convhp.solve(long_case("month").first_periods(60), ["convhp", "capped"], gap=0, cap=60)
    low, high = result.least_uplift
    assert result.schedule.status == "optimal" and low == approx(high, abs=0.5)
    assert (
        result["capped"].uplift > high and len(convhp.price_ranges(result["convhp"].prices)) == 60
    )
