"""Changes to Chapter 11."""

from pytest import approx

OTHERS = [
    "plants, horizons = plants.scale_demand(2), [24, 60]\n"
    "towns = towns.scale_demand(0.8).first_periods(3)\n"
    'ramping = ramping.with_generator("slow", p_min=20, startup_cost=300, shutdown_ramp=30)\n'
    "steam, hourly = replace(steam, startup_cost=200, ramp_down=10), [60, 10]",
    'plants, towns, horizons = towns, convhp.load("two_units"), [24]\n'
    'ramping = convhp.load("four_ramps")\n'
    'steam, hourly = towns.generator("block"), [5]',
]


def check_answer(names):
    finish = names["finish"]
    for method in ("Kelley", "Dantzig-Wolfe"):
        assert list(finish.loc[method, ["lower_bound", "upper_bound"]]) == approx([32800, 32800])
        assert finish["Highest price ($/MWh)"][method] == approx(60)
    assert names["hull_value"] == approx(34737.5)
    assert finish["lower_bound"]["subgradient"] > 34000
