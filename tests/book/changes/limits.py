"""Changes to Chapter 9."""

import numpy as np
from pytest import approx

OTHERS = [
    'case = case.scale_demand(2.5).with_generator("steam", p_min=50)\n'
    "loads, higher_loads, growth = [150, 100], [170, 190], -0.1\n"
    "two_towns, market = two_towns.replace(lines=[]), two_units",
    'case, towns, two_towns = towns, convhp.load("pjm5"), towns\n'
    'market = convhp.load("two_plants")',
]


def check_answer(names):
    result, ranges = names["result"], names["ranges"]
    hull = result["convhp"]
    assert result.schedule.output["giant"][1] == approx(300)
    assert result.schedule.flows["tie"][1] == approx(-100)
    assert [hull.loc, hull.prs, hull.make_whole] == approx([0, 0, 0], abs=1e-6)
    assert hull.congestion_rent >= -1e-6
    assert ranges["convhp"].to_numpy() == approx(np.array([[10, 50], [50, 50]]))
    assert list(ranges["lmp"].loc[1, "east"]) == approx([-np.inf, 50])
    assert names["convhp"].settle(result.schedule, {"east": 9, "west": 50}).make_whole > 0
