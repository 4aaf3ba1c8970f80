from pytest import approx

OTHERS = [
    """
towns = towns.first_periods(5).scale_demand(1.3)
towns = towns.with_generator("coal", name="lignite", p_min=40, marginal_cost=[20, 30, 20, 30, 20])
towns = towns.replace(generators=[unit for unit in towns.generators if unit.name != "gas"])
""",
    'towns = convhp.load("ramping").scale_demand(0.9)',
]


def check_answer(names):
    assert names["least_cost"] == approx(41470)
    assert names["savings"] == {
        "minimum output": 2250,
        "limit on rising": 2660,
        "limit on falling": 2240,
        "minimum times": 2250,
    }
    full, quick = names["output"], names["outputs"]["limit on rising"]
    assert list(full["coal"].loc[:2]) == approx([111, 171])
    assert quick["coal"][1] == approx(80)
    assert quick["wind"][1] - full["wind"][1] == approx(111 - 80)
    assert [(x["gas"] > 1e-6).idxmax() for x in (full, quick)] == [6, 7]
