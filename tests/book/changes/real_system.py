import pytest

OTHERS = [
    "case = convhp.load('three_towns').first_periods(5).replace(lines=[]).scale_demand(0.9)",
    "case = case.first_periods(2).scale_demand(1.05).with_line('branch_85', limit=120)\n"
    "closer_gap = 0.005",
]


def check_answer(names):
    at_peak, mix = names["at_peak"], names["mix"]
    assert names["peak"] == 19
    assert at_peak.round().tolist() == [34, 105, 0, 0]
    for unit in ("313_CC_1", "307_CT_1"):
        assert set(mix.loc[unit, "on"]) == {0, 1}
    assert not names["on"]["307_CT_1"].any()
    assert names["lmp"].uplift == pytest.approx(55_000, abs=500)
    assert names["hull"].uplift == pytest.approx(3000, abs=500)
