"""Changes to Chapter 10."""

from pytest import approx

OTHERS = [
    'small = small.scale_demand(2).with_line("tie", limit=60)\n'
    'case = case.scale_demand(0.8).first_periods(3).with_line("north-port", limit=None)',
    'small = convhp.load("pjm5")\ncase = case.replace(lines=case.lines[1:], reserve=[10] * 8)',
]


def check_answer(names):
    convhp, settled = names["convhp"], names["settled"]
    hull = convhp.settle(names["schedule"], convhp.hull_prices(names["case"]))
    assert [hull.loc, hull.prs, settled.loc] == approx([2614, 1281, 5080], abs=0.5)
    assert settled.loc - hull.loc == approx(2466, abs=0.5)
    assert names["prs"].abs().max(axis=None) < 0.005
    assert names["owed"] == approx(names["rent"])
