"""Changes to Chapter 8."""

from pytest import approx

OTHERS = [
    "sizes, hours, penalty = [1, 3, 10], 1, 5\n"
    'case, towns = convhp.load("three_towns"), convhp.load("two_units")\n'
    'exact_fit = convhp.load("pjm5")',
    'sizes, hours, case = [4, 8], 6, convhp.load("ramping")\n'
    'towns = towns.scale_demand(0.8).with_generator("gas", name="cc")\n'
    "exact_fit = exact_fit.replace(demand=[35, 60])",
]


def check_answer(names):
    most_mixed, means = names["most_mixed"], names["means"]
    assert list(most_mixed.index[most_mixed == 4]) == [32, 64, 128] and most_mixed.max() == 4
    assert names["penalty"] * names["widest"] * names["hours"] ** 2 == 160000
    assert means["convhp"].max() < 400
    assert means["convhp"][128] == approx(100, abs=10)

    names["hours"] = 2
    before = [names["convhp"].hull_prices(names["grown"](128, seed)) for seed in range(6)]
    cost_before = sum(prices.lower_bound for prices in before) / 6  # the gap is under 0.1%
    assert means["cost"][128] / cost_before == approx(2, abs=0.2)
