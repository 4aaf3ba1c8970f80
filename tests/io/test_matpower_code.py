"""Every statement of a MATPOWER file is understood or refused."""

import pytest
from pytest import approx

import convhp

pytestmark = pytest.mark.filterwarnings("ignore:.*one period of DC dispatch")
TRIANGLE = """function grid = triangle
grid.baseMVA = 100;
grid.bus = [1 3 0 0 0; 2 1 0 0 0; 3 1 90 0 0];
grid.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
grid.branch = [
  1 2 0 0.1 0 0 0 0 0 0 1
  1 3 0 0.1 0 0 0 0 0 0 1
  2 3 0 0.1 0 0 0 0 0 0 1];
grid.gencost = [2 0 0 3 0 10 0; 2 0 0 3 0 40 0];
"""


@pytest.fixture
def solve(tmp_path):
    def run(code):
        (tmp_path / "case.m").write_text(TRIANGLE + code)
        result = convhp.solve(convhp.load(tmp_path / "case.m"), "lmp")
        return result.schedule.cost, result["lmp"].prices.by_bus.loc[1].tolist()

    return run


@pytest.mark.parametrize(
    ("code", "load"),
    [
        ("grid.bus(:, [3 4]) = grid.bus(:, [3, 4]) / 1e1;", 9),
        ("define_constants; k = 2 ^ -1; grid.bus(end, PD) = grid.bus(3, PD) * k", 45),
        (
            "[PQ, PV, REF, NONE, BUS_I, ...\n BUS_TYPE, PD] = idx_bus;\ngrid.bus(2:3, PD) = [5"
            " 6]';",
            11,
        ),
        ("grid.bus = [1 3 50/2 0 0; 2 1 10 - 4 -1 0; 3 1 sqrt(16) 0 -2^2+5];", 36),
        ("grid.bus(grid.bus(:, 2) == 1 & grid.bus(:, 3) < 1, 3) = 30;", 120),
        ("if 0\n grid = scale_load(2, grid);\n if 1, end\nelse\n grid.bus(3, 3) = 7;\nend", 7),
        ("grid.note = mfilename; grid.bus_name = {'a;%'; 'b]'};\nreturn\ngrid.bus(3, 3) = 1;", 90),
        ("my.k = 2; fprintf('%d;', my.k); grid.bus(3, 3) = 7 * my.k;", 14),
        ("grid.gen(2, :) = []; grid.gencost(2, :) = []; % grid.bus(3, 3) = 1;", 90),
    ],
)
def test_a_statement_that_is_understood(solve, code, load):
    assert solve(code)[0] == approx(10 * load)


@pytest.mark.parametrize(
    "code",
    [
        "grid = scale_load(1.5, grid);", "grid = other;", "fix_my_case",
        "eval('grid.bus(3, 3) = 1')",
        "for k = 1:3, grid.bus(k, 3) = 1; end", "k = rand(1); grid.bus(3, 3) = k;",
        "grid.bus(3, 3) += 5;", "grid.bus(:, 3) = grid.bus * grid.bus;", "grid.('bus')(3, 3) = 1;",
        "[grid, x] = deal(1, 2);", "grid.bus(3, 3) = 5 6;", "if isfield(grid, 'x'), end",
    ],
)  # fmt: skip
def test_any_other_is_refused_with_its_line(solve, code):
    with pytest.raises(convhp.InputError, match="line 10: cannot run"):
        solve(code)


def test_a_branch_of_zero_reactance_carries_what_the_rest_leaves(solve):
    """Buses 1 and 2 have one angle, so the tie carries half the load less bus 2's output."""
    cost, prices = solve("grid.branch(1, [4 6]) = [0 15];")
    assert [cost, *prices] == approx([60 * 10 + 30 * 40, 10, 40, 25])


def test_a_curve_that_is_convex_up_to_rounding(solve):
    curve = (
        "grid.gencost = [1 0 0 4 0 0 33.33333 400 66.66667 800 100 1200; 2 0 0 1 0 0 0 0 0 0 0 0];"
    )
    assert solve(curve + "grid.gen(2, 8) = 0;")[0] == approx(90 * 12)
    with pytest.raises(convhp.InputError, match="must be convex"):
        solve(curve.replace("400", "410"))


def test_congestion_does_not_multiply_the_error_of_chords(solve):
    """With 1-3 full, one more MW at bus 3 takes 101 more from bus 2 and 100 less from bus 1."""
    code = "grid.branch(1, 4) = 0.001; grid.branch(2, 6) = 45.06;"
    code += "grid.gencost(:, 5:6) = [.004 20; .004 21];"
    first = 45.06 * 201 - 9000
    marginal = 20 + 0.008 * first, 21 + 0.008 * (90 - first)
    assert solve(code)[1] == approx([*marginal, 101 * marginal[1] - 100 * marginal[0]], abs=1e-3)


def test_a_dc_link_is_named_with_its_size(solve):
    with pytest.warns(convhp.InputWarning, match="mpc.dcline, with 35 MW"):
        solve("grid.dcline = [1 2 1 0 0 0 0 1 1 0 35; 1 3 0 0 0 0 0 1 1 0 99];")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("gird.bus(3, 3) = 50;", "gird.bus is set, but it is no part of grid"),
        ("grid.gen(1, :) = [];", "second half is left out"),
        ("grid.gencost(1, 4:7) = [2 0.01 10 5];", "more numbers than its NCOST"),
    ],
)
def test_an_edit_that_misses_its_aim_is_named(solve, code, message):
    with pytest.warns(convhp.InputWarning, match=message):
        solve(code)


@pytest.mark.parametrize(
    "code",
    [
        "grid.bus(9) = 30;",
        "grid.bus(:, 3) = 10 * ones(size(grid.bus, 1), 1) + zeros(3, 1);",
    ],
)
def test_single_subscripts_and_filled_matrices(solve, code):
    assert solve(code)[0] == approx(300)
