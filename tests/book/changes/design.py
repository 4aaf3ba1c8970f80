import pytest

OTHERS = [
    "case = large = case.first_periods(4).replace(lines=[]).scale_demand(0.9)\n"
    "small, allowed_loss, cap = small.replace(demand=[70]), 0, 30\n"
    "flat = flat.replace(demand=[40, 65, 65])",
    "small = flat = large = convhp.load('slack_line')\n"
    "case = convhp.load('two_units').with_generator('block', p_min=0, startup_cost=0)",
]


def check_answer(names):
    frontier = names["frontier"]
    at_hull = names["hull"].units["make_whole"]
    assert at_hull[["gas", "coal"]].round().tolist() == [1879, 200]
    for limit, settled in frontier.items():
        lost = settled.units["make_whole"]
        assert lost["gas"] == pytest.approx(min(limit, at_hull["gas"]), abs=0.01)
        assert lost["coal"] == pytest.approx(min(limit, 200), abs=0.01)
    assert list(frontier)[:2] == [0, 200]
    assert names["uplift"][[-1, 0]].round().tolist() == [3896, 3986]
