import numpy as np

OTHERS = [
    "case = case.replace(demand=[25, 95]).with_generator('large', name='mill', p_max=120)\n"
    "auction = auction.with_order('big', quantity=[200]).with_order('smelter', min_acceptance=1)\n"
    "real, fast = convhp.load('three_towns').first_periods(4), ['peaker']",
]


def check_answer(names):
    totals, loc = names["totals"], names["loc"]
    assert np.allclose(totals["uplift"][["fast-start", "relaxed"]], [30_400, 3900], atol=50)
    assert (loc["Hours on"] == 0).sum() == 4 and loc["Starts fast"].all()
    assert loc["Hours on"].iloc[0] == 0
    assert np.isclose(loc["LOC, fast-start ($)"].iloc[0], 11_400, atol=50)
    assert totals["load_payment"]["fast-start"] > 1.30 * totals["load_payment"]["lmp"]
