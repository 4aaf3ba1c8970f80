"""Changes to Chapter 12."""

from pytest import approx

OTHERS = [
    "ramps, loads = ramps.first_periods(3), [10, 500]\n"
    "scarf, two_units = two_units, two_units.replace(demand=[35, 60])\n"
    'pjm5 = pjm5.with_line("DE", limit=None).scale_demand(0.8)',
    'ramps = pjm5 = convhp.load("three_towns")\nscarf, plants = ramping, convhp.load("slack_line")',
]


def check_answer(names):
    result = names["result"]
    lmp, hull = (settled.prices.by_bus["system"] for settled in result.values())
    assert [lmp[1], lmp[2], lmp[3], hull[1], hull[2]] == approx([80] * 5)
    assert lmp[4] < 180 and hull[4] < 145.27
    assert list(result.schedule.output["G3"]) == approx([0, 0, 100, 200])
    assert list(result.schedule.output["G4"]) == approx([0] * 4)
    assert result.schedule.cost == approx(260890)
    assert result["convhp"].uplift == approx(1950)
    assert abs(result["lmp"].uplift - 10670) > 1

    lmp, hull = (names["convhp"].price_ranges(settled.prices) for settled in result.values())
    assert list(hull.iloc[2]) == approx([80, 82.5])
    assert all(ranges["high"].iloc[3] > ranges["low"].iloc[3] + 1 for ranges in (lmp, hull))
