"""Changes to Chapter 7."""

from pytest import approx

OTHERS = [
    'case = case.scale_demand(0.8).first_periods(3).with_generator("gas", name="cc")\n'
    'small = small.with_line("tie", limit=None).replace(demand={"town": [20, 30]})',
    'case = convhp.load("two_units").replace(reserve=[5])\nsmall = convhp.load("pjm5")',
]


def check_answer(names):
    assert [names[step] for step in ("a1", "a2", "a4")] == approx([-2793.85] * 3, abs=0.005)
    assert names["a6"] == approx(43293.85, abs=0.005)
    assert names["a4"] - names["a5"] == approx(40500)
    assert names["a1"] + names["a6"] == approx(40500)
    assert names["result"]["convhp"].uplift == approx(3896, abs=0.5)
